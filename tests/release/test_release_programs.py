"""Programs written against release 0.1. ctest runs the one in C++."""

import json
import os
import runpy
import subprocess

import pytest
from nats_fixtures import make_certificate
from tiny_case import WrittenPlan, read_rows


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_package(release, monkeypatch):
    monkeypatch.chdir(release)
    runpy.run_path("program.py")
    assert (release / "backtest" / "report.html").is_file()


def test_every_command_and_flag(binary, rig, release):
    make_certificate(release / "server.pem", "IP:127.0.0.1")
    variables = {"PATH": f"{binary.parent}:{os.environ['PATH']}", "SERVER": rig.url}
    subprocess.run(
        ["bash", "commands.sh"], cwd=release, env=os.environ | variables, timeout=300, check=True
    )
    replanned = WrittenPlan(release / "replan").summary["objective"]
    for folder in ("noon", "bid"):
        objective = WrittenPlan(release / folder).summary["objective"]
        assert objective == pytest.approx(replanned, rel=2e-4)
    assert len(read_rows(release / "sweep" / "sweep.csv")) == 4
    assert json.loads((release / "flow.json").read_text())["losses_kw"] > 0
