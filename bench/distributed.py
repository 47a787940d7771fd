"""What planning over NATS costs in bytes and time.

python -m bench.distributed CASE [--hosts 2 20 200] [--repeats 9]
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from bench.cases import Cases
from bench.nats_rig.processes import Process, Rig
from bench.nats_rig.proxy import Proxy
from bench.shared import ROOT

ROUND_TRIP_DELAY_S = 0.05
NOT_CONVERGED = 4  # The exit code when one round does not meet the limits.


@dataclass(frozen=True)
class Figures:
    hosts: int
    rounds: int
    bytes_to_hosts: float  # A round's share of all that the hosts' connections carried.
    bytes_from_hosts: float
    round_s: float  # The run, less one that stops after a round, over the further rounds.
    run_s: float  # From starting the agents and the coordinator to the last one's exit.
    delayed_run_s: float
    plan_s: float
    objective_difference: float  # From that of `plan`, as a fraction.


def measure(
    binary: Path, case: Path, hosts: Sequence[int] = (2, 20, 200), repeats: int = 9
) -> list[Figures]:
    """Each time is the median of the repeats, but for the delayed run, which is made once."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "plan")
        plan = partial(_run, binary, "plan", case, "--out", out)
        plan()
        objective = json.loads((out / "summary.json").read_text(encoding="utf-8"))["objective"]
        figures = []
        for count in hosts:
            folder = Path(scratch, str(count))
            _run(binary, "split", case, "--out", folder, "--hosts", count)
            with Rig(binary, folder) as rig:
                figures.append(_measure_rig(rig, repeats, plan, objective))
        return figures


def _measure_rig(rig: Rig, repeats: int, plan: Callable[[], float], objective: float) -> Figures:
    rig.server()
    in_turn = [(plan(), _whole_run_s(rig, rig.url)) for _ in range(repeats)]
    plan_s, run_s = map(median, zip(*in_turn, strict=True))
    summary = rig.summary()
    rounds = summary["rounds"]
    first_s, all_s = (
        median(_coordinator_s(rig, most) for _ in range(repeats)) for most in (1, rounds)
    )
    with closing(Proxy(ROUND_TRIP_DELAY_S / 2)) as proxy:
        proxy.forward_to(rig.port)
        delayed_run_s = _whole_run_s(rig, proxy.url)
    return Figures(
        hosts=len(rig.hosts),
        rounds=rounds,
        bytes_to_hosts=proxy.bytes_down / rounds,
        bytes_from_hosts=proxy.bytes_up / rounds,
        round_s=(all_s - first_s) / max(rounds - 1, 1),
        run_s=run_s,
        delayed_run_s=delayed_run_s,
        plan_s=plan_s,
        objective_difference=summary["objective"] / objective - 1,
    )


def _start_agents(rig: Rig, url: str) -> list[Process]:
    threads = max((os.cpu_count() or 1) // len(rig.hosts), 1)
    return list(rig.agents(url, "--threads", threads).values())


def _whole_run_s(rig: Rig, agents_url: str) -> float:
    started = time.perf_counter()
    agents = _start_agents(rig, agents_url)
    for process in [rig.coordinator(rig.url), *agents]:
        process.wait()
    return time.perf_counter() - started


def _coordinator_s(rig: Rig, max_rounds: int) -> float:
    """By its own clock, with the agents already waiting."""
    agents = _start_agents(rig, rig.url)
    for agent in agents:
        agent.wait_for_line("connected to")
    for process in [rig.coordinator(rig.url, "--set", f"solver.max_rounds={max_rounds}"), *agents]:
        process.wait(0, NOT_CONVERGED)
    return float(rig.summary()["seconds"])


def _run(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run([*map(str, command), "--quiet"], check=True)
    return time.perf_counter() - started


def markdown(figures: Sequence[Figures]) -> str:
    lines = [
        "| Hosts | Rounds | To the hosts, a round | From them | Time a round | Whole run "
        "| Against `plan` | With 50 ms of delay | Objective against `plan` |",
        "|---" * 9 + "|",
    ]
    lines += [
        f"| {row.hosts} | {row.rounds} | {row.bytes_to_hosts / 1e6:.2f} MB "
        f"| {row.bytes_from_hosts / 1e6:.2f} MB | {row.round_s * 1e3:.0f} ms | {row.run_s:.2f} s "
        f"| {row.run_s / row.plan_s:.2f} times | {row.delayed_run_s:.2f} s "
        f"| {row.objective_difference:z.4%} |"
        for row in figures
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, nargs="?", help="default: the benchmark's 10,000 homes")
    parser.add_argument("--binary", type=Path, default=Path("build/sunflock"))
    parser.add_argument("--hosts", type=int, nargs="+", default=[2, 20, 200])
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    case = arguments.case or Cases.at_hand(ROOT / "build" / "benchmark").fleet(10_000)
    print(markdown(measure(binary, case, arguments.hosts, arguments.repeats)))


if __name__ == "__main__":
    main()
