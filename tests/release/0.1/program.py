"""Uses every name and keyword of release 0.1's package. Run it in a copy of this folder."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

import sunflock

assert sunflock.__version__
assert sunflock.write_example(folder="example") == Path("example/case.toml")

case = pickle.loads(pickle.dumps(sunflock.Case(base="case", settings={"solver": {"gap": 1e-4}})))
rounds = []
plan = sunflock.plan(case=case, settings={"report.homes": None}, threads=1, progress=rounds.append)
assert isinstance(plan.raise_for_status(), sunflock.Plan) and plan.status == "optimal"
assert abs(plan.summary["objective"] - 22.03) < 0.01
assert isinstance(rounds[-1], sunflock.Round) and rounds[-1].number == len(plan.rounds)
assert rounds[-1].primal_residual >= 0 and rounds[-1].dual_residual >= 0
assert rounds[-1].objective > 0 and (rounds[-1].lower_bound or 0) < 22.04
assert plan.bid.index.name == "time" and str(plan.bid.index.tz) == "Europe/Berlin"
assert plan.schedules.grid_kw.unstack("home").shape == (12, 4)
assert plan.buses.index.names == ["bus", "time"] and plan.homes.payment["=1+1"] >= 0
assert {"bid", "schedules", "buses", "homes", "rounds", "branches", "envelopes"} <= set(plan.tables)
assert "<html" in plan.report_html()
plan.write(folder="today")
assert sunflock.verify(case=case, plan=plan, settings={}) == sunflock.verify("case", "plan") == []

noon = {"earlier": "plan", "at": "12:00", "stored_kwh": {"Zoë": 6.5}}
later = sunflock.replan(case=case, **noon, settings={}, threads=1, progress=rounds.append)
assert abs(later.summary["objective"] - 21.84) < 0.01 and "bid_made_kw" in later.bid
assert sunflock.replan("case", plan, "12:00", {"market.risk_weight": 1}).summary["past_slots"] == 6

done = []
with ThreadPoolExecutor(1) as pool:
    options = {"settings": {}, "executor": pool, "progress": lambda *counts: done.append(counts)}
    sweep = sunflock.sweep(case=case, vary={"market.risk_weight": [0, 0.5]}, **noon, **options)
    days = {"first_day": "2024-06-01", "last_day": "2024-06-02"}
    backtest = sunflock.backtest(case=case, **days, bid_time="11:00", seed=2, **options)
assert isinstance(sweep, sunflock.Study) and done[-1] == (2, 2)
assert abs(sweep.tables["sweep"].objective.iloc[1] - 21.84) < 0.01
assert backtest.tables["strategies"].mean_cost.notna().all() and backtest.summary
assert "<html" in backtest.report_html()
backtest.write("backtest")

solar = pd.read_csv("case/solar.csv")
assert abs(sunflock.solar_margin(history=solar, shortfall_risk=0.2, radius=0.002) - 0.19543) < 1e-4
flat = pd.Series(0.1, pd.date_range(end=plan.bid.index[0], periods=49, freq="2h"))
cost = sunflock.market_cost(port_kw=plan.bid.port_kw, history=flat, risk_weight=0)
assert abs(cost - 0.1 * 2 * plan.bid.port_kw.sum()) < 1e-6

loads = pd.DataFrame({"end": [5.0, -5.0]})
source = {"base_kv": 0.4, "source_bus": "s", "source_pu": 1.0}
flow = sunflock.power_flow(feeder="case/lines.csv", load_kw=loads, load_kvar=0 * loads, **source)
assert isinstance(flow, sunflock.PowerFlow) and flow.loading["south"][0] > 0
assert flow.voltage_pu["end"][0] < 1 < flow.voltage_pu["end"][1]
assert abs(flow.port_kw[0] - flow.losses_kw[0] - 5) < 1e-6
assert 2 < sunflock.power_flow("street.dss", phases=3, minute=720).port_kw.iloc[0] < 4.1

frames = {
    "horizon": {"start": plan.bid.index[0], "slots": 12, "slot_minutes": 120},
    "market": {"history": flat},
    "homes": {"table": pd.DataFrame({"battery_kwh": [0]}, ["h"]), "load_kw": 1},
    "tariffs": {"flat": {"import_per_kwh": 0.25}},
}
assert abs(sunflock.plan(frames).summary["bills"] - 6) < 1e-6

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    impossible = sunflock.plan(frames, {"feeder.import_limit_kw": 0.5})
assert any(issubclass(each.category, sunflock.PlanWarning) for each in caught)
for error, action in [
    (sunflock.InfeasibleError, impossible.raise_for_status),
    (sunflock.InputError, lambda: sunflock.plan(case, {"market.risk_tail": 10})),
]:
    try:
        action()
    except error as raised:
        assert isinstance(raised, sunflock.Error)
    else:
        raise AssertionError(f"no {error}")
assert issubclass(sunflock.InputError, ValueError)
assert issubclass(sunflock.NotConvergedError, sunflock.Error)
