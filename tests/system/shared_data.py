"""Data that the repository cannot carry: see docs/public-data.md.

tests/support/shared_data.hpp is the same for C++.
"""

import pytest

from bench.shared import has_shared, shared_folder


def require_shared(part=""):
    """Gives the whole folder, or a part such as "data/feeders", and skips the test without it.

    A part that the whole folder lacks is a failure.
    """
    if not (has_shared(part) if part else has_shared()):
        assert not has_shared(), f"the shared data lack {part}"
        pytest.skip("needs the shared data" + (f": {part}" if part else ""))
    return shared_folder() / part
