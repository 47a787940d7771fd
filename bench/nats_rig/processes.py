"""Starts and stops the processes of a folder that `sunflock split` wrote."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from bench.nats_rig.proxy import LOOPBACK

LONGEST_WAIT_S = 300.0


def wait_until(condition: Callable[[], object], what: str) -> None:
    give_up = time.monotonic() + LONGEST_WAIT_S
    while not condition():
        if time.monotonic() > give_up:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.003)


def find_server() -> str:
    """Debian has it in /usr/sbin, which is not on a user's path."""
    path = shutil.which("nats-server", path=os.environ.get("PATH", "") + ":/usr/sbin")
    if path is None:
        raise FileNotFoundError("nats-server is missing: apt-get install nats-server")
    return path


@dataclass
class Process:
    handle: subprocess.Popen[bytes]
    log_file: Path

    @property
    def log(self) -> str:
        return self.log_file.read_text(encoding="utf-8", errors="replace")

    def wait(self, *expected: int) -> None:
        """Raises unless it ends with one of these exit codes, or with 0 if none is given."""
        wait_until(lambda: self.handle.poll() is not None, f"the end of {self.log_file}")
        if self.handle.returncode not in (expected or (0,)):
            raise RuntimeError(f"unexpected exit code {self.handle.returncode}:\n{self.log}")

    def wait_for_line(self, text: str) -> None:
        wait_until(lambda: text in self.log or self.handle.poll() is not None, repr(text))
        if text not in self.log:
            raise RuntimeError(f"it ended without saying {text!r}:\n{self.log}")

    def kill(self) -> None:
        self.handle.kill()
        self.handle.wait()


class Rig:
    """Every process that it started ends with its `with` block."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary = binary
        self.folder = folder
        self.hosts = sorted(path.name for path in (folder / "agents").iterdir())
        self.port = 0
        self._started: list[Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            process.kill()

    def server(self) -> Process:
        """On a port that the system picks, which is self.port once this returns."""
        process = self._start(
            "server",
            find_server(),
            *("--config", self.folder / "nats-server.conf"),
            *("--addr", LOOPBACK, "--port", "-1"),
        )
        process.wait_for_line("Server is ready")
        self.port = int(process.log.split(f"client connections on {LOOPBACK}:")[1].split()[0])
        return process

    @property
    def url(self) -> str:
        """The server's own address, once it has been started."""
        return f"nats://{LOOPBACK}:{self.port}"

    def agent(self, host: str, url: str, *options: object) -> Process:
        return self._side("agent", self.folder / "agents" / host, url, options)

    def agents(self, url: str, *options: object) -> dict[str, Process]:
        return {host: self.agent(host, url, *options) for host in self.hosts}

    def coordinator(self, url: str, *options: object) -> Process:
        return self._side("coordinate", self.folder / "coordinator", url, options)

    def dispatcher(self, url: str, *options: object) -> Process:
        return self._side("dispatch", self.folder / "coordinator", url, options)

    def out(self, name: str = "coordinator") -> Path:
        return self.folder / "out" / name

    def summary(self, name: str = "coordinator") -> Any:
        return json.loads((self.out(name) / "summary.json").read_text(encoding="utf-8"))

    def join_plans(self, target: Path) -> Path:
        """The coordinator's folder with all the agents' tables in it, as `plan` would leave it."""
        shutil.copytree(self.out(), target)
        for name in ("schedules.csv", "homes.csv"):
            parts = [(self.out(host) / name).read_bytes().partition(b"\n") for host in self.hosts]
            (target / name).write_bytes(b"".join([*parts[0][:2], *(part[2] for part in parts)]))
        return target

    def _side(self, command: str, case: Path, url: str, options: tuple[object, ...]) -> Process:
        out = self.out(case.name)
        return self._start(
            case.name, self.binary, command, case, "--server", url, "--out", out, *options
        )

    def _start(self, name: str, *command: object) -> Process:
        log_file = self.folder / f"{len(self._started)}-{name}.log"
        with log_file.open("wb") as log:
            handle = subprocess.Popen([str(word) for word in command], stdout=log, stderr=log)
        self._started.append(Process(handle, log_file))
        return self._started[-1]
