import datetime
from collections.abc import Iterable, Mapping
from contextlib import ExitStack

from sunflock._case import Case, CaseLike, FilePath, Settings
from sunflock._errors import InputError, warn
from sunflock._executors import AnyExecutor, Job, Progress, run_job
from sunflock._plan import Moment, Plan, StoredEnergy, replan_parts
from sunflock._result import Result
from sunflock._values import toml_text


class Study(Result):
    """What a study found. A plan that failed is a row with its status and cause."""


def sweep(
    case: CaseLike,
    vary: Mapping[str, Iterable[object]],
    settings: Settings | None = None,
    *,
    earlier: Plan | FilePath | None = None,
    at: Moment | None = None,
    stored_kwh: "StoredEnergy | None" = None,
    executor: AnyExecutor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Makes one plan for each combination of values: {"market.risk_weight": [0, 0.5, 2]}.

    With `earlier` and `at`, and perhaps `stored_kwh`, each is a re-plan, as replan would make it.

    `executor` is any concurrent.futures executor or a Dask client; by default, a thread for each
    core. The result is the same on all of them. `progress` is called with the number of plans
    done and their total.
    """
    files: dict[str, bytes] = {}
    axes = axes_of(vary, files)
    with ExitStack() as scratch:
        parts = None
        if earlier is not None and at is not None:
            parts = scratch.enter_context(replan_parts(earlier, at, stored_kwh, files))
        elif any(given is not None for given in (earlier, at, stored_kwh)):
            raise InputError("a sweep of re-plans needs both `earlier` and `at`")
        job = Job("open_sweep", Case(case, settings)._with_files(files), (axes, parts))
        study = Study(run_job(job, executor, progress))
    warn(study.summary["warnings"])
    return study


def backtest(
    case: CaseLike,
    first_day: datetime.date | str,
    last_day: datetime.date | str,
    settings: Settings | None = None,
    *,
    bid_time: datetime.time | str | None = None,
    seed: int | None = None,
    executor: AnyExecutor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Plans each day from its past alone, and settles it and four baselines at its real prices.

    A plan knows nothing later than `bid_time` on the day before, 12:30 by default. `seed` splits
    undated solar samples. `executor` and `progress` are as for sweep, with days in place of plans.

    Only the prices are real: the forecast load and sun stand, and the batteries start each day
    afresh. `simulate` leaves neither out.
    """
    options = (
        day_text(first_day),
        day_text(last_day),
        None if bid_time is None else str(bid_time),
        seed,
    )
    study = Study(run_job(Job("open_backtest", Case(case, settings), options), executor, progress))
    warn(study.summary["warnings"])
    return study


def calibrate(
    case: CaseLike,
    settings: Settings | None = None,
    *,
    reliability: float | None = None,
    runs: int | None = None,
    sample_days: int | None = None,
    radii: Iterable[float] = (),
    seed: int | None = None,
    executor: AnyExecutor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Finds the least market.radius_per_kwh whose market cost holds on held-out days.

    Each of `runs` (100) draws `sample_days` of the history, and plans on them. The cost must hold
    in a share `reliability` (0.9) of the runs. `radii` are tried in place of a search. The answer
    is summary["radius_per_kwh"], or None. `executor` and `progress` are as for sweep; the count of
    runs starts again at each radius of a search.
    """
    check_seed(seed)
    options = (reliability, runs, sample_days, [float(radius) for radius in radii], seed)
    job = Job("open_calibration", Case(case, settings), options)
    study = Study(run_job(job, executor, progress))
    warn(study.summary["warnings"])
    return study


def check_seed(seed: int | None) -> None:
    if seed is not None and seed < 0:
        raise InputError(f"seed is {seed}: it must be 0 or more")


def day_text(day: datetime.date | str) -> str:
    return day if isinstance(day, str) else f"{day:%Y-%m-%d}"


def axes_of(
    vary: Mapping[str, Iterable[object]], files: dict[str, bytes]
) -> list[tuple[str, list[str]]]:
    """Values that are frames are added to `files`."""
    return [(key, _axis_texts(key, values, files)) for key, values in vary.items()]


def _axis_texts(key: str, values: Iterable[object], files: dict[str, bytes]) -> list[str]:
    """Each value as it would be typed after --vary, which is also its label in the tables."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{key} is to vary over {values!r}: it needs a list of values")
    return [_value_text(f"{key}[{number}]", value, files) for number, value in enumerate(values, 1)]


def _value_text(key: str, value: object, files: dict[str, bytes]) -> str:
    if isinstance(value, str):
        return value
    text = toml_text(key, value, files)
    return f"<{key}>" if f"<{key}>" in files else text  # A frame's name needs no quotes.
