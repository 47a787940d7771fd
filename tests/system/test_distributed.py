"""`split`, `coordinate` and `agent` with a real server, when nothing fails."""

import json
import os
import re
import shutil
import socket
import stat
import struct
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wire_format
from nats_fixtures import direct, make_certificate, objective_of, record, run_fleet, serve
from rich_case import write_rich_case

from bench import distributed, reactive_mean
from bench.nats_rig.proxy import LOOPBACK

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("hosts", [3, None])
def test_uk75_matches_plan_and_passes_the_audit(split, run, shared, tmp_path, hosts):
    case = shared / "cases" / "uk75" / "case.toml"
    run("plan", case, "--out", tmp_path / "plan")
    rig, _ = split(case=case, hosts=hosts)
    assert len(rig.hosts) == (hosts or 75)

    summary = run_fleet(rig, direct(rig))

    assert summary["status"] == "optimal"
    assert summary["objective"] == pytest.approx(objective_of(tmp_path / "plan"), rel=1e-4)
    joined = rig.join_plans(tmp_path / "joined")
    audit = [sys.executable, shared / "tools" / "audit_plan.py", case, joined]
    subprocess.run(audit, check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})


def test_homes_are_paid_as_by_plan(split, planned, tmp_path):
    rig, _ = split()
    summary = run_fleet(rig, direct(rig))

    homes = pd.read_csv(rig.join_plans(tmp_path / "joined") / "homes.csv", index_col="home")
    expected = pd.read_csv(planned / "plan" / "homes.csv", index_col="home")
    pd.testing.assert_frame_equal(homes.loc[expected.index], expected, atol=1e-4)
    assert homes.payment.sum() == pytest.approx(summary["settlement"]["payments"])
    assert homes.payment.sum() > 0
    assert not (rig.out() / "schedules.csv").exists()


@pytest.mark.parametrize("hosts", [1, 2, 6])
def test_every_feature_works_over_nats(split, run, tmp_path, hosts):
    case = write_rich_case(tmp_path / "rich")
    run("plan", case, "--out", tmp_path / "plan")
    moved = Path(shutil.copytree(case, tmp_path / "moved"))
    rig, _ = split(case=moved, hosts=hosts)
    shutil.rmtree(moved)

    summary = run_fleet(rig, direct(rig))

    assert summary["wear_cost"] > 0
    binding = {limit["limit"] for limit in summary["limits"] if limit["state"] == "binding"}
    assert binding >= {"rating", "port_import"}
    assert summary["objective"] == pytest.approx(objective_of(tmp_path / "plan"), rel=1e-4)
    run("verify", case, rig.join_plans(tmp_path / "joined"))


@pytest.mark.parametrize("setting", ["solver.method=paper", "solver.network=cone"])
def test_the_papers_method_and_network_work_over_nats(split, run, planned, tmp_path, setting):
    run("plan", planned, "--out", tmp_path / "plan", "--set", setting)
    rig, _ = split("--set", setting)
    summary = run_fleet(rig, direct(rig))
    assert summary["objective"] == pytest.approx(objective_of(tmp_path / "plan"), rel=1e-4)


def test_split_carries_every_file_of_an_opendss_feeder(split, run, tmp_path):
    (tmp_path / "net" / "main").mkdir(parents=True)
    (tmp_path / "net" / "lines.dss").write_text(
        "New Line.l1 bus1=head bus2=end r1=0.2 x1=0.1 r0=0.6 x0=0.3 length=1\n"
        "New Load.home bus1=end kv=0.4 kw=5\n"
    )
    master = tmp_path / "net" / "main" / "master.dss"
    master.write_text("New Circuit.street bus1=head basekv=0.4\nRedirect ../lines.dss\n")
    run("init", tmp_path / "case", "--feeder", master)
    rig, _ = split(case=tmp_path / "case", hosts=1)
    shutil.rmtree(tmp_path / "net")
    shutil.rmtree(tmp_path / "case")

    assert "OpenDSS" in run("check", rig.folder / "coordinator").stdout
    assert "1 home" in run("check", rig.folder / "agents" / "host1").stdout


def test_envelopes_are_those_of_plan_where_each_home_has_its_own_bus(split, run, shared, tmp_path):
    case = shared / "cases" / "uk75" / "case.toml"
    run("plan", case, "--out", tmp_path / "plan", "--set", "envelopes.write=true")
    rig, _ = split("--set", "envelopes.write=true", case=case)
    run_fleet(rig, direct(rig))

    def read(folder):
        return pd.read_csv(folder / "envelopes.csv", index_col=["home", "time"])

    expected = read(tmp_path / "plan")
    ranges = pd.concat(read(rig.out(host)) for host in rig.hosts).loc[expected.index]
    pd.testing.assert_frame_equal(ranges, expected, atol=0.01)


