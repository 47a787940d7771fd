"""sweep, backtest and calibrate, as a user runs them."""

import json
import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest

NSW = "data/prices/aemo-nsw1-30min-2016-2020"
PROGRESS = ".sunflock-partial-progress"


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def sets(*overrides):
    return [word for override in overrides for word in ("--set", override)]


@pytest.fixture
def case(case_folder, tmp_path):
    """A copy of uk75, whose prices run from 15 January 2019 to 14 January 2020."""
    return shutil.copytree(case_folder("uk75"), tmp_path / "case", copy_function=shutil.copyfile)


def backtest(case, first, last, out, *more):
    days = ["--from", first, "--to", last]
    return ["backtest", case, *days, "--out", out, *sets("market.history_days=30"), *more]


def edit_prices(case, change):
    prices = pd.read_csv(case / "prices.csv", index_col="time")["price_per_kwh"]
    change(prices).to_csv(case / "prices.csv")


def test_a_sweep_gives_what_plan_gives(run, case, tmp_path):
    grid = ["--vary", "market.risk_weight=0,2", "--vary", "homes.inverter=two_way,one_way"]
    run("sweep", case, *grid, "--out", tmp_path / "sweep")
    last = sets("market.risk_weight=2", "homes.inverter=one_way")
    run("plan", case, *last, "--out", tmp_path / "plan")

    points = pd.read_csv(tmp_path / "sweep/sweep.csv")
    assert list(points["market.risk_weight"]) == [0, 0, 2, 2]
    assert list(points["homes.inverter"]) == ["two_way", "one_way"] * 2
    plan = summary(tmp_path / "plan")
    assert summary(tmp_path / "sweep")["points"][3]["objective"] == plan["objective"]
    assert points["gain"][3] == pytest.approx(plan["settlement"]["gain"], abs=1e-6)
    bid = pd.read_csv(tmp_path / "sweep/bids.csv")["port_kw"][-48:]
    assert list(bid) == list(pd.read_csv(tmp_path / "plan/bid.csv")["port_kw"])
    assert (tmp_path / "sweep/report.html").is_file()


def test_an_infeasible_point_is_reported_beside_the_others(run, case, tmp_path):
    out = tmp_path / "out"
    result = run("sweep", case, "--vary", "feeder.import_limit_kw=1,400", "--out", out)
    assert "feeder.import_limit_kw=1 failed (infeasible)" in result.stderr
    assert list(pd.read_csv(out / "sweep.csv")["status"]) == ["infeasible", "optimal"]
    run("sweep", case, "--vary", "feeder.import_limit_kw=1,2", "--out", out, expect=3)
    assert summary(out)["failed_points"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep --vary market.risk_wieght=1,2", "risk_weight"),
        ("sweep --vary market.risk_weight=1,-2", "market.risk_weight=-2"),
        ("sweep --vary market.risk_weight=1,,2", "empty"),
        ("sweep --vary market.risk_weight", "--vary"),
        ("sweep --vary solar.radius=0 --vary solar.radius=1", "twice"),
        ("backtest --from 2019-06-02 --to 2019-06-01", "forwards"),
        ("backtest --from yesterday --to 2019-06-01", "--from"),
        ("backtest --from 2023-06-01 --to 2023-06-30", "no day"),
        ("backtest --from 2019-06-01 --to 2019-06-01 --bid-time noonish", "--bid-time"),
        ("calibrate --reliability 90", "at most 1"),
        ("calibrate --sample-days 366", "365 days"),
        ("calibrate --radii 0,-1", "0 or more"),
        ("calibrate --set market.history_days=1", "two or more"),
    ],
)
def test_bad_input_writes_nothing(run, case_folder, tmp_path, arguments, message):
    command, *options = arguments.split()
    result = run(command, case_folder("uk75"), *options, "--out", tmp_path / "out", expect=2)
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_backtest_adds_up(run, case, tmp_path):
    out = tmp_path / "out"
    homes = pd.read_csv(case / "homes.csv").assign(wear_per_kwh=0.02)
    homes.to_csv(case / "homes.csv", index=False)
    limits = sets("feeder.export_limit_kw=5", "market.risk_tail=0.4")
    result = run(*backtest(case, "2019-06-01", "2019-06-05", out, *limits))
    assert "homes.load_kw" in result.stderr  # Its one day is reused.

    real = pd.read_csv(case / "prices.csv", index_col="time")["price_per_kwh"]
    bids = pd.read_csv(out / "bids.csv")
    bids["paid"] = 0.5 * bids["port_kw"] * real[bids["time"]].to_numpy()
    days = pd.read_csv(out / "days.csv", index_col=["strategy", "day"]).sort_index()
    cost = bids.groupby(["strategy", "day"])["paid"].sum() + days["bills"] + days["wear_cost"]
    assert np.allclose(days["cost"], cost, atol=1e-4)
    assert (days["wear_cost"] > 0).all()

    scores = summary(out)["strategies"]
    for strategy, score in scores.items():
        assert score["mean_cost"] == pytest.approx(cost[strategy].mean(), abs=1e-4)
        assert score["cvar_cost"] == pytest.approx(cost[strategy].nlargest(2).mean(), abs=1e-4)
        assert score["worst_day"] == cost[strategy].idxmax()
        exports = -bids[bids["strategy"] == strategy].groupby("day")["port_kw"].min()
        assert score["days_breaking_limits"] == (exports > 5.05).sum()
    assert scores["alone"]["days_breaking_limits"] == 5
    assert "export" in scores["alone"]["broken_limits"][0]["first"]
    assert 0 < summary(out)["shortfall_rate"] < 0.2


