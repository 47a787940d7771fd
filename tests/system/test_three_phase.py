"""Three-phase flows and plans against a published solution and against OpenDSS."""

import json

import numpy as np
import pandas as pd
import pytest
from opendss_oracle import base_volts, open_circuit
from plan_replay import Replay, planned_voltages, settings, sunny_case
from shared_data import require_shared

AGREEMENT_PU = 0.0005
LIMIT_TOLERANCE_PU = 0.0001
OTHER_FEEDERS = [
    *(f"enwl/network_{n}/Feeder_{f}" for n, f in [(1, 2), (3, 5), (9, 3), (16, 1), (20, 3)]),
    *(f"csiro-lvft/{letter}" for letter in "GLNOP"),
]


@pytest.fixture(scope="session")
def opendss_files():
    return require_shared("data/feeders/opendss")


@pytest.mark.parametrize(
    ("minute", "output_kw", "volts"),
    [
        (1, 2.799, {("562", "a"): 251.909, ("899", "b"): 251.946, ("780", "c"): 252.023}),
        (566, 59.384, {("562", "a"): 245.577, ("899", "b"): 238.367, ("639", "c"): 254.730}),
        (1440, 9.722, {("562", "a"): 251.080, ("886", "b"): 251.109, ("835", "c"): 251.805}),
    ],
)
def test_european_feeder_matches_its_published_solution(
    run, opendss_files, minute, output_kw, volts
):
    master = opendss_files / "ieee-european-lv" / "Master.dss"
    result = json.loads(run("flow", master, "--minute", minute, "--json", "--buses").stdout)
    assert (result["phases"], result["buses"], result["loads"]) == (3, 907, 55)
    assert result["port_kw"] == pytest.approx(output_kw, rel=0.001)
    ours = {(row["bus"], row["phase"]): row["voltage_pu"] for row in result["voltages"]}
    for place, published in volts.items():
        assert ours[place] * base_volts(0.416) == pytest.approx(published, abs=0.05)


def assert_plan_holds(replay, folder, low_pu, high_pu):
    theirs = replay.of_plan(folder)
    difference = np.abs(planned_voltages(folder, theirs.columns) - theirs.to_numpy()).max()
    lowest, highest = theirs.min(axis=None), theirs.max(axis=None)
    print(f"three-phase plan: {lowest:.4f} to {highest:.4f} pu, within {difference:.1e} pu")
    assert difference <= AGREEMENT_PU
    assert lowest >= low_pu - LIMIT_TOLERANCE_PU
    assert highest <= high_pu + LIMIT_TOLERANCE_PU
    assert highest >= high_pu - 0.001, "the limit should bind"


@pytest.mark.parametrize("name", OTHER_FEEDERS)
def test_plans_hold_in_opendss(run, opendss_files, tmp_path, name):
    master, case = opendss_files / name / "Master.dss", tmp_path / "case"
    homes, load_kw, pv_kw = sunny_case(run, case, master, 2)

    # The limit allows half of the rise that the panels would cause, left to themselves.
    replay = Replay(run, master, homes, load_kw, 1.0)
    unplanned = replay.voltages(load_kw.sub(pv_kw, fill_value=0))
    high_pu = round((1 + unplanned.max(axis=None)) / 2, 4)
    limits = settings(phases=3, voltage_min_pu=0.94, voltage_max_pu=high_pu)
    run("plan", case / "case.toml", "--out", tmp_path / "plan", *limits)
    assert_plan_holds(replay, tmp_path / "plan", 0.94, high_pu)


