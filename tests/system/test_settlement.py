"""The gain and the payments are real money: planning alone meets the same sun and surprises."""

import pytest
from tiny_case import WrittenPlan, battery, write_case


@pytest.mark.parametrize(
    ("home", "prices", "alone_kw"),
    [
        ({}, {}, [-4, -2, 1]),
        ({}, {"buy": [0]}, [-4, -2, 1]),
        ({}, {"sell": [0, 0.05]}, [-4, -2, 1]),
        ({}, {"sell": [-0.01, 0]}, [0, -2, 1]),
        ({"export_limit_kw": 3}, {}, [-3, -2, 1]),
        ({"inverter_kw": 4}, {}, [-3, -2, 1]),
        # A lossless battery flattens the export. One with losses stores just the evening's 1 kWh.
        (battery(), {}, [-2, -2, -1]),
        (battery(charge_efficiency=0.8), {}, [-2.75, -2, 0]),
    ],
)
def test_alone_a_home_gives_up_sun_only_for_a_price_or_a_limit(
    run, tmp_path, home, prices, alone_kw
):
    homes = {"h": home | {"load": [1, 1, 1], "pv": [5, 3, 0]}}
    case = write_case(tmp_path, homes, **({"buy": [0.3], "wholesale": [0.1]} | prices))
    run("plan", case, "--out", tmp_path / "plan")
    plan = WrittenPlan(tmp_path / "plan")
    assert plan.column("bid", "port_alone_kw") == pytest.approx(alone_kw, abs=1e-4)
    if "sell" not in prices:
        assert plan.summary["settlement"]["gain"] == pytest.approx(0, abs=1e-3)


def replan(run, case, earlier, hour, stored_kwh):
    folder = case.parent / f"at{hour}"
    (case.parent / "stored.csv").write_text(f"home,stored_kwh\nh,{stored_kwh}\n")
    measured = ["--at", f"0{hour}:00", "--stored", case.parent / "stored.csv"]
    run("plan", case, "--out", folder, "--from", case.parent / earlier, *measured)
    run("verify", case, folder)
    return WrittenPlan(folder)


@pytest.mark.parametrize("readings", [[0], [1], [3], [1, 2], [3, 0]])
def test_a_surprise_in_the_battery_is_neither_paid_for_nor_a_gain(run, tmp_path, readings):
    """Alone or not, the home buys 2 kWh cheaply, and then serves its load from what it finds."""
    home = battery(battery_kwh=4, load=[0, 0, 0, 4], discharge_kw=4)
    case = write_case(tmp_path, {"h": home}, buy=[0.1, 0.6, 0.6, 0.5])
    run("plan", case, "--out", tmp_path / "at0")
    for hour, stored_kwh in enumerate(readings, 1):
        plan = replan(run, case, f"at{hour - 1}", hour, stored_kwh)
    bill = 2 * 0.1 + (4 - readings[-1]) * 0.5
    assert plan.column("homes", "bill_alone") == pytest.approx([bill], abs=1e-3)
    assert plan.column("homes", "payment") == pytest.approx([0], abs=1e-3)
    assert plan.summary["settlement"]["gain"] == pytest.approx(0, abs=1e-3)


def test_energy_that_only_the_plan_had_stored_is_the_plans_loss(run, tmp_path):
    """The plan buys 2 kWh early at 0.25 and loses them. Alone, the home had none to lose."""
    prices = {"buy": [0.25, 0.2], "wholesale": [0.1, 0.4]}
    case = write_case(tmp_path, {"h": battery(load=[0, 2])}, **prices)
    run("plan", case, "--out", tmp_path / "at0")
    plan = replan(run, case, "at0", 1, 0)
    assert plan.column("homes", "bill_alone") == pytest.approx([2 * 0.2], abs=1e-3)
    assert plan.column("homes", "payment") == pytest.approx([2 * 0.25], abs=1e-3)
