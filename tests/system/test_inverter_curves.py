"""Volt-var and volt-watt in plans, against a line worked by hand and OpenDSS's InvControl."""

import numpy as np
import pandas as pd
import pytest
from nats_fixtures import direct, objective_of, run_fleet
from plan_replay import Replay, by_home, planned_voltages, settings, summary_of, sunny_case
from tiny_case import write_case

# Voltages in pu and shares of the rating: volt-var, then volt-watt.
CURVES = {
    "australia_a": (
        (np.array([207, 220, 240, 258]) / 230, [0.44, 0, 0, -0.6]),
        (np.array([253, 260]) / 230, [1, 0.2]),
    ),
    "ieee1547_b": (([0.92, 0.98, 1.02, 1.08], [0.44, 0, 0, -0.44]), ([1.06, 1.1], [1, 0.2])),
}


def add_curve(engine, name, voltages_pu, shares):
    x, y = [0.5, *voltages_pu, 1.5], [shares[0], *shares, shares[-1]]
    engine(f"new xycurve.{name} npts={len(x)} xarray={np.array(x).tolist()} yarray={y}")


@pytest.mark.parametrize(
    ("feeder", "curves", "nominal_volts", "source_pu", "high_pu"),
    [
        ("csiro-lvft/L/Master.dss", "australia_a", 230, 1.03, 1.035),
        ("smart-ds-5257/Master.dss", "ieee1547_b", None, 1.05, 1.06),
    ],
)
def test_plans_hold_under_opendss_inverter_controls(
    run, shared, tmp_path, feeder, curves, nominal_volts, source_pu, high_pu
):
    master, case, plan = shared / "data/feeders/opendss" / feeder, tmp_path, tmp_path / "plan"
    homes, load_kw, pv_kw = sunny_case(run, case, master, 3)
    homes["inverter_kw"] = (0.8 * pv_kw.max()).round(2).reindex(homes.id).to_numpy()
    homes.to_csv(case / "homes.csv", index=False)
    limits = settings(source_pu=source_pu, voltage_max_pu=high_pu, ratings="false")
    options = [*limits, *settings("homes", inverter_curves=curves)]
    run("plan", case, "--out", plan, *options)
    run("verify", case, plan, *options)

    replay = Replay(run, master, homes, load_kw, source_pu)
    engine, smart = replay.engine, homes[homes.inverter_kw > 0]
    for home in smart.itertuples():
        engine(
            f"new pvsystem.{home.id} {replay.place(home)} kva={home.inverter_kw} "
            f"pmpp={home.inverter_kw} %cutin=0 %cutout=0 vminpu=0.01 vmaxpu=10"
        )
    base_volts = 1000 * replay.base_kv[smart.bus.iloc[0].lower()] / 3**0.5
    for name, (voltages_pu, shares) in zip(("vv", "vw"), CURVES[curves], strict=True):
        scale = (nominal_volts or base_volts) / base_volts
        add_curve(engine, name, scale * np.array(voltages_pu), shares)
    engine(
        "new invcontrol.all combimode=vv_vw vvc_curve1=vv voltwatt_curve=vw "
        "refreactivepower=varmax "
        "voltwattyaxis=kvaratingpu deltaq_factor=0.3 deltap_factor=0.3 varchangetolerance=0.0002 "
        "voltagechangetolerance=0.00001 activepchangetolerance=0.0002"
    )
    grid_kw = by_home(plan).iloc[16:36:2]  # The hours of sun.
    output_kw = (load_kw.loc[grid_kw.index] - grid_kw)[smart.id].clip(lower=0)

    def set_outputs(slot):
        for home in smart.itertuples():
            share = output_kw[home.id].iloc[slot] / home.inverter_kw
            engine(f"pvsystem.{home.id}.irradiance={share}")

    theirs = replay.voltages(grid_kw.add(output_kw, fill_value=0), set_outputs)
    apart = np.abs(planned_voltages(plan, theirs.columns)[16:36:2] - theirs.to_numpy()).max()
    summary = summary_of(plan)
    print(
        f"{feeder}: {summary['rounds']} rounds; up to {theirs.max(axis=None):.4f} pu, within "
        f"{apart:.1e} pu of the plan"
    )
    assert apart <= 0.0005
    assert high_pu - 0.002 <= theirs.max(axis=None) <= high_pu + 0.0005

    # A plan that leaves the curves out expects other voltages, or more output than they allow.
    run("plan", case, "--out", tmp_path / "plain", *limits)
    run("verify", case, tmp_path / "plain", *options, expect=3)


