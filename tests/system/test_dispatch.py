"""`dispatch`, on a synthetic fleet."""

import json

import numpy as np
import pandas as pd
import pytest

from bench.loop.cases import synthetic_run

AT = "2025-03-02T17:00:00+10:00"
FULL_RANGE_KW = [-5, 4]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return synthetic_run(tmp_path_factory.mktemp("fleet"), homes=4, days=3)


@pytest.fixture
def dispatch(run, case, tmp_path):
    def dispatch_from(state, *options, at=AT, folder=case.folder, expect=0):
        (tmp_path / "state.csv").write_text(state)
        out = tmp_path / "out"
        flags = ["--at", at, "--state", tmp_path / "state.csv", "--out", out, *options]
        return run("dispatch", folder, *flags, expect=expect), out

    return dispatch_from


def state_of(*stored_kwh):
    return "home,stored_kwh\n" + "".join(f"h{n + 1},{kwh}\n" for n, kwh in enumerate(stored_kwh))


def row_at(controls, home, time, price):
    rows = controls[(controls.home == home) & (controls.time == time)]
    return rows[rows.from_price_per_kwh <= price].iloc[-1]


def test_controls_cover_every_home_slot_and_price(dispatch):
    _, out = dispatch(state_of(2, 5, 8, 10))
    controls = pd.read_csv(out / "controls.csv")
    slots = controls.groupby(["home", "time"])

    assert slots.ngroups == 4 * 48
    assert (slots.from_price_per_kwh.first() <= -1).all()
    assert (slots.from_price_per_kwh.diff().dropna() > 0).all()
    assert (controls.min_battery_kw <= controls.max_battery_kw).all()
    assert (slots[["min_battery_kw", "max_battery_kw"]].diff().dropna() <= 0).all(axis=None)
    assert (pd.read_csv(out / "curve.csv").groupby("time").power_kw.diff().dropna() < 0).all()

    spike, paid_to_import = (row_at(controls, "h3", AT, price) for price in (15, -0.9))
    assert (spike["mode"], spike.max_battery_kw) == ("discharge", -5)
    assert (paid_to_import.min_battery_kw, paid_to_import.export_limit_kw) == (4, 0)


def test_a_simulated_step_follows_the_controls_of_dispatch(run, dispatch, case, tmp_path):
    run("simulate", case.folder, *case.days, "--out", tmp_path / "run", "--steps")
    steps = pd.read_csv(tmp_path / "run" / "steps.csv", index_col=["time", "home"])
    prices, load_kw = (
        pd.read_csv(case.folder / name, index_col="time") for name in ("prices.csv", "load.csv")
    )
    times = steps.index.unique("time")
    modes = set()
    for slot in range(49, 96, 3):
        time, before = times[slot], steps.loc[times[slot - 1]].stored_kwh
        _, out = dispatch(state_of(*before), at=time)
        controls = pd.read_csv(out / "controls.csv")
        for home, step in steps.loc[time].iterrows():
            control = row_at(controls, home, time, prices.price_per_kwh[time])
            if not 1.001 < step.stored_kwh < 9.999 or control.export_limit_kw == 0:
                continue
            surplus_kw = step.pv_kw - load_kw[home][time] / 0.97
            wanted_kw = np.clip(surplus_kw, control.min_battery_kw, control.max_battery_kw)
            # The state's rounding can move a range by its last digit.
            assert step.charge_kw - step.discharge_kw == pytest.approx(wanted_kw, abs=0.0101)
            modes.add(control["mode"])
    assert len(modes) >= 3


def test_homes_without_a_good_reading_self_consume_and_the_rest_go_on(dispatch):
    result, out = dispatch(
        "home,time,stored_kwh\n"
        "h1,2025-03-02T16:58,8\n"
        "h2,2025-03-01T09:00,8\n"
        "h3,2025-03-02T16:58,n/a\n"
        "gone,2025-03-02T16:58,8\n"
    )
    controls = pd.read_csv(out / "controls.csv")

    assert json.loads((out / "summary.json").read_text())["homes_on_default"] == ["h2", "h3", "h4"]
    assert row_at(controls, "h1", AT, 15)["mode"] == "discharge"
    others = controls[controls.home != "h1"]
    assert set(others.home) == {"h2", "h3", "h4"}
    assert (others[["min_battery_kw", "max_battery_kw"]] == FULL_RANGE_KW).all(axis=None)
    for named in ('"gone"', '"h4"', "dispatch.stale_minutes"):
        assert named in result.stderr


def test_a_new_home_without_readings_self_consumes(dispatch, tmp_path):
    folder = synthetic_run(tmp_path / "case", homes=2, days=3).folder
    homes = (folder / "homes.csv").read_text()
    (folder / "homes.csv").write_text(homes + homes.splitlines()[-1].replace("h2", "h3") + "\n")
    result, out = dispatch(state_of(5, 5, 5), folder=folder)

    assert json.loads((out / "summary.json").read_text())["homes_on_default"] == ["h3"]
    assert '"h3"' in result.stderr


def test_a_state_without_its_column_is_refused_and_nothing_is_written(dispatch):
    result, out = dispatch("home,level\nh1,5\n", expect=2)
    assert "stored_kwh" in result.stderr
    assert not out.exists()


def test_later_readings_are_not_used(dispatch, tmp_path):
    _, out = dispatch(state_of(2, 5, 8, 10))
    controls = (out / "controls.csv").read_text()
    folder = synthetic_run(tmp_path / "case", homes=4, days=3).folder
    for name in ("prices.csv", "load.csv", "pv.csv"):
        table = pd.read_csv(folder / name, index_col="time")
        table[table.index < AT].to_csv(folder / name)

    _, out = dispatch(state_of(2, 5, 8, 10), folder=folder)
    assert (out / "controls.csv").read_text() == controls


def test_the_risk_settings_count(dispatch):
    """The worst days lack the evening's spike, so a wary fleet sells more readily before it."""

    def drawn_kw(*options):
        _, out = dispatch(state_of(6, 6, 6, 6), *options, at="2025-03-02T16:30:00+10:00")
        curve = pd.read_csv(out / "curve.csv")
        curve = curve[curve.time == curve.time[0]]
        bands = np.searchsorted(curve.from_price_per_kwh, np.linspace(0, 2, 2001), side="right")
        return curve.power_kw.to_numpy()[np.maximum(bands - 1, 0)]

    neutral_kw = drawn_kw()
    assert drawn_kw("--set", "market.risk_weight=5").mean() < neutral_kw.mean()
    assert (drawn_kw("--set", "market.radius_per_kwh=0.5") != neutral_kw).any()
