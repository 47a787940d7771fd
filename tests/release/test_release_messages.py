"""Today's agent and coordinator, each against the other side as release 0.1 recorded it."""

import shutil
from contextlib import closing

import numpy as np
import pytest
from protocol_1 import Peer, recording
from tiny_case import WrittenPlan

REPLIES = {"Open": "Outline", "Offer": "Sums", "Keep": "Sums", "AskAlone": "Alone", "Final": "Done"}
HOURS = 2

# What the protocol's equations settle, given the requests.
SETTLED = {
    "Outline": ["weight_kw", "reactive_kvar", "past_grid_kw", "past_bills", "past_wear_cost"],
    "Sums": ["grid_kw", "bills", "wear_cost"],
    "LeastCost": ["relaxed"],
}


@pytest.mark.parametrize("name", ["plan", "replan"])
def test_an_agent_answers_the_recorded_requests(rig, release, name):
    shutil.copytree(release / "split-plan" / "host1", rig.out("host1"))
    requests = recording(name, "sunflock.to.host1")
    replies = {frame.header["step"]: frame for frame in recording(name, "sunflock.from.host1")}
    secret = rig.folder / "coordinator" / "nats.secret"
    with closing(Peer(rig.port, secret, "sunflock.from.*")) as coordinator:
        agent = rig.agent("host1", rig.url, "--stored", release / "stored.csv")
        assert coordinator.receive().kind == "Hello"
        token = None
        for request in requests:
            is_final = request.kind == "Final"
            coordinator.send(request.starting_with("<Q", token) if is_final else request)
            now, then = coordinator.receive(), replies[request.header["step"]]
            assert now.header == then.header
            assert now.body.get("sites") == then.body.get("sites")
            for field in SETTLED.get(now.kind, []):
                np.testing.assert_allclose(now.body[field], then.body[field], atol=1e-4)
            token = now.body.get("token", token)
    agent.wait()
    now, then = WrittenPlan(rig.out("host1")), WrittenPlan(release / f"split-{name}" / "host1")
    for table, column in [("schedules", "grid_kw"), ("envelopes", "max_grid_kw")]:
        assert now.column(table, column) == pytest.approx(then.column(table, column), abs=1e-4)


def serve(host, replies):
    """Plays a host whose homes have one schedule: the last that they proposed in the recording."""
    last = {frame.kind: frame for frame in replies}
    sums = last["Sums"].body
    host.send(last["Hello"])
    while True:
        request = host.receive()
        fields = request.body
        if "price_per_kwh" in fields:
            assert np.shape(fields["price_per_kwh"]) == np.shape(sums["grid_kw"])
            assert fields.get("modes", 0) <= 4
        if request.kind == "AskLeastCost":
            trade = HOURS * np.vdot(fields["price_per_kwh"], sums["grid_kw"])
            cost = sums["bills"] + sums["wear_cost"] + trade
            reply = last["LeastCost"].starting_with("<dd", cost, cost)
        else:
            reply = last[REPLIES[request.kind]]
        host.send(reply.answering(request))
        if request.kind == "Final":
            assert fields["token"] == last["Outline"].body["token"]
            return


@pytest.mark.parametrize("name", ["plan", "replan"])
def test_a_coordinator_plans_with_a_recorded_host(rig, release, name):
    earlier = release / "split-plan"
    replan = ["--from", earlier / "coordinator", "--at", "12:00"] if name == "replan" else []
    secret = rig.folder / "agents" / "host1" / "nats.secret"
    with closing(Peer(rig.port, secret, "sunflock.to.host1")) as host:
        others = [rig.agent("host2", rig.url, "--from", earlier / "host2")]
        others.append(rig.coordinator(rig.url, *replan))
        serve(host, recording(name, "sunflock.from.host1"))
        for process in others:
            process.wait()
    then = WrittenPlan(release / f"split-{name}" / "coordinator").summary
    assert rig.summary()["objective"] == pytest.approx(then["objective"], rel=2e-4)
    assert rig.out().joinpath("hosts.csv").read_text().count(",planned,") == 2
