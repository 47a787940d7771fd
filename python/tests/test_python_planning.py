import html
import json
import os
import pickle
import signal
import threading
import tomllib

import numpy as np
import pandas as pd
import pytest

import sunflock

# A search that goes on until it is stopped.
SLOW = {"solver.method": "paper", "solver.network": "cone", "solver.rho": 1e4}


def test_a_case_of_frames_worked_by_hand(by_hand):
    plan = sunflock.plan(by_hand).raise_for_status()
    assert plan.summary["objective"] == pytest.approx(0.3, abs=1e-4)
    assert list(plan.schedules.loc["Zoë, =1"].stored_kwh) == pytest.approx([2, 0], abs=1e-3)
    assert plan.homes.bill["Zoë, =1"] == pytest.approx(0.2, abs=1e-4)
    assert list(plan.bid.index) == list(by_hand["homes"]["load_kw"].index)
    assert str(plan.bid.index.tz) == "Europe/Berlin"


def test_times_follow_a_clock_change(by_hand):
    times = pd.date_range("2024-10-27", periods=25, freq="h", tz="Europe/Berlin")
    settings = {
        "horizon": {"start": times[0], "slots": None},
        "homes.load_kw": pd.DataFrame({"Zoë, =1": np.arange(25) / 10}, times),
        "homes.table": pd.DataFrame({"id": ["Zoë, =1"]}),
        "market.history": pd.Series(0.05, pd.date_range(end=times[0], periods=73, freq="h")),
        "tariffs.day.import_per_kwh": pd.Series(np.arange(25) / 100, times),
    }
    plan = sunflock.plan(by_hand, settings)
    assert list(plan.bid.index) == list(times)
    assert list(plan.bid.port_kw) == pytest.approx(list(np.arange(25) / 10))
    assert plan.summary["bills"] == pytest.approx(sum(hour**2 for hour in range(25)) / 1000)


def test_python_and_the_command_write_the_same(example, run, tmp_path):
    run("plan", example, "--set", "market.risk_weight=2", "--out", tmp_path / "command")
    plan = sunflock.plan(example, {"market.risk_weight": np.int64(2)}, threads=1)
    plan.write(tmp_path / "python")
    assert sunflock.verify(example, tmp_path / "python", {"market.risk_weight": 2}) == []
    written = json.loads((tmp_path / "command/summary.json").read_text())
    assert {**plan.summary, "seconds": 0} == {**written, "seconds": 0}
    assert plan.report_html() == (tmp_path / "command/report.html").read_text()
    assert set(plan.tables) == {path.stem for path in (tmp_path / "command").glob("*.csv")}
    for name, frame in plan.tables.items():
        file = tmp_path / "command" / f"{name}.csv"
        assert file.read_bytes() == (tmp_path / "python" / file.name).read_bytes()
        table = pd.read_csv(file, dtype={"bus": str})
        assert list(frame.reset_index().columns) == list(table.columns)
        np.testing.assert_allclose(frame.astype(float), table[frame.columns], atol=1e-6)
        if "time" in table:
            assert [time.isoformat() for time in frame.reset_index().time] == list(table.time)


def test_frames_give_the_plan_that_their_files_give(example):
    settings = tomllib.loads(example.read_text())
    for section in settings.values():
        for key, value in section.items() if isinstance(section, dict) else ():
            if str(value).endswith(".csv"):
                frame = pd.read_csv(example.parent / value, float_precision="round_trip")
                if "time" in frame:
                    frame.index = pd.to_datetime(frame.pop("time"), utc=True)
                section[key] = frame
    case = pickle.loads(pickle.dumps(sunflock.Case(settings)))
    pd.testing.assert_frame_equal(sunflock.plan(case).schedules, sunflock.plan(example).schedules)


