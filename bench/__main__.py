"""Times sunflock beside general solvers, and prints the table of docs/performance.md."""

from __future__ import annotations

import argparse
from pathlib import Path

from .cases import Cases
from .parts import HEADER, Benchmark
from .runs import Runner
from .shared import ROOT, shared_folder

USUAL_PARTS = [
    "peers",
    "scale",
    "threads",
    "rounds",
    "limits",
    "ipopt",
    "features",
    "networks",
    "reading",
    "warm",
    "step",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("--part", action="append", choices=[*USUAL_PARTS, "million"])
    parser.add_argument("--million", action="store_true", help="also plan a million homes")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--binary", type=Path, default=ROOT / "build" / "sunflock")
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "benchmark")
    arguments = parser.parse_args()

    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    runner = Runner(arguments.binary.resolve(), folder)
    cases = Cases.at_hand(folder)
    if cases.shared is None:
        print(f"{shared_folder()} has no reference cases, so each is a synthetic stand-in.\n")
    benchmark = Benchmark(runner, cases, arguments.repeats)
    print(HEADER)
    for part in (arguments.part or USUAL_PARTS) + ["million"] * arguments.million:
        for row in getattr(benchmark, part)():
            print(row, flush=True)
    if benchmark.own_seconds:
        from .plot import draw  # Late, so that it stays out of the memory peaks.

        draw(benchmark, folder / "time-against-homes.png")


if __name__ == "__main__":
    main()
