"""Small feeders that are easily read wrongly. The values are those of OpenDSS or pandapower."""

import json
import tomllib

import pytest
from tiny_case import read_rows


@pytest.fixture(scope="session")
def faults(shared):
    return shared / "faults" / "feeders"


@pytest.fixture(scope="session")
def flow(run, faults):
    return lambda path, *more: json.loads(run("flow", faults / path, "--json", *more).stdout)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("neutral-advice/feeder.dss", {"max_voltage_pu": "1.08196", "losses_kw": "0.4805"}),
        ("regulator-off-advice/feeder.dss", {"losses_kw": "171.29"}),
        ("untransposed-balanced/feeder.dss", {"min_voltage_pu": "0.93955"}),
        (
            "parallel-transformers/feeder.json",
            {"min_voltage_pu": "1.003215", "losses_kw": "66.134"},
        ),
        ("service-renumbered/feeder.dss", {"min_voltage_pu": "0.98861"}),
        ("stranded-load/feeder.dss", {"min_voltage_pu": "0.99370"}),
        ("dss-set-object/feeder.dss", {"port_kw": "403.4"}),
        ("dss-generator-dispatch/feeder.dss", {"port_kw": "1021.5"}),
        ("dss-ideal-source/feeder.dss", {"min_voltage_pu": "0.9533"}),
        ("dss-allocation-factor/feeder.dss", {"min_voltage_pu": "0.9814"}),
        ("dss-pv-varfollow/feeder.dss", {"min_voltage_pu": "0.9748"}),
        ("pp-line-temperature/net.json", {"min_voltage_pu": "0.9600"}),
        ("pp-neutral-impedance/net.json", {"min_voltage_pu": "0.9268"}),
        ("pp-line-between-bases/net.json", {"min_voltage_pu": "0.9426"}),
    ],
)
def test_the_flow_is_right_to_the_stated_digit(flow, path, expected):
    result = flow(path)
    for key, value in expected.items():
        assert f"{result[key]:.{len(value.partition('.')[2])}f}" == value, key


@pytest.mark.parametrize(
    ("path", "bus", "voltage_pu", "base_kv"),
    [
        ("regulator-off-advice/feeder.dss", "c", 0.99064, 11),
        ("base-after-tap/feeder.dss", "house", 1.01658, 0.416),
    ],
)
def test_taps_and_bases_are_as_the_script_left_them(flow, path, bus, voltage_pu, base_kv):
    row = next(row for row in flow(path, "--buses")["voltages"] if row["bus"] == bus)
    assert (row["voltage_pu"], row["base_kv"]) == pytest.approx((voltage_pu, base_kv), abs=6e-6)


def test_what_is_left_out_is_named(flow):
    assert (
        "cut off from the source, and are left out: lost"
        in (flow("stranded-load/feeder.dss")["warnings"][0])
    )
    assert "no zero-sequence" in flow("no-zero-sequence/feeder.json")["warnings"][0]
    assert flow("no-zero-sequence/with_r0.json")["warnings"] == []


def test_init_keeps_a_limit_that_the_unloaded_feeder_is_far_past(run, faults, tmp_path):
    result = run("init", tmp_path, "--feeder", faults / "init-widens-limit/feeder.dss")
    assert "reaches 1.2463 pu, against feeder.voltage_max_pu = 1.05" in result.stderr
    assert tomllib.loads((tmp_path / "case.toml").read_text())["feeder"]["voltage_max_pu"] == 1.05
    run("plan", tmp_path, "--out", tmp_path / "plan", expect=3)


def test_init_says_when_it_widens_a_limit(run, faults, tmp_path):
    feeder = faults / "untransposed-balanced/feeder.dss"
    result = run("init", tmp_path, "--feeder", feeder, "--source-pu", 1.05)
    assert "feeder.voltage_max_pu = 1.07 in place of 1.05" in result.stderr
    assert tomllib.loads((tmp_path / "case.toml").read_text())["feeder"]["phases"] == 3
    assert "planned as balanced" in run("check", tmp_path, "--set", "feeder.phases=").stderr


def test_an_idle_generator_gets_no_home(run, faults, tmp_path):
    run("init", tmp_path, "--feeder", faults / "idle-generator-gets-home/feeder.json")
    assert [home["bus"] for home in read_rows(tmp_path / "homes.csv")] == ["b"]


def test_neighbours_stay_out_of_the_homes_position(run, shared, tmp_path):
    plan = ["plan", shared / "faults/money/neighbours-in-bid", "--set", "feeder.keep_loads=true"]
    assert "other customers" in run(*plan, "--out", tmp_path / "port").stderr
    result = run(*plan, "--out", tmp_path / "homes", "--set", "market.position=homes")
    assert "other customers" not in result.stderr
    assert "-2.3 to 1.0 kW" in result.stdout
