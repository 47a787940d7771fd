"""Re-plans of small cases, most of them worked by hand."""

import random

import pytest
from tiny_case import WrittenPlan, battery, contents, pass_off_as_finished, read_rows, write_case


def test_stored_energy_that_was_rounded_down_still_covers_the_limit(run, tmp_path):
    """The last hour needs 1 kW of the battery, or 1.1111111 kWh, and the file has six decimals."""
    home = battery(discharge_efficiency=0.9, import_limit_kw=4, load=[0, 5])
    case = write_case(tmp_path, {"h": home}, buy=[0.2])
    run("plan", case, "--out", tmp_path / "first")
    assert WrittenPlan(tmp_path / "first").home("stored_kwh") == [1.111111, 0]

    run("plan", case, "--out", tmp_path / "next", "--from", tmp_path / "first", "--at", "01:00")
    plan = WrittenPlan(tmp_path / "next")
    assert plan.home("grid_kw")[1] == pytest.approx(4)
    assert plan.summary["warnings"] == []
    run("verify", case, tmp_path / "next")


@pytest.mark.parametrize("network", ["ac", "cone"])
def test_a_plan_within_the_ports_tolerance_stays_so_after_its_peak(run, tmp_path, network):
    """The first hour exports 1,000 kW, so 0.1 kW is tolerated. The second is 0.01 kW over."""
    home = {"bus": "b", "load": [0, 4], "pv": [1000, 0]}
    feeder = {"lines": [("s", "b", 1e-6, 0)], "feeder": "import_limit_kw = 3.99"}
    case = write_case(tmp_path, {"h": home}, sell=[0.05], **feeder)
    plan = ["plan", case, "--set", f"solver.network={network}", "--out"]
    run(*plan, tmp_path / "first")
    run(*plan, tmp_path / "next", "--from", tmp_path / "first", "--at", "01:00")
    assert WrittenPlan(tmp_path / "next").home("grid_kw") == pytest.approx([-1000, 4], abs=0.1)
    run("verify", case, tmp_path / "next")


def test_a_load_that_was_corrected_for_the_past_is_no_gain(run, tmp_path):
    """Alone, the home buys its 2 kWh late at 0.2 + 0.4, and in the plan early at 0.25 + 0.1."""
    prices = {"buy": [0.25, 0.2], "wholesale": [0.1, 0.4]}
    case = write_case(tmp_path, {"h": battery(load=[1, 2])}, **prices)
    run("plan", case, "--out", tmp_path / "first")
    write_case(tmp_path, {"h": battery(load=[9, 2])}, **prices)
    run("plan", case, "--out", tmp_path / "next", "--from", tmp_path / "first", "--at", "01:00")
    for name in ("first", "next"):
        settlement = WrittenPlan(tmp_path / name).summary["settlement"]
        assert settlement["gain"] == pytest.approx(2 * (0.6 - 0.35), abs=1e-3)


@pytest.mark.parametrize(
    ("finished", "stored_kwh", "last_pv_kw", "objective"),
    [(True, 0, 0, None), (False, 0, 0, 0.4), (True, 1, 0, 0.2), (True, 0, 2, 0)],
    ids=["unchanged", "cut short", "more stored", "more sun"],
)
def test_a_poor_plan_stands_only_if_nothing_changed(
    run, tmp_path, finished, stored_kwh, last_pv_kw, objective
):
    """The last hour's 2 kWh cost 0.3 each, or 0.2 an hour before. One round does not find that."""
    home, buy = battery(load=[0, 0, 2]), [0.4, 0.2, 0.3]
    case = write_case(tmp_path, {"h": home}, buy=buy)
    run("plan", case, "--out", tmp_path / "first", "--set", "solver.max_rounds=1")
    poor = WrittenPlan(tmp_path / "first").summary["objective"]
    assert poor > 0.41
    if finished:
        pass_off_as_finished(tmp_path / "first")

    write_case(tmp_path, {"h": home | {"pv": [0, 0, last_pv_kw]}}, buy=buy)
    (tmp_path / "stored.csv").write_text(f"home,stored_kwh\nh,{stored_kwh}\n")
    replan = ["--from", tmp_path / "first", "--at", "01:00", "--stored", tmp_path / "stored.csv"]
    run("plan", case, "--out", tmp_path / "next", *replan)
    summary = WrittenPlan(tmp_path / "next").summary
    assert summary["objective"] == pytest.approx(poor if objective is None else objective, abs=1e-3)
    assert summary["status"] == ("feasible" if objective is None else "optimal")


