"""A study gives the same result wherever its tasks run."""

import datetime
import multiprocessing
import os
import shutil
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import sunflock

pytestmark = pytest.mark.filterwarnings("ignore::sunflock.PlanWarning")

GRID = {"market.risk_weight": [0, 0.5, 2], "homes.inverter": ["two_way", "one_way"]}


def assert_same(left, right):
    assert left.summary == right.summary
    assert left.report_html() == right.report_html()
    for name, table in left.tables.items():
        pd.testing.assert_frame_equal(table, right.tables[name], check_exact=True)


@pytest.fixture(scope="module")
def days(example):
    """The last six days of the example's prices."""
    prices = pd.read_csv(example.parent / "synthetic_prices.csv")
    last = datetime.date.fromisoformat(prices.time.max()[:10])
    return last - datetime.timedelta(days=5), last


def test_a_sweep_is_the_commands(example, run, tmp_path):
    vary = ["--vary", "market.risk_weight=0,0.5,2", "--vary", "homes.inverter=two_way,one_way"]
    run("sweep", example, *vary, "--out", tmp_path / "command")
    counts = []
    study = sunflock.sweep(example, GRID, progress=lambda *count: counts.append(count))
    study.write(tmp_path / "python")
    for file in (tmp_path / "python").iterdir():
        assert file.read_bytes() == (tmp_path / "command" / file.name).read_bytes()
    assert counts == [(done, 6) for done in range(1, 7)]

    plan = sunflock.plan(example, {"market.risk_weight": 2, "homes.inverter": "one_way"})
    assert study.tables["sweep"].objective[2, "one_way"] == plan.summary["objective"]
    assert list(study.tables["bids"].index.unique("time")) == list(plan.bid.index)


def test_a_sweep_over_frames(by_hand):
    history = by_hand["market"]["history"]
    study = sunflock.sweep(by_hand, {"market.history": [history, 2 * history]})
    assert list(study.tables["sweep"].market_cost) == pytest.approx([0.1, 0.2], abs=1e-4)


def test_a_sweep_of_replans_in_other_processes(by_hand):
    """With 0.5 kWh of the 2 in the battery, the second hour is 1.5 kWh off the bid."""
    vary = {"market.deviation_per_kwh": [0, 0.2]}
    replan = {"earlier": sunflock.plan(by_hand), "at": "01:00", "stored_kwh": {"Zoë, =1": 0.5}}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        points = sunflock.sweep(by_hand, vary, **replan, executor=pool).tables["sweep"]
    assert list(points.deviation_kwh) == pytest.approx([1.5, 1.5], abs=1e-3)
    assert list(points.deviation_cost) == pytest.approx([0, 0.3], abs=1e-3)
    with pytest.raises(sunflock.InputError, match="needs both"):
        sunflock.sweep(by_hand, vary, at="01:00")


def test_a_calibration_in_other_processes_is_the_commands(example, run, tmp_path):
    """The search has several stages, which the workers' own copies of the study never reach."""
    flags = ["--runs", 4, "--sample-days", 5, "--seed", 3, "--set", "horizon.slots=6"]
    run("calibrate", example, *flags, "--out", tmp_path / "command")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        study = sunflock.calibrate(
            example, {"horizon.slots": 6}, runs=4, sample_days=5, seed=3, executor=pool
        )
    study.write(tmp_path / "python")
    for file in (tmp_path / "command").iterdir():
        assert file.read_bytes() == (tmp_path / "python" / file.name).read_bytes()

    radius = study.summary["radius_per_kwh"]
    assert len(study.tables["radii"]) > 2
    assert study.tables["radii"].reliability[radius] == study.tables["runs"].holds[radius].mean()
    assert "iframe" not in study._repr_html_()
    with pytest.raises(sunflock.Error, match="no report"):
        study.report_html()
    with pytest.raises(sunflock.InputError, match="reliability"):
        sunflock.calibrate(example, reliability=90)


def test_bad_input_is_raised_before_any_task(example):
    closed = ThreadPoolExecutor()
    closed.shutdown()
    with pytest.raises(sunflock.InputError, match="risk_weight"):
        sunflock.sweep(example, {"market.risk_wieght": [1]}, executor=closed)
    with pytest.raises(sunflock.InputError, match="list of values"):
        sunflock.sweep(example, {"solver.method": "fast"}, executor=closed)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_of_processes(example, start):
    expected = sunflock.sweep(example, GRID)
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert_same(sunflock.sweep(example, GRID, executor=pool), expected)


def test_a_dask_cluster_that_loses_a_worker_and_has_no_files(example, days, tmp_path, monkeypatch):
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        # The workers stay in the folder in which they started, where this path leads nowhere.
        monkeypatch.chdir(tmp_path)
        case = shutil.copytree(example.parent, "moved")
        workers = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(done, total):
            busy = [address for address, tasks in client.processing().items() if tasks]
            if busy and not killed:
                os.kill(workers[busy[0]], signal.SIGKILL)
                killed.append(done < total)

        study = sunflock.backtest(case, *days, executor=client, progress=kill_a_busy_worker)
    assert killed == [True]
    assert_same(study, sunflock.backtest(case, *days))
    assert list(study.tables["days"].index.unique("day").date) == list(pd.date_range(*days).date)
    assert study.tables["strategies"].days["plan"] == 6
