"""High-solar plans on feeders with controls, neutrals and split phases, replayed in OpenDSS."""

import numpy as np
import pandas as pd
import pytest
from plan_replay import Replay, by_home, planned_voltages, settings, summary_of, sunny_case

AGREEMENT_PU = 0.0005
# The factor on the example's solar, and voltage limits that it breaks.
FEEDERS = {
    "ieee/13Bus/IEEE13Nodeckt.dss": (4, 0.92, 1.06),
    "ieee/123Bus/IEEE123Master.dss": (6, 0.94, 1.06),
    "ieee/8500-Node/Master.dss": (3, 0.92, 1.075),
    "smart-ds-5257/Master.dss": (3, 0.95, 1.04),
    "four-wire/network_24_feeder_1/Master.dss": (3, 0.94, 1.03),
}


@pytest.mark.parametrize("name", FEEDERS)
def test_plans_hold_in_opendss_with_its_controls_acting(run, shared, tmp_path, name):
    master, case, plan = shared / "data/feeders/opendss" / name, tmp_path, tmp_path / "plan"
    solar_factor, low_pu, high_pu = FEEDERS[name]
    homes, load_kw, _ = sunny_case(run, case, master, solar_factor)
    limits = settings(voltage_min_pu=low_pu, voltage_max_pu=high_pu, ratings="false")
    is_cut_short = "8500" in name  # Its search does not settle, so the plan is safe but not tight.
    if is_cut_short:
        limits += settings("horizon", start=load_kw.index[20], slots=8)
        limits += settings("solver", max_rounds=20)
    run("plan", case, "--out", plan, *limits)
    run("verify", case, plan, *limits)
    summary = summary_of(plan)
    assert any("upper voltage" in limit for limit in summary["settlement"]["alone_breaks"])
    assert not any("regulators" in each or "capacitors" in each for each in summary["warnings"])

    replay, grid_kw = Replay(run, master, homes, load_kw), by_home(plan)
    in_turn = replay.voltages(grid_kw)
    afresh = replay.voltages(grid_kw, lambda slot: replay.restart_controls())
    apart = np.abs(planned_voltages(plan, afresh.columns) - afresh.to_numpy()).max(axis=1)
    lowest, highest = (pick(pd.concat([in_turn, afresh]).to_numpy()) for pick in (np.min, np.max))
    print(
        f"{name}: {summary['rounds']} rounds, {summary['seconds']:.2f} s; {lowest:.4f} to "
        f"{highest:.4f} pu; {(apart <= AGREEMENT_PU).sum()} of {len(apart)} slots as planned"
    )
    assert low_pu - AGREEMENT_PU <= lowest
    assert highest <= high_pu + AGREEMENT_PU
    assert is_cut_short or highest >= high_pu - 0.012
    # Where the script's Solve sees loads that depend on the voltage, the taps start a step apart.
    assert apart.max() <= (0.02 if "13Bus" in name else AGREEMENT_PU)


REGULATED = """
New Circuit.c basekv=11 pu=1 mvasc3=1e4 mvasc1=1e4
New Line.up sourcebus a r1=1 x1=1 r0=1 x0=1 c1=0 c0=0
New Transformer.r buses=[a b] kvs=[11 11] kvas=[9000 9000] xhl=1 %loadloss=0.1
New RegControl.r transformer=r winding=2 vreg=122 band=2 ptratio=52.924 ctprim=100 r=1 x=1
New Line.down b c r1=3 x1=2 r0=3 x0=2 c1=0 c0=0
New Capacitor.k bus1=c kv=11 kvar=300 states=[0]
New CapControl.k capacitor=k element=Line.down type=kvar on=330 off=-250
New Load.one bus1=c kv=11 kw=700 pf=0.9
New Load.two bus1=c kv=11 kw=500 pf=0.9
Set voltagebases=[11]
CalcVoltageBases
"""


def test_a_plan_holds_wherever_a_capacitor_starts(run, tmp_path):
    """At noon the bank stays as it was, and on, it lifts the voltage by 0.005 pu."""
    master, case, plan = tmp_path / "master.dss", tmp_path / "case", tmp_path / "plan"
    master.write_text(REGULATED)
    homes, load_kw, _ = sunny_case(run, case, master, 3)
    options = settings(voltage_max_pu=1.04) + settings("envelopes", write="true")
    run("plan", case, "--out", plan, *options)
    run("verify", case, plan, *options)
    controls = pd.read_csv(plan / "feeder_controls.csv")
    assert controls.groupby("kind").setting.nunique().min() > 1, "both should move in the day"

    replay = Replay(run, master, homes.assign(phase="abc"), load_kw)
    assert 1.036 < replay.of_plan(plan, replay.start_high).max(axis=None) <= 1.04 + AGREEMENT_PU
    ranges = pd.read_csv(plan / "envelopes.csv").pivot(index="time", columns="home")
    assert replay.voltages(ranges.min_grid_kw, replay.start_high).max(axis=None) <= 1.0405
    assert replay.voltages(ranges.max_grid_kw).min(axis=None) >= 0.95 - AGREEMENT_PU


@pytest.mark.parametrize("name", list(FEEDERS)[:2])
def test_envelopes_hold_in_opendss_with_its_regulators_acting(run, shared, tmp_path, name):
    master, case, plan = shared / "data/feeders/opendss" / name, tmp_path, tmp_path / "plan"
    _, low_pu, high_pu = FEEDERS[name]
    homes, load_kw, _ = sunny_case(run, case, master, 1)
    options = settings(voltage_min_pu=low_pu, voltage_max_pu=high_pu, ratings="false")
    run("plan", case, "--out", plan, *options, *settings("envelopes", write="true"))
    run("verify", case, plan, *options)

    ranges = pd.read_csv(plan / "envelopes.csv").pivot(index="time", columns="home").iloc[::8]
    low, high = ranges.min_grid_kw[homes.id], ranges.max_grid_kw[homes.id]
    corners = [homes.phase.isin(list(up)).to_numpy() for up in ("a", "b", "c", "ab", "ac", "bc")]
    corners += list(np.random.default_rng(0).random((4, len(homes))) < [[0], [0.3], [0.7], [1]])
    replay = Replay(run, master, homes, load_kw)
    voltages = pd.concat(replay.voltages(low + is_up * (high - low)) for is_up in corners)
    lowest, highest = voltages.min(axis=None), voltages.max(axis=None)
    assert low_pu - AGREEMENT_PU <= lowest and highest <= high_pu + AGREEMENT_PU
    assert min(lowest - low_pu, high_pu - highest) < 0.012, "the ranges should reach a limit"
