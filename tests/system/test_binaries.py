"""Small synthetic fleets whose binaries matter, against HiGHS on the mixed-integer program."""

import pytest
from tiny_case import WrittenPlan

from bench import small_fleets


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_is_within_a_hundredth_of_the_optimum(run, tmp_path, seed):
    """The slots are few, so that HiGHS can prove its optimum."""
    case = small_fleets.write_fleet(tmp_path, seed, slots=6)
    run("plan", case, "--out", tmp_path / "plan")
    run("verify", case, tmp_path / "plan")
    summary = WrittenPlan(tmp_path / "plan").summary
    assert summary["warnings"] == []

    highs = small_fleets.solve_with_highs(case, time_limit_s=60)
    assert summary["objective"] <= highs.best + 0.01 * abs(highs.best)
    assert summary["bound_is_global"]
    assert summary["lower_bound"] <= highs.best + 1e-6
