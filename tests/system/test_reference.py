"""Plans at default settings, against the reference optima and the independent audit."""

import json
import subprocess
import sys

import pytest
from tiny_case import read_rows

from bench.shared import shared_folder


def reference_rows():
    """Without the data there is one row, which the `shared` fixture then skips."""
    table = shared_folder() / "cases" / "reference.csv"
    if not table.is_file():
        return [None]
    return [pytest.param(row, id=f"{row['case']} {row['set']}") for row in read_rows(table)]


def run_tool(shared, name, *arguments):
    command = [sys.executable, "-B", shared / "tools" / name, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture
def audited_plan(run, shared, tmp_path):
    def plan(case, overrides=""):
        flags = [word for setting in overrides.split() for word in ("--set", setting)]
        run("plan", case, "--out", tmp_path / "plan", *flags)
        run_tool(shared, "audit_plan.py", case, tmp_path / "plan", *flags)
        return json.loads((tmp_path / "plan" / "summary.json").read_text())

    return plan


@pytest.mark.parametrize("row", reference_rows())
def test_reference_row(audited_plan, shared, tmp_path, row):
    summary = audited_plan(shared / "cases" / row["case"] / "case.toml", row["set"])
    reference = float(row["objective"])
    if row["kind"] == "exact":
        assert summary["objective"] == pytest.approx(reference, rel=1e-4)
    else:
        allowed = 0.01 if row["case"] == "burn69" else 0.001
        assert summary["objective"] <= reference + allowed * abs(reference)

    rounds = read_rows(tmp_path / "plan" / "rounds.csv")
    assert len(rounds) == summary["rounds"]
    for step in rounds:
        if step["bound_is_global"] in ("true", "1"):
            assert float(step["lower_bound"]) <= reference + 5e-5  # The table has four decimals.
    if summary["bound_is_global"]:
        assert summary["lower_bound"] <= reference + 5e-5

    if row["case"] == "burn69":
        assert summary["gap"] <= 0.02
    else:
        assert summary["rounds"] <= (250 if row["set"] else 150)
        assert row["set"] or summary["status"] == "optimal"


def test_five_homes_are_within_a_hundredth_of_highs(run, shared, tmp_path):
    case = shared / "cases" / "hard" / "five-homes" / "case.toml"
    run("plan", case, "--out", tmp_path / "plan")
    run("verify", case, tmp_path / "plan")  # The audit needs a feeder, and this case has none.
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    highs = -31.62
    assert summary["lower_bound"] <= highs and summary["objective"] <= 0.99 * highs


def test_fleet_of_1500(audited_plan, shared, tmp_path):
    run_tool(shared, "make_case.py", "fleet", tmp_path, "--homes", 1500)
    summary = audited_plan(tmp_path / "case.toml")
    assert summary["status"] == "optimal"
    assert summary["objective"] == pytest.approx(3221.7609, rel=1e-4)


@pytest.mark.parametrize(
    ("recipe", "overrides"),
    [
        ("ieee33 --seed 5 --feeder case22", "market.risk_weight=4 market.risk_tail=0.03"),
        ("ieee33 --seed 6", "market.radius_per_kwh=0.4 feeder.export_limit_kw=1200"),
        ("uk75 --seed 7 --feeder network_3/Feeder_2", "feeder.voltage_max_pu=1.065"),
        ("burn69 --seed 4 --homes 30", "feeder.export_limit_kw=40"),
    ],
)
def test_other_cases_pass_the_audit(audited_plan, shared, tmp_path, recipe, overrides):
    kind, *flags = recipe.split()
    run_tool(shared, "make_case.py", kind, tmp_path, *flags)
    summary = audited_plan(tmp_path / "case.toml", overrides)
    assert summary["stop_reason"] != "max_rounds"
    assert kind == "burn69" or summary["gap"] <= 1e-4


def test_an_overloaded_feeder_is_infeasible(run, shared, tmp_path):
    run_tool(shared, "make_case.py", "ieee33", tmp_path, "--feeder", "case10ba")
    result = run("plan", tmp_path / "case.toml", "--out", tmp_path / "plan", expect=3)
    assert "bus 10" in result.stderr
    assert "below the lower voltage limit of 0.95" in result.stderr
    assert json.loads((tmp_path / "plan" / "summary.json").read_text())["rounds"] <= 150
