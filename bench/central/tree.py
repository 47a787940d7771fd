"""A balanced radial feeder, reduced to the lines that an optimiser needs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .tables import Array, Indices, Table

SOURCE = -1


@dataclass(frozen=True)
class Tree:
    """Line n feeds node n. Parents come first, and voltages are per unit with power in kW."""

    parent: Indices
    resistance: Array
    reactance: Array
    rating: Array  # The most current: the kVA that it carries at 1 pu.
    home_node: Indices


@dataclass
class Line:
    parent: str
    impedance: complex
    rating: float


def orient(table: Table, source: str, base_kv: float) -> dict[str, Line]:
    """The line that feeds each bus, parents first."""
    impedance = (table.numbers("r_ohm") + 1j * table.numbers("x_ohm")) / (1000 * base_kv**2)
    rating = np.minimum(
        table.numbers("rating_kva", np.inf),
        table.numbers("rating_a", np.inf) * np.sqrt(3) * base_kv,
    )
    rows_at = defaultdict(list)
    for row, (one, other) in enumerate(zip(table.words("from"), table.words("to"), strict=True)):
        rows_at[one].append((other, row))
        rows_at[other].append((one, row))

    feeding: dict[str, Line] = {}
    waiting = [source]
    while waiting:
        bus = waiting.pop()
        for child, row in rows_at[bus]:
            if child != source and child not in feeding:
                feeding[child] = Line(bus, complex(impedance[row]), float(rating[row]))
                waiting.append(child)
    return feeding


def reduce(feeding: dict[str, Line], home_buses: Sequence[str]) -> Tree:
    """Drops the spurs without homes, and joins the runs of line between homes and forks."""
    loaded = set(home_buses)
    live_children: dict[str, int] = defaultdict(int)
    for bus in reversed(feeding):
        if bus in loaded or live_children[bus] > 0:
            live_children[feeding[bus].parent] += 1

    node: dict[str, int] = {}
    lines: list[Line] = []
    for bus, line in feeding.items():
        if bus not in loaded and live_children[bus] < 2:
            continue
        while line.parent in feeding and line.parent not in node:
            above = feeding[line.parent]
            line = Line(
                above.parent, line.impedance + above.impedance, min(line.rating, above.rating)
            )
        node[bus] = len(lines)
        lines.append(line)

    impedance = np.array([line.impedance for line in lines], dtype=complex)
    return Tree(
        np.array([node.get(line.parent, SOURCE) for line in lines], dtype=np.int64),
        impedance.real,
        impedance.imag,
        np.array([line.rating for line in lines]),
        np.array([node.get(bus, SOURCE) for bus in home_buses], dtype=np.int64),
    )
