"""Clean CSV files: a header, commas, and nothing to guess."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Table:
    def __init__(self, path: Path) -> None:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        self.size = len(rows)
        self.columns = dict(zip(header, zip(*rows, strict=True), strict=True))

    def words(self, name: str) -> list[str]:
        return list(self.columns[name])

    def numbers(self, name: str, default: float = np.nan) -> Array:
        """A column, with `default` for its empty cells, or for all of it if it is missing."""
        cells = self.columns.get(name, [""] * self.size)
        return np.array([float(cell) if cell else default for cell in cells], dtype=float)
