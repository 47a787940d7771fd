"""Several feeders under one bid, other customers, and voltage limits by level."""

import pandas as pd
import pytest
from nats_fixtures import direct, objective_of, run_fleet
from plan_replay import by_home, settings, summary_of
from tiny_case import battery, stamp, write_case, write_rows

SOUTH = """
New Circuit.south basekv=11 pu=1 mvasc3=1e5 mvasc1=1e5
New Line.main sourcebus m r1=1 x1=1 r0=3 x0=3 c1=0 c0=0
New Transformer.t buses=[m lv] conns=[delta wye] kvs=[11 0.4] kva=100 xhl=4
New Line.street lv h r1=0.3 x1=0.1 r0=1.2 x0=0.3 c1=0 c0=0
New Load.ours bus1=h.1 phases=1 kv=0.23 kw=2 pf=1
New Load.theirs bus1=h.1 phases=1 kv=0.23 kw=3 pf=1
"""
FEEDERS = {
    "north": 'file = "north.csv"\nbase_kv = 0.4\nexport_limit_kw = 4\nkeep_loads = true\n',
    "south": 'file = "south.dss"\nphases = 3\nvoltage_max_pu = 1.05\n'
    'other_load_kw = "others.csv"\nother_pv_kw = "others_pv.csv"\n',
}
SUNNY = {"load": [1, 1, 3], "pv": [12, 0, 0]} | battery()
HOMES = {
    "n": {"feeder": "north", "bus": "h"} | SUNNY,
    "s": {"feeder": "south", "bus": "h", "phase": "a"} | SUNNY,
    "far": {"feeder": "", "bus": ""} | SUNNY,
}
AS_HOMES = settings("market", position="homes")


def portfolio(folder, homes=tuple(HOMES)):
    prices = {"buy": [0.1, 0.1, 0.3], "sell": [0.05], "wholesale": [0.02, 0.05, 0.2]}
    write_case(folder, {name: HOMES[name] for name in homes}, **prices)
    (folder / "north.csv").write_text("from,to,r_ohm,x_ohm,load_kw\ns,h,0.5,0.1,1\n")
    (folder / "south.dss").write_text(SOUTH)
    for name, values in {"others": [1, 2, 3], "others_pv": [2, 0, 0]}.items():
        rows = [{"time": stamp(slot), "theirs": kw} for slot, kw in enumerate(values)]
        write_rows(folder / f"{name}.csv", rows)
    with (folder / "case.toml").open("a") as case:
        case.writelines(f"\n[feeders.{name}]\n{keys}" for name, keys in FEEDERS.items())
    return folder


@pytest.fixture(scope="module")
def planned_portfolio(run, tmp_path_factory):
    folder = portfolio(tmp_path_factory.mktemp("portfolio"))
    run("plan", folder, "--out", folder / "plan", *AS_HOMES, *settings("envelopes", write="true"))
    return folder


def test_each_feeder_keeps_its_own_limits_under_one_bid(run, planned_portfolio):
    plan = planned_portfolio / "plan"
    run("verify", planned_portfolio, plan, *AS_HOMES)
    grid_kw, bid = by_home(plan), pd.read_csv(plan / "bid.csv")
    assert list(bid.position_kw) == pytest.approx(list(grid_kw.sum(axis=1)), abs=1e-4)

    heads = pd.read_csv(plan / "feeders.csv").pivot(index="time", columns="feeder").head_kw
    assert list(bid.port_kw) == pytest.approx(list(heads.sum(axis=1) + grid_kw.far), abs=1e-4)
    # The north's head passes 4 kW, its other customer takes 1, and 0.5 (4 / 400)^2 * 1000 is lost.
    assert grid_kw.n.iloc[0] == pytest.approx(-5.05, abs=2e-3)
    assert grid_kw.far.iloc[0] == pytest.approx(-9, abs=2e-3)  # 12, less its load and its battery.
    # In the last hour the south's neighbour draws 3 kW, and the home 1.
    assert heads.south.iloc[2] == pytest.approx(4.2, abs=0.05)
    voltages = pd.read_csv(plan / "buses.csv").groupby(["bus", "phase"]).voltage_pu.max()
    assert voltages["south/h", "a"] == pytest.approx(1.05, abs=2e-4)
    assert ("north/h", "abc") in voltages


