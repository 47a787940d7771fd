"""Run clang-tidy on every C++ source of the project, on all cores.

    .venv/bin/python scripts/tidy.py BUILD_FOLDER [PART_OF_A_PATH ...]

Most of clang-tidy's time goes on library headers, so give it a unity build, where each module
reads them once. Sources that the build leaves out are checked one by one. clang-tidy comes from
the dependency group `lint`: Debian's default one also runs its checks over those headers, and so
takes several times as long.
"""

import json
import os
import re
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CLANG_TIDY = [
    str(Path(sysconfig.get_path("scripts")) / "clang-tidy"),
    "--quiet",
    f"--config-file={ROOT / '.clang-tidy'}",
]
PLAIN_FLAGS = ["-std=c++20", *(f"-I{ROOT / folder}" for folder in ("include", "src", "tests"))]


def project_sources() -> set[Path]:
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cpp"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    return {ROOT / name for name in names if (ROOT / name).exists()}


def sources_in(unit: Path) -> set[Path]:
    """The sources that a translation unit compiles: itself, or those that a unity file lists."""
    if not unit.name.startswith("unity_"):
        return {unit.resolve()}
    return {Path(name).resolve() for name in re.findall(r'#include "(.+)"', unit.read_text())}


def commands(build: Path) -> list[tuple[set[Path], list[str]]]:
    """Each run of clang-tidy with the sources that it covers, the largest first."""
    unchecked = project_sources()
    runs = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if sources := sources_in(Path(entry["file"])) & unchecked:
            runs.append((sources, [*CLANG_TIDY, "-p", str(build), entry["file"]]))
            unchecked -= sources
    runs += [({path}, [*CLANG_TIDY, str(path), "--", *PLAIN_FLAGS]) for path in sorted(unchecked)]
    return sorted(runs, key=lambda run: -sum(path.stat().st_size for path in run[0]))


def passes(command: list[str]) -> bool:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main(build: str, *parts: str) -> int:
    chosen = [
        command
        for sources, command in commands(Path(build))
        if not parts or any(part in str(path) for part in parts for path in sources)
    ]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(passes, chosen)).count(False)
    print(f"clang-tidy: {failures} of {len(chosen)} units have findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
