"""Solves a case as one program, and prints a line of JSON for each solver."""

from __future__ import annotations

import argparse
import json
import math
from pathlib import Path

from . import CONE_SOLVERS, build, read_case, solve


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.central", description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")
    parser.add_argument(
        "--solver",
        action="append",
        type=str.upper,
        choices=[*CONE_SOLVERS, "SCIP", "IPOPT"],
        help="repeatable; SCIP keeps the binaries, IPOPT the AC power flow (default: CLARABEL)",
    )
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--time-limit", type=float, default=math.inf, metavar="SECONDS")
    arguments = parser.parse_args()

    case = read_case(arguments.case, arguments.set)
    for solver in arguments.solver or ["CLARABEL"]:
        model = build(case, binaries=solver == "SCIP")
        if solver == "IPOPT":
            from .exact_flow import solve_exact_flow  # Late, as only the benchmark has CasADi.

            solution = solve_exact_flow(model, arguments.gap, arguments.time_limit)
        else:
            solution = solve(model, solver, arguments.gap, arguments.time_limit)
        figures = {key: value for key, value in vars(solution).items() if not key.endswith("_kw")}
        print(json.dumps({"solver": solver, **figures}), flush=True)


if __name__ == "__main__":
    main()
