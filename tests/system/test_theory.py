"""What the theory promises, within the gap and where the bound is global."""

import numpy as np
import pandas as pd
import pytest

CASES = ["ieee33", "uk75"]


@pytest.fixture
def sweep(run, case_folder, tmp_path):
    """The points and the bids of a sweep over one key."""

    def sweep_case(case, key, values, *options):
        vary = f"{key}={','.join(map(str, values))}"
        run("sweep", case_folder(case), "--vary", vary, *options, "--out", tmp_path / "out")
        return [pd.read_csv(tmp_path / "out" / name) for name in ("sweep.csv", "bids.csv")]

    return sweep_case


def lower_bound(plans):
    """Of each plan whose bound is global, allowing for the rounding of the table."""
    scale = np.maximum(
        plans["objective"].abs(), (plans["bills"].abs() + plans["market_cost"].abs()) / 10
    )
    bound = plans["objective"] - (plans["gap"] + 1e-8) * scale - 1e-5
    return bound.where(plans["bound_is_global"] == 1)


def assert_objective_never_falls(points):
    """No later plan, whatever its own gap, is below an earlier point's bound."""
    bounds = lower_bound(points)
    assert bounds.count() >= 4
    assert (points["objective"] >= bounds.ffill().cummax().fillna(-np.inf)).all()
    assert points["objective"].iloc[-1] > points["objective"].iloc[0]


@pytest.mark.parametrize("case", CASES)
def test_the_objective_never_falls_as_the_radius_grows(sweep, case):
    radii = [0, 1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1]
    points, _ = sweep(case, "market.radius_per_kwh", radii)
    assert_objective_never_falls(points)


@pytest.mark.parametrize("case", CASES)
def test_a_large_radius_flattens_the_bid(sweep, case):
    """A 1-norm ball prices the bid's largest slot, so the peak falls and many slots share it."""
    _, bids = sweep(case, "market.radius_per_kwh", [0, 0.01, 0.1])
    size = bids["port_kw"].abs().to_numpy().reshape(3, 48)
    peak = size.max(axis=1)
    slots_at_peak = (size > 0.99 * peak[:, None]).sum(axis=1)
    assert peak[0] >= peak[1] >= peak[2]
    assert peak[2] < 0.7 * peak[0]
    assert slots_at_peak[0] < 6 and slots_at_peak[2] >= 12


@pytest.mark.parametrize("radius", [0, 0.005])
def test_the_margin_never_grows_with_the_shortfall_risk(sweep, radius):
    risks = [0.9, 0.45, 0.3, 0.2, 0.1, 0.05, 0.01]
    points, _ = sweep("uk75", "solar.shortfall_risk", risks, "--set", f"solar.radius={radius}")
    assert points["solar_margin"].is_monotonic_increasing
    assert points["solar_margin"].nunique() >= 6
    assert_objective_never_falls(points)


@pytest.mark.parametrize("case", CASES)
def test_no_plan_within_the_limits_beats_perfect_foresight(run, case_folder, tmp_path, case):
    period = ["--from", "2019-01-22", "--to", "2019-02-02"]  # With two days of price spikes.
    room = ["--set", "feeder.voltage_max_pu=1.1"]  # Where that limit binds, the bound is local.
    run("backtest", case_folder(case), *period, *room, "--out", tmp_path / "out")
    days = pd.read_csv(tmp_path / "out/days.csv", index_col="day")
    foresight = days[days["strategy"] == "perfect_foresight"]
    assert np.allclose(foresight["cost"], foresight["objective"], atol=1e-5)

    bounds = lower_bound(foresight).dropna()
    assert len(bounds) >= 6
    within_limits = days[days["broken_limits"].isna()]
    assert (within_limits.groupby("day")["cost"].min()[bounds.index] >= bounds).all()
