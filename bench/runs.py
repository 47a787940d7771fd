"""Times whole `sunflock plan` processes, and the peers' solves of the same cases."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PEERS = ("CLARABEL", "ECOS", "QOCO")


@dataclass(frozen=True)
class Timing:
    seconds: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def __str__(self) -> str:
        scale, unit = (1000, "ms") if max(self.seconds) < 0.999 else (1, "s")
        low, middle, high = (scale * pick(self.seconds) for pick in (min, statistics.median, max))
        spread = f" ({low:.3g} to {high:.3g})" if len(self.seconds) > 1 else ""
        return f"{middle:.3g} {unit}{spread}"


@dataclass(frozen=True)
class PlanRun:
    timing: Timing
    peak_bytes: int
    summary: dict[str, Any]
    folder: Path
    processor: Timing

    @property
    def rounds(self) -> int:
        return int(self.summary["rounds"])


@dataclass(frozen=True)
class PeerRun:
    solver: str
    timing: Timing


@dataclass(frozen=True)
class Solves:
    timing: Timing
    rounds: list[float]

    def __str__(self) -> str:
        return f"{self.timing}, {statistics.median(self.rounds):.0f} rounds"


@dataclass(frozen=True)
class Runner:
    binary: Path
    folder: Path

    def plan(self, case: Path, *flags: str, repeats: int = 1, name: str = "plan") -> PlanRun:
        return self.run("plan", case, *flags, repeats=repeats, name=name)

    def run(self, job: str, case: Path, *flags: str, repeats: int = 1, name: str = "") -> PlanRun:
        """From the start of the process to its end. Exit 4 passes, for the cone's sake."""
        out = self.folder / (name or job)
        command = [str(self.binary), job, str(case), "--out", str(out), "--quiet", *flags]
        quiet = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
        seconds, processor_s, peak_kib = [], [], 0
        for _ in range(repeats):
            shutil.rmtree(out, ignore_errors=True)
            started = time.perf_counter()
            process = os.posix_spawn(self.binary, command, os.environ, file_actions=quiet)
            _, status, usage = os.wait4(process, 0)
            seconds.append(time.perf_counter() - started)
            processor_s.append(usage.ru_utime + usage.ru_stime)
            peak_kib = max(peak_kib, usage.ru_maxrss)
            if (code := os.waitstatus_to_exitcode(status)) not in (0, 4):
                raise subprocess.CalledProcessError(code, command)
        summary = json.loads((out / "summary.json").read_text())
        return PlanRun(Timing(seconds), 1024 * peak_kib, summary, out, Timing(processor_s))

    def check(self, case: Path) -> Timing:
        """The time that it takes to read a case and all its files."""
        started = time.perf_counter()
        subprocess.run([self.binary, "check", case, "--quiet"], check=True, capture_output=True)
        return Timing([time.perf_counter() - started])

    def follow_a_day(self, case: Path) -> tuple[Solves, Solves]:
        """A kept planner's solves and new planners', from warm_solve/driver.cpp."""
        build = self.binary.parent
        command = ["cmake", "--build", str(build), "--target", "warm_driver"]
        subprocess.run(command, check=True, stdout=sys.stderr)
        lines = subprocess.check_output([build / "warm_driver", case], text=True).splitlines()
        columns = [[float(line.split()[column]) for line in lines] for column in range(4)]
        return Solves(Timing(columns[0]), columns[1]), Solves(Timing(columns[2]), columns[3])


def in_turn(repeats: int, *runs: Callable[[], PlanRun]) -> list[PlanRun]:
    """Repeats the runs in turn, so that a machine whose speed drifts favours none of them."""
    first = [run() for run in runs]
    for _ in range(repeats - 1):
        for result, run in zip(first, runs, strict=True):
            again = run()
            result.timing.seconds.extend(again.timing.seconds)
            result.processor.seconds.extend(again.processor.seconds)
    return first


def settings(*pairs: str) -> list[str]:
    return [word for pair in pairs for word in ("--set", pair)]


def peer_solve_seconds(case: Path, solver: str) -> float | None:
    """The time of one central solve, or nothing if it reached no answer."""
    answer = peer_solve(case, solver)
    return float(answer["solve_seconds"]) if answer["status"].startswith("optimal") else None


def peer_solve(case: Path, solver: str, *flags: str) -> dict[str, Any]:
    """In a process of its own, since a child inherits its parent's peak of memory."""
    command = [sys.executable, "-m", "bench.central", str(case), "--solver", solver, *flags]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
    return dict(json.loads(subprocess.check_output(command, text=True, env=one_thread)))
