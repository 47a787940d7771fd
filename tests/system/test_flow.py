"""`sunflock flow` against published results, OpenDSS, and cases worked by hand."""

import json
import re

import pytest
from opendss_oracle import base_volts, open_circuit, port_kw, solve_volts
from shared_data import require_shared


@pytest.fixture(scope="session")
def flow(run):
    return lambda *arguments: json.loads(run("flow", *arguments, "--json").stdout)


@pytest.fixture(scope="session")
def feeders():
    return require_shared("data/feeders")


@pytest.fixture(scope="session")
def source_rows(shared):
    """The cells of the rows whose first cell fits a pattern, in the data's own notes."""
    lines = (shared / "data" / "SOURCES-feeders.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    return lambda first, width: [r for r in rows if len(r) == width and re.match(first, r[0])]


def numbers(text):
    return [float(number) for number in re.findall(r"[\d.]+", text)]


def assert_agrees_with_opendss(flow, master, tolerance_pu=1e-6):
    ours = flow(master, "--phases", 3, "--buses")
    engine = open_circuit(master)
    volts = solve_volts(engine)
    assert ours["voltages"]
    for row in ours["voltages"]:
        theirs = volts[row["bus"].lower(), row["phase"]] / base_volts(row["base_kv"])
        assert row["voltage_pu"] == pytest.approx(theirs, abs=tolerance_pu), (master, row)
    assert ours["port_kw"] == pytest.approx(port_kw(engine), rel=1e-5, abs=1e-3)
    return ours


def test_matpower_cases_match_to_the_printed_digit(flow, feeders, source_rows):
    rows = [row for row in source_rows("case", 8) if row[0] != "case4_dist"]
    assert len(rows) == len(list((feeders / "matpower").glob("*.m"))) - 1
    for name, counts, _, _, _, load, losses, lowest in rows:
        result = flow(feeders / "matpower" / f"{name}.m")
        buses, branches, *open_branches, loads = numbers(counts)
        assert (result["buses"], result["loads"]) == (buses, loads), name
        assert result["branches"] == branches - sum(open_branches), name
        assert [result["load_kw"], result["load_kvar"]] == pytest.approx(numbers(load), abs=0.0501)
        assert f"{result['losses_kw']:.3f}" == losses.split()[0], name
        assert f"{result['min_voltage_pu']:.5f} ({result['min_voltage_bus']})" == lowest, name


@pytest.mark.parametrize("version", ["v1.6.1", "v2.2.2", "v3.3.2"])
def test_pandapower_case33bw_matches_its_stored_result(flow, feeders, version):
    result = flow(feeders / "pandapower" / version / "case33bw.json")
    assert result["losses_kw"] == pytest.approx(202.6771, abs=5e-5)
    assert result["min_voltage_pu"] == pytest.approx(0.9130905, abs=5e-8)
    assert (result["min_voltage_bus"], result["branches"], result["loads"]) == ("17", 32, 32)


def test_pandapower_asymmetric_loads_match_their_stored_result(flow, feeders):
    result = flow(feeders / "pandapower/v2.4.0/IEEE_European_LV_On_Peak_566.json", "--buses")
    assert (result["buses"], result["branches"], result["loads"]) == (907, 906, 55)
    voltage = {(row["bus"], row["phase"]): row["voltage_pu"] for row in result["voltages"]}
    for place, stored in {
        ("562", "a"): 1.01747,
        ("899", "b"): 0.99624,
        ("1", "c"): 1.04946,
    }.items():
        assert voltage[place] == pytest.approx(stored, abs=5e-4)


def test_schutterwald_is_solved_once_its_loop_is_open(flow, feeders, tmp_path):
    network = json.loads((feeders / "pandapower/v3.3.2/lv_schutterwald.json").read_bytes())
    table = network["_object"]["line"]
    lines = json.loads(table["_object"])
    lines["data"][lines["index"].index(13417)][lines["columns"].index("in_service")] = False
    table["_object"] = json.dumps(lines)
    (tmp_path / "open.json").write_text(json.dumps(network))
    result = flow(tmp_path / "open.json")
    assert (result["buses"], result["loads"], result["sources"]) == (2940, 2757, 14)
    assert result["branches"] == 2940 - 14


def test_enwl_feeders_have_their_listed_sizes(flow, feeders, source_rows):
    enwl = feeders / "opendss" / "enwl"
    listed = 0
    for network, buses, loads in source_rows("[Nn]etwork_", 3):
        for number, sizes in enumerate(zip(numbers(buses), numbers(loads), strict=True), 1):
            result = flow(enwl / network.split()[0] / f"Feeder_{number}" / "Master.dss")
            assert (result["buses"] - 1, result["loads"]) == sizes, (network, number)
            listed += 1
    assert listed == len(list(enwl.glob("*/*/Master.dss"))) == 86


def test_a_feeder_that_collapses_on_its_own_phases_says_so(run, flow, feeders):
    master = feeders / "opendss/enwl/network_13/Feeder_4/Master.dss"  # 154 kW on one phase.
    assert "cannot carry" in run("flow", master, "--phases", 3, expect=3).stderr
    result = flow(master)
    assert result["phases"] == 1
    assert "cannot carry its loads on their own phases" in result["warnings"][0]


def test_csiro_networks_agree_with_opendss(flow, feeders, source_rows):
    rows = source_rows("[A-Z]$", 5)
    assert len(rows) == 15
    for name, counts, source, _, _ in rows:
        ours = assert_agrees_with_opendss(flow, feeders / f"opendss/csiro-lvft/{name}/Master.dss")
        transformers = "kVA" in source
        sizes = [ours["buses"] - transformers, ours["branches"] - transformers, ours["loads"]]
        assert sizes == numbers(counts), name


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("matpower/case4_dist.m", "voltage-controlled generator at bus 400"),
        ("pandapower/v3.3.2/lv_schutterwald.json", "closes a loop"),
        ("opendss/enwl/network_1/Feeder_4/Master.txt", '"Load1_5min.csv" is missing'),
        ("opendss/enwl/network_1/Feeder_4/LineCode.txt", "give the master file"),
        ("csv/ieee-european-lv/Lines.csv", "needs the columns from, to, r_ohm and x_ohm"),
    ],
)
def test_public_files_that_are_refused_say_why(run, feeders, path, reason):
    assert reason in run("flow", feeders / path, expect=2).stderr