def test_a_later_price_cannot_change_an_earlier_plan(run, case, tmp_path):
    def bids(name):
        run(*backtest(case, "2019-06-10", "2019-06-12", tmp_path / name))
        table = pd.read_csv(tmp_path / name / "bids.csv", index_col=["day", "strategy", "time"])
        return table["port_kw"]

    before = bids("before")
    noise = np.random.default_rng(1).uniform(0, 5, 365 * 48)
    # From the moment when the bid for the 11th is due.
    edit_prices(case, lambda prices: prices.where(prices.index < "2019-06-10T12:30", noise))
    changed = (bids("after") != before).groupby(["day", "strategy"]).any().unstack()

    assert changed.pop("perfect_foresight").all()
    assert not changed[:"2019-06-11"].any(axis=None)
    assert changed.loc["2019-06-12", "plan"]


def test_later_solar_samples_are_held_out(run, case, tmp_path):
    times = pd.date_range("2019-06-01T00:00+10:00", "2019-06-20T23:00+10:00", freq="h")
    later = times >= "2019-06-09T12:00+10:00"
    actual = np.where(later & (times.day > 18), 10, 90)
    forecast = np.where(times == times[-1], 1500, 100)  # Nor may a later peak redefine daylight.
    samples = {"time": times.map(pd.Timestamp.isoformat), "forecast": forecast, "actual": actual}
    pd.DataFrame(samples).to_csv(case / "solar.csv", index=False)
    settings = sets("solar.radius=0", "solar.min_forecast_fraction=0.5")
    run(*backtest(case, "2019-06-10", "2019-06-10", tmp_path / "out", *settings))

    check = pd.read_csv(tmp_path / "out/solar.csv").iloc[0]
    assert (check["held_out"], check["margin"]) == ("later", 0.1)
    assert (check["samples"], check["shortfalls"]) == (later.sum(), 48)


def test_a_day_without_prices_does_not_lose_the_others(run, case, tmp_path):
    edit_prices(case, lambda prices: prices.drop("2019-06-02T18:00:00+10:00"))
    result = run(*backtest(case, "2019-06-01", "2019-06-04", tmp_path / "out"))
    assert "2019-06-02 failed" in result.stderr
    found = summary(tmp_path / "out")
    assert [failure["day"] for failure in found["failures"]] == ["2019-06-02"]
    assert {score["days"] for score in found["strategies"].values()} == {3}


@pytest.mark.parametrize(
    ("first", "last", "slots"),
    [("2019-04-06", "2019-04-08", [48, 50, 48]), ("2019-10-05", "2019-10-07", [48, 46, 48])],
)
def test_each_hour_is_settled_once_across_a_clock_change(run, case, tmp_path, first, last, slots):
    clock = sets("horizon.time_zone=Australia/Sydney", "horizon.start=2020-01-15T00:00:00+11:00")
    run(*backtest(case, first, last, tmp_path / "out", *clock))
    bids = pd.read_csv(tmp_path / "out/bids.csv").query("strategy == 'plan'")
    assert list(bids.groupby("day").size()) == slots
    assert (pd.to_datetime(bids["time"], utc=True).diff()[1:] == "30min").all()


