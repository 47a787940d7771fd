"""Fixtures for runs over NATS. Every server and proxy is the test's own, on loopback."""

import json
import subprocess
from contextlib import ExitStack, closing

import pytest

from bench.nats_rig.processes import Rig
from bench.nats_rig.proxy import Proxy


@pytest.fixture
def split(run, binary, planned, tmp_path):
    """split(*options, case=...) gives a Rig, and a proxy for it that is not yet open."""
    with ExitStack() as stack:

        def split_case(*options, case=planned, hosts=3):
            folder = tmp_path / f"split{len(list(tmp_path.glob('split*')))}"
            run("split", case, "--out", folder, *(["--hosts", hosts] if hosts else []), *options)
            proxy = stack.enter_context(closing(Proxy()))
            return stack.enter_context(Rig(binary, folder)), proxy

        yield split_case


def direct(rig):
    rig.server()
    return rig.url


def record(proxy):
    frames = []

    def hook(subject, frame):
        frames.append((subject, frame))
        return [frame]

    proxy.hook = hook
    return frames


def serve(rig, proxy):
    server = rig.server()
    proxy.forward_to(rig.port)
    return server


def run_fleet(rig, url, *options):
    """Runs every agent and the coordinator to a good end, and gives the summary."""
    agents = rig.agents(url)
    for process in [rig.coordinator(url, *options), *agents.values()]:
        process.wait()
    return rig.summary()


def objective_of(plan):
    return json.loads((plan / "summary.json").read_text())["objective"]


def make_certificate(path, names):
    options = "-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test"
    files = ["-keyout", path.with_suffix(".key"), "-out", path]
    command = ["openssl", "req", *options.split(), "-addext", f"subjectAltName={names}", *files]
    subprocess.run(command, check=True, capture_output=True)
    return "--tls-cert", path, "--tls-key", path.with_suffix(".key"), "--tls-ca", path
