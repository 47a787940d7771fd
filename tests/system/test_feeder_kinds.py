"""Regulators, switched capacitors, neutrals and windings in `sunflock flow`, against OpenDSS."""

import json

import pytest
from opendss_oracle import base_volts, open_circuit, port_kw, solve_volts, steps_on, taps


@pytest.fixture(scope="session")
def flow(run):
    return lambda *arguments: json.loads(run("flow", *arguments, "--json", "--buses").stdout)


@pytest.fixture
def script(tmp_path):
    def write(*parts):
        (tmp_path / "master.dss").write_text("\n".join(parts) + "\n")
        return tmp_path / "master.dss"

    return write


def worst_difference_pu(ours, volts):
    def theirs(row):
        return volts[row["bus"].lower(), row["phase"][0]] / base_volts(row["base_kv"])

    return max(abs(row["voltage_pu"] - theirs(row)) for row in ours["voltages"])


def assert_same_settings(ours, engine):
    theirs = taps(engine)
    assert {each["name"].lower(): each["tap"] for each in ours.get("regulators", [])} == (
        pytest.approx(theirs)
    )
    for each in ours.get("capacitors", []):
        assert each["steps_on"] == steps_on(engine)[each["name"].lower()], each


@pytest.mark.parametrize(
    "master",
    [
        "ieee/13Bus/IEEE13Nodeckt.dss",
        "ieee/34Bus/ieee34Mod1.dss",
        "ieee/34Bus/ieee34Mod2.dss",
        "ieee/37Bus/ieee37.dss",
        "ieee/123Bus/IEEE123Master.dss",
        "ieee/8500-Node/Master.dss",
        "ieee/8500-Node/Master-unbal.dss",
        "epri-ckt5/Master_ckt5.dss",
        "smart-ds-5257/Master.dss",
        "four-wire/network_24_feeder_1/Master.dss",
        "four-wire/network_8_feeder_1/Master.dss",
    ],
)
def test_public_feeders_agree_with_opendss_on_settings_that_it_keeps(flow, shared, master):
    path = shared / "data" / "feeders" / "opendss" / master
    ours, engine = flow(path), open_circuit(path)
    for each in ours.get("regulators", []):
        engine(f"transformer.{each['transformer']}.wdg=2 tap={each['tap']}")
    volts = solve_volts(engine, three_wire="37" in master)
    assert_same_settings(ours, engine)
    difference = worst_difference_pu(ours, volts)
    print(f"{master}: within {difference:.1e} pu, {ours['losses_kw']:.3f} kW lost")
    assert len(ours["voltages"]) == len(volts)
    assert difference <= 5e-5
    assert ours["port_kw"] == pytest.approx(port_kw(engine), rel=1e-4)


