"""Count the C++ and Python tests that were skipped, from their JUnit files.

    python -m scripts.count_skips FOLDER

With the whole of the shared data at hand, any skip but for the processor's sake is a failure.
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from bench.shared import has_shared, shared_folder

EXCUSED = {"this processor lacks it", "needs two cores"}


def main(folder: str) -> int:
    files = sorted(Path(folder).glob("*.xml"))
    tests = [test for file in files for test in ElementTree.parse(file).iter("testcase")]
    skips = [skip for test in tests for skip in test.findall("skipped")]
    # A test of a target that is known to be missed does run, but pytest files it with the skips.
    misses = [skip for skip in skips if skip.get("type") == "pytest.xfail"]
    # GoogleTest puts the file and line before the reason.
    reasons = Counter(
        skip.get("message", "").strip().rpartition("\n")[2] for skip in skips if skip not in misses
    )
    print(f"{len(tests) - reasons.total()} tests ran, and {reasons.total()} were skipped")
    for reason, times in reasons.most_common():
        print(f"{times:6}  {reason}")
    for miss in misses:
        print(f"A target is missed: {miss.get('message')}")
    if not has_shared():
        print(f"docs/public-data.md says what belongs in {shared_folder()}")
    elif reasons.keys() - EXCUSED:
        print(f"No test may be skipped, since {shared_folder()} is there", file=sys.stderr)
        return 1
    return 0 if tests else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
