"""`dispatch` with its homes on hosts, against the same command with them in one process."""

import signal
import struct

import pandas as pd
import pytest
import wire_format
from nats_fixtures import direct, objective_of, record, run_fleet, serve
from street_case import HOMES, MAX_PU, assert_safe, write_street

from bench.nats_rig.processes import wait_until

NOON = "2024-03-21T12:10"
LATER = "2024-03-21T14:05"
SHORT = ("--deadline", 3)


@pytest.fixture
def street(tmp_path):
    return write_street(tmp_path / "street")


def read_controls(*folders):
    return pd.concat([pd.read_csv(each / "controls.csv") for each in folders], ignore_index=True)


def fleet_controls(rig):
    return read_controls(*map(rig.out, rig.hosts))


def states(rig):
    return pd.read_csv(rig.out() / "hosts.csv", index_col="host").state.to_dict()


def staying_agents(rig, url):
    agents = rig.agents(url, "--stay")
    for agent in agents.values():
        agent.wait_for_line("connected")
    return agents


def limit_exports(rig, limit_kw):
    """Of the first two hosts. While it is low, the third gets most of the feeder."""
    for host in rig.hosts[:2]:
        table = rig.folder / "agents" / host / "homes.csv"
        pd.read_csv(table).assign(export_limit_kw=limit_kw).to_csv(table, index=False)


def dispatch(rig, url, *options):
    process = rig.dispatcher(url, *options)
    process.wait()
    return process.log


@pytest.mark.parametrize("feeder", [True, False])
def test_it_matches_the_local_dispatch_and_sends_only_sums(split, run, tmp_path, feeder):
    case = write_street(tmp_path / "street", feeder)
    state = tmp_path / "state.csv"
    pd.DataFrame({"home": HOMES, "stored_kwh": [1, 9, 5, 0, 10, 3]}).to_csv(state, index=False)
    market = ("--set", "market.price_factor=1.5", "--set", "market.risk_weight=0.5")
    run("dispatch", case, "--at", NOON, "--state", state, "--out", tmp_path / "local", *market)
    rig, proxy = split(*market, case=case)
    frames = record(proxy)
    serve(rig, proxy)

    agents = rig.agents(proxy.url, "--state", state)
    dispatch(rig, proxy.url, "--at", NOON)
    for agent in agents.values():
        agent.wait()

    pd.testing.assert_frame_equal(fleet_controls(rig), read_controls(tmp_path / "local"))
    for name in ("curve.csv", "forecast.csv"):
        ours, theirs = (pd.read_csv(each / name) for each in (rig.out(), tmp_path / "local"))
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-5)
    assert not (rig.out() / "controls.csv").exists()
    assert rig.summary("host1")["run"] == rig.summary()["run"]
    # The page on the protocol accounts for every byte, so nothing else was sent.
    assert all(wire_format.body(frame) is not None for _, frame in frames)
    sent = {wire_format.header(frame)["kind"] for subject, frame in frames if ".from." in subject}
    assert sent == {"Hello", "Wishes", "Position", "Curves", "Done"}


def test_the_split_case_still_plans_as_the_whole_one(split, run, street, tmp_path):
    known = ("--set", "market.known_until=2024-03-20T12:00")
    run("plan", street, "--out", tmp_path / "plan", *known)
    rig, _ = split(*known, case=street)
    objective = run_fleet(rig, direct(rig))["objective"]
    assert objective == pytest.approx(objective_of(tmp_path / "plan"), rel=2e-4)


def test_the_feeder_is_safe_while_a_silent_host_follows_its_older_controls(split, street):
    rig, _ = split(case=street)
    url = direct(rig)
    agents = staying_agents(rig, url)
    limit_exports(rig, 0.5)
    dispatch(rig, url, "--at", NOON)
    agents["host3"].handle.send_signal(signal.SIGSTOP)
    limit_exports(rig, 20)

    for at in (LATER, "2024-03-21T15:00"):
        log = dispatch(rig, url, "--at", at, *SHORT)
        assert "host host3 did not answer within 3 s" in log
        assert "room is kept for its earlier limits" in log
        assert assert_safe(fleet_controls(rig)) > MAX_PU - 0.002
    assert states(rig) == {"host1": "dispatched", "host2": "dispatched", "host3": "missing"}

    table = rig.folder / "coordinator" / "hosts.csv"
    listed = table.read_text()
    pd.read_csv(table).query("host != 'host3'").to_csv(table, index=False)
    assert "host3 is no longer in hosts.table" in dispatch(rig, url, "--at", "2024-03-21T16:00")
    assert_safe(fleet_controls(rig))

    table.write_text(listed)
    agents["host3"].handle.send_signal(signal.SIGCONT)
    dispatch(rig, url, "--at", "2024-03-21T17:00")
    assert set(states(rig).values()) == {"dispatched"}
    assert_safe(fleet_controls(rig))


