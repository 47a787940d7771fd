import datetime
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

from sunflock import _core
from sunflock._case import Case, CaseLike, FilePath, Settings
from sunflock._errors import Error, InfeasibleError, InputError, NotConvergedError, warn
from sunflock._result import Result

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "not_converged"]
Moment: TypeAlias = datetime.datetime | datetime.time | str
StoredEnergy: TypeAlias = "pd.Series[float] | Mapping[str, float]"

_FAILURES = {"infeasible": InfeasibleError, "not_converged": NotConvergedError}


@dataclass(frozen=True)
class Round:
    """One round of the search. The objective and the bound are computed only in some."""

    number: int
    primal_residual: float
    dual_residual: float
    objective: float | None
    lower_bound: float | None


class Plan(Result):
    """What planning found. A hard or impossible case is a `status`, not an exception."""

    @property
    def status(self) -> Status:
        """The plan meets every limit if this is "optimal" or "feasible"."""
        status: Status = self.summary["status"]
        return status

    def raise_for_status(self) -> "Plan":
        """Gives this plan, or raises InfeasibleError or NotConvergedError with the cause."""
        if self.status in _FAILURES:
            raise _FAILURES[self.status](self._failure())
        return self

    @property
    def bid(self) -> pd.DataFrame:
        """The port's power, the homes' position where that is bid, and the prices, by time."""
        return self._table("bid")

    @property
    def schedules(self) -> pd.DataFrame:
        """Grid, solar and battery power and the stored energy, by home and time."""
        return self._table("schedules")

    @property
    def buses(self) -> pd.DataFrame:
        """The voltage and the price, by bus and time; on three phases, by bus, phase and time."""
        return self._table("buses")

    @property
    def homes(self) -> pd.DataFrame:
        """The bill, the bill alone, the payment and the wear, by home."""
        return self._table("homes")

    @property
    def rounds(self) -> pd.DataFrame:
        """The residuals, the objective and the bound, by round."""
        return self._table("rounds")

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            self.raise_for_status()
            raise Error(f"this plan has no {name} table")
        return self.tables[name]

    def _failure(self) -> str:
        return f"{self.status}: {self.summary['cause']}"

    def _warnings(self) -> list[str]:
        failure = [self._failure()] if self.status in _FAILURES else []
        return [*failure, *self.summary["warnings"]]


def plan(
    case: CaseLike,
    settings: Settings | None = None,
    *,
    threads: int | None = None,
    progress: Callable[[Round], object] | None = None,
) -> Plan:
    """Plans the bid and every home's schedule.

    `case` and `settings` are as for Case. `threads` caps the threads of this call alone.
    `progress` is called after each round, and an exception from it stops the planning.
    """
    source = Case(case, settings)._source()
    result = Plan(_core.plan(source, None, *run_options(threads, progress)))
    warn(result._warnings())
    return result


def replan(
    case: CaseLike,
    earlier: Plan | FilePath,
    at: Moment,
    settings: Settings | None = None,
    *,
    stored_kwh: "StoredEnergy | None" = None,
    threads: int | None = None,
    progress: Callable[[Round], object] | None = None,
) -> Plan:
    """Plans the slots from `at` on again, starting from an earlier plan or its folder.

    `stored_kwh` is what batteries hold at that time, by home; any other holds what the earlier
    plan says. New forecasts go in `settings`. The result covers the whole horizon.
    """
    files: dict[str, bytes] = {}
    with replan_parts(earlier, at, stored_kwh, files) as parts:
        source = Case(case, settings)._with_files(files)._source()
        result = Plan(_core.plan(source, parts, *run_options(threads, progress)))
    warn(result._warnings())
    return result


def verify(case: CaseLike, plan: Plan | FilePath, settings: Settings | None = None) -> list[str]:
    """Replays a plan or its folder, and gives a line for each thing that it breaks."""
    with _folder_of(plan) as folder:
        return _core.verify(Case(case, settings)._source(), folder)


def run_options(
    threads: int | None, progress: Callable[[Round], object] | None
) -> tuple[int, Callable[..., object] | None]:
    if threads is not None and threads < 1:
        raise InputError(f"threads is {threads}: it must be at least 1")
    return threads or 0, None if progress is None else lambda *figures: progress(Round(*figures))


def stored_energy_csv(stored_kwh: StoredEnergy) -> bytes:
    by_home = pd.Series(stored_kwh, name="stored_kwh")
    if by_home.index.nlevels > 1:
        raise InputError("stored_kwh has several levels of index: it must be by home alone")
    return by_home.rename_axis("home").to_csv().encode()


@contextmanager
def replan_parts(
    earlier: Plan | FilePath, at: Moment, stored_kwh: "StoredEnergy | None", files: dict[str, bytes]
) -> Iterator[tuple[FilePath, str, str]]:
    """What the core needs for a re-plan. The table of stored energy is added to `files`."""
    stored_file = ""
    if stored_kwh is not None:
        stored_file = "<stored_kwh>"
        files[stored_file] = stored_energy_csv(stored_kwh)
    with _folder_of(earlier) as folder:
        yield folder, f"{at:%H:%M}" if isinstance(at, datetime.time) else str(at), stored_file


@contextmanager
def _folder_of(plan: Plan | FilePath) -> Iterator[FilePath]:
    """A plan goes by way of its files, whose reader matches it to the homes and slots of a case."""
    if isinstance(plan, Plan):
        if not plan.summary["has_plan"]:
            plan.raise_for_status()
        with tempfile.TemporaryDirectory() as scratch:
            plan.write(f"{scratch}/plan")
            yield f"{scratch}/plan"
    else:
        yield plan