def test_traffic_holds_only_the_documented_fields(split, tmp_path):
    case = write_rich_case(tmp_path / "rich")
    rig, proxy = split(case=case, hosts=2)
    frames = record(proxy)
    serve(rig, proxy)
    run_fleet(rig, proxy.url)

    for subject, frame in frames:
        assert re.fullmatch(r"sunflock\.(to|from)\.host[12]", subject)
        wire_format.body(frame)
    kinds = {wire_format.header(frame)["kind"] for _, frame in frames}
    of_dispatch = {"OpenDispatch", "Outlook", "Wishes", "Position", "Curves", "Close"}
    assert kinds == set(wire_format.KINDS.values()) - {"Unable"} - of_dispatch

    traffic = b"".join(frame for _, frame in frames)
    private = [b"flat 2", b"unit_w", b"bands", *(struct.pack("<d", x) for x in (0.31, 0.13, 0.03))]
    assert not [each for each in private if each in traffic]
    held = b"".join(path.read_bytes() for path in (rig.folder / "coordinator").rglob("*.*"))
    assert not [each for each in (b"flat 2", b"tariff", b"battery_kwh") if each in held]


def test_the_bills_of_a_lone_home_give_away_its_tariff(split, tmp_path):
    """What docs/distributed.md warns of: each round's bill is linear in the tariff."""
    rig, proxy = split(case=write_rich_case(tmp_path / "rich"), hosts=6)
    frames = record(proxy)
    serve(rig, proxy)
    run_fleet(rig, proxy.url)

    sums = [
        wire_format.body(frame)
        for subject, frame in frames
        if subject == "sunflock.from.host1" and wire_format.is_at(frame, "Sums")
    ]
    grid = np.array([each["grid_kw"][0] for each in sums])
    bought, is_day = np.maximum(grid, 0), (np.arange(24) >= 7) & (np.arange(24) < 22)
    energy = [bought @ is_day, bought @ ~is_day, np.minimum(grid, 0).sum(axis=1)]
    prices = np.linalg.lstsq(np.transpose(energy), [each["bills"] for each in sums], rcond=None)[0]
    is_traded = np.abs(energy).max(axis=1) > 0.1
    assert is_traded.sum() >= 2
    assert prices[is_traded] == pytest.approx(np.array([0.31, 0.13, 0.05])[is_traded], abs=1e-4)


def test_mean_reactive_power_is_all_that_is_sent_when_asked(split):
    rig, proxy = split("--reactive-mean")
    frames = record(proxy)
    serve(rig, proxy)
    summary = run_fleet(rig, proxy.url)

    outlines = [wire_format.body(f) for _, f in frames if wire_format.is_at(f, "Outline")]
    assert {len(row) for outline in outlines for row in outline["reactive_kvar"]} == {1}
    assert any("mean reactive power" in warning for warning in summary["warnings"])


def test_messages_fit_a_small_payload_limit(split, planned):
    rig, proxy = split()
    with (rig.folder / "nats-server.conf").open("a") as config:
        config.write("max_payload: 700\n")
    frames = record(proxy)
    serve(rig, proxy)

    summary = run_fleet(rig, proxy.url)

    assert max(len(frame) for _, frame in frames) == 700
    assert summary["objective"] == pytest.approx(objective_of(planned / "plan"), rel=1e-4)


def test_an_agent_stays_for_another_run_with_other_slots(split):
    rig, _ = split()
    url = direct(rig)
    agents = rig.agents(url, "--stay")
    runs = set()
    for slots in (48, 12):
        rig.coordinator(url, "--set", f"horizon.slots={slots}").wait()
        runs.add(rig.summary("host2")["run"])
        assert pd.read_csv(rig.out("host2") / "schedules.csv").time.nunique() == slots
    assert len(runs) == 2
    assert all(agent.handle.poll() is None for agent in agents.values())


def test_secrets_are_private_and_never_shown(split, run):
    rig, _ = split()
    url = direct(rig)
    run_fleet(rig, url)

    files = [*rig.folder.rglob("nats.secret"), rig.folder / "nats-server.conf"]
    assert {stat.S_IMODE(path.stat().st_mode) for path in files} == {0o600}
    passwords = {path.read_text().strip().split(":")[1].encode() for path in files[:-1]}
    assert len(passwords) == 4
    others = [path for path in rig.folder.rglob("*") if path.is_file() and path not in files]
    assert not [path for path in others for each in passwords if each in path.read_bytes()]

    host = rig.folder / "agents" / "host1"
    agent = ("agent", host, "--out", rig.out("host1"), "--server")
    refusal = run(*agent, url.replace("//", "//host1:hunter2@"), expect=2).stderr
    assert "credential_file" in refusal
    assert "hunter2" not in refusal
    (host / "nats.secret").chmod(0o644)
    assert "chmod 600" in run(*agent, url, expect=2).stderr


