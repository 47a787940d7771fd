"""Re-planning over NATS, with real processes, against `plan --from`."""

import json
import shutil
import struct

import pandas as pd
import pytest
import wire_format
from nats_fixtures import direct, record, run_fleet, serve
from rich_case import write_rich_case
from tiny_case import pass_off_as_finished
from wire_format import is_at

DEVIATION = ("--set", "market.deviation_per_kwh=0.02")
SUNNIER = ("--set", "solar.margin=0.1")
CLOUDS = ("--set", "homes.pv_forecast_kw=1")


def keep_copy(rig, name, target):
    return shutil.copytree(rig.out(name), target)


def read_joined(rig, table):
    return pd.concat(pd.read_csv(rig.out(host) / table) for host in rig.hosts)


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def hosts_table(rig):
    return pd.read_csv(rig.out() / "hosts.csv", index_col="host")


def test_with_nothing_changed_the_schedules_stay(split, run, planned, tmp_path):
    rig, _ = split()
    url = direct(rig)
    rig.agents(url, "--stay")
    rig.coordinator(url).wait()
    first = rig.summary()
    before = {table: read_joined(rig, table) for table in ("schedules.csv", "homes.csv")}

    for time, past_slots in [("00:00", 0), ("9:00", 18), ("23:30", 47)]:
        earlier_run = rig.summary()["run"]
        rig.coordinator(url, "--from", rig.out(), "--at", time).wait()

        summary, host = rig.summary(), rig.summary("host2")
        assert (summary["status"], summary["past_slots"]) == (first["status"], past_slots)
        assert (host["run"], host["earlier_run"]) == (summary["run"], earlier_run)
        assert summary["objective"] == pytest.approx(first["objective"], rel=1e-5)
        for table, expected in before.items():
            after = read_joined(rig, table)
            pd.testing.assert_frame_equal(after, expected, atol=1e-3, check_dtype=False)
    run("verify", planned, rig.join_plans(tmp_path / "joined"))


def test_a_poor_plan_stands_until_one_host_has_a_change(split):
    rig, _ = split()
    url = direct(rig)
    poor = run_fleet(rig, url, "--set", "solver.max_rounds=2")["objective"]
    pass_off_as_finished(rig.out())
    replan = ("--from", rig.out(), "--at", "00:00")
    assert run_fleet(rig, url, *replan)["objective"] == pytest.approx(poor, rel=1e-6)

    # More sun for one host leaves the cost of the earlier schedules as it was.
    agents = [rig.agent(host, url, *(SUNNIER if host == "host2" else ())) for host in rig.hosts]
    for process in [rig.coordinator(url, *replan), *agents]:
        process.wait()
    assert rig.summary()["status"] == "optimal"
    assert rig.summary()["objective"] < 0.999 * poor


def test_a_change_is_replanned_as_by_plan_and_only_sums_travel(split, run, tmp_path):
    case = write_rich_case(tmp_path / "rich")
    rig, proxy = split("--set", "envelopes.write=true", case=case, hosts=2)
    frames = record(proxy)
    serve(rig, proxy)
    run_fleet(rig, proxy.url)
    first = rig.join_plans(tmp_path / "first")
    measured = pd.DataFrame({"home": ["=1+1", "h4", "h5"], "stored_kwh": [2.125, 4.375, 8.625]})
    measured.to_csv(tmp_path / "measured.csv", index=False)
    replan = ("--at", "10:00", *DEVIATION)
    central = tmp_path / "central"
    stored = ("--stored", tmp_path / "measured.csv")
    run("plan", case, "--out", central, "--from", first, *replan, *stored, *CLOUDS)

    frames.clear()
    agents = []
    for host in rig.hosts:
        own = pd.read_csv(rig.out(host) / "homes.csv").home.str.lstrip("'")
        measured[measured.home.isin(own)].to_csv(tmp_path / f"{host}.csv", index=False)
        agents.append(rig.agent(host, proxy.url, "--stored", tmp_path / f"{host}.csv", *CLOUDS))
    for process in [rig.coordinator(proxy.url, "--from", rig.out(), *replan), *agents]:
        process.wait()

    summary, expected = rig.summary(), summary_of(central)
    assert abs(expected["objective"] / summary_of(first)["objective"] - 1) > 0.01
    assert summary["deviation_cost"] > 0
    for key in ("objective", "losses_kwh", "min_voltage_pu", "max_voltage_pu"):
        assert summary[key] == pytest.approx(expected[key], rel=1e-4)
    for key in ("bills_alone", "market_cost_alone", "payments"):
        assert summary["settlement"][key] == pytest.approx(expected["settlement"][key], abs=1e-3)
    assert read_joined(rig, "homes.csv").payment.sum() == pytest.approx(
        summary["settlement"]["payments"], abs=1e-4
    )
    bid, first_bid = (pd.read_csv(folder / "bid.csv") for folder in (rig.out(), first))
    assert list(bid.bid_made_kw) == list(first_bid.port_kw)
    assert list(bid.port_kw[:10]) == list(first_bid.port_kw[:10])
    joined = rig.join_plans(tmp_path / "joined")
    run("verify", case, joined, *DEVIATION, *CLOUDS)
    schedules, ranges = (read_joined(rig, f"{name}.csv") for name in ("schedules", "envelopes"))
    assert schedules.query("home == 'h5'").stored_kwh.iloc[9] == 8.625
    assert (ranges.min_grid_kw <= schedules.grid_kw + 1e-6).all()
    assert (ranges.max_grid_kw >= schedules.grid_kw - 1e-6).all()

    bodies = [wire_format.body(frame) for _, frame in frames]
    assert {len(body["past_grid_kw"][0]) for body in bodies if "past_grid_kw" in body} == {10}
    traffic = b"".join(frame for _, frame in frames)
    assert not [kwh for kwh in measured.stored_kwh if struct.pack("<d", kwh) in traffic]


