"""Faults, with real processes and a real server.

A fault is set off by a message that passes the proxy, never by the clock. Where a deadline must
pass, the tests hold whatever else it catches on a busy machine.
"""

import itertools
import math
import signal
import struct
import threading

import pandas as pd
import pytest
import wire_format
from nats_fixtures import objective_of, run_fleet, serve
from wire_format import HEADER_BYTES, is_at

VICTIM = "host2"
SHORT_DEADLINE = ("--deadline", 3)
NO_FEEDER = ("--set", "feeder=")  # On one bus, the bid is the plain sum of the homes.


def once_at(proxy, subject, kind, round_number, action):
    """Calls the action in place of passing on the first such message. The event then is set."""
    happened = threading.Event()

    def hook(each_subject, frame):
        if happened.is_set() or each_subject != subject or not is_at(frame, kind, round_number):
            return [frame]
        action()
        happened.set()
        return []

    proxy.hook = hook
    return happened


def connected_agents(rig, url, *options):
    agents = rig.agents(url, *options)
    for agent in agents.values():
        agent.wait_for_line("connected to")
    return agents


def wait_for_all(*processes):
    for process in processes:
        process.wait()


def states(rig):
    return pd.read_csv(rig.out() / "hosts.csv", index_col="host").state


def plan_bytes(rig):
    paths = [rig.out() / "bid.csv", rig.out() / "rounds.csv"]
    paths += [rig.out(host) / "schedules.csv" for host in rig.hosts]
    return [path.read_bytes() for path in paths]


@pytest.fixture
def assert_whole(run, planned, tmp_path):
    """Asserts that every host holds its part of one plan, as good as that of `plan`."""

    def check(rig):
        assert set(states(rig)) == {"planned"}
        assert len({rig.summary(host)["run"] for host in rig.hosts}) == 1
        expected = objective_of(planned / "plan")
        assert rig.summary()["objective"] == pytest.approx(expected, rel=2e-4)
        run("verify", planned, rig.join_plans(tmp_path / "joined"))

    return check


@pytest.mark.parametrize("order", list(itertools.permutations(["server", "agents", "coordinator"])))
def test_any_order_of_starting(split, assert_whole, order):
    rig, proxy = split()
    processes = []
    for part in order:
        if part == "server":
            serve(rig, proxy)
            continue
        started = (
            rig.agents(proxy.url).values() if part == "agents" else [rig.coordinator(proxy.url)]
        )
        for process in started:
            process.wait_for_line("connected to" if rig.port else "trying again")
        processes += started
    wait_for_all(*processes)
    assert_whole(rig)


def test_the_server_is_killed_and_restarted(split):
    rig, proxy = split()
    server = serve(rig, proxy)
    run_fleet(rig, proxy.url)
    undisturbed = plan_bytes(rig)

    def kill_server():
        proxy.forward_to(None)
        server.kill()

    killed = once_at(proxy, f"sunflock.from.{VICTIM}", "Sums", 4, kill_server)
    agents = rig.agents(proxy.url)
    coordinator = rig.coordinator(proxy.url)
    coordinator.wait_for_line("lost the connection")
    assert killed.wait(60)
    serve(rig, proxy)

    wait_for_all(coordinator, *agents.values())
    assert plan_bytes(rig) == undisturbed


@pytest.mark.parametrize(
    ("kind", "round_number"), [("PriceSignal", 4), ("AskLeastCost", None), ("AskAlone", None)]
)
def test_an_agent_is_killed_and_joins_again(split, assert_whole, kind, round_number):
    rig, proxy = split()
    agents = {}
    killed = once_at(
        proxy, f"sunflock.to.{VICTIM}", kind, round_number, lambda: agents[VICTIM].kill()
    )
    serve(rig, proxy)
    agents |= rig.agents(proxy.url)
    coordinator = rig.coordinator(proxy.url)
    assert killed.wait(300)
    agents[VICTIM] = rig.agent(VICTIM, proxy.url)

    wait_for_all(coordinator, *agents.values())
    assert f"host {VICTIM} joins the run" in coordinator.log
    assert_whole(rig)


@pytest.mark.parametrize(("kind", "round_number"), [("PriceSignal", 4), ("AskAlone", None)])
def test_the_coordinator_is_killed_and_run_again(split, assert_whole, kind, round_number):
    rig, proxy = split()
    held = once_at(proxy, f"sunflock.to.{VICTIM}", kind, round_number, lambda: first.kill())
    serve(rig, proxy)
    first = rig.coordinator(proxy.url)
    agents = rig.agents(proxy.url)
    assert held.wait(300)
    assert not any(rig.out(name).exists() for name in [*rig.hosts, "coordinator"])

    wait_for_all(rig.coordinator(proxy.url), *agents.values())
    assert_whole(rig)


def test_an_agent_gives_up_on_a_silent_coordinator(split):
    rig, proxy = split()
    serve(rig, proxy)
    agent = rig.agent(VICTIM, proxy.url, "--wait", 0.2)
    agent.wait(1)
    assert "no word from the coordinator" in agent.log
    assert not rig.out(VICTIM).exists()


