"""Plans small synthetic fleets whose binaries matter, beside HiGHS on the mixed-integer program.

    python -m bench.small_fleets [--fleets N] [--time-limit SECONDS]

Each has a few homes, a feed-in tariff above the import price, and a tight limit on the port's
export. There is no feeder, so the program is linear and both solve the very same problem.
"""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from . import central
from .runs import Runner
from .shared import ROOT
from .synthetic import START, Array, bump, market_section, write_table

HISTORY_DAYS = 30


@dataclass(frozen=True)
class Highs:
    best: float
    bound: float


def write_fleet(folder: Path, seed: int, slots: int = 48) -> Path:
    """One day in that many slots: 6, 12, 24 or 48."""
    random = np.random.default_rng(seed)
    homes = int(random.integers(3, 9))
    ids = [f"h{home + 1}" for home in range(homes)]
    step = timedelta(days=1) / slots

    def write_days(name: str, header: list[str], days_ago: int, half_hours: Array) -> None:
        values = half_hours.reshape(-1, 48 // slots, len(header)).mean(axis=1).round(4).tolist()
        first = START - timedelta(days=days_ago)
        rows = (((first + slot * step).isoformat(), *row) for slot, row in enumerate(values))
        write_table(folder / name, ["time", *header], rows)

    folder.mkdir(parents=True, exist_ok=True)
    kwh = random.choice([0, 5, 6.5, 10, 13.5], homes)
    kwh[0] = 10
    columns = {"battery_kwh": 1, "min_kwh": 0.1, "start_kwh": 0.3, "end_kwh": 0.3}
    columns |= {"charge_kw": 0.5, "discharge_kw": 0.5}
    header = ["id", "tariff", "charge_efficiency", "discharge_efficiency", *columns]
    sizes = np.outer(kwh, list(columns.values())).round(3).tolist()
    rows = ((home, "premium", 0.95, 0.95, *size) for home, size in zip(ids, sizes, strict=True))
    write_table(folder / "homes.csv", header, rows)

    usual_kw = 0.35 + 0.5 * bump(7.5, 1.5) + 1.1 * bump(19, 2.5)
    write_days("load.csv", ids, 0, usual_kw[:, None] * random.lognormal(0, 0.5, (48, homes)))
    write_days("pv.csv", ids, 0, np.outer(bump(12, 3.5), random.choice([0, 3, 5, 6.6], homes)))
    prices = (0.06 + 0.06 * bump(18, 2)) * random.lognormal(0, 0.3, (HISTORY_DAYS, 48))
    write_days("prices.csv", ["price_per_kwh"], HISTORY_DAYS, prices)

    (folder / "case.toml").write_text(
        f"""# Synthetic, from bench/small_fleets.py.
format = 1
horizon = {{ start = {START.isoformat()}, slots = {slots}, slot_minutes = {1440 // slots} }}
homes = {{ table = "homes.csv", load_kw = "load.csv", pv_forecast_kw = "pv.csv" }}
feeder = {{ export_limit_kw = {random.choice([0, 0, 0.5, 1.5]) * homes} }}
solar = {{ margin = 0.2 }}
{market_section(HISTORY_DAYS)}
[tariffs.premium]
import_per_kwh = {{ "08:00" = 0.2, "16:00" = {random.uniform(0.3, 0.55):.2f}, "20:00" = 0.13 }}
export_per_kwh = {random.uniform(0.35, 0.6):.2f}
""",
        encoding="utf-8",
    )
    return folder / "case.toml"


def solve_with_highs(case: Path, time_limit_s: float) -> Highs:
    model = central.build(central.read_case(case), binaries=True)
    best = central.solve(model, "HIGHS", 1e-3, time_limit_s).objective
    info = model.problem.solver_stats.extra_stats
    return Highs(
        best, best - model.unit_cost * (info.objective_function_value - info.mip_dual_bound)
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.small_fleets", description=__doc__)
    parser.add_argument("--fleets", type=int, default=8)
    parser.add_argument("--time-limit", type=float, default=90, metavar="SECONDS")
    parser.add_argument("--binary", type=Path, default=ROOT / "build" / "sunflock")
    arguments = parser.parse_args()

    print("| Seed | sunflock | Its bound | Its time | HiGHS | Its bound | Above HiGHS |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(arguments.binary.resolve(), Path(folder))
        for seed in range(arguments.fleets):
            case = write_fleet(Path(folder) / str(seed), seed)
            run, highs = runner.plan(case), solve_with_highs(case, arguments.time_limit)
            own, bound = run.summary["objective"], run.summary["lower_bound"]
            print(
                f"| {seed} | {own:.2f} | {bound:.2f} | {run.timing} | {highs.best:.2f} "
                f"| {highs.bound:.2f} | {(own - highs.best) / abs(highs.best):.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
