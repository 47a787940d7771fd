"""Where the data are that the repository cannot carry: see docs/public-data.md."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def shared_folder() -> Path:
    return Path(os.environ.get("SUNFLOCK_SHARED", ROOT.parent / "shared")).resolve()


def has_shared(part: str = "cases") -> bool:
    """Only the whole folder has the reference cases, so they are the default part to ask for."""
    return (shared_folder() / part).exists()
