import datetime
import functools
import io
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import pandas as pd

from sunflock import _core
from sunflock._case import Case, CaseLike, Settings
from sunflock._errors import Error, InputError, warn
from sunflock._executors import AnyExecutor, Job, Progress, run_job
from sunflock._forecasters import Forecaster, Forecasters
from sunflock._result import row_keys
from sunflock._studies import Study, axes_of, check_seed, day_text

Days: TypeAlias = datetime.date | str | Iterable[datetime.date | str]


class Simulation(Study):
    """What a fleet would have earned, beside the baselines."""

    @property
    def strategies(self) -> pd.DataFrame:
        """Indexed by strategy, after any keys that vary."""
        return self.tables["strategies"]

    @functools.cached_property
    def steps(self) -> pd.DataFrame:
        """steps.csv, indexed by home and time, after any keys that vary."""
        text = _core.steps_csv(self._result)
        if not text:
            raise Error("this simulation kept no steps: run it with steps=True")
        varied = self.summary.get("vary", {})
        names = [*varied, "home", "time"]
        types = dict.fromkeys(names, "category")
        frame = pd.read_csv(io.BytesIO(text), dtype=types, keep_default_na=False)
        known = {*self.tables["homes"].index.unique("home")}.union(*varied.values())
        levels = []
        for name in names:
            # In the file, a mark keeps a spreadsheet from taking a name for a formula.
            texts = [t if t in known else t.removeprefix("'") for t in frame[name].cat.categories]
            keys = row_keys(name, texts, self._result.time_zone)
            levels.append(keys.take(frame[name].cat.codes.to_numpy()))
        index = pd.MultiIndex.from_arrays(levels, names=names)
        return frame.drop(columns=names).astype(float).set_axis(index)


def simulate(
    case: CaseLike,
    first_day: Days,
    last_day: Days,
    settings: Settings | None = None,
    *,
    period_days: int | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    forecasters: Mapping[str, Forecaster] | None = None,
    steps: bool = False,
    seed: int | None = None,
    executor: AnyExecutor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Runs dispatch on the case's histories, step by step, beside the baselines.

    Lists of first and last days give several periods, and `period_days` cuts them shorter. `vary`
    is as for sweep, and `forecasters` as for dispatch. `seed` is that of the intervals.

    Each period at each setting is one task, which starts from the case's own stored energy.
    `executor` and `progress` are as for sweep, with those tasks in place of plans.
    """
    firsts, lasts = _day_texts(first_day), _day_texts(last_day)
    if len(firsts) != len(lasts):
        raise InputError("each first day needs one last day")
    check_seed(seed)
    files: dict[str, bytes] = {}
    axes = axes_of(vary or {}, files)
    own = Forecasters(forecasters)
    periods = list(zip(firsts, lasts, strict=True))
    options = (periods, period_days, axes, bool(steps), seed, own.quantities, own)
    job = Job("open_simulation", Case(case, settings)._with_files(files), options)
    simulation = Simulation(run_job(job, executor, progress))
    warn(simulation.summary["warnings"])
    return simulation


def _day_texts(days: Days) -> list[str]:
    return [day_text(day) for day in ([days] if isinstance(days, datetime.date | str) else days)]
