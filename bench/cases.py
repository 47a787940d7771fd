"""The benchmark's cases: the reference ones, and fleets composed from the same public data.

Without those data, each has a synthetic stand-in of the same size and kind.
"""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from .shared import ROOT, has_shared, shared_folder


@dataclass(frozen=True)
class Cases:
    shared: Path | None
    folder: Path  # Composed cases are kept here from one run to the next.

    @classmethod
    def at_hand(cls, folder: Path) -> Cases:
        return cls(shared_folder() if has_shared() else None, folder.resolve())

    def reference(self, name: str) -> Path:
        if self.shared is None:
            return self._made(name, f"synthetic-{name}")
        return self.shared / "cases" / name / "case.toml"

    def fleet(self, homes: int, kind: str = "fleet") -> Path:
        """Copies of a 69-bus feeder on one substation. `burn69` has odd tariffs and prices."""
        name = f"{kind}-{homes}" if self.shared else f"synthetic-{kind}-{homes}"
        return self._made(kind, name, "--homes", str(homes))

    def portfolio(self) -> tuple[Path, list[Path]]:
        """100 synthetic feeders as one case, and as a case each."""
        folder = self.folder / "portfolio"
        if not (folder / "case.toml").is_file():
            command = [sys.executable, "-B", "-m", "bench.portfolio", str(folder)]
            subprocess.run(command, cwd=ROOT, check=True)
        return folder / "case.toml", sorted(folder.glob("*/case.toml"))

    def street(self, limit: str, homes: int) -> Path:
        """One synthetic tree, on which the upper `voltage` limit or the `ratings` bind."""
        synthetic = replace(self, shared=None)
        return synthetic.fleet(homes, limit)

    def hard_pairs(self) -> dict[str, tuple[Path, Path]]:
        """Trees on which many limits bind, each after one with a tenth of its homes."""
        pairs = {}
        for limit in ("voltage", "ratings"):
            if self.shared is not None:
                pairs[f"`{limit}-1000`"] = self._hard(f"{limit}-100"), self._hard(f"{limit}-1000")
            name = f"A synthetic street of 3,000, {limit} binding"
            pairs[name] = self.street(limit, 300), self.street(limit, 3000)
        return pairs

    def hard_feeders(self) -> dict[str, Path]:
        names = ("town", "enwl-feed-in") if self.shared else ()
        return {f"`{name}`": self._hard(name) for name in names}

    def _hard(self, name: str) -> Path:
        return Path(f"{self.shared}/cases/hard/{name}/case.toml")

    def _made(self, kind: str, name: str, *options: str) -> Path:
        """In a process of its own, since a child inherits its parent's peak of memory."""
        folder = self.folder / name
        if not all((folder / file).is_file() for file in ("case.toml", "pv.csv")):
            tool = (
                [f"{self.shared}/tools/make_case.py"] if self.shared else ["-m", "bench.synthetic"]
            )
            command = [sys.executable, "-B", *tool, kind, str(folder), *options]
            subprocess.run(command, cwd=ROOT, check=True)
        return folder / "case.toml"

    def repeated(self, case: Path, copies: int) -> Path:
        """A fleet and its feeders several times over, which is far quicker than composing it."""
        source, target = case.parent, self.folder / f"{case.parent.name}-times-{copies}"
        if (target / "case.toml").is_file():
            return target / "case.toml"
        target.mkdir(parents=True, exist_ok=True)
        for name in ("prices.csv", "solar.csv"):
            shutil.copy(source / name, target)
        for name in ("lines.csv", "homes.csv"):
            _repeat_rows(source / name, target / name, copies)
        for name in ("load.csv", "pv.csv"):
            _repeat_columns(source / name, target / name, copies)
        limit = re.compile(r"(?<=port_limit_kw = )\d+")
        text = limit.sub(lambda match: str(copies * int(match[0])), case.read_text())
        (target / "case.toml").write_text(text)
        return target / "case.toml"

    def on_three_phases(self, case: Path) -> Path:
        """The same case with its homes dealt out over the phases."""
        target = self.folder / f"{case.parent.name}-phases"
        target.mkdir(parents=True, exist_ok=True)
        for file in case.parent.iterdir():
            shutil.copyfile(file, target / file.name)
        header, *rows = (target / "homes.csv").read_text().splitlines()
        dealt = [f"{row},{'abc'[index % 3]}" for index, row in enumerate(rows)]
        (target / "homes.csv").write_text("\n".join([f"{header},phase", *dealt, ""]))
        return target / "case.toml"


def _repeat_rows(source: Path, target: Path, copies: int) -> None:
    """The first two columns name homes or buses; bus 1 is the substation."""
    header, *rows = source.read_text().splitlines()
    with target.open("w") as file:
        print(header, file=file)
        for copy in range(copies):
            for row in rows:
                *names, rest = row.split(",", 2)
                renamed = [name if name == "1" else f"{copy}-{name}" for name in names]
                print(*renamed, rest, sep=",", file=file)


def _repeat_columns(source: Path, target: Path, copies: int) -> None:
    with source.open() as rows, target.open("w") as file:
        time, *homes = next(rows).strip().split(",")
        names = ",".join(f"{copy}-{home}" for copy in range(copies) for home in homes)
        print(time, names, sep=",", file=file)
        for row in rows:
            stamp, values = row.strip().split(",", 1)
            print(stamp, *[values] * copies, sep=",", file=file)
