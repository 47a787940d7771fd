"""Forecasts from files in `dispatch`, and the controls of a plan."""

import pandas as pd
import pytest

from bench.loop.cases import synthetic_run

AT = "2025-03-02T17:00:00+10:00"
SLOTS = [time.isoformat() for time in pd.date_range(AT, periods=4, freq="30min")]


@pytest.fixture
def forecast(run, tmp_path):
    case = synthetic_run(tmp_path, homes=2, days=3)

    def forecast_with(key=None, text=""):
        (tmp_path / "own.csv").write_text(text)
        flags = ["--set", f"{key}={tmp_path / 'own.csv'}"] if key else []
        run("dispatch", case.folder, "--at", AT, "--out", tmp_path / "out", *flags)
        return pd.read_csv(tmp_path / "out" / "forecast.csv", index_col="time")

    return forecast_with


def test_the_latest_run_made_by_now_counts_and_earlier_ones_fill_its_gaps(forecast):
    runs = {"15:00": (0.4, SLOTS), "16:30": (0.6, SLOTS[:2]), "17:30": (0.9, SLOTS[1:])}
    text = "run_time,time,price_per_kwh\n" + "".join(
        f"2025-03-02T{made}:00+10:00,{slot},{price}\n"
        for made, (price, slots) in runs.items()
        for slot in slots
    )
    price = forecast("market.forecast", text).price_per_kwh
    assert list(price[SLOTS]) == pytest.approx([0.6, 0.6, 0.4, 0.4], abs=1e-5)
    assert price.iloc[12:].max() < 0.4


def test_a_forecast_of_load_replaces_the_built_in_one_where_it_has_values(forecast):
    text = "time,h1,h2\n" + "".join(f"{slot},3,4\n" for slot in SLOTS)
    own, built_in = forecast("dispatch.load_forecast_kw", text), forecast()
    assert list(own.load_kw[SLOTS]) == pytest.approx([7] * 4, abs=1e-5)
    assert own.iloc[4:].equals(built_in.iloc[4:])


def test_an_example_with_history_plans_with_controls_and_simulates(run, tmp_path):
    run("init", tmp_path, "--history")
    planned = run("plan", tmp_path, "--out", tmp_path / "plan", "--set", "controls.write=true")
    assert planned.stderr == ""
    controls = pd.read_csv(tmp_path / "plan" / "controls.csv")
    assert controls.groupby(["home", "time"]).ngroups == 32 * 48
    run("verify", tmp_path, tmp_path / "plan")

    days = ["--from", "2025-01-08", "--to", "2025-01-14"]
    (warning,) = run("simulate", tmp_path, *days, "--out", tmp_path / "run").stderr.splitlines()
    assert "a run of 7 days says little" in warning
    cost = pd.read_csv(tmp_path / "run" / "strategies.csv", index_col="strategy").cost
    assert cost["perfect_foresight"] < cost["sunflock"] < cost["no_battery"]
