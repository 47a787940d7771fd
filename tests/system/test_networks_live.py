"""Portfolios, regulators and inverter curves in `dispatch` and `simulate`."""

import pandas as pd
import pytest
from nats_fixtures import direct
from plan_replay import Replay, settings
from test_controlled_plans import REGULATED
from test_inverter_curves import line_voltage_pu, one_home
from test_portfolio import AS_HOMES, portfolio
from tiny_case import START, battery, stamp, write_case, write_rows

DAY = START.date()
SUNNY_HOURS = range(10, 14)


def write_days(path, columns, value):
    """Ten days before the case's own and two from it, each with value(hour) in every column."""
    hours = range(-240, 48)
    write_rows(path, [{"time": stamp(at)} | dict.fromkeys(columns, value(at % 24)) for at in hours])
    return path


def histories(folder, load_kw, sun_kw):
    """The options that give a tiny case the same load all day, and sun around noon."""
    homes = pd.read_csv(folder / "homes.csv").id
    write_days(folder / "prices.csv", ["price_per_kwh"], lambda hour: 0.5 if hour == 18 else 0.05)
    load = write_days(folder / "load.csv", homes, lambda hour: load_kw)
    sun = write_days(folder / "pv.csv", homes, lambda hour: sun_kw * (hour in SUNNY_HOURS))
    series = settings("homes", load_kw="", pv_forecast_kw="", load_history=load, pv_history=sun)
    return series + settings("horizon", slots=24) + settings("market", history_days=7)


def simulate(run, folder, *options):
    """Gives sunflock's grid power by time and home, and the limits that each strategy broke."""
    out = folder / "simulated"
    run("simulate", folder, "--out", out, "--from", DAY, "--to", DAY, "--steps", *options)
    grid_kw = pd.read_csv(out / "steps.csv").pivot(index="time", columns="home").grid_kw
    return grid_kw, pd.read_csv(out / "limits.csv").groupby("strategy").limit.agg(set).to_dict()


@pytest.fixture
def live_portfolio(tmp_path):
    others = settings("feeders.south", other_load_kw=1, other_pv_kw=0)
    return [*histories(portfolio(tmp_path), 1, 12), *AS_HOMES, *others]


def test_a_portfolio_is_dispatched_the_same_over_nats(split, run, tmp_path, live_portfolio):
    run("dispatch", tmp_path, "--out", tmp_path / "now", "--at", stamp(12), *live_portfolio)
    rig, _ = split(*live_portfolio, case=tmp_path, hosts=2)
    url = direct(rig)
    agents = rig.agents(url)
    for process in (rig.dispatcher(url, "--at", stamp(12)), *agents.values()):
        process.wait()
    ours, theirs = (pd.read_csv(each / "curve.csv") for each in (rig.out(), tmp_path / "now"))
    pd.testing.assert_frame_equal(ours, theirs, atol=1e-5)


def test_dispatch_keeps_each_feeders_own_limits(run, tmp_path, live_portfolio):
    run("dispatch", tmp_path, "--out", tmp_path / "now", "--at", stamp(12), *live_portfolio)
    controls = pd.read_csv(tmp_path / "now/controls.csv")
    limit_kw = controls[controls.time == stamp(12)].groupby("home").export_limit_kw.max()
    assert limit_kw["n"] == pytest.approx(5.05, abs=0.011)  # As in the plan.
    assert 1 < limit_kw["s"] < 7 and limit_kw["far"] > 12


def test_a_simulated_portfolio_keeps_limits_that_self_consumption_breaks(
    run, tmp_path, live_portfolio
):
    grid_kw, broken = simulate(run, tmp_path, *live_portfolio)
    assert broken["self_consumption"] == {"feeder_export", "high_voltage"}
    assert "sunflock" not in broken
    assert grid_kw.n.min() == pytest.approx(-5.05, abs=0.011)
    assert grid_kw.far.min() == pytest.approx(-11, abs=1e-3)


def test_a_simulated_fleet_holds_in_opendss_with_its_controls_acting(run, tmp_path):
    home = {"bus": "c", "load": [0], "pv": [0]} | battery()
    write_case(tmp_path, {"h": home}, sell=[0.05])
    (tmp_path / "master.dss").write_text(REGULATED)
    feeder = settings(file=tmp_path / "master.dss", voltage_max_pu=1.04)
    grid_kw, broken = simulate(run, tmp_path, *histories(tmp_path, 300, 3000), *feeder)
    assert "high_voltage" in broken["self_consumption"] and "sunflock" not in broken

    homes = pd.read_csv(tmp_path / "homes.csv").assign(phase="abc")
    replay = Replay(run, tmp_path / "master.dss", homes, 0 * grid_kw)
    assert 1.035 < replay.voltages(grid_kw, replay.start_high).max(axis=None) <= 1.0405


def test_volt_watt_holds_back_every_strategy(run, tmp_path):
    options = one_home(tmp_path, "volt_watt = [[1.05, 1], [1.1, 0]]")
    grid_kw, _ = simulate(run, tmp_path, *options, *histories(tmp_path, 0, 10))
    output_kw = -grid_kw.h.min()
    assert output_kw == pytest.approx(200 * (1.1 - line_voltage_pu(output_kw, 0)), abs=0.005)
    days = pd.read_csv(tmp_path / "simulated/days.csv").dropna(subset="curtailed_kwh")
    lost_kwh = len(SUNNY_HOURS) * (10 - output_kw)
    assert list(days.curtailed_kwh) == pytest.approx([lost_kwh] * len(days), abs=0.01)