@pytest.mark.parametrize("seed", range(20))
def test_with_local_optima_and_nothing_changed_the_schedules_stay(run, tmp_path, seed):
    """Feed-in may pay more than import, prices go negative, and the export limit binds."""
    draw = random.Random(seed)

    def series(least, most):
        return [round(draw.uniform(least, most), 2) for _ in range(8)]

    lossy = {"bus": "b", "battery_kwh": 9, "charge_kw": 5, "discharge_efficiency": 0.9}
    homes = {name: battery(load=series(0, 3), pv=series(0, 5), **lossy) for name in "pqrs"}
    prices = {"buy": series(0.1, 0.4), "sell": series(0, 0.5), "wholesale": series(-0.6, 0.4)}
    feeder = {"lines": [("s", "b", 0.05, 0.02)], "feeder": "export_limit_kw = 4"}
    case = write_case(tmp_path, homes, **prices, **feeder)
    run("plan", case, "--out", tmp_path / "first")
    replan = ["--from", tmp_path / "first", "--at", f"{draw.randrange(8)}:00"]
    run("plan", case, "--out", tmp_path / "next", *replan)
    first, later = (WrittenPlan(tmp_path / name) for name in ("first", "next"))
    expected = pytest.approx(first.column("schedules", "grid_kw"), abs=1e-4)
    assert later.column("schedules", "grid_kw") == expected


@pytest.fixture
def half_empty(run, tmp_path):
    """The bid is 2, 0, 0 kW, but at 01:00 the battery holds 1 kWh of the 2 that 02:00 needs."""
    case = write_case(tmp_path, {"h": battery(load=[0, 0, 2])}, buy=[0.1, 0.2, 0.3])
    run("plan", case, "--out", tmp_path / "first")
    (tmp_path / "stored.csv").write_text("home,stored_kwh\nh,1\n")
    return case, "--from", tmp_path / "first", "--at", "01:00", "--stored", tmp_path / "stored.csv"


def test_a_sweep_of_replans(run, half_empty, tmp_path):
    """The missing kWh is bought at 01:00 for 0.2, and is 1 kWh off the bid."""
    vary = ["--vary", "market.deviation_per_kwh=0,0.5"]
    run("sweep", *half_empty, *vary, "--out", tmp_path / "sweep")
    points = read_rows(tmp_path / "sweep/sweep.csv")
    expected = {"objective": [0.4, 0.9], "deviation_kwh": [1, 1], "deviation_cost": [0, 0.5]}
    for column, values in expected.items():
        assert [float(point[column]) for point in points] == pytest.approx(values, abs=1e-3)

    run("plan", *half_empty, "--set", "market.deviation_per_kwh=0.5", "--out", tmp_path / "next")
    swept = WrittenPlan(tmp_path / "sweep").column("bids", "port_kw")[3:]
    assert swept == WrittenPlan(tmp_path / "next").column("bid", "port_kw")


def test_a_sweep_that_cannot_replan_writes_nothing(run, half_empty, tmp_path):
    before = contents(tmp_path)
    for arguments, out, message in [
        ([*half_empty, "--vary", "horizon.slots=3,2"], "sweep", "horizon.slots=2"),
        ([*half_empty[:3], "--vary", "solar.margin=0"], "sweep", "--at TIME"),
        ([*half_empty, "--vary", "solar.margin=0"], "first", "first"),
    ]:
        assert message in run("sweep", *arguments, "--out", tmp_path / out, expect=2).stderr
    assert contents(tmp_path) == before
