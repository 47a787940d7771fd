import shutil
from pathlib import Path

import pytest

from bench.nats_rig.processes import Rig
from tests.system.conftest import binary, run  # noqa: F401


@pytest.fixture
def release(tmp_path):
    """A copy of what release 0.1 stored. Git does not keep a secret's mode."""
    folder = shutil.copytree(Path(__file__).parent / "0.1", tmp_path / "0.1")
    for secret in folder.rglob("nats.secret"):
        secret.chmod(0o600)
    return folder


@pytest.fixture
def rig(binary, release):  # noqa: F811
    """The stored split, with its server running."""
    with Rig(binary, release / "split") as running:
        running.server()
        yield running
