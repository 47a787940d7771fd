"""What the loop earns on real prices, load and sun. No setting was chosen on these periods."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bench.runs import Runner, settings

from . import cases
from .cases import NSW_HALF_HOURS, Run
from .replay import broken_steps, replay, trigger_grid_kw

# The prices' folder and the days, and the seed that draws the homes.
PERIODS = {
    "NSW, 5 minutes": [(("aemo-nsw1-5min", "2024-10-22", "2024-12-31"), 0)],
    "Victoria, 5 minutes": [(("aemo-vic1-5min", "2024-10-22", "2024-12-31"), 0)],
    "NSW, 30 minutes": [
        ((NSW_HALF_HOURS, "2019-01-01", "2019-06-30"), 0),
        ((NSW_HALF_HOURS, "2019-07-01", "2019-12-31"), 3),
        ((NSW_HALF_HOURS, "2017-07-01", "2017-12-31"), 4),
        (("aemo-nsw1-30min-2010-2013", "2012-01-01", "2012-12-31"), 5),
    ],
}


def simulate(runner: Runner, run: Run, *flags: str) -> pd.DataFrame:
    out = runner.run("simulate", run.folder, *run.days, *flags).folder
    return pd.read_csv(out / "strategies.csv", index_col="strategy")


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def header(*names: str) -> str:
    return row(*names) + "\n" + "|---" * len(names) + "|"


def markets(runner: Runner, shared: Path) -> Iterator[str]:
    yield header(
        *("Market", "Days", "Gain a home and year", "Capture", "Trigger", "Daily plan"),
        *("Median day", "Worst day", "Best 3 days", "Price one interval late"),
    )
    for name, periods in PERIODS.items():
        for market, seed in periods:
            run = cases.real_homes(shared, runner.folder / "homes", market, seed=seed)
            late = simulate(runner, run, *settings("simulate.delay_intervals=1")).capture
            result = simulate(runner, run)
            own, capture = result.loc["sunflock"], result.capture
            yield row(
                name,
                f"{run.first} to {run.last}",
                f"{own.gain_per_home_year:.0f}",
                f"{own.capture:.0%} ({own.capture_low:.0%} to {own.capture_high:.0%})",
                f"{capture['trigger']:.0%}",
                f"{capture['daily_plan']:.0%}",
                f"{own.median_day_gain:.2f}",
                f"{own.worst_day_gain:.2f}",
                f"{own.best_three_days_share:.0%}",
                f"{late['sunflock']:.0%}, trigger {late['trigger']:.0%}",
            )


def solar_home(runner: Runner, shared: Path) -> Iterator[str]:
    cost = simulate(runner, cases.haessig(shared, runner.folder / "haessig")).cost / 30
    yield header("Strategy", "Cost a day")
    for strategy in ("self_consumption", "daily_plan", "sunflock", "perfect_foresight"):
        yield row(f"`{strategy}`", f"{cost[strategy]:.4f}")


def street(runner: Runner, shared: Path) -> Iterator[str]:
    run = cases.solar_street(shared, runner.folder / "street", "2024-11-01", "2024-11-30")
    result = simulate(runner, run, "--steps")
    steps = pd.read_csv(runner.folder / "simulate" / "steps.csv")
    trigger_per_kwh = result.trigger_per_kwh["trigger"]
    meters_kw = {
        "sunflock": steps.pivot(index="time", columns="home", values="grid_kw"),
        "trigger": trigger_grid_kw(shared, run, trigger_per_kwh),
        "self_consumption": trigger_grid_kw(shared, run, None),
    }
    yield header(
        *("Strategy", "Cost", "Highest voltage", "Steps above it", "Over a rating"),
        "Over the port's limit",
    )
    for strategy, grid_kw in meters_kw.items():
        flows = replay(shared, run, grid_kw)
        counts = (f"{steps} of {len(flows)}" for steps in broken_steps(flows))
        cost = result.cost[strategy]
        yield row(f"`{strategy}`", f"{cost:.0f}", f"{flows.max_pu.max():.4f} pu", *counts)