SUBSTATION = """
New Circuit.c basekv=11 pu=1.03 mvasc3=100 mvasc1=80
New Transformer.t buses=[sourcebus a] conns=[delta wye] kvs=[11 0.42] kvas=[300 300] xhl=4
New Line.main a b r1=0.3 x1=0.08 r0=1.1 x0=0.3 length=0.2
New Load.one bus1=b.1 phases=1 kv=0.23 kw=20 pf=0.9
New Load.two bus1=b.3 phases=1 kv=0.23 kw=5 kvar=-2
"""
AT_C = "\nNew Load.far bus1=c kv=0.4 kw=30\nNew Load.side bus1=c.2 phases=1 kv=0.23 kw=6"
POLE = """
New WireData.w runits=km rac=0.4 gmrunits=mm gmrac=4 radunits=mm diam=11
New WireData.n runits=mi rdc=1.1 radunits=in radius=0.2
New LineSpacing.s nconds=4 nphases=3 x=[-0.5 0 0.6 0.2] h=[8 8.3 8 7] units=m
"""
VARIATIONS = {
    "source in ohms": "Edit Vsource.source r1=0.5 x1=2 r0=1 x0=3",
    "source in per unit": "Edit Vsource.source basemva=10 puz1=[0.02 0.1]",
    "source in amperes": "Edit Vsource.source isc3=2000 isc1=1500 x1r1=2",
    "taps and bases": "Transformer.t.taps=[1.025 0.98]\nSet voltagebases=[11 0.4]\nCalcv",
    "core losses": "Edit Transformer.t %noloadloss=3 %imag=8 taps=[1.02 0.97]",
    "by winding": "Edit Transformer.t wdg=2 kva=200 %r=1 wdg=1 %r=0.5 leadlag=euro",
    "wye-wye": "Edit Transformer.t conns=[y y] %loadloss=1.5",
    "low side first": "Edit Transformer.t buses=[a sourcebus] conns=[y d] kvs=[0.42 11]",
    "transformer code": "New XfmrCode.x conns=[d y] kvs=[11 .4] kva=99 xhl=5\n"
    "Transformer.t.xfmrcode=x",
    "bank of three": "".join(
        f"New Transformer.r{n} phases=1 buses=[b.{n} c.{n}] kvs=[.24 .24] taps=[1 1.0{n}] kva=50\n"
        for n in (1, 2, 3)
    )
    + AT_C,
    "one unit and jumpers": "New Line.j b.1.3 c.1.3 phases=2 switch=yes\n"
    "New Transformer.r phases=1 buses=[b.2 c.2] kvs=[.24 .24] taps=[1 1.03] kva=50" + AT_C,
    "default line": "New Line.l b c length=0.5 units=km" + AT_C,
    "switch": "New Line.l b c switch=yes" + AT_C,
    "code in other units": "New LineCode.k r1=.1 x1=.1 units=kft\nNew Line.l b c k 50 units=m"
    + AT_C,
    "other frequency": "New LineCode.k r1=.1 x1=.1 basefreq=50\nNew Line.l b c k 0.3" + AT_C,
    "matrix on turned nodes": "New Line.l b.3.1 c.3.1 phases=2 rmatrix=[.1|.02 .3] "
    "xmatrix=[.1|.05 .2]\nNew Load.l bus1=c.1.3 phases=2 kv=0.4 kw=9",
    "earthed neutral": "New LineCode.k nphases=4 rmatrix=[.2|.05 .2|.05 .05 .2|.05 .05 .05 .3] "
    "xmatrix=[.3|.2 .3|.1 .2 .3|.1 .1 .2 .3] kron=y\nNew Line.l b c k 0.5" + AT_C,
    "one phase": "New Line.l b.2 c.2 phases=1 r1=0.2 r0=0.9\n"
    "New Load.l bus1=c.2 phases=1 kv=0.23 kva=7 pf=-0.9",
    "open tie": "New Line.tie a b c1=9000 c0=9000 r1=1\nOpen Line.tie 2\nNew Line.x a b\n"
    "Disable Line.x",
    "parallel": "New Line.second like=main bus1=b bus2=a r1=0.6",
    "geometry": POLE + "New LineGeometry.g nconds=4 nphases=3 spacing=s wires=[w w w n] reduce=y\n"
    "New Line.l b c geometry=g length=200 units=m" + AT_C,
    "spacing": POLE + "New Line.l b c spacing=s wires=[w w w n] length=0.2 units=km" + AT_C,
    "conductor by conductor": POLE + "Set earthmodel=carson\nNew LineGeometry.g 2 1 reduce=y\n"
    "~ cond=1 wire=w x=0 h=9 units=m\n~ cond=2 wire=n x=0.3 h=8\n"
    "New Line.l b.2 c.2 geometry=g length=0.2 units=km\nNew Load.l 1 c.2 0.23 7",
    "delta loads": "New Load.d bus1=b conn=delta kv=0.4 kw=25\n"
    "New Load.e bus1=b.2.3 phases=1 kv=0.4 kw=9\n"
    "New Load.f bus1=b.1.2.3 phases=2 conn=d kv=0.4 kw=8",
    "allocated loads": "New Load.x bus1=b kv=0.4 pf=0.9 xfkva=50 allocationfactor=0.3\n"
    "New Load.y bus1=b kv=0.4 kwh=900 status=fixed\nSet loadmult=0.7",
    "kvar first": "New Load.x bus1=b kv=0.4 kvar=1 kw=20",
    "generation": "New Generator.g bus1=b.2 phases=1 kv=0.23 kw=9 pf=-0.95\n"
    "New PVSystem.p bus1=b kv=0.4 pmpp=20 kva=18 irradiance=0.8 kvar=3",
    "capacitors": "New Capacitor.c bus1=b kv=0.44 kvar=30 numsteps=3 states=[1 1 0]\n"
    "New Capacitor.d bus1=b.2 phases=1 kv=0.25 kvar=4",
    "reactors": "New Reactor.r b c r=0.01 x=0.05\nNew Reactor.s bus1=b kv=0.4 kvar=9" + AT_C,
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_each_kind_of_element_agrees_with_opendss(flow, tmp_path, name):
    (tmp_path / "master.dss").write_text(SUBSTATION + VARIATIONS[name] + "\n")
    assert_agrees_with_opendss(flow, tmp_path / "master.dss")


def test_a_transformers_core_counts_among_the_losses(flow, tmp_path):
    (tmp_path / "master.dss").write_text(SUBSTATION + VARIATIONS["core losses"] + "\n")
    result = flow(tmp_path / "master.dss")
    assert result["losses_kw"] == pytest.approx(result["port_kw"] - 25)


@pytest.fixture
def table(tmp_path):
    """Writes rows of from, to, r, x, load and status, and gives the arguments for 230 V."""

    def write(*rows):
        path = tmp_path / "lines.csv"
        path.write_text("\n".join(["from,to,r_ohm,x_ohm,load_kw,status", *rows]) + "\n")
        return path, "--base-kv", 0.23, "--source-bus", "s", "--source-pu", 1.08

    return write


@pytest.mark.parametrize(
    "rows",
    [
        ["s,h,0.5,0.1,-5,"],
        ["s,m,0,0,,", "m,h,0.5,0.1,-5,"],
        ["m,s,0.2,0.1,,", "m,h,0.3,0,-5,"],
        ["s,h,1,0.2,-5,", "h,s,1,0.2,,"],
        ["s,h,0.5,0.1,-5,", "s,m,1,1,,", "m,h,1,1,,open"],
    ],
    ids=["plain", "zero impedance", "towards the source", "parallel", "open tie"],
)
def test_5_kw_exported_through_half_an_ohm(flow, table, rows):
    # V^4 - (248.4^2 + 2 * 5000 * 0.5) V^2 + 5000^2 * 0.26 = 0 gives V = 258.079.
    result = flow(*table(*rows))
    assert 230 * result["max_voltage_pu"] == pytest.approx(258.079, abs=1e-3)
    assert result["losses_kw"] == pytest.approx(0.5e-3 * (5000 / 258.079) ** 2, rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "exit_code", "message"),
    [
        (["s,a,1,1,,", "s,b,1,1,,", "a,b,1,1,,"], 2, "lines.csv:4: line a-b"),
        (["s,a,1,1,,", "a,b,1,1,2,open"], 2, 'bus "b", which is cut off'),
        (["s,a,1,1,500,"], 3, "cannot carry"),
    ],
    ids=["loop", "island", "collapse"],
)
def test_a_feeder_without_a_flow_says_why(run, table, rows, exit_code, message):
    result = run("flow", *table(*rows), "--json", expect=exit_code)
    assert message in result.stderr
    assert result.stdout == ""


def test_the_text_gives_the_losses_and_the_lowest_voltage(run, feeders):
    text = run("flow", feeders / "matpower" / "case33bw.m").stdout
    assert "202.677 kW" in text
    assert "0.91309 pu at bus 18" in text