def test_a_three_phase_case(run, shared, tmp_path):
    feeder = shared / "data/feeders/opendss/ieee-european-lv/Master.dss"
    run("init", tmp_path / "case", "--feeder", feeder)
    run("sweep", tmp_path / "case", "--vary", "feeder.phases=1,3", "--out", tmp_path / "sweep")
    points = pd.read_csv(tmp_path / "sweep/sweep.csv")
    assert points["losses_kwh"][1] > points["losses_kwh"][0]

    day = pd.read_csv(tmp_path / "case/synthetic_prices.csv")["time"].iloc[-1][:10]
    run(*backtest(tmp_path / "case", day, day, tmp_path / "backtest"))
    assert summary(tmp_path / "backtest")["strategies"]["perfect_foresight"]["days"] == 1


@pytest.mark.parametrize(
    "arguments",
    [
        "sweep --vary market.radius_per_kwh=0,0.01,0.1",
        "backtest --from 2019-06-01 --to 2019-06-03",
        "calibrate --runs 3 --radii 0,0.1",
    ],
)
def test_the_same_bytes_on_any_number_of_threads(run, case, tmp_path, arguments):
    command, *options = arguments.split()
    for threads in ("1", "3"):
        run(command, case, *options, "--threads", threads, "--out", tmp_path / threads)
    assert contents(tmp_path / "1") == contents(tmp_path / "3")


def stop_part_way(binary, arguments, out, stop):
    """Starts the command, and stops it once two days are done."""
    with subprocess.Popen([binary, *map(str, arguments), "--threads", "1"]) as process:
        progress = out / PROGRESS
        while not (progress.exists() and progress.read_bytes().count(b"\t2019-") >= 2):
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(stop)
        assert process.wait() == -stop
    assert list(contents(out)) == [PROGRESS]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_backtest_goes_on(binary, run, case, tmp_path, stop):
    out = tmp_path / "stopped"
    arguments = backtest(case, "2019-06-01", "2019-06-10", out)
    stop_part_way(binary, arguments, out, stop)
    assert "Going on" in run(*arguments).stderr
    run(*backtest(case, "2019-06-01", "2019-06-10", tmp_path / "whole"))
    assert contents(out) == contents(tmp_path / "whole")


def test_it_does_not_go_on_with_other_inputs(binary, run, case, tmp_path):
    out = tmp_path / "out"
    arguments = backtest(case, "2019-06-01", "2019-06-10", out)
    stop_part_way(binary, arguments, out, signal.SIGTERM)
    kept = contents(out)

    assert "solar.radius=0" in run(*arguments, *sets("solar.radius=0"), expect=2).stderr
    edit_prices(case, lambda prices: 0.5 * prices)
    assert "prices.csv" in run(*arguments, expect=2).stderr
    assert contents(out) == kept
    run(*backtest(case, "2019-06-01", "2019-06-01", out, "--restart"))
    assert PROGRESS not in contents(out)


def test_calibrate_names_the_least_radius_that_holds(run, case, tmp_path):
    options = ["--runs", 5, "--sample-days", 20, "--reliability", 0.8]
    result = run("calibrate", case, *options, "--out", tmp_path / "out")
    radius = summary(tmp_path / "out")["radius_per_kwh"]
    assert f"market.radius_per_kwh = {radius:g} " in result.stdout

    runs = pd.read_csv(tmp_path / "out/runs.csv")
    holds = runs["held_out_market_cost"] <= runs["market_cost"]
    reliability = holds.groupby(runs["radius_per_kwh"]).mean()
    below = reliability[reliability.index < radius]
    assert reliability[radius] >= 0.8 > below.max()
    assert radius <= 1.1 * below.index.max()

    result = run("calibrate", case, *options, "--radii", "0")
    assert "No radius tried, up to 0, reaches a reliability of 0.8" in result.stdout


def test_uk75_plans_every_day_of_2019(run, shared, tmp_path):
    year = ["--from", "2019-01-01", "--to", "2019-12-31", *sets(f"market.history={shared / NSW}")]
    run("backtest", shared / "cases/uk75", *year, "--out", tmp_path / "out", timeout=1800)
    found = summary(tmp_path / "out")
    assert (found["days"], found["failed_days"]) == (365, 0)
    assert {score["days"] for score in found["strategies"].values()} == {365}
    assert found["strategies"]["plan"]["days_breaking_limits"] == 0
