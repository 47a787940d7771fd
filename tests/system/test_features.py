"""Ratings, envelopes, wear and re-planning, against the central model where its cone is exact."""

import numpy as np
import pandas as pd
import pytest
from shared_case import SharedCase

from bench import central


@pytest.fixture
def case(run, shared, tmp_path):
    return SharedCase(run, shared, "ieee33", tmp_path)


def central_optimum(problem):
    solution = central.solve(central.build(problem), "CLARABEL", gap=1e-7)
    assert solution.invented_losses_kwh < 0.1
    return solution.objective


def write_series(case, name, values):
    """The same series for every home."""
    load = case.read("load.csv")
    load.assign(**dict.fromkeys(load.columns[1:], values)).to_csv(case.folder / name, index=False)
    return case.folder / name


def add_ratings(case):
    case.change("lines.csv", rating_a=lambda lines: np.where(lines["to"] == "6", 75, 400))
    case.settings.append("feeder.ratings=true")


def add_wear(case):
    case.change("homes.csv", wear_per_kwh=0.08)


def add_home_envelopes(case):
    limits_kw = np.where(np.arange(48) < 30, 400, 220)
    case.settings.append(f"homes.export_envelope_kw={write_series(case, 'out.csv', limits_kw)}")


def add_port_envelope(case):
    case.settings.append('feeder.import_limit_kw={"00:00" = 750, "06:00" = 1500}')


def add_reserve_and_inverter(case):
    case.change("homes.csv", inverter_kw=320)
    reserve = case.read("load.csv")
    capacity_kwh = case.read("homes.csv")["battery_kwh"].to_numpy()
    reserve.iloc[:, 1:] = np.outer(np.arange(48) // 6 == 6, 0.6 * capacity_kwh)
    reserve.to_csv(case.folder / "reserve.csv", index=False)
    case.settings.append(f"homes.reserve_kwh={case.folder / 'reserve.csv'}")


@pytest.mark.parametrize(
    "add", [add_ratings, add_wear, add_home_envelopes, add_port_envelope, add_reserve_and_inverter]
)
def test_feature_matches_the_central_model(case, add):
    plain = case.plan()["objective"]
    add(case)
    objective = case.plan()["objective"]
    assert objective > plain + 1e-3 * abs(plain)  # The feature binds.
    expected = central_optimum(central.read_case(case.path, case.settings))
    assert objective == pytest.approx(expected, rel=1e-4)


def test_three_phases_shared_equally_are_the_balanced_feeder(run, shared, tmp_path):
    case = SharedCase(run, shared, "uk75", tmp_path)
    case.change("homes.csv", phase="abc")
    case.settings.append("feeder.phases=3")
    assert case.plan()["objective"] == pytest.approx(146.9216, rel=1e-4)


@pytest.mark.parametrize("deviation", [0, 0.02])
def test_replan_matches_the_central_model(case, deviation):
    case.plan("first")
    homes = case.read("homes.csv")
    stored_kwh = 0.5 * homes["battery_kwh"].to_numpy()
    measured = case.folder / "measured.csv"
    pd.DataFrame({"home": homes["id"], "stored_kwh": stored_kwh}).to_csv(measured, index=False)
    case.settings += ["solar.margin=0.4", f"market.deviation_per_kwh={deviation}"]
    summary = case.plan(
        "second", "--from", case.folder / "first", "--at", "9:00", "--stored", measured
    )

    before, after = (
        case.by_home(f"{name}/schedules.csv", "grid_kw") for name in ("first", "second")
    )
    assert np.array_equal(before[:, :18], after[:, :18])
    bid_kw = case.read("first/bid.csv")["port_kw"].to_numpy()
    assert np.array_equal(case.read("second/bid.csv")["bid_made_kw"], bid_kw)

    whole = central.read_case(case.path, case.settings)
    tariff = np.where(before > 0, whole.homes.import_per_kwh, whole.homes.export_per_kwh)
    past_bills = 0.5 * (tariff * before)[:, :18].sum()
    expected = past_bills + central_optimum(central.replan(whole, 18, bid_kw, stored_kwh))
    assert summary["objective"] == pytest.approx(expected, rel=1e-4)
    assert (summary["deviation_cost"] > 0) == (deviation > 0)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("ieee33", []), ("ieee33", ["feeder.voltage_max_pu=1.02"]), ("uk75", []), ("burn69", [])],
)
def test_replan_with_nothing_changed_changes_nothing(run, shared, tmp_path, name, settings):
    case = SharedCase(run, shared, name, tmp_path)
    case.settings += settings
    first = case.plan("first")
    second = case.plan("second", "--from", tmp_path / "first", "--at", "12:30")
    assert second["objective"] == pytest.approx(first["objective"], rel=1e-5)
    for table in ("schedules.csv", "homes.csv"):
        before, after = (case.read(f"{plan}/{table}") for plan in ("first", "second"))
        pd.testing.assert_frame_equal(before, after, atol=1e-3, check_dtype=False)


def test_replan_refuses_a_bad_time_and_a_bad_measurement(case, run):
    case.plan("first")
    replan = ["plan", case.path, "--out", case.folder / "second", "--from", case.folder / "first"]
    assert "must start one of" in run(*replan, "--at", "12:10", expect=2).stderr
    (case.folder / "measured.csv").write_text("home,stored_kwh\nc3,85000\n")
    result = run(*replan, "--at", "12:00", "--stored", case.folder / "measured.csv", expect=2)
    assert "measured.csv:2" in result.stderr
    assert not (case.folder / "second").exists()