def test_an_agent_drops_a_run_whose_coordinator_has_died(split):
    rig, proxy = split()
    killed = once_at(proxy, f"sunflock.from.{VICTIM}", "Outline", None, lambda: coordinator.kill())
    serve(rig, proxy)
    coordinator = rig.coordinator(proxy.url)
    coordinator.wait_for_line("connected to")
    agent = rig.agent(VICTIM, proxy.url, "--wait", 3)
    agent.wait(1)
    assert killed.is_set()
    assert "in the middle of a run" in agent.log
    assert not rig.out(VICTIM).exists()


def assert_named_as_missing(rig, state):
    summary = rig.summary()
    assert states(rig)[VICTIM] == state
    assert summary["status"] == "feasible"
    assert not summary["bound_is_global"]
    assert any(warning.startswith(f"host {VICTIM} ") for warning in summary["warnings"])
    assert not rig.out(VICTIM).exists()


def test_a_host_that_dies_stays_at_its_last_proposal(split):
    rig, proxy = split(*NO_FEEDER)
    proposals = []

    def hook(subject, frame):
        if subject == f"sunflock.from.{VICTIM}" and is_at(frame, "Sums"):
            if wire_format.header(frame)["round"] > 3:
                agents[VICTIM].kill()
                return []
            proposals.append(wire_format.body(frame)["grid_kw"][0])
        return [frame]

    proxy.hook = hook
    serve(rig, proxy)
    agents = connected_agents(rig, proxy.url)
    wait_for_all(rig.coordinator(proxy.url, *SHORT_DEADLINE), agents["host1"], agents["host3"])

    assert_named_as_missing(rig, "last_proposal")
    assert unplanned_kw(rig) == pytest.approx(proposals[-1], abs=1e-3)


def unplanned_kw(rig):
    """The part of the bid that is not in the other hosts' schedules."""
    others = [pd.read_csv(rig.out(host) / "schedules.csv") for host in ("host1", "host3")]
    bid = pd.read_csv(rig.out() / "bid.csv", index_col="time").port_kw
    return (bid - pd.concat(others).groupby("time").grid_kw.sum()).to_numpy()


def test_a_host_that_never_comes_is_taken_at_its_forecast(split):
    rig, proxy = split(*NO_FEEDER)
    path = rig.folder / "coordinator" / "forecast.csv"
    forecast = pd.read_csv(path)
    forecast[VICTIM] = forecast.index % 5 - 1.0
    forecast.to_csv(path, index=False)
    serve(rig, proxy)
    agents = [rig.agent(host, proxy.url) for host in ("host1", "host3")]
    for agent in agents:
        agent.wait_for_line("connected to")

    wait_for_all(rig.coordinator(proxy.url, *SHORT_DEADLINE), *agents)

    assert_named_as_missing(rig, "forecast")
    assert unplanned_kw(rig) == pytest.approx(forecast[VICTIM].to_numpy(), abs=1e-3)


def test_the_time_limit_overrules_the_deadline_for_a_slow_host(split):
    rig, proxy = split()
    freeze = lambda: agents[VICTIM].handle.send_signal(signal.SIGSTOP)  # noqa: E731
    once_at(proxy, f"sunflock.to.{VICTIM}", "PriceSignal", 8, freeze)
    serve(rig, proxy)
    agents = connected_agents(rig, proxy.url)

    rig.coordinator(proxy.url, "--deadline", 1e6, "--set", "solver.time_limit_s=8").wait()

    assert_named_as_missing(rig, "last_proposal")
    agents[VICTIM].handle.send_signal(signal.SIGCONT)
    agents[VICTIM].wait()

    # On waking it writes the very proposal that the plan holds for it.
    schedules = pd.concat(pd.read_csv(rig.out(host) / "schedules.csv") for host in agents)
    bid = pd.read_csv(rig.out("coordinator") / "bid.csv")
    assert list(schedules.groupby("time").grid_kw.sum()) == pytest.approx(
        list(bid.position_kw), abs=1e-3
    )


def test_the_time_limit_holds_without_a_server(split):
    rig, proxy = split()
    coordinator = rig.coordinator(proxy.url, "--deadline", 1e6, "--set", "solver.time_limit_s=1")
    coordinator.wait(4)
    assert "no host took part" in coordinator.log
    assert set(states(rig)) == {"forecast"}


@pytest.mark.parametrize(
    ("fault", "kind", "round_number", "words"),
    [
        (signal.SIGKILL, "PriceSignal", 2, "every host was lost"),
        (signal.SIGSTOP, "PriceSignal", 2, "every host was lost"),
        (signal.SIGSTOP, "Final", None, "no host confirmed the plan"),
    ],
)
def test_a_server_lost_past_the_deadline_proves_nothing(split, fault, kind, round_number, words):
    """Idle batteries break the export limit, so the hosts' last proposals may too."""
    rig, proxy = split("--set", "feeder.export_limit_kw=0")
    server = serve(rig, proxy)
    lose = lambda: server.handle.send_signal(fault)  # noqa: E731
    once_at(proxy, "sunflock.to.host1", kind, round_number, lose)
    connected_agents(rig, proxy.url)

    coordinator = rig.coordinator(proxy.url, *SHORT_DEADLINE)
    coordinator.wait(4)

    summary = rig.summary()
    assert (summary["status"], summary["stop_reason"]) == ("not_converged", "hosts_lost")
    assert summary["cause"].startswith(f"the NATS server does not answer: {words}")
    assert summary["cause"] in coordinator.log
    assert not any(rig.out(host).exists() for host in rig.hosts)


