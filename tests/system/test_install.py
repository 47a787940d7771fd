"""`cmake --install` gives a command and a library that work outside the checkout."""

import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from bench.nats_rig.proxy import Proxy

ROOT = Path(__file__).parents[2]


def output_of(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    for component in ("command", "library"):
        output_of("cmake", "--install", binary.parent, "--prefix", folder, "--component", component)
    return folder


def test_a_program_builds_against_the_installed_library(prefix, tmp_path):
    source, build = ROOT / "examples" / "library", tmp_path / "build"
    output_of("cmake", "-G", "Ninja", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", build)
    assert "optimal" in output_of(build / "first_plan", cwd=tmp_path)
    output_of(prefix / "bin" / "sunflock", "verify", "example", "example/plan", cwd=tmp_path)
    # It fills at 2 kW, to 1 + 2 * 0.95 kWh. In the spike it gives its full 2 kW, for a load of 1.
    spike = output_of(build / "keep_planning", cwd=tmp_path).splitlines()[-1]
    assert float(spike.split()[-2]) == pytest.approx(-1, abs=1e-3)


def test_the_command_names_its_module_where_that_is_missing(run, binary, planned, tmp_path):
    run("split", planned, "--out", tmp_path / "split", "--hosts", 1)
    alone = shutil.copy(binary, tmp_path)
    agent = [alone, "agent", "split/agents/host1", "--out", "plan", "--wait", "1"]
    with closing(Proxy()) as unopened:
        result = subprocess.run(
            [*agent, "--server", unopened.url], cwd=tmp_path, capture_output=True, text=True
        )
    assert result.returncode == 1
    assert "needs the file sunflock-nats-" in result.stderr and str(tmp_path) in result.stderr
    assert "apt-get" not in result.stderr


def test_the_manual_shows_those_programs():
    for program in (ROOT / "examples" / "library").glob("*.cpp"):
        assert program.read_text() in (ROOT / "docs" / "library.md").read_text()


def test_the_library_exports_only_its_interface(prefix):
    library = next(prefix.rglob("libsunflock.so"))
    symbols = output_of("nm", "--dynamic", "--demangle", "--defined-only", library).splitlines()
    assert any("sunflock::plan(" in symbol for symbol in symbols)
    assert [name for name in symbols if "sunflock::" not in name or "internal" in name] == []