def test_envelopes_end_at_each_feeders_own_limits(planned_portfolio):
    ranges = pd.read_csv(planned_portfolio / "plan/envelopes.csv")
    lowest_kw = ranges.pivot(index="time", columns="home").min_grid_kw
    assert list(lowest_kw.n) == pytest.approx([-5.05] * 3, abs=5e-3)
    # The south's voltage rests on the sum of the home and its neighbour, who draws -1, 2 and 3 kW.
    planned_kw = by_home(planned_portfolio / "plan").s.iloc[0]
    assert list(lowest_kw.s) == pytest.approx([planned_kw - kw for kw in (0, 3, 4)], abs=0.1)


def test_without_risk_a_portfolio_costs_what_its_parts_do(run, planned_portfolio, tmp_path):
    alone = 0
    for home in HOMES:
        run(
            "plan", portfolio(tmp_path / home, [home]), "--out", tmp_path / home / "plan", *AS_HOMES
        )
        alone += objective_of(tmp_path / home / "plan")
    assert objective_of(planned_portfolio / "plan") == pytest.approx(alone, abs=2e-3)


def test_a_replan_keeps_the_position(run, planned_portfolio, tmp_path):
    earlier = planned_portfolio / "plan"
    later = ["--out", tmp_path / "plan", "--from", earlier, "--at", "01:00", *AS_HOMES]
    run("plan", planned_portfolio, *later)
    run("verify", planned_portfolio, tmp_path / "plan", *AS_HOMES)
    made_kw = pd.read_csv(tmp_path / "plan/bid.csv").bid_made_kw
    assert list(made_kw) == list(pd.read_csv(earlier / "bid.csv").position_kw)


def test_a_portfolio_plans_the_same_over_nats(split, planned_portfolio):
    rig, _ = split(*AS_HOMES, case=planned_portfolio, hosts=2)
    summary = run_fleet(rig, direct(rig))
    assert summary["objective"] == pytest.approx(objective_of(planned_portfolio / "plan"), abs=2e-3)


def test_each_voltage_level_has_its_own_limits(run, planned_portfolio, tmp_path):
    levels = settings("feeders.south", levels="[{base_kv = 0.4, voltage_max_pu = 1.03}]")
    narrow = [*AS_HOMES, *levels, *settings("feeders.south", voltage_max_pu=1.001)]
    run("plan", planned_portfolio, "--out", tmp_path / "plan", *narrow)
    binding = [each for each in summary_of(tmp_path / "plan")["limits"] if each["state"] != "slack"]
    assert ("south/h", 1.03) in [(each.get("bus"), each["allowed"]) for each in binding]


def test_the_ports_limit_holds_while_the_homes_position_is_traded(run, tmp_path):
    home = {"bus": "h", "load": [0], "pv": [12]}
    write_case(tmp_path, {"h": home}, sell=[0.05], lines=[("s", "h", 0.5, 0.1)])
    limits = settings(base_kv=0.4, source_pu=1, export_limit_kw=4, other_pv_kw=tmp_path / "sun.csv")
    write_rows(tmp_path / "sun.csv", [{"time": stamp(0), "h": 1}])
    run("plan", tmp_path, "--out", tmp_path / "plan", *AS_HOMES, *limits)
    bid = pd.read_csv(tmp_path / "plan/bid.csv")
    assert (bid.port_kw[0], bid.position_kw[0]) == pytest.approx((-4, -3.05), abs=2e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("feeders.west.phases=3", "feeders.west.file"),
        ("feeders.south.replaced_loads=our", 'no such load; the nearest is "ours"'),
        ("feeders.south.levels=[{base_kv = 22}]", "it has 0.4, 11 kV"),
        ("feeders.north=", 'no such feeder; the nearest is "south"'),
        ("market.position=fleet", "it must be port or homes"),
    ],
)
def test_mistakes_are_named(run, planned_portfolio, change, message):
    assert message in run("check", planned_portfolio, "--set", change, expect=2).stderr
