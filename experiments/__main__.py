"""Runs the experiments, and redraws the figures and tables of docs/experiments.md."""

from __future__ import annotations

import argparse
from pathlib import Path

from bench.shared import shared_folder

from . import bids, convergence, hedging, reliability, solar
from .lab import Lab

ROOT = Path(__file__).resolve().parents[1]
EXPERIMENTS = {
    "figure4": bids.radius,
    "figure5": bids.risk_weight,
    "figure6": reliability.reliability,
    "figure7": solar.solar,
    "figure8": convergence.residuals,
    "figure10": bids.exports,
    "table3": convergence.methods,
    "hedging": hedging.hedging,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"of {', '.join(EXPERIMENTS)} (default: all)"
    )
    parser.add_argument("--binary", type=Path, default=ROOT / "build/sunflock")
    parser.add_argument(
        "--shared", type=Path, default=shared_folder(), help="the public data and cases"
    )
    parser.add_argument(
        "--work", type=Path, default=ROOT / "build/experiments", help="for the results"
    )
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="holds experiments.md")
    parser.add_argument("--redraw", action="store_true", help="use the results already in --work")
    parser.add_argument(
        "--scip-seconds", type=float, default=600, help="SCIP's limit on each case; 0 leaves it out"
    )
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in EXPERIMENTS]:
        parser.error(f"{unknown[0]} is not one of {', '.join(EXPERIMENTS)}")
    if not (given.shared / "cases").is_dir():
        parser.error(f"{given.shared} does not hold the cases: give --shared")
    if not given.binary.is_file():
        parser.error(f"{given.binary} is missing: run make")

    given.work.mkdir(parents=True, exist_ok=True)
    lab = Lab(
        given.binary.resolve(),
        given.shared,
        given.work,
        given.docs,
        given.redraw,
        given.scip_seconds,
    )
    for name in given.names or EXPERIMENTS:
        EXPERIMENTS[name](lab)


if __name__ == "__main__":
    main()