TOWN = """
New Circuit.c basekv=12.47 pu=1.02 mvasc3=200 mvasc1=180
New LineCode.k r1=0.3 x1=0.6 r0=0.7 x0=1.9 c1=10 c0=5 units=km
New Line.up sourcebus a k 4
New Load.a bus1=a kv=12.47 kw=600 pf=0.9
"""
DOWN = """
New Line.down b c k 3
New Load.c bus1=c kv=12.47 kw=2500 pf=0.9
New Load.one bus1=c.2 phases=1 kv=7.2 kw=300 pf=0.95
"""
GANGED = "New Transformer.r buses=[a b] kvs=[12.47 12.47] kvas=[5000 5000] xhl=6 %loadloss=1" + DOWN
CONTROL = "New RegControl.r transformer=r winding=2 vreg=123 band=1.5 ptratio=60 ctprim=200"
PLAIN = "New Line.mid a b k 1" + DOWN
BANK = "New Capacitor.k bus1=c kv=12.47 kvar=900"
SWITCH = "New CapControl.k capacitor=k element=Line.down terminal=1"
UNIT = "phases=1 kvas=[50 50] xhl=2 %loadloss=1.2 %imag=1 %noloadloss=0.3"
CENTRE_TAP = "phases=1 windings=3 kvas=[25 25 25] %rs=[0.6 1.2 1.3] xhl=2 xht=2.1 xlt=1.4 %imag=1"
SPLIT_LOADS = """
New Line.drop x.1.2 y.1.2 phases=2 rmatrix=[.03|.01 .03] xmatrix=[.01|.004 .01]
New Load.leg bus1=y.2 phases=1 kv=0.12 kw=4
New Load.both bus1=y.1.2 phases=1 kv=0.24 kw=-9 pf=1
"""
CONTROLLED = {
    "ganged": [GANGED, CONTROL],
    "compensated": [GANGED, CONTROL + " r=3 x=5 ptphase=2"],
    "lowest phase": [GANGED, CONTROL + " ptphase=min r=2"],
    "remote bus": [GANGED, CONTROL + " bus=c.2"],
    "tap on the first winding": [GANGED, CONTROL + " tapwinding=1"],
    "at its last tap": [GANGED, "Transformer.r.wdg=2 maxtap=1.03 numtaps=13", CONTROL],
    "from a stated tap": [GANGED, CONTROL + " tapnum=14 maxtapchange=1"],
    "on a delta-wye": [GANGED, "Transformer.r.conns=[delta wye]", CONTROL + " r=2 x=2"],
    "frozen after a solve": [GANGED, CONTROL, "Solve", "Set controlmode=off", "Load.c.kw=100"],
    "on by current": [PLAIN, BANK + " states=[0]", SWITCH + " ctratio=1 onsetting=90 off=50"],
    "off by voltage": [PLAIN, BANK, SWITCH + " terminal=2 type=voltage on=100 off=105"],
    "steps by kvar": [PLAIN, BANK + " numsteps=3", SWITCH + " type=kvar on=1200 off=800"],
    "on by power factor": [PLAIN, BANK + " states=[0]", SWITCH + " type=pf on=0.95 off=-0.99"],
    "voltage overrides": [
        PLAIN,
        BANK + " conn=delta",
        SWITCH + " type=kvar on=9000 off=-9000 voltoverride=y vmin=150 vmax=195",
    ],
    "both": [GANGED, CONTROL, BANK + " states=[0]", SWITCH + " type=kvar on=500 off=-500 delay=5"],
}
WOUND = {
    "centre tap": [
        f"New Transformer.t {CENTRE_TAP} buses=[a.3 x.1.0 x.0.2] kvs=[7.2 .12 .12]",
        SPLIT_LOADS,
    ],
    "centre tap between phases": [
        f"New Transformer.t {CENTRE_TAP} buses=[a.2.3 x.1.0 x.0.2] kvs=[12.47 .12 .12]",
        "~ taps=[1.025 1 0.99]",
        SPLIT_LOADS,
    ],
    "between phases": [
        f"New Transformer.t {UNIT} buses=[a.3.1 x.1] kvs=[12.47 0.24]",
        "New Load.x bus1=x.1 phases=1 kv=0.24 kw=40",
    ],
    "renamed phase": [
        f"New Transformer.t {UNIT} buses=[a.2 x.1] kvs=[7.2 0.24]",
        "New Line.x x.1 y.3 phases=1 r1=0.02 x1=0.01\nNew Load.y bus1=y.3 phases=1 kv=0.24 kw=20",
    ],
    "turned delta-wye": [
        "New Transformer.t buses=[a.2.3.1 x] conns=[delta wye] kvs=[12.47 0.48] kva=300 xhl=4",
        "New Load.x bus1=x.1 phases=1 kv=0.277 kw=70",
    ],
    "bank of three in delta-wye": [
        *(
            f"New Transformer.t{n} {UNIT} buses=[a.{n}.{n % 3 + 1} x.{n}] kvs=[12.47 0.277]"
            for n in (1, 2, 3)
        ),
        "New Load.x bus1=x.1 phases=1 kv=0.277 kw=40\nNew Load.y bus1=x kv=0.48 kw=50",
    ],
    "crossed line": [
        "New Line.x a.1.2.3 x.3.1.2 k 2",
        "New Load.x bus1=x.1 phases=1 kv=7.2 kw=500",
    ],
    "parallel on different taps": [
        "New Transformer.t buses=[a x] conns=[delta wye] kvs=[12.47 0.48] kva=500 xhl=5",
        "New Transformer.u like=t buses=[a x] kva=300 xhl=4.5 taps=[1.025 1]",
        "New Load.x bus1=x.1 phases=1 kv=0.277 kw=70\nNew Load.y bus1=x kv=0.48 kw=300",
    ],
    "capacitor between phases": ["New Capacitor.k bus1=a.1.3 phases=1 conn=d kv=12.47 kvar=600"],
}
STREET = """
New LineCode.w nphases=4 units=km cmatrix=[0|0 0|0 0 0|0 0 0 0]
~ rmatrix=[.25|.05 .25|.05 .05 .25|.05 .05 .05 .4] xmatrix=[.78|.7 .78|.68 .7 .78|.7 .68 .7 .8]
New Line.street x.1.2.3.{} y.1.2.3.4 w 0.3
New Line.service y.2.4 z.2.4 phases=2 rmatrix=[.03|.002 .04] xmatrix=[.02|.017 .02] cmatrix=[0|0 0]
New Load.y bus1=y.1.4 phases=1 kv=0.23 kw=12
New Load.z bus1=z.2.4 phases=1 kv=0.23 kw=-8 pf=1
New Load.three bus1=y.1.2.3.4 kv=0.4 kw=15
"""
KIOSK = "New Transformer.t buses=[a x.1.2.3.{}] conns=[delta wye] kvs=[12.47 0.4] kva=200 xhl=4"
ROD = "New Reactor.rod{0} phases=1 bus1={0}.4 bus2={0}.0 r={1} x=0"
BASES = "Set voltagebases=[12.47 0.4]\nCalcVoltageBases"
FOUR_WIRE = {
    "earthed star": [KIOSK.format(4), ROD.format("x", 5), STREET.format(4)],
    "star earthed by rneut": [KIOSK.format(4) + " wdg=2 rneut=2", STREET.format(4), BASES],
    "earthed at the far end alone": [KIOSK.format(4), ROD.format("y", 10), STREET.format(4)],
    "neutral from the earth": [KIOSK.format(0), STREET.format(0)],
    "returning through a rod": [KIOSK.format(0), ROD.format("x", 0.05), STREET.format(4)],
}


