"""Each input of the shared faults/money gives its right value, or its warning."""

import pytest
from tiny_case import WrittenPlan


@pytest.fixture
def plan(run, shared, tmp_path):
    def plan_fault(name, *flags, out="plan"):
        run("plan", ".", *flags, "--out", tmp_path / out, cwd=shared / "faults/money" / name)
        return WrittenPlan(tmp_path / out)

    return plan_fault


def test_a_home_without_a_battery_gains_nothing(plan):
    assert plan("alone-curtails-solar").summary["settlement"]["gain"] == pytest.approx(0, abs=1e-3)


def test_nobody_is_paid_for_a_battery_that_turns_out_empty(plan, tmp_path):
    name = "replan-pays-for-empty-battery"
    plan(name, out="first")
    later = plan(name, "--from", tmp_path / "first", "--at", "16:00", "--stored", "stored.csv")
    assert later.column("homes", "payment") == pytest.approx([0], abs=1e-3)


def test_a_battery_behind_the_meter_is_not_taken_for_evening_sun(plan):
    written = plan("net-meter-with-battery")
    assert max(written.column("schedules", "pv_kw")[42:]) == 0
    assert min(written.column("schedules", "grid_kw")[42:]) >= -5
    assert any("homes.battery_history" in warning for warning in written.summary["warnings"])


@pytest.mark.parametrize(
    ("name", "words"), [("shared-meter-doubles", "NMI1"), ("stale-meter-silent", "days before")]
)
def test_a_doubtful_meter_gets_a_warning(plan, name, words):
    assert any(words in warning for warning in plan(name).summary["warnings"])