def test_a_replan_by_hand(by_hand, tmp_path):
    """The battery holds 0.5 kWh, not 2, so the second hour buys 1.5 kWh at 0.30."""
    earlier = sunflock.plan(by_hand)
    same = sunflock.replan(by_hand, earlier, "01:00")
    pd.testing.assert_frame_equal(same.schedules, earlier.schedules, atol=1e-4)

    earlier.write(tmp_path)
    plan = sunflock.replan(by_hand, tmp_path, earlier.bid.index[1], stored_kwh={"Zoë, =1": 0.5})
    assert list(plan.bid.port_kw) == pytest.approx([2, 1.5], abs=1e-3)
    assert plan.summary["bills"] == pytest.approx(0.2 + 0.45, abs=1e-3)
    with pytest.raises(sunflock.InputError, match="<stored_kwh>:2"):
        sunflock.replan(by_hand, earlier, "01:00", stored_kwh=pd.Series({"nobody": 1}))
    with pytest.raises(sunflock.InputError, match="by home alone"):
        sunflock.replan(by_hand, earlier, "01:00", stored_kwh=earlier.schedules.stored_kwh)


def test_bad_input_has_the_commands_message(example, run, tmp_path):
    refusal = run("plan", example, "--set", "market.risk_tial=1", "--out", tmp_path, expect=2)
    with pytest.raises(sunflock.InputError, match="risk_tail") as raised:
        sunflock.plan(example, {"market.risk_tial": 1})
    assert str(raised.value) in refusal.stderr
    assert isinstance(pickle.loads(pickle.dumps(raised.value)), sunflock.InputError)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda load: load.where(load < 1), r"<homes.load_kw>.*2024-06-03T01:00"),
        (lambda load: load.add_suffix("0"), "Zoë"),
        (lambda load: object(), "homes.load_kw .* cannot hold"),
    ],
)
def test_a_bad_frame_is_named(by_hand, change, message):
    with pytest.raises(sunflock.InputError, match=message):
        sunflock.plan(by_hand, {"homes.load_kw": change(by_hand["homes"]["load_kw"])})


def test_a_failure_to_write_is_an_error(by_hand, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(sunflock.Error, match="file"):
        sunflock.plan(by_hand).write(tmp_path / "file/plan")


def test_an_infeasible_plan_warns_and_can_raise(example):
    with pytest.warns(sunflock.PlanWarning, match="infeasible: .*voltage") as warned:
        plan = sunflock.plan(example, {"feeder.voltage_min_pu": 0.9999})
    assert warned[0].filename == __file__
    assert plan.status == "infeasible"
    assert plan.buses.voltage_pu.min() < 0.9999
    with pytest.raises(sunflock.InfeasibleError, match="voltage"):
        plan.raise_for_status()


def test_a_table_of_no_plan_raises_the_cause(by_hand):
    home = pd.DataFrame({"id": ["Zoë, =1"], "import_limit_kw": 1})
    with pytest.warns(sunflock.PlanWarning):
        plan = sunflock.plan(by_hand, {"homes.table": home})
    with pytest.raises(sunflock.InfeasibleError, match="Zoë"):
        _ = plan.bid
    with pytest.raises(sunflock.InfeasibleError, match="Zoë"):
        sunflock.verify(by_hand, plan)


def test_progress_sees_every_round_and_can_stop_the_search(example):
    seen = []
    plan = sunflock.plan(example, progress=seen.append)
    assert [step.number for step in seen] == list(plan.rounds.index)
    with pytest.raises(ZeroDivisionError):
        sunflock.plan(example, progress=lambda step: 1 / (step.number - 2))


@pytest.mark.parametrize(
    "work",
    [
        lambda case: sunflock.plan(case, SLOW),
        lambda case: sunflock.sweep(case, {"market.risk_weight": range(20)}, SLOW),
    ],
)
def test_ctrl_c_stops_the_work(example, work):
    """The signal comes from a Python thread, which can run only if the lock is released."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work(example)


def test_a_notebook_gets_the_report_in_a_sandbox(by_hand):
    plan = sunflock.plan(by_hand)
    shown = plan._repr_html_()
    assert "<script" not in shown
    assert 'sandbox="allow-scripts"' in shown
    assert html.unescape(shown.split('srcdoc="')[1].split('"')[0]) == plan.report_html()
    assert plan.status in repr(plan)
