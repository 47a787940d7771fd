"""Plans of synthetic cases at default settings, against the central model. No data are needed."""

import subprocess
import sys

import pytest
from tiny_case import WrittenPlan

from bench import central, synthetic
from bench.shared import ROOT

SHORT_HISTORY = "market.history_days=60"  # Most of the central model's time goes on the days.


@pytest.mark.parametrize(
    ("kind", "homes", "setting"),
    [
        ("ieee33", None, "market.radius_per_kwh=0"),
        ("ieee33", None, "market.radius_per_kwh=0.03"),
        ("ieee33", None, "market.risk_weight=5"),
        ("ieee33", None, "feeder.voltage_min_pu=0.975"),
        ("ieee33", None, "feeder.import_limit_kw=1200"),
        ("uk75", 30, "solar.shortfall_risk=0.05"),
        ("fleet", 40, "homes.inverter=one_way"),
    ],
)
def test_a_plan_is_the_central_optimum(run, tmp_path, kind, homes, setting):
    case = synthetic.write_case(kind, tmp_path, homes, seed=len(setting))
    flags = ["--set", SHORT_HISTORY, "--set", setting]
    run("plan", case, "--out", tmp_path / "plan", *flags)
    run("verify", case, tmp_path / "plan", *flags)
    summary = WrittenPlan(tmp_path / "plan").summary

    model = central.build(central.read_case(case, [SHORT_HISTORY, setting]))
    optimum = central.solve(model, gap=1e-7)
    assert optimum.invented_losses_kwh < 0.1  # So the cone is exact.
    assert summary["objective"] == pytest.approx(optimum.objective, rel=1e-4)
    assert summary["status"] == "optimal"
    assert summary["lower_bound"] <= optimum.objective + 1e-6 * abs(optimum.objective)


def test_the_benchmark_runs_without_the_data(binary, tmp_path, monkeypatch):
    monkeypatch.setenv("SUNFLOCK_SHARED", str(tmp_path / "none"))
    options = ["--part", "rounds", "--repeats", "1", "--binary", binary, "--folder", tmp_path]
    output = subprocess.check_output([sys.executable, "-m", "bench", *options], cwd=ROOT, text=True)
    assert "synthetic stand-in" in output
    assert "`ieee33`, `market.risk_weight=20`" in output
