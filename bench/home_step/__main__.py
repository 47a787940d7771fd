"""Prints the time of a home's step beside its yardsticks: the median and range of several runs."""

import argparse
import statistics
from pathlib import Path

from .timing import build_driver, measure

ROWS = {
    "step": "step",
    "full_pass": "step by the full pass alone",
    "osqp": "step by OSQP, warm-started",
    "piqp": "step by PIQP, set up once",
    "least_cost": "least cost at given prices",
    "plan_alone": "planning alone",
    "mode_choice": "step with a choice of modes",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.home_step", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="CMake's build folder")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    driver = build_driver(arguments.build)
    runs = [measure(driver) for _ in range(arguments.runs)]

    step = statistics.median(run.step for run in runs)
    print(f"{'microseconds for one home':30}{'median':>9}{'least':>9}{'most':>9}{'steps':>8}")
    for field, label in ROWS.items():
        times = [getattr(run, field) for run in runs]
        median = statistics.median(times)
        print(f"{label:30}{median:9.2f}{min(times):9.2f}{max(times):9.2f}{median / step:8.1f}")
    last = runs[-1]
    print(
        f"A step solves {last.segments:.1f} segments in {last.surveys:.1f} surveys, and "
        f"{last.full_pass_share:.2%} of steps need the full pass.\n"
        f"The general solvers' grid power is typically {last.peer_error_kw:.1g} kW off."
    )


if __name__ == "__main__":
    main()
