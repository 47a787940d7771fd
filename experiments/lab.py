"""Runs sunflock on the public data, and puts figures and tables into the docs."""

from __future__ import annotations

import json
import re
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

NOT_CONVERGED = 4


@dataclass(frozen=True)
class Output:
    """A folder that sunflock wrote."""

    folder: Path

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / f"{name}.csv")

    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "summary.json").read_text()))


@dataclass(frozen=True)
class Lab:
    binary: Path
    shared: Path
    work: Path
    docs: Path
    redraw: bool  # Whether to use the results that are in `work` already.
    scip_seconds: float

    def case(self, name: str) -> Path:
        return self.shared / "cases" / name

    def long_history(self) -> str:
        """The override that gives a case the New South Wales prices of 2016 to 2020."""
        return f"market.history={self.shared / 'data/prices/aemo-nsw1-30min-2016-2020'}"

    def run(
        self,
        name: str,
        command: str,
        case: str,
        options: Sequence[str] = (),
        overrides: Iterable[str] = (),
        may_not_converge: bool = False,
    ) -> Output:
        """Runs a command into a folder of this name. A study that was stopped goes on."""
        folder = self.work / name
        if self.redraw and (folder / "summary.json").exists():
            return Output(folder)
        settings = [word for override in overrides for word in ("--set", override)]
        arguments = [command, str(self.case(case)), *options, *settings, "--out", str(folder)]
        print("sunflock", *arguments, flush=True)
        process = subprocess.run([self.binary, *arguments], check=False)
        if not (may_not_converge and process.returncode == NOT_CONVERGED):
            process.check_returncode()
        return Output(folder)

    def put_table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        """Replaces the table that follows the line `<!-- name -->` in experiments.md."""
        lines = [f"| {' | '.join(cells)} |\n" for cells in (header, *rows)]
        lines.insert(1, "|---" * len(header) + "|\n")
        marker = f"<!-- {name} -->\n"
        page = self.docs / "experiments.md"
        text, found = re.subn(
            re.escape(marker) + r"(\|.*\n)*", lambda _: marker + "".join(lines), page.read_text()
        )
        if found != 1:
            raise ValueError(f"{page} must have the line {marker.strip()} once")
        page.write_text(text)


def listed(values: Iterable[float]) -> str:
    return ",".join(f"{value:g}" for value in values)
