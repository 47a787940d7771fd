"""The build backend: scikit-build-core's, and then auditwheel for a manylinux tag.

auditwheel copies the extension's libraries into the wheel, under names that cannot clash with
another package's, and picks the oldest tag that the binaries allow.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403  The other hooks stay as they are.


def build_wheel(wheel_directory: str, *options: Any, **named: Any) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        wheel = Path(scratch, build.build_wheel(scratch, *options, **named))
        repaired = Path(scratch, "repaired")
        repair = [sys.executable, "-m", "auditwheel", "repair", "-w", str(repaired), str(wheel)]
        # Wheel.cmake takes the libraries' licences from Debian's packages.
        if shutil.which("dpkg-query") and subprocess.run(repair, check=False).returncode == 0:
            (wheel,) = repaired.glob("*.whl")
        else:
            print(f"warning: {wheel.name} is for this machine alone", file=sys.stderr)
        Path(wheel_directory).mkdir(parents=True, exist_ok=True)
        shutil.copy(wheel, wheel_directory)
        return wheel.name
