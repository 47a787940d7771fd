"""Prints the tables of docs/earnings.md, and the loop's rows of docs/performance.md."""

from __future__ import annotations

import argparse
from pathlib import Path

from bench.cases import Cases
from bench.runs import Runner
from bench.shared import ROOT, shared_folder

from . import earnings, speed

WITH_PUBLIC_DATA = {
    "earnings": earnings.markets,
    "haessig": earnings.solar_home,
    "street": earnings.street,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.loop", description=__doc__)
    parser.add_argument("--part", action="append", choices=["speed", *WITH_PUBLIC_DATA])
    parser.add_argument("--binary", type=Path, default=ROOT / "build" / "sunflock")
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "benchmark")
    arguments = parser.parse_args()

    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    runner, cases = Runner(arguments.binary.resolve(), folder), Cases.at_hand(folder)
    for part in arguments.part or ["speed", *WITH_PUBLIC_DATA]:
        if part == "speed":
            lines = speed.table(runner, cases)
        elif cases.shared is not None:
            lines = WITH_PUBLIC_DATA[part](runner, cases.shared)
        else:
            lines = iter([f"{part} is left out: {shared_folder()} has no public data."])
        for line in lines:
            print(line, flush=True)
        print()


if __name__ == "__main__":
    main()