def test_the_server_refuses_a_wrong_or_a_borrowed_credential(split):
    rig, _ = split()
    url = direct(rig)
    borrowed = rig.folder / "agents" / "host2" / "nats.secret"
    agent = rig.agent("host1", url, "--set", f"nats.credential_file={borrowed}")
    agent.wait(2)
    assert 'Permissions Violation for Subscription to "sunflock.to.host1"' in agent.log

    borrowed.write_text("host2:wrong\n")
    agent = rig.agent("host2", url)
    agent.wait(2)
    assert "refused the credential" in agent.log


def test_the_server_refuses_a_host_that_publishes_as_another(split):
    rig, _ = split()
    rig.server()
    user, password = (rig.folder / "agents/host2/nats.secret").read_text().strip().split(":")
    with socket.create_connection((LOOPBACK, rig.port), timeout=60) as client:
        greeting = json.dumps({"user": user, "pass": password, "verbose": False})
        client.sendall(f"CONNECT {greeting}\r\n".encode())
        for subject in ("from.host2", "from.host1", "to.host1"):
            client.sendall(f"PUB sunflock.{subject} 0\r\n\r\n".encode())
        client.sendall(b"SUB sunflock.from.* 1\r\nPING\r\n")
        with client.makefile() as stream:
            answers = "".join(takewhile(lambda line: line != "PONG\n", stream))
    refused = re.findall(r'Permissions Violation for \w+ to "sunflock\.(.*)"', answers)
    assert refused == ["from.host1", "to.host1", "from.*"]


def test_tls_runs_and_verifies_the_authority(split, tmp_path):
    rig, _ = split(*make_certificate(tmp_path / "server.pem", f"IP:{LOOPBACK}"))
    url = direct(rig).replace("nats:", "tls:")
    assert run_fleet(rig, url)["status"] in ("optimal", "feasible")

    make_certificate(tmp_path / "other.pem", f"IP:{LOOPBACK}")
    agent = rig.agent("host1", url, "--set", f"nats.ca_file={tmp_path / 'other.pem'}")
    agent.wait(2)
    assert "cannot be verified" in agent.log


def test_tls_verifies_the_name_and_never_falls_back(split, tmp_path):
    for options, fault in [
        (make_certificate(tmp_path / "server.pem", "DNS:elsewhere.invalid"), "mismatch"),
        ((), "does not offer TLS"),
    ]:
        rig, _ = split(*options)
        coordinator = rig.coordinator(direct(rig).replace("nats:", "tls:"))
        coordinator.wait(2)
        assert fault in coordinator.log
        assert not rig.out().exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--hosts", 100_000], "but the case has only"),
        (["--tls-cert", "server.pem"], "need each other"),
        (["--listen", "127.0.0.1:99999"], "HOST:PORT"),
    ],
)
def test_split_refuses_bad_options(run, planned, tmp_path, options, message):
    assert message in run("split", planned, "--out", tmp_path / "x", *options, expect=2).stderr
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize(
    ("row", "message"),
    [("a.>,2", "letters, digits"), ("host1,nowhere", "no such bus"), ("host1,2,abc,0", "whole")],
)
def test_a_bad_table_of_hosts_is_named(split, row, message):
    rig, proxy = split()
    (rig.folder / "coordinator" / "hosts.csv").write_text(f"host,bus,phase,homes\n{row}\n")
    coordinator = rig.coordinator(proxy.url)
    coordinator.wait(2)
    assert "hosts.csv:2" in coordinator.log
    assert message in coordinator.log


def test_the_demo(binary, tmp_path):
    subprocess.run(["bash", ROOT / "scripts" / "demo-distributed", binary, tmp_path], check=True)
    assert len(list(tmp_path.glob("plans/host*/schedules.csv"))) == 3


def test_the_benchmarks_run(binary, shared):
    (figures,) = distributed.measure(binary, shared / "cases" / "ieee33", hosts=[2], repeats=1)
    assert abs(figures.objective_difference) < 1e-4
    assert min(figures.bytes_to_hosts, figures.bytes_from_hosts) > 32 * 48 * 8
    assert 0 < reactive_mean.measure(binary, shared, "uk75").voltage_pu < 0.01
