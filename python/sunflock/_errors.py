"""What sunflock raises and warns of. The messages are the command's."""

import warnings
from collections.abc import Sequence

_MOST_WARNINGS = 20


class Error(Exception):
    """The base of sunflock's exceptions, and a failure such as a full disk."""


class InputError(Error, ValueError):
    """Bad input. The message names the file, the line or key, the value and the rule."""


class InfeasibleError(Error):
    """No plan can meet the limits, or a feeder cannot carry its load."""


class NotConvergedError(Error):
    """No plan within the limits was found in the rounds or the time given."""


class PlanWarning(UserWarning):
    """Doubtful input, or a plan that does not meet its limits."""


def warn(messages: Sequence[str]) -> None:
    """Warns on behalf of the public function that calls this, at its caller's line."""
    shown = list(messages[:_MOST_WARNINGS])
    if len(messages) > len(shown):
        shown.append(f"and {len(messages) - len(shown)} more warnings")
    for message in shown:
        warnings.warn(message, PlanWarning, stacklevel=3)
