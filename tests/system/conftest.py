"""Fixtures for the tests that use sunflock as a user does."""

import os
import subprocess
from pathlib import Path

import pytest
from nats_fixtures import split  # noqa: F401
from shared_data import require_shared

from bench.cases import Cases

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def binary():
    """The command under test: $SUNFLOCK_BINARY, or build/sunflock."""
    path = Path(os.environ.get("SUNFLOCK_BINARY", ROOT / "build" / "sunflock")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} is missing: run make")
    return path


@pytest.fixture(scope="session")
def shared():
    """The public data and the reference cases. A test that asks for them skips without them."""
    return require_shared()


@pytest.fixture(scope="session")
def case_folder(tmp_path_factory):
    """case_folder("uk75") is that reference case or, without the data, its synthetic stand-in."""
    cases = Cases.at_hand(tmp_path_factory.mktemp("stand-ins"))
    return lambda name: cases.reference(name).parent


@pytest.fixture(scope="session")
def run(binary):
    """run("plan", case, "--out", folder) gives the finished process, with its output as text.

    It asserts that the exit code is `expect`; None accepts any. Other keywords go to
    subprocess.run.
    """

    def run_sunflock(*arguments, expect=0, timeout=300, **options):
        result = subprocess.run(
            [binary, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
            check=False,
            **options,
        )
        assert expect in (None, result.returncode), (
            f"exit {result.returncode}, not {expect}\n{result.stdout}{result.stderr}"
        )
        return result

    return run_sunflock


@pytest.fixture(scope="session")
def planned(run, tmp_path_factory):
    """The case of `init`, with its plan in plan/."""
    folder = tmp_path_factory.mktemp("example") / "case"
    run("init", folder)
    run("plan", folder, "--out", folder / "plan")
    return folder
