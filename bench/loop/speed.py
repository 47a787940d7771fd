"""The loop's time and memory, beside HiGHS and beside `plan`."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bench.cases import Cases
from bench.parts import HEADER, ratio_row
from bench.runs import PlanRun, Runner, in_turn

from . import cases
from .cases import Run
from .home_program import Steps, solve

HOMES = 100
SLOTS = 48
STATES = 16  # The states of the price, for each of which a turn finds a worth of stored energy.
SAMPLED_PLANS = 500


def simulate(runner: Runner, run: Run) -> PlanRun:
    """From a small process, since a child inherits its parent's peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        job = pool.submit(runner.run, "simulate", run.folder, *run.days, "--threads", "1")
        return job.result()


def highs_seconds(run: Run) -> float:
    """The mean time of one home's plan for the next day, on one path of prices."""
    homes = pd.read_csv(run.folder / "homes.csv")
    load_kw, sun_kw, prices = (
        pd.read_csv(run.folder / f"{name}.csv", index_col="time")[run.first :].to_numpy()
        for name in ("load", "pv", "prices")
    )
    random, seconds = np.random.default_rng(0), 0.0
    for _ in range(SAMPLED_PLANS):
        home, first = int(random.integers(len(homes))), int(random.integers(len(load_kw) - SLOTS))
        day = slice(first, first + SLOTS)
        price = prices[day, 0]
        steps = Steps(0.5, load_kw[day, home], sun_kw[day, home], price + 0.1, price)
        attributes = {str(name): value for name, value in homes.iloc[home].items()}
        seconds += solve(attributes, steps)[1]
    return seconds / SAMPLED_PLANS


def table(runner: Runner, fleets: Cases) -> Iterator[str]:
    yield HEADER
    folder = runner.folder / "year"
    market = (cases.NSW_HALF_HOURS, "2019-01-01", "2019-12-31")
    year = (
        cases.real_homes(fleets.shared, folder, market, HOMES)
        if fleets.shared
        else cases.synthetic_run(folder, HOMES, 365)
    )
    before = highs_seconds(year)
    whole = simulate(runner, year)
    plan_seconds = (before + highs_seconds(year)) / 2
    ratio = 365 * SLOTS * HOMES * plan_seconds / whole.timing.median
    what = f"A year of {HOMES} homes on one thread: HiGHS for each state, over `simulate`"
    measured = f"{whole.timing}; HiGHS {1000 * plan_seconds:.2f} ms a plan"
    yield str(ratio_row(what, measured, STATES * ratio))
    yield str(ratio_row("The same, if HiGHS planned on one path of prices", "", ratio))

    month = simulate(runner, replace(year, last=year.first[:-2] + "30"))
    measured = f"{whole.peak_bytes / 1e6:.1f} MB against {month.peak_bytes / 1e6:.1f} MB"
    what = "Peak memory of that year, over its first month's"
    yield str(ratio_row(what, measured, whole.peak_bytes / month.peak_bytes))

    fleet = fleets.fleet(10_000)
    start = runner.plan(fleet).summary["horizon"]["start"]
    plan, dispatch = in_turn(
        5, partial(runner.plan, fleet), partial(runner.run, "dispatch", fleet, "--at", start)
    )
    what = "One `dispatch` of 10,000 homes, over their `plan`"
    ratio = dispatch.timing.median / plan.timing.median
    yield str(ratio_row(what, f"{dispatch.timing} against {plan.timing}", ratio))
