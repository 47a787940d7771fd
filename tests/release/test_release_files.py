"""What release 0.1 stored opens whole: it verifies, plans again and re-plans."""

import pytest
from nats_fixtures import run_fleet
from tiny_case import WrittenPlan

THREE_PHASES = ["--set", "feeder.phases=3", "--set", "envelopes.write=false"]


def key_paths(value, path=""):
    items = value.items() if isinstance(value, dict) else []
    return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in items))


def columns_of(table):
    return table.read_text(encoding="utf-8").partition("\n")[0].split(",")


def assert_same_plan(folder, stored):
    """Both are within solver.gap of the optimum. Keys and columns may only have been added."""
    now, then = WrittenPlan(folder).summary, WrittenPlan(stored).summary
    assert now["objective"] == pytest.approx(then["objective"], rel=2e-4)
    assert key_paths(now) >= key_paths(then)
    for table in stored.glob("*.csv"):
        columns = columns_of(table)
        assert [name for name in columns_of(folder / table.name) if name in columns] == columns


@pytest.mark.parametrize(("name", "settings"), [("plan", []), ("plan-three-phase", THREE_PHASES)])
def test_a_case_and_its_plan(run, release, name, settings):
    case, stored = release / "case", release / name
    run("verify", case, stored, *settings)
    run("plan", case, "--out", release / "now", *settings)
    assert_same_plan(release / "now", stored)
    run("plan", case, "--out", stored, "--from", stored, "--at", "18:00", *settings)
    run("verify", case, stored, *settings)
    assert_same_plan(stored, release / "now")


def test_a_replan(run, release):
    run("verify", "case", "replan", cwd=release)
    noon = ["--from", "plan", "--at", "12:00", "--stored", "stored.csv"]
    run("plan", "case", "--out", "now", *noon, cwd=release)
    assert_same_plan(release / "now", release / "replan")
    run("plan", "case", "--out", "evening", "--from", "replan", "--at", "18:00", cwd=release)
    assert_same_plan(release / "evening", release / "replan")
    first_bid = WrittenPlan(release / "plan").column("bid", "port_kw")
    assert WrittenPlan(release / "evening").column("bid", "bid_made_kw") == first_bid


def test_a_split(run, rig, release):
    run_fleet(rig, rig.url)
    assert_same_plan(rig.out(), release / "split-plan" / "coordinator")
    run("verify", release / "case", rig.join_plans(release / "joined"))