def test_an_agent_that_stays_takes_the_reading_of_the_time(split, tmp_path):
    rig, _ = split(case=write_rich_case(tmp_path / "rich"), hosts=1)
    url = direct(rig)
    meter = tmp_path / "meter.csv"
    agent = rig.agent("host1", url, "--stay", "--stored", meter)
    rig.coordinator(url).wait()

    def stored_kwh(slot):
        return read_joined(rig, "schedules.csv").query("home == 'h5'").stored_kwh.iloc[slot]

    meter.write_text("time,home,stored_kwh\n2024-03-01T08:00,h5,9\n2024-03-01T09:00,h5,7.5\n")
    rig.coordinator(url, "--from", rig.out(), "--at", "9:00").wait()
    assert stored_kwh(8) == 7.5

    planned_kwh = stored_kwh(14)
    rig.coordinator(url, "--from", rig.out(), "--at", "15:00").wait()
    assert stored_kwh(14) == planned_kwh
    assert "meter.csv has no row for 2024-03-01T15:00" in agent.log


def test_a_host_with_another_plan_is_missing_until_it_is_given_the_right_one(split, tmp_path):
    rig, _ = split()
    url = direct(rig)
    run_fleet(rig, url)
    stale = keep_copy(rig, "host2", tmp_path / "stale")
    run_fleet(rig, url)
    replan = ("--from", keep_copy(rig, "coordinator", tmp_path / "bid"), "--at", "12:00")
    right = shutil.move(rig.out("host2"), tmp_path / "right")
    shutil.copytree(stale, rig.out("host2"))

    agents = rig.agents(url)
    rig.coordinator(url, *replan).wait()
    for host, agent in agents.items():
        agent.wait(2 if host == "host2" else 0)

    assert f"holds run {summary_of(stale)['run']}" in agents["host2"].log
    assert rig.summary("host2") == summary_of(stale)
    assert list(hosts_table(rig).state) == ["planned", "forecast", "planned"]
    assert hosts_table(rig).cause["host2"] == "does not hold the earlier plan"
    assert rig.summary()["status"] == "feasible"

    # The other two now hold a re-plan of that bid, which serves as well.
    agents = [rig.agent(host, url) for host in ("host1", "host3")]
    for process in [
        rig.agent("host2", url, "--from", right),
        rig.coordinator(url, *replan),
        *agents,
    ]:
        process.wait()
    assert set(hosts_table(rig).state) == {"planned"}
    expected = summary_of(tmp_path / "bid")["objective"]
    assert rig.summary()["objective"] == pytest.approx(expected, rel=1e-4)


def test_an_agent_is_killed_in_a_replan_and_joins_again(split, run, planned, tmp_path):
    rig, proxy = split()
    agents, killed = {}, []

    def restart_once(subject, frame):
        if killed or subject != "sunflock.to.host2" or not is_at(frame, "PriceSignal", 2):
            return [frame]
        killed.append(agents["host2"])
        killed[0].kill()
        agents["host2"] = rig.agent("host2", proxy.url)
        return []

    serve(rig, proxy)
    run_fleet(rig, proxy.url)
    replan = ("--at", "12:00", "--set", "market.risk_weight=1")
    first = rig.join_plans(tmp_path / "first")
    run("plan", planned, "--out", tmp_path / "central", "--from", first, *replan)

    proxy.hook = restart_once
    agents |= rig.agents(proxy.url)
    coordinator = rig.coordinator(proxy.url, "--from", rig.out(), *replan)
    coordinator.wait()

    assert "host host2 joins the run" in coordinator.log
    assert set(hosts_table(rig).state) == {"planned"}
    expected = summary_of(tmp_path / "central")["objective"]
    assert rig.summary()["objective"] == pytest.approx(expected, rel=2e-4)
    run("verify", planned, rig.join_plans(tmp_path / "joined"), *replan[2:])


def test_a_host_whose_past_breaks_its_limits_replans_unpaid(split, tmp_path):
    rig, _ = split()
    url = direct(rig)
    run_fleet(rig, url)
    blackout = 'homes.import_envelope_kw={"00:00" = 0, "06:00" = 100}'
    agents = [rig.agent("host2", url, "--set", blackout)]
    agents += [rig.agent(host, url) for host in ("host1", "host3")]
    for process in [rig.coordinator(url, "--from", rig.out(), "--at", "12:00"), *agents]:
        process.wait()

    assert "no share of the gain" in agents[0].log
    assert rig.summary("host2")["payments"] == 0
    paid = rig.summary("host1")["payments"] + rig.summary("host3")["payments"]
    assert paid > 0
    assert paid == pytest.approx(rig.summary()["settlement"]["payments"])


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--at", "12:00"], "not a folder that `coordinate` wrote"), ([], "needs both")],
)
def test_the_coordinator_refuses_a_bad_replan(split, planned, options, message):
    rig, proxy = split()
    coordinator = rig.coordinator(proxy.url, "--from", planned / "plan", *options)
    coordinator.wait(2)
    assert message in coordinator.log