def test_a_host_lost_at_the_last_request_keeps_its_wider_limits(split, street):
    rig, proxy = split(case=street)
    is_cut = False

    def cut_off(subject, frame):
        is_final = wire_format.is_at(frame, "Outlook") and frame[wire_format.HEADER_BYTES] == 1
        return [] if is_cut and is_final and subject.endswith("host3") else [frame]

    proxy.hook = cut_off
    serve(rig, proxy)
    staying_agents(rig, proxy.url)
    limit_exports(rig, 0.5)
    dispatch(rig, proxy.url, "--at", NOON)
    limit_exports(rig, 20)
    is_cut = True
    dispatch(rig, proxy.url, "--at", LATER, *SHORT)

    assert states(rig)["host3"] == "missing"
    assert rig.summary("host3")["run"] < rig.summary("host1")["run"]
    assert_safe(fleet_controls(rig))


def test_faults_of_homes_and_hosts_do_not_stop_the_fleet(split, street, tmp_path):
    rig, _ = split(case=street)
    table = rig.folder / "agents" / "host1" / "homes.csv"
    homes = pd.read_csv(table)
    pd.concat([homes, homes[:1].assign(id="new", bus="b3")]).to_csv(table, index=False)
    url = direct(rig)
    rig.agent("host1", url, "--controls", tmp_path / "one")
    rig.agent("host2", url, "--controls", tmp_path / "two", "--state", tmp_path / "none.csv")

    log = dispatch(rig, url, "--at", NOON, *SHORT)

    assert "host1 has 3 homes, and hosts.table lists 2" in log
    assert 'their limits are zero: "b3" (abc)' in log
    assert "host2 has 2 homes on the safe default" in log
    assert "not known to hold any limits" in log
    new = read_controls(tmp_path / "one").query("home == 'new'")
    assert set(new["mode"]) == {"self_consume"}
    assert set(new.export_limit_kw) == {0}
    assert set(read_controls(tmp_path / "two")["mode"]) == {"self_consume"}


def test_with_no_host_it_says_so(split, street):
    rig, _ = split(case=street)
    process = rig.dispatcher(direct(rig), "--at", NOON, "--deadline", 0.2)
    process.wait(4)
    assert "no host has new controls" in process.log
    assert set(states(rig).values()) == {"missing"}


def test_an_agent_of_protocol_1_is_named_without_a_wait(split, street):
    """As docs/protocol.md has it: it drops other versions, and says Unable to a stray Keep."""
    rig, proxy = split(case=street)
    serve(rig, proxy)

    def as_version_1(subject, frame):
        if not subject.endswith("host3") or wire_format.is_at(frame, "Hello"):
            return [frame]
        if wire_format.header(frame)["version"] != 1:
            return []
        # Today's agent gives that answer only after step 1.
        return [frame[:16] + struct.pack("<I", 2 if ".to." in subject else 1) + frame[20:]]

    proxy.hook = as_version_1
    staying_agents(rig, proxy.url)
    log = dispatch(rig, proxy.url, "--at", NOON, "--deadline", 1000)
    assert "host3 has an agent of protocol 1, which plans but cannot dispatch" in log


def test_a_dispatch_does_not_disturb_a_plan(split, run, street, tmp_path):
    rig, proxy = split(case=street)
    serve(rig, proxy)
    held = []
    is_holding = True

    def hold_round_two(_subject, frame):
        if is_holding and wire_format.is_at(frame, "PriceSignal", 2):
            held.append(frame)
            return []
        return [frame]

    proxy.hook = hold_round_two
    for host in rig.hosts:
        rig.agent(host, proxy.url, "--controls", tmp_path / host)
    coordinator = rig.coordinator(proxy.url)
    wait_until(lambda: held, "the second round")
    case = rig.folder / "coordinator"
    run("dispatch", case, "--server", proxy.url, "--at", NOON, "--out", tmp_path / "curve")
    is_holding = False
    coordinator.wait()

    assert "restarted" not in coordinator.log
    assert set(states(rig).values()) == {"planned"}
    assert set(read_controls(*(tmp_path / host for host in rig.hosts)).home) == set(HOMES)
