"""dispatch and simulate, with forecasters of the user's own."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from simulated_case import HOMES, ZONE, day, histories, read_timed, write_simulated_case
from tiny_case import contents

import sunflock

pytestmark = pytest.mark.filterwarnings("ignore::sunflock.PlanWarning")

DAYS = 8
AT = pd.Timestamp(f"{day(2)} 16:30", tz=ZONE)
STORED_KWH = dict(zip(HOMES, [1.0, 5.0, 9.0], strict=True))
SPREAD = {"period_days": 2, "vary": {"simulate.delay_intervals": [0, 1]}, "steps": True}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_simulated_case(tmp_path_factory.mktemp("fleet"), DAYS)


def as_yesterday(past, times):
    return past.shift(freq="24h")


def test_a_dispatch_is_the_commands(case, run, tmp_path):
    state = pd.Series(STORED_KWH, name="stored_kwh").rename_axis("home")
    state.to_csv(tmp_path / "state.csv")
    flags = ["--at", AT.isoformat(), "--state", tmp_path / "state.csv"]
    run("dispatch", case, *flags, "--out", tmp_path / "command")
    expected = contents(tmp_path / "command")
    percents = pd.DataFrame({"soc_percent": [10, 50, 90]}, HOMES)
    for given in (STORED_KWH, state.reset_index(), percents, tmp_path / "state.csv"):
        turn = sunflock.dispatch(case, at=AT, state=given)
        turn.write(tmp_path / "python")
        for name in ("controls.csv", "curve.csv"):
            assert contents(tmp_path / "python")[name] == expected[name]

    written = read_timed(tmp_path / "command/controls.csv")
    assert list(turn.controls.index) == list(zip(written.home, written.time, strict=True))
    assert list(turn.controls["mode"]) == list(written["mode"])
    assert turn.curve.index[0] == AT.floor("h")
    with pytest.warns(sunflock.PlanWarning, match="ash"):
        sunflock.dispatch(case, at=AT, state={"007": 1, "=elm, 2": 1})


def test_a_forecast_takes_the_place_of_sunflocks_where_it_has_a_value(case):
    def forecast(**forecasters):
        turn = sunflock.dispatch(case, at=AT, state=STORED_KWH, forecasters=forecasters)
        return turn.tables["forecast"]

    usual = forecast()
    own = forecast(
        load_kw=lambda past, times: pd.DataFrame(dict.fromkeys(HOMES[::-1], 2.0), times[:3]),
        pv_kw=lambda past, times: np.tile([1.0, 0.5, -0.1], (len(times), 1)),
        price_per_kwh=lambda past, times: None,
    )
    assert list(own.load_kw) == pytest.approx([6, 6, 6, *usual.load_kw[3:]])
    assert list(own.pv_kw) == pytest.approx([1.5] * 24)
    assert list(own.price_per_kwh) == list(usual.price_per_kwh)


def test_a_foreseen_spike_fills_the_batteries(case):
    def first_power_kw(later_price):
        prices = {"price_per_kwh": lambda past, times: np.where(times.hour == 5, later_price, 0.05)}
        turn = sunflock.dispatch(
            case,
            {"dispatch.price_spread": 0},
            at=f"{day(2)}T04:00",
            state=dict.fromkeys(HOMES, 0),
            forecasters=prices,
        )
        return turn.curve.query("from_price_per_kwh <= 0.5").loc[f"{day(2)} 04:00"].power_kw.min()

    assert first_power_kw(5) > 3 * 3.5 > 3 > first_power_kw(0.05)


@pytest.mark.parametrize("delay", [0, 2])
def test_forecasters_are_shown_the_past_and_no_more(case, delay):
    """The days hold a change of the clocks. Two late intervals make one slot."""
    price, load, sun = histories(DAYS)
    truths = {"price_per_kwh": price.resample("h").mean(), "load_kw": load, "pv_kw": sun}
    asked = []

    def watcher(quantity):
        late = pd.Timedelta(minutes=30 * delay * (quantity == "price_per_kwh"))

        def watch(past, times):
            known = truths[quantity][: times[0] - late - pd.Timedelta(hours=1)]
            assert past.index[-1] < times[0]
            assert list(past.dropna().index) == list(known.index)
            assert np.allclose(past.dropna(), known)
            asked.append(times[0])
            past.iloc[:] = 99  # It is a copy.

        return watch

    settings = {"simulate.delay_intervals": delay}
    watchers = {quantity: watcher(quantity) for quantity in truths}
    watched = sunflock.simulate(case, day(6), day(7), settings, forecasters=watchers)
    assert asked == list(load[day(6) : day(7)].index.repeat(3))
    assert watched.summary == sunflock.simulate(case, day(6), day(7), settings).summary


def test_a_users_forecast_is_the_one_scored(case):
    forecasters = dict.fromkeys(["load_kw", "pv_kw"], as_yesterday)
    errors = sunflock.simulate(case, day(1), day(2), forecasters=forecasters).tables["forecasts"]
    errors = errors.drop("price_per_kwh")
    assert list(errors.error) == pytest.approx(list(errors.error_as_yesterday))
    assert errors.error["load_kw", 24] > 0


@pytest.mark.parametrize(
    ("forecasters", "words"),
    [
        ({"price": as_yesterday}, "price_per_kwh, load_kw or pv_kw"),
        ({"pv_kw": 3}, "must be a function"),
        ({"load_kw": lambda past, times: [1, 2]}, r"load_kw: its shape is \(2,\)"),
        ({"load_kw": lambda past, times: past}, "none of the times"),
        ({"load_kw": lambda past, times: pd.DataFrame({"oak": 1}, times)}, "'oak'"),
        ({"price_per_kwh": lambda past, times: pd.Series([1.0])}, "times with a zone"),
        ({"price_per_kwh": lambda past, times: "high"}, "price_per_kwh"),
        ({"pv_kw": lambda past, times: np.inf}, "pv_kw gives inf for .ash."),
    ],
)
def test_a_bad_forecaster_is_named(case, forecasters, words):
    with pytest.raises(sunflock.InputError, match=words):
        sunflock.simulate(case, day(1), day(1), forecasters=forecasters)


def test_a_forecasters_exception_gets_through(case):
    failing = {"load_kw": lambda past, times: 1 / 0}
    with pytest.raises(ZeroDivisionError):
        sunflock.simulate(case, day(1), day(2), period_days=1, forecasters=failing)
    with pytest.raises(ZeroDivisionError):
        sunflock.dispatch(case, at=AT, forecasters=failing)


def test_a_simulation_is_the_commands(case, run, tmp_path):
    flags = ["--period-days", 2, "--vary", "simulate.delay_intervals=0,1", "--steps"]
    run("simulate", case, "--from", day(4), "--to", day(7), *flags, "--out", tmp_path / "command")
    counts = []
    found = sunflock.simulate(
        case, day(4), day(7), **SPREAD, progress=lambda *count: counts.append(count)
    )
    found.write(tmp_path / "python")
    assert contents(tmp_path / "python") == contents(tmp_path / "command")
    assert counts == [(done, 4) for done in range(1, 5)]

    steps = read_timed(tmp_path / "command/steps.csv").set_index(found.steps.index.names)
    assert list(found.steps.index) == list(steps.index)
    assert (found.steps.to_numpy() == steps.to_numpy()).all()
    assert found.tables["limits"].empty
    costs = found.tables["periods"].cost.groupby(["simulate.delay_intervals", "strategy"]).sum()
    assert found.strategies.cost[1, "sunflock"] == pytest.approx(costs[1, "sunflock"])

    listed = sunflock.simulate(case, [day(4), day(6)], [day(5), day(7)])
    assert listed.strategies.cost["sunflock"] == found.strategies.cost[0, "sunflock"]
    with pytest.raises(sunflock.Error, match="steps=True"):
        _ = listed.steps


def test_periods_and_settings_on_other_processes(case, tmp_path):
    """Dask sends a lambda. A pool of processes needs a function that it can import."""

    def written(name, forecaster, executor=None):
        own = {"load_kw": forecaster}
        found = sunflock.simulate(
            case, day(1), day(4), **SPREAD, forecasters=own, executor=executor
        )
        found.write(tmp_path / name)
        return contents(tmp_path / name)

    expected = written("threads", as_yesterday)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert written("pool", as_yesterday, pool) == expected
    cluster = LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        assert written("dask", lambda past, times: past.shift(freq="24h"), client) == expected
