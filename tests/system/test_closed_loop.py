"""What the loop earns, and that it keeps the feeder safe, by tools that share no code with it."""

import pandas as pd
import pytest

from bench.loop import cases
from bench.loop.home_program import Steps, solve
from bench.loop.replay import broken_steps, replay, trigger_grid_kw


def simulate(run, case, *options):
    out = case.folder / "out"
    run("simulate", case.folder, *case.days, "--out", out, "--steps", *options)
    return pd.read_csv(out / "strategies.csv", index_col="strategy")


@pytest.mark.parametrize(
    ("name", "self_consumption", "foresight", "least_capture"),
    [
        ("nsw24", -90.01, -6847.00, 0.70),
        ("vic24", 993.84, -232.83, 0.63),
        ("nsw19", 2961.08, 1542.62, 0.50),
    ],
)
def test_real_runs_pass_the_audit(
    run, shared, tmp_path, name, self_consumption, foresight, least_capture
):
    """The audit's programs for perfect foresight take minutes, so their costs are given here."""
    case = cases.named_run(shared, tmp_path, name)
    cost = simulate(run, case).cost
    audit = cases.audit_of(shared, case)
    audited, faults, _ = audit.audit(tmp_path / "out" / "steps.csv")

    assert faults == []
    assert (self_consumption - audited) / (self_consumption - foresight) >= least_capture
    assert cost["sunflock"] == pytest.approx(audited, abs=0.05)
    assert cost["self_consumption"] == pytest.approx(self_consumption, abs=0.01)
    assert cost["perfect_foresight"] == pytest.approx(foresight, abs=0.01)
    assert cost["sunflock"] < cost["trigger"]


def test_the_solar_home_bench_has_its_published_costs(run, shared, tmp_path):
    cost_a_day = simulate(run, cases.haessig(shared, tmp_path)).cost / 30
    assert cost_a_day["self_consumption"] == pytest.approx(0.5633, abs=5e-5)
    assert cost_a_day["perfect_foresight"] == pytest.approx(0.3537, abs=5e-5)
    assert cost_a_day["sunflock"] < cost_a_day["self_consumption"]


@pytest.mark.xfail(strict=True, reason="it costs 0.523 a day; see docs/earnings.md")
def test_the_solar_home_bench_costs_about_the_best_published(run, shared, tmp_path):
    assert simulate(run, cases.haessig(shared, tmp_path)).cost["sunflock"] / 30 <= 0.52


def test_perfect_foresight_is_the_optimum_of_a_linear_program(run, tmp_path):
    case = cases.synthetic_run(tmp_path, homes=2, days=5)
    prices = pd.read_csv(tmp_path / "prices.csv", index_col="time")
    prices[prices < 0] *= 3
    prices.to_csv(tmp_path / "prices.csv")
    cost = simulate(run, case).cost

    def series(name):
        table = pd.read_csv(tmp_path / f"{name}.csv", index_col="time")
        return table[table.index >= case.first]

    price = series("prices").price_per_kwh.to_numpy()
    assert price.min() < -0.12, "some imports must pay"
    least = 0
    for name, home in pd.read_csv(tmp_path / "homes.csv", index_col="id").iterrows():
        load_kw, sun_kw = (series(kind)[name].to_numpy() for kind in ("load", "pv"))
        least += solve(home, Steps(0.5, load_kw, sun_kw, price + 0.12, price + 0.02))[0]
    assert cost["perfect_foresight"] == pytest.approx(least, abs=1e-3)
    assert cost["perfect_foresight"] == cost.min()


@pytest.mark.parametrize("changed", ["prices", "load", "pv"])
def test_the_future_changes_no_earlier_step(run, tmp_path, changed):
    """It changes in the middle of a slot for prices, whose steps are shorter."""
    since = "2025-03-02T13:10" if changed == "prices" else "2025-03-02T13:00"
    steps = []
    for name in ("plain", "changed"):
        case = cases.synthetic_run(tmp_path / name, homes=3, days=3, minutes=5)
        if name == "changed":
            table = pd.read_csv(case.folder / f"{changed}.csv", index_col="time")
            table[table.index >= since] = 3 * table[table.index >= since]
            table.to_csv(case.folder / f"{changed}.csv")
        simulate(run, case, "--set", "market.risk_weight=1")
        steps.append(pd.read_csv(case.folder / "out" / "steps.csv", index_col=["time", "home"]))

    differs = (steps[0] != steps[1]).any(axis="columns").groupby("time").any()
    assert not differs[differs.index < since].any()
    assert differs[differs.index < "2025-03-02T14:00"].any()


def test_a_sunny_street_keeps_its_limits_in_opendss(run, shared, tmp_path):
    """The benchmark replays a whole month."""
    case = cases.solar_street(shared, tmp_path, "2024-11-06", "2024-11-08")
    simulate(run, case)
    steps = pd.read_csv(tmp_path / "out" / "steps.csv")
    grid_kw = steps.pivot(index="time", columns="home", values="grid_kw")

    assert broken_steps(replay(shared, case, grid_kw)).sum() == 0
    assert grid_kw.sum(axis="columns").min() < -30, "the street must still export"
    assert broken_steps(replay(shared, case, trigger_grid_kw(shared, case, 0.3))).sum() > 0
