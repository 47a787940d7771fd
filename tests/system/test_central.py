"""The benchmark's central model, on cases worked by hand and on a reference case."""

import numpy as np
import pytest

from bench import central

CASE = """
[horizon]
start = 2025-01-15T00:00:00+10:00
slots = 2
slot_minutes = 60

[market]
history = "prices.csv"
history_days = 1
floor_per_kwh = -10
cap_per_kwh = 10
radius_per_kwh = 0
risk_weight = 0
risk_tail = 0.1

[homes]
table = "homes.csv"
load_kw = "load.csv"

[tariffs.flat]
import_per_kwh = 0
export_per_kwh = 0
"""


@pytest.fixture
def one_home(tmp_path):
    """Two one-hour slots at 0.10 and 0.30, loads of 0 and 2 kW, and an empty, lossless 2 kWh."""
    (tmp_path / "case.toml").write_text(CASE)
    (tmp_path / "prices.csv").write_text("price_per_kwh\n0.1\n0.3\n")
    (tmp_path / "load.csv").write_text("h\n0\n2\n")
    (tmp_path / "homes.csv").write_text(
        "id,tariff,battery_kwh,charge_kw,discharge_kw\nh,flat,2,2,2\n"
    )
    return lambda *overrides: central.read_case(tmp_path / "case.toml", overrides)


def optimum(case, solver="CLARABEL"):
    return central.solve(central.build(case, binaries=solver == "SCIP"), solver, 1e-7).objective


def test_a_large_radius_flattens_the_bid(one_home):
    assert optimum(one_home()) == pytest.approx(0.2, abs=1e-5)
    # The adversary adds radius * the largest purchase, so 1 kW is bought in each slot.
    assert optimum(one_home("market.radius_per_kwh=0.5")) == pytest.approx(0.9, abs=1e-5)


def test_the_binaries_close_the_gap_of_a_concave_bill(one_home):
    # Exports pay 0.5 and imports cost 0.2. Each kWh bought early costs 0.1 + 0.2 and saves
    # 0.3 + 0.2, but the port takes only one: 0.3 + 0.5. Relaxed, the first slot's bill is its chord
    # from -1 at -2 kW to 0.4 at 2 kW, which is 0.05 at 1 kW and not 0.2.
    case = one_home(
        "tariffs.flat.import_per_kwh=0.2",
        "tariffs.flat.export_per_kwh=0.5",
        "feeder.import_limit_kw=1",
    )
    assert optimum(case, "SCIP") == pytest.approx(0.8, abs=1e-5)
    assert optimum(case) == pytest.approx(0.65, abs=1e-5)


def test_a_replan_pays_for_the_past_and_for_leaving_its_bid(one_home):
    # The bid was 2 kW and then nothing, but only 0.5 kWh were stored: 1.5 kWh deviate.
    case = one_home("market.deviation_per_kwh=0.05")
    rest = central.replan(case, 1, bid_kw=np.array([2.0, 0.0]), stored_kwh=np.array([0.5]))
    assert optimum(rest) == pytest.approx(2 * 0.1 + 1.5 * (0.3 + 0.05), abs=1e-5)


def test_the_default_tolerance_reaches_the_reference(shared):
    case = central.read_case(shared / "cases" / "ieee33" / "case.toml")
    assert central.solve(central.build(case)).objective == pytest.approx(1025.8332, rel=1e-4)
