"""A planner that is kept. The figures follow from the `by_hand` case."""

import shutil

import pandas as pd
import pytest

import sunflock

HOME = "Zoë, =1"


def test_new_inputs_change_the_plan_as_worked_by_hand(by_hand):
    """An hour on, the battery is full and the tariff 0.30, then 0.50, for a load of 2 and 1.5 kW.

    The battery is kept for the dearer hour, and its other 0.5 kWh cuts the first hour's import to
    1.5 kWh. That costs 1.5 * 0.30 in bills and 1.5 * 0.04 on the market.
    """
    planner = sunflock.Planner(by_hand)
    first = planner.solve()
    planner.move_to(planner.times[1])
    planner.set_homes(load_kw=pd.DataFrame({HOME: [2, 1.5]}, planner.times))
    planner.set_tariff("day", [0.3, 0.5], 0)
    planner.set_prices(pd.DataFrame({"low": 0.02, "high": 0.06}, planner.times))
    second = planner.solve()
    assert list(second.bid.port_kw) == pytest.approx([1.5, 0], abs=1e-3)
    assert second.summary["objective"] == pytest.approx(1.5 * 0.34, abs=1e-3)
    assert "<html" in second.report_html()

    planner.set_homes(start_kwh={HOME: 1.5})
    planner.set_port_limits(1.8, None)
    assert list(planner.solve().bid.port_kw) == pytest.approx([1.8, 0.2], abs=1e-3)
    assert list(first.bid.port_kw) == pytest.approx([2, 0], abs=1e-3)
    assert first.bid.index[1] == second.bid.index[0]


def test_it_reads_no_file_and_says_what_it_repeats(example, tmp_path):
    planner = sunflock.Planner(shutil.copytree(example.parent, tmp_path / "case"))
    shutil.rmtree(tmp_path / "case")
    planner.solve()
    planner.move_to("2025-01-15 06:00")
    with pytest.warns(sunflock.PlanWarning, match="repeat by clock time: load_kw of 32 homes"):
        assert planner.solve().status == "optimal"


def test_bad_input_changes_nothing(by_hand):
    planner = sunflock.Planner(by_hand)
    with pytest.raises(sunflock.InputError, match='no home "elm"'):
        planner.set_homes(start_kwh={HOME: 2, "elm": 1})
    with pytest.raises(sunflock.InputError, match="no value for 2024-06-03T01:00"):
        planner.set_prices(pd.Series(0.1, planner.times[:1]))
    with pytest.raises(sunflock.InputError, match="resample"):
        planner.set_prices(pd.Series(0.1, pd.date_range(planner.times[0], periods=8, freq="15min")))
    with pytest.raises(sunflock.InputError, match="each of the 2 slots"):
        planner.set_prices([0.1, 0.2, 0.3, 0.4])
    with pytest.raises(sunflock.Error, match="in use"):
        planner.solve(progress=lambda _: planner.set_prices(1))
    assert planner.solve().summary["objective"] == pytest.approx(0.3, abs=1e-3)