@pytest.mark.parametrize("name", CONTROLLED | WOUND | FOUR_WIRE)
def test_each_kind_agrees_with_opendss(flow, script, name):
    master = script(TOWN, *(CONTROLLED | WOUND | FOUR_WIRE)[name])
    if "frozen" in name:  # Its Solve must see the loads that sunflock does.
        master = script(TOWN, GANGED, "BatchEdit load..* vminpu=0.1", *CONTROLLED[name][1:])
    ours, engine = flow(master, "--phases", 3), open_circuit(master)
    volts = solve_volts(engine)
    if "frozen" not in name:
        assert_same_settings(ours, engine)
    assert len(ours["voltages"]) == len(volts)
    assert worst_difference_pu(ours, volts) <= 2e-5
    assert ours["port_kw"] == pytest.approx(port_kw(engine), rel=5e-5)


def test_two_wires_without_a_neutral_share_their_voltage(flow, script):
    unit = f"New Transformer.t {UNIT} buses=[a.2 x.1.2] kvs=[7.2 0.24]"
    master = script(TOWN, unit, "New Load.x bus1=x.1.2 phases=1 kv=0.24 kw=40")
    volts = solve_volts(open_circuit(master))
    ours = [row["voltage_pu"] for row in flow(master)["voltages"] if row["bus"] == "x"]
    assert ours == pytest.approx([(volts["x", "a"] + volts["x", "b"]) / 240] * 2, abs=1e-5)


def test_a_ganged_regulator_settles_on_the_balanced_model_too(flow, script):
    master = script(TOWN, GANGED, CONTROL + " r=3 x=5", "Disable Load.one")
    ours, engine = flow(master), open_circuit(master)
    assert ours["phases"] == 1
    assert worst_difference_pu(ours, solve_volts(engine)) <= 1e-5
    assert_same_settings(ours, engine)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            [KIOSK.format(4), ROD.format("x", 5), ROD.format("y", 5), STREET.format(4)],
            "earthed in several places is not modelled",
        ),
        (
            [KIOSK.format(0), STREET.format(0), "New Load.e bus1=y.3 phases=1 kv=0.23"],
            '"load.e": it returns through the earth',
        ),
        ([KIOSK.format(0), STREET.format(4)], "neither earthed"),
        ([GANGED, CONTROL + " winding=1"], "on the source's side"),
        ([GANGED, CONTROL + " ldc_z=4"], "ldc_z"),
        ([GANGED, "New Transformer.s like=r buses=[a b]", CONTROL], "in parallel"),
        ([PLAIN, BANK, SWITCH + " type=time"], 'type "time"'),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(run, script, parts, message):
    error = run("flow", script(TOWN, *parts), expect=2).stderr
    assert message in error
    assert "node 0" not in error, "tying a neutral to earth would hide its voltage rise"


def test_split_phase_has_no_balanced_model(run, script):
    master = script(TOWN, *WOUND["centre tap"])
    assert "needs phases = 3" in run("flow", master, "--phases", 1, expect=2).stderr