def test_75_customers_need_the_three_phase_plan(run, shared, opendss_files, tmp_path):
    case, master = shared / "cases" / "uk75", opendss_files / "enwl/network_1/Feeder_4/Master.dss"
    homes = pd.read_csv(case / "homes.csv", dtype={"bus": str})
    engine = open_circuit(master)
    connections = [engine.CktElement.BusNames()[0].split(".") for _ in engine.Loads]
    assert [bus for bus, _ in connections] == list(homes.bus)
    homes["phase"] = ["abc"[int(node) - 1] for _, node in connections]
    homes.to_csv(tmp_path / "homes.csv", index=False)

    # The case has 1.06 pu of 400 V at the busbar, and the transformer gives 416 V.
    source_pu = 1.06 * 0.4 / 0.416
    feeder = settings(file=master, source_bus="sourcebus", source_pu=source_pu)
    for phases in (1, 3):
        table = ["--set", f"homes.table={tmp_path / 'homes.csv'}"] if phases == 3 else []
        out = tmp_path / f"plan{phases}"
        run("plan", case / "case.toml", "--out", out, *feeder, *settings(phases=phases), *table)
        summary = json.loads((out / "summary.json").read_text())
        print({key: summary[key] for key in ("objective", "min_voltage_pu", "max_voltage_pu")})

    replay = Replay(
        run, master, homes, pd.read_csv(case / "load.csv", index_col="time"), source_pu, 0.4
    )
    assert_plan_holds(replay, tmp_path / "plan3", 0.94, 1.1)
    balanced = replay.of_plan(tmp_path / "plan1")
    broken = balanced > 1.1 + LIMIT_TOLERANCE_PU
    print(
        f"balanced plan: {balanced.min(axis=None):.4f} to {balanced.max(axis=None):.4f} pu; too "
        f"high in {broken.any(axis=1).sum()} slots, and at "
        f"{sum(broken[home.bus, home.phase].any() for home in homes.itertuples())} homes"
    )
    assert balanced.max(axis=None) > 1.1 + AGREEMENT_PU


def plan_with_envelopes(run, master, case):
    """The homes, their replay, and the ends of their ranges in a slot at noon and one at night."""
    run("init", "--feeder", master, case)
    run("plan", case, "--out", case / "plan", "--set", "envelopes.write=true")
    run("verify", case, case / "plan")
    homes = pd.read_csv(case / "homes.csv", dtype={"bus": str})
    ranges = pd.read_csv(case / "plan" / "envelopes.csv")
    low, high = (
        ranges.pivot(index="time", columns="home", values=end)[homes.id]
        for end in ("min_grid_kw", "max_grid_kw")
    )
    return homes, pd.read_csv(case / "synthetic_load.csv"), low, high


def voltages_inside(run, master, case, slot, choose_shares):
    """OpenDSS's voltages in one slot. Each row of shares puts the homes between their ends."""
    homes, load_kw, low, high = plan_with_envelopes(run, master, case)
    replay = Replay(run, master, homes, load_kw)
    kvar = replay.kvar.iloc[[slot]]

    def voltages(shares):
        replay.kvar = pd.concat([kvar] * len(shares), ignore_index=True)
        grid_kw = low.to_numpy()[slot] + shares * (high - low).to_numpy()[slot]
        return replay.voltages(pd.DataFrame(grid_kw, columns=homes.id)).to_numpy()

    return voltages(choose_shares(len(homes), voltages))


def test_envelopes_hold_where_one_phases_homes_pull_opposite_ways(run, shared, tmp_path):
    master = shared / "faults" / "feeders" / "envelope-inside" / "feeder.dss"
    case = tmp_path / "case"
    corners = np.array(list(np.ndindex(*[2] * 6)))
    lowest = voltages_inside(run, master, case, 47, lambda *_: corners).min()
    assert 0.94 - LIMIT_TOLERANCE_PU <= lowest <= 0.9405

    # 2% wider, they still hold where the homes of each phase agree.
    ranges = pd.read_csv(case / "plan" / "envelopes.csv")
    extra_kw = (ranges.max_grid_kw - ranges.min_grid_kw) / 100 * ranges.time.str.contains("23:30")
    ranges["min_grid_kw"] -= extra_kw
    ranges["max_grid_kw"] += extra_kw
    ranges.to_csv(case / "plan" / "envelopes.csv", index=False)
    faults = run("verify", case, case / "plan", expect=3).stdout
    assert "with some homes at their min_grid_kw" in faults and "lower voltage limit" in faults
    assert "with the homes on" not in faults


@pytest.mark.parametrize("name", ["csiro-lvft/J", "csiro-lvft/N"])
def test_envelopes_hold_in_opendss(run, opendss_files, tmp_path, name):
    def worst_corners_and_random_points(homes, voltages):
        """The signs come from moving one home at a time in OpenDSS."""
        centre, *moved = voltages(0.5 + np.vstack([np.zeros(homes), np.eye(homes) / 2]))
        slopes = np.array(moved) - centre
        nearest = np.argsort(centre - np.abs(slopes).sum(axis=0))[:20]
        random = np.random.default_rng(0)
        return np.vstack([slopes[:, nearest].T < 0, random.integers(2, size=(10, homes))])

    master = opendss_files / name / "Master.dss"
    pu = voltages_inside(run, master, tmp_path / "case", 25, worst_corners_and_random_points)
    assert 0.94 - LIMIT_TOLERANCE_PU <= pu.min() <= 0.943 and pu.max() <= 1.1
