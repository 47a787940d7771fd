"""Each optional feature, given as Python values, through every function that plans."""

import pandas as pd
import pytest

import sunflock

pytestmark = pytest.mark.filterwarnings("ignore::sunflock.PlanWarning")

HOURS = pd.date_range("2024-06-03", periods=2, freq="h", tz="Europe/Berlin")  # A Monday.
PRICES = pd.Series(0.05, pd.date_range(end=HOURS[-1], periods=98, freq="h"))
AMPS_FOR_1_5_KW = 1500 / (400 / 3**0.5)  # On one phase.
LINE = {"from": ["head"], "to": "end", "r_ohm": 1e-5, "x_ohm": 1e-5, "rating_a": AMPS_FOR_1_5_KW}
FEEDER = {"file": pd.DataFrame(LINE), "base_kv": 0.4, "source_bus": "head", "phases": 3}
OTHERS = pd.DataFrame({"end.b": [1.0, 0.0]}, HOURS)
BANDS = {"06-01": {"weekday": {"00:00": 0.2, "01:00": 0.4}, "weekend": 1}, "12-01": 1}

# The home's further columns, the settings, and the objective. That is the kWh bought at 0.10, plus
# those bought at 0.30, plus 0.05 for each in the market. Without a feature it is 0.2 + 0 + 0.1.
FEATURES = {
    "wear": ({"wear_per_kwh": 0.04}, {}, 0.2 + 0 + 0.1 + 2 * 0.04),
    "inverter": ({"inverter_kw": 1}, {}, 0.1 + 0.3 + 0.1),
    "reserve": ({}, {"homes.reserve_kwh": pd.Series([0, 1.5], HOURS)}, 0.2 + 0.45 + 0.175),
    "envelope": ({}, {"homes.import_envelope_kw": pd.Series([0.5, 9], HOURS)}, 0.05 + 0.45 + 0.1),
    "port": ({}, {"feeder.import_limit_kw": pd.Series([0.5, 9], HOURS)}, 0.05 + 0.45 + 0.1),
    "rated phase": ({"bus": "end", "phase": "b"}, {"feeder": FEEDER}, 0.15 + 0.15 + 0.1),
    "portfolio": (
        {"feeder": "north", "bus": "end", "phase": "a"},
        {"feeders": {"north": FEEDER | {"import_limit_kw": 1.5, "other_load_kw": OTHERS}}}
        | {"market.position": "homes"},
        0.05 + 0.45 + 0.1,
    ),
    "bands": ({}, {"tariffs.day.import_per_kwh": BANDS}, 2 * 0.2 + 0.1),
    "dynamic": ({}, {"tariffs.day.import_per_kwh": pd.Series([0.4, 0.2], HOURS)}, 2 * 0.2 + 0.1),
}


def with_columns(by_hand, columns):
    table = by_hand["homes"]["table"].assign(**columns)
    return sunflock.Case(by_hand, {"homes.table": table, "market.history": PRICES})


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_gives_one_cost_everywhere(by_hand, feature):
    columns, settings, objective = FEATURES[feature]
    case = sunflock.Case(with_columns(by_hand, columns), settings)
    plan = sunflock.plan(case).raise_for_status()
    later = sunflock.replan(case, plan, "01:00").raise_for_status()
    sweep = sunflock.sweep(case, {"market.risk_tail": [0.5]})
    backtest = sunflock.backtest(case, HOURS[0], HOURS[0])

    costs = [
        plan.summary["objective"],
        later.summary["objective"],
        sweep.tables["sweep"].objective.item(),
        backtest.tables["strategies"].mean_cost["plan"],
    ]
    assert costs == pytest.approx([objective] * 4, abs=2e-4)
    assert sunflock.verify(case, plan) == sunflock.verify(case, later) == []


@pytest.mark.parametrize("feature", FEATURES)
def test_verify_faults_a_plan_made_without_the_feature(by_hand, feature):
    columns, settings, _ = FEATURES[feature]
    case = sunflock.Case(with_columns(by_hand, columns), settings)
    without = sunflock.Case(case, {"feeder.ratings": False}) if "bus" in columns else by_hand
    if "feeder" in columns:
        without = sunflock.Case(case, {"feeders.north.import_limit_kw": None})
    assert sunflock.verify(case, sunflock.plan(without)) != []


def test_a_sweep_varies_tables_series_and_switches(by_hand):
    table = by_hand["homes"]["table"].assign(bus="end", phase="b")
    vary = {
        "homes.table": [table, table.assign(wear_per_kwh=0.04)],
        "homes.import_envelope_kw": [pd.Series([9, 9], HOURS), pd.Series([0.5, 9], HOURS)],
        "feeder.ratings": [True, False],
    }
    wear = sunflock.sweep(by_hand, vary, {"feeder": FEEDER}).tables["sweep"].wear_cost
    assert wear["<homes.table[2]>", "<homes.import_envelope_kw[1]>", True] == pytest.approx(
        1.5 * 0.04, abs=1e-4
    )
    assert wear["<homes.table[2]>", "<homes.import_envelope_kw[2]>", False] == pytest.approx(
        0.5 * 0.04, abs=1e-4
    )


def test_envelopes_end_at_the_rating(by_hand):
    case = with_columns(by_hand, {"bus": "end", "phase": "b"})
    plan = sunflock.plan(case, {"feeder": FEEDER, "envelopes.write": True})
    envelopes = plan.tables["envelopes"].loc["Zoë, =1"]
    # The line carries 1.5 kW either way, and a rating is kept to 0.01%.
    assert envelopes.min_grid_kw.between(-1.5, -1.49).all()
    assert envelopes.max_grid_kw.between(1.49, 1.50015).all()
    assert list(plan.tables["branches"].loading) == pytest.approx([1, 1 / 3], abs=1e-3)
    assert plan.buses.index.names == ["bus", "phase", "time"]