def test_publishing_that_the_server_refuses_is_named_by_its_subject(split):
    rig, _ = split()
    config = rig.folder / "nats-server.conf"
    text = config.read_text().replace(f'"sunflock.from.{VICTIM}"', '"elsewhere"')
    config.write_text(text.replace('"sunflock.to.*"', '"sunflock.to.host1", "sunflock.to.host3"'))
    rig.server()
    agents = rig.agents(rig.url)
    agents[VICTIM].wait(2)
    assert f'"sunflock.from.{VICTIM}"' in agents[VICTIM].log

    coordinator = rig.coordinator(rig.url, *SHORT_DEADLINE)
    coordinator.wait()
    assert coordinator.log.count(f'"sunflock.to.{VICTIM}"') == 1
    assert_named_as_missing(rig, "forecast")


def test_repeated_late_and_earlier_messages_change_nothing(split):
    rig, proxy = split()
    with (rig.folder / "nats-server.conf").open("a") as config:
        config.write("max_payload: 2000\n")
    history = {}

    def remember(subject, frame):
        history.setdefault(subject, []).append(frame)
        return [frame]

    def muddle(subject, frame):
        """The last part of a message comes first, and old frames stand between all parts."""
        remember(subject, frame)
        fields = wire_format.header(frame)
        if fields["part"] + 1 < fields["parts"]:
            return []
        past = history[subject]
        stale = [past[len(past) * 7 % 31], past[len(past) // 2], past[-fields["parts"] - 1]]
        return [each for part in past[: -fields["parts"] - 1 : -1] for each in (part, *stale, part)]

    proxy.hook = remember
    serve(rig, proxy)
    rig.agents(proxy.url, "--stay")
    rig.coordinator(proxy.url).wait()
    undisturbed, first_run = plan_bytes(rig), rig.summary(VICTIM)["run"]

    proxy.hook = muddle
    coordinator = rig.coordinator(proxy.url)
    coordinator.wait()

    assert rig.summary(VICTIM)["run"] > first_run
    assert plan_bytes(rig) == undisturbed
    assert "refused" not in coordinator.log


def with_first_value(frame, value):
    at = HEADER_BYTES + 8
    return frame[:at] + struct.pack("<d", value) + frame[at + 8 :]


def spoiled(frame):
    """Bad versions of a PriceSignal or of Sums, each with what its refusal says."""
    return {
        "ends too soon": frame[:-3],
        "does not start with SFLK": b"GET / HTTP/1.1",
        "version 9": frame[:4] + b"\x09" + frame[5:],
        "after its last field": frame + b"\0",
        "oversized": frame + bytes(500_000),
        "a number is nan": with_first_value(frame, math.nan),
        "a number is inf": with_first_value(frame, math.inf),
    }


def test_bad_messages_are_refused_and_logged_and_the_run_goes_on(split):
    rig, proxy = split()
    table = rig.folder / "coordinator" / "hosts.csv"
    pd.read_csv(table).assign(import_limit_kw=2000).to_csv(table, index=False)
    serve(rig, proxy)
    run_fleet(rig, proxy.url)
    undisturbed = plan_bytes(rig)

    def spoil(subject, frame):
        is_round_two = is_at(frame, "PriceSignal", 2) or is_at(frame, "Sums", 2)
        if not (subject.endswith(VICTIM) and is_round_two):
            return [frame]
        too_much = [with_first_value(frame, 2001)] if is_at(frame, "Sums") else []
        return [*spoiled(frame).values(), *too_much, frame]

    proxy.hook = spoil
    agents = rig.agents(proxy.url)
    coordinator = rig.coordinator(proxy.url)
    wait_for_all(coordinator, *agents.values())

    assert plan_bytes(rig) == undisturbed
    assert "beyond the host's connection limits" in coordinator.log
    for log in (coordinator.log, agents[VICTIM].log):
        assert [reason for reason in spoiled(bytes(64)) if reason not in log] == []


def test_a_home_with_no_schedule_is_named_only_to_its_host(split):
    rig, proxy = split()
    serve(rig, proxy)
    others = [rig.agent(host, proxy.url) for host in ("host1", "host3")]
    victim = rig.agent(VICTIM, proxy.url, "--set", "homes.import_envelope_kw=0")
    coordinator = rig.coordinator(proxy.url)

    wait_for_all(coordinator, *others)
    victim.wait(3)

    assert_named_as_missing(rig, "forecast")
    homes = pd.read_csv(rig.folder / "agents" / VICTIM / "homes.csv").id
    assert any(home in victim.log for home in homes)
    assert not any(home in coordinator.log for home in homes)
