"""The command's promises: its exit codes, its streams, and folders that are whole or absent."""

import os
import pty
import re
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from tiny_case import WrittenPlan, battery, contents, read_rows, write_case, write_rows

ENDLESS = (
    "solver.method=paper",
    "solver.rho=1e-9",
    "solver.max_rounds=100000000",
    "market.position=port",
)


def overrides(*keys):
    return [word for key in keys for word in ("--set", key)]


@pytest.fixture
def example(run, tmp_path):
    """The example case, with an earlier plan in example/plan."""
    run("init", tmp_path / "example")
    run("plan", tmp_path / "example", "--out", tmp_path / "example" / "plan")
    return tmp_path / "example"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no command"),
        (["pln"], '"pln" is not a command'),
        (["plan", "case.toml"], "--out is required"),
        (["plan", "absent.toml", "--out", "out"], "absent.toml"),
        (["check", "case.toml", "--threads", "two"], '--threads is "two"'),
        (["check", "case.toml", "--fast"], "--fast"),
        (["init", "new", "--base-kv", "11"], "need --feeder"),
        (["init", "new", "--feeder", "absent.m"], "absent.m"),
    ],
)
def test_a_wrong_command_line_is_bad_input(run, tmp_path, arguments, message):
    result = run(*arguments, expect=2, cwd=tmp_path)
    assert message in result.stderr
    assert result.stdout == ""
    assert list(tmp_path.iterdir()) == []


def test_the_manual_has_every_command(run):
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text()
    commands = re.findall(r"^  (\w+)  ", run("--help").stdout, re.MULTILINE)
    assert {"init", "check", "plan", "verify"} <= set(commands)
    assert re.fullmatch(r"sunflock \d+\.\d+\.\d+\n", run("--version").stdout)
    for command in commands:
        assert f"sunflock {command} " in manual


def test_results_go_to_standard_output_and_quiet_keeps_the_warnings(run, tmp_path):
    case = write_case(tmp_path, {"h": battery(load=[0, 2], min_kwh=0.5)})
    loud = run("plan", case, "--out", tmp_path / "out")
    assert re.search(r"Status +optimal.*\nObjective +0\.20 ", loud.stdout)
    assert re.fullmatch(r"(warning: .*\n)+", loud.stderr)
    quiet = run("plan", "--quiet", "--set", "solver.gap=1e-5", case, "--out", tmp_path / "out")
    assert (quiet.stdout, quiet.stderr) == ("", loud.stderr)


def test_bad_input_leaves_the_earlier_plan(run, example):
    before = contents(example)
    result = run(
        "plan", example, "--out", example / "plan", "--set", "market.risk_tale=1", expect=2
    )
    assert "risk_tail" in result.stderr
    assert contents(example) == before


def test_a_case_with_no_plan_at_all_leaves_the_earlier_plan(run, example, tmp_path):
    before = contents(example)
    case = write_case(tmp_path / "impossible", {"h": {"load": [9], "import_limit_kw": 1}})
    run("plan", case, "--out", example / "plan", expect=3)
    assert contents(example) == before


def test_too_few_rounds_still_write_a_safe_plan(run, tmp_path):
    # Each battery must find by itself that the cheap hour has no room for all of them.
    homes = {f"h{n}": battery(load=[0, 2, 2], battery_kwh=4 + n) for n in range(3)}
    for home in homes.values():
        home["bus"] = "e"
    case = write_case(tmp_path, homes, lines=[("s", "e", 0.01, 0)], feeder="import_limit_kw = 4.02")
    run("plan", case, "--out", tmp_path / "out", "--set", "solver.max_rounds=1")
    summary = WrittenPlan(tmp_path / "out").summary
    assert (summary["status"], summary["stop_reason"]) == ("feasible", "max_rounds")
    run("verify", case, tmp_path / "out")


def test_a_full_disk_leaves_the_earlier_plan(run, example):
    def allow_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    before = contents(example)
    result = run("plan", example, "--out", example / "plan", expect=1, preexec_fn=allow_small_files)
    assert "cannot write" in result.stderr
    assert contents(example) == before


def test_a_users_files_are_never_lost(run, example):
    (example / "plan" / "notes.txt").write_text("mine")
    run("plan", example, "--out", example / "plan")
    before = contents(example)
    assert before["plan/notes.txt"] == b"mine"
    run("plan", example, "--out", example, expect=2)
    run("plan", example, "--out", example / "case.toml", expect=2)
    run("init", example, expect=2)
    assert contents(example) == before


def test_ctrl_c_stops_a_search_that_shows_its_progress(binary, example):
    before = contents(example)
    screen, terminal = pty.openpty()
    command = [binary, "plan", example, "--out", example / "plan", *overrides(*ENDLESS)]
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        try:
            assert re.search(rb"\[[#.]+\] +\d+%  round \d+", os.read(screen, 1000))
        finally:
            process.send_signal(signal.SIGINT)
    os.close(screen)
    assert process.returncode == -signal.SIGINT
    assert contents(example) == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_writing_leaves_nothing_half_written(binary, run, example, stop):
    homes = {f"h{n}": {"load": [1] * 24} for n in range(5000)}
    case = write_case(example.parent / "large", homes)
    before = contents(example)
    with subprocess.Popen([binary, "plan", case, "--out", example / "plan", "--quiet"]) as process:
        while process.poll() is None and not any(example.glob(".sunflock-partial-*")):
            time.sleep(0.0002)
        process.send_signal(stop)
    assert not any(example.glob(".sunflock-partial-*"))
    if contents(example) != before:  # The signal came too late, so the new plan must be whole.
        run("verify", case, example / "plan")


def test_any_number_of_threads_gives_the_same_bytes(run, example):
    def plan_on(threads):
        run("plan", example, "--out", example / "plan", "--threads", threads)
        files = contents(example / "plan")
        files["summary.json"] = re.sub(rb'"seconds": .*', b"", files["summary.json"])
        return files

    assert plan_on(1) == plan_on(2) == plan_on(5)


def test_verify_lists_what_an_edited_plan_breaks(run, example):
    assert "meets every limit" in run("verify", example, example / "plan").stdout
    rows = read_rows(example / "plan" / "schedules.csv")
    rows[30]["grid_kw"] = float(rows[30]["grid_kw"]) + 50
    write_rows(example / "plan" / "schedules.csv", rows[::-1])

    faults = run("verify", example, example / "plan", expect=3).stdout
    assert f"home home1 at {rows[30]['time']}: grid_kw is 50 kW off the power balance" in faults
    assert "bid.csv" in faults
    assert "objective" in faults