def line_voltage_pu(kw, kvar):
    """At the end of 2 + 1j ohms from 400 V, with so much supplied there."""
    r, x = 2 / 160, 1 / 160
    half = (1 + 2 * (r * kw + x * kvar)) / 2
    return (half + (half**2 - (r * r + x * x) * (kw * kw + kvar * kvar)) ** 0.5) ** 0.5


def one_home(folder, curves):
    home = {"bus": "h", "load": [0], "pv": [10], "inverter_kw": 10, "inverter_curves": "own"}
    write_case(folder, {"h": home}, sell=[0.05], lines=[("s", "h", 2, 1)])
    with (folder / "case.toml").open("a") as case:
        case.write(f"\n[inverter_curves.own]\n{curves}\n")
    return settings(base_kv=0.4, source_pu=1, voltage_max_pu=1.2)


@pytest.mark.parametrize(
    ("curves", "reactive", "most_output"),
    [
        ("volt_watt = [[1.05, 1], [1.1, 0]]", lambda pu: 0, lambda pu: (1.1 - pu) / 0.05),
        (
            "volt_var = [[1, 0], [1.1, -0.6]]",
            lambda pu: -6 * (pu - 1),
            lambda pu: (1 - 36 * (pu - 1) ** 2) ** 0.5,
        ),
    ],
    ids=["volt-watt", "reactive power first"],
)
def test_one_inverter_gives_what_its_curves_allow(run, tmp_path, curves, reactive, most_output):
    options = one_home(tmp_path, curves)
    run("plan", tmp_path, "--out", tmp_path / "plan", *options)
    pu = 1.07
    for _ in range(500):
        pu += 0.1 * (line_voltage_pu(10 * most_output(pu), 10 * reactive(pu)) - pu)
    output_kw = -by_home(tmp_path / "plan").iloc[0, 0]
    assert 10 * most_output(pu) - 0.08 <= output_kw <= 10 * most_output(pu) + 0.01
    planned_pu = pd.read_csv(tmp_path / "plan/buses.csv").voltage_pu.max()
    assert planned_pu == pytest.approx(
        line_voltage_pu(output_kw, 10 * reactive(planned_pu)), abs=1e-5
    )


def test_volt_var_acts_over_nats(run, split, tmp_path):
    """The limit binds far below the rating, so it costs nothing that no host sees its voltage."""
    case = tmp_path / "case"
    options = one_home(case, "volt_var = [[1, 0], [1.1, -0.6]]") + settings(voltage_max_pu=1.04)
    run("plan", case, "--out", tmp_path / "plan", *options)
    output_kw = -by_home(tmp_path / "plan").iloc[0, 0]
    assert line_voltage_pu(output_kw, -2.4) == pytest.approx(1.04, abs=2e-4)
    rig, _ = split(*options, case=case, hosts=1)
    summary = run_fleet(rig, direct(rig))
    assert summary["objective"] == pytest.approx(objective_of(tmp_path / "plan"), abs=1e-3)
    assert "97% of the rating" in run("split", case, "--out", tmp_path / "parts", *options).stderr


@pytest.mark.parametrize(
    ("curves", "command", "message"),
    [
        ("volt_var = [[1, 0], [1.1, 0.6]]", ["check"], "the share must not rise"),
        ("volt_var = [[240, 0], [258, -0.6]]", ["check"], "at most 2"),
        ("volt_var = [1, 0]", ["check"], "a point is a voltage in pu"),
        (
            "volt_watt = [[1.05, 1], [1.1, 0]]",
            ["plan", "--out", "plan", "--set", "solver.network=cone"],
            "does not model volt-var or volt-watt",
        ),
    ],
)
def test_refusals_name_their_cause(run, tmp_path, curves, command, message):
    options = one_home(tmp_path, curves)
    assert message in run(command[0], ".", *command[1:], *options, expect=2, cwd=tmp_path).stderr
