import datetime
import os
from collections.abc import Mapping

import pandas as pd

from sunflock import _core
from sunflock._case import Case, CaseLike, FilePath, Settings
from sunflock._errors import warn
from sunflock._forecasters import Forecaster, Forecasters
from sunflock._plan import StoredEnergy, run_options, stored_energy_csv
from sunflock._result import Result
from sunflock._values import file_content

_STATE_FILE = "<state>"


class Dispatch(Result):
    """What one turn of the loop decided."""

    @property
    def controls(self) -> pd.DataFrame:
        """Indexed by home and time, with a row for each band of price."""
        return self.tables["controls"]

    @property
    def curve(self) -> pd.DataFrame:
        """What the fleet draws at each price. Indexed by time, with a row for each band."""
        return self.tables["curve"]


def dispatch(
    case: CaseLike,
    settings: Settings | None = None,
    *,
    at: datetime.datetime | str | None = None,
    state: "StoredEnergy | pd.DataFrame | FilePath | None" = None,
    forecasters: Mapping[str, Forecaster] | None = None,
    threads: int | None = None,
) -> Dispatch:
    """Makes every home's controls from `at` on, by default now, knowing nothing later.

    `state` is the stored kWh by home, or a file of the measured state or its DataFrame.
    `forecasters` may have a function(past, times) for "price_per_kwh", "load_kw" and "pv_kw".
    """
    files: dict[str, bytes] = {}
    state_file: FilePath | None = _STATE_FILE
    if state is None or isinstance(state, str | os.PathLike):
        state_file = state
    elif isinstance(state, pd.DataFrame):
        is_by_home = state.index.names == [None] and not {"home", "id"} & set(state.columns)
        table = state.rename_axis("home") if is_by_home else state
        files[_STATE_FILE] = file_content("state", table) or b""
    else:
        files[_STATE_FILE] = stored_energy_csv(state)
    if isinstance(at, datetime.datetime):
        at = at.isoformat(timespec="seconds")
    source = Case(case, settings)._with_files(files)._source()
    most_threads, _ = run_options(threads, None)
    own = Forecasters(forecasters)
    result = Dispatch(_core.dispatch(source, at, state_file, most_threads, own.quantities, own))
    warn(result.summary["warnings"])
    return result
