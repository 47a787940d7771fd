"""The paper's cone and its two methods, against the reference bounds and the central model."""

import json
import shutil

import numpy as np
import pytest
from tiny_case import read_rows, write_rows

from bench import central

CONE = "solver.network=cone"


@pytest.fixture
def plan(run, tmp_path):
    def plan_case(case, *overrides, expect=0, threads=1):
        flags = [word for setting in overrides for word in ("--set", setting)]
        out = tmp_path / "plan"
        result = run("plan", case, "--out", out, "--threads", threads, *flags, expect=expect)
        summary = json.loads((out / "summary.json").read_text())
        return summary | {"stderr": result.stderr, "rows": read_rows(out / "rounds.csv")}

    return plan_case


@pytest.fixture
def ieee33(shared):
    return shared / "cases" / "ieee33" / "case.toml"


def central_optimum(case, *overrides):
    solution = central.solve(central.build(central.read_case(case, overrides)), gap=1e-6)
    assert solution.status == "optimal"
    return solution


@pytest.mark.parametrize("number", range(14))
def test_the_cone_gives_the_reference_bound(plan, shared, number):
    row = [row for row in read_rows(shared / "cases" / "reference.csv") if row["cone_bound"]][
        number
    ]
    is_exact, bound = row["kind"] == "exact", float(row["cone_bound"])
    case = shared / "cases" / row["case"] / "case.toml"
    summary = plan(case, CONE, *row["set"].split(), expect=0 if is_exact else None)

    assert summary["lower_bound"] == pytest.approx(bound, rel=2e-4 if is_exact else 1e-3)
    assert summary["bound_is_global"]
    for step in summary["rows"]:
        assert not step["lower_bound"] or float(step["lower_bound"]) <= bound + 1e-6 * abs(bound)
    assert (summary["invented_losses_kwh"] < 1e-4 * summary["losses_kwh"]) == is_exact


def test_an_inexact_cone_exits_4_and_points_to_ac(plan, ieee33):
    summary = plan(ieee33, CONE, "feeder.voltage_max_pu=1.02", expect=4)
    assert summary["status"] == "not_converged"
    assert summary["max_voltage_pu"] == pytest.approx(1.045, abs=0.002)
    assert "inventing" in summary["stderr"]
    assert 'solver.network = "ac"' in summary["stderr"]


def test_the_cone_is_the_same_on_any_number_of_threads(plan, ieee33):
    assert plan(ieee33, CONE, threads=1)["rows"] == plan(ieee33, CONE, threads=3)["rows"]


@pytest.mark.parametrize(("name", "papers_error"), [("ieee33", 0.00211), ("uk75", 0.00384)])
def test_the_published_method_is_within_the_papers_error(plan, shared, name, papers_error):
    case, one_way = shared / "cases" / name / "case.toml", "homes.inverter=one_way"
    summary = plan(case, CONE, one_way, "solver.method=paper")
    optimum = central_optimum(case, one_way).objective
    assert summary["objective"] == pytest.approx(optimum, rel=papers_error)
    assert summary["stop_reason"] == "residuals"
    assert len({step["penalty"] for step in summary["rows"]}) == 1


def test_the_paper_method_warns_where_its_step_has_no_solution(plan, shared):
    summary = plan(shared / "cases" / "burn69" / "case.toml", "solver.method=paper")
    assert "(53) had no solution" in summary["stderr"]
    assert summary["aop_passes"] >= 2


def test_plain_admm_gives_a_plan_when_it_is_cut_short(plan, ieee33):
    summary = plan(ieee33, "solver.method=plain", "solver.max_rounds=40")
    assert summary["rounds"] == 40
    assert summary["lower_bound"] <= central_optimum(ieee33).objective <= summary["objective"]


def add_column(path, name, value_in):
    write_rows(path, [row | {name: value_in(row)} for row in read_rows(path)])


def write_series(folder, name, column, values):
    times = [row["time"] for row in read_rows(folder / "load.csv")]
    lines = [f"{time},{value}" for time, value in zip(times, values, strict=True)]
    (folder / name).write_text("\n".join([f"time,{column}", *lines, ""]))
    return folder / name


def with_ratings(folder):
    add_column(folder / "lines.csv", "rating_a", lambda row: 84 if row["to"] == "3" else "")
    return []


def with_wear_and_inverters(folder):
    add_column(folder / "homes.csv", "wear_per_kwh", lambda row: 0.03)
    add_column(folder / "homes.csv", "inverter_kw", lambda row: 300)
    return []


def with_envelopes_and_a_reserve(folder):
    slots = np.arange(48)
    port = write_series(folder, "port.csv", "import_limit_kw", 1500 + 40 * slots)
    exports = write_series(folder, "exports.csv", "c3", 100 + 2 * slots)
    reserve = write_series(folder, "reserve.csv", "c3", np.where(slots > 30, 500, 0))
    return [
        f"feeder.import_limit_kw={port}",
        f"homes.export_envelope_kw={exports}",
        f"homes.reserve_kwh={reserve}",
    ]


@pytest.mark.parametrize(
    "change", [with_ratings, with_wear_and_inverters, with_envelopes_and_a_reserve]
)
def test_both_networks_match_the_central_model(plan, ieee33, tmp_path, change):
    folder = tmp_path / "case"
    folder.mkdir()
    for file in ieee33.parent.iterdir():
        shutil.copyfile(file, folder / file.name)
    case, overrides = folder / "case.toml", change(folder)

    optimum = central_optimum(case, *overrides)
    assert optimum.objective > 1.001 * plan(ieee33)["objective"], "the change must bind"
    assert plan(case, CONE, *overrides, expect=None)["lower_bound"] == pytest.approx(
        optimum.objective, rel=2e-4
    )
    assert optimum.invented_losses_kwh < 0.1
    assert plan(case, *overrides)["objective"] == pytest.approx(optimum.objective, rel=1e-4)
