import datetime
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunflock import _core
from sunflock._case import Case, CaseLike, Settings
from sunflock._errors import Error, InputError, warn
from sunflock._plan import Plan, Round, run_options
from sunflock._result import slot_times

BySlot: TypeAlias = "float | Sequence[float] | NDArray[np.float64] | pd.Series[float]"
ByHome: TypeAlias = "Mapping[str, float] | pd.Series[float] | pd.DataFrame"


class Planner:
    """Reads a case once. It then takes new inputs from memory, and solves from its last plan.

    A value by slot is a number, a sequence with one for each slot, or a Series whose times include
    `times`. Bad input raises InputError and changes nothing. One thread at a time may use it.
    """

    def __init__(self, case: CaseLike, settings: Settings | None = None) -> None:
        self._planner = _core.Planner(Case(case, settings)._source())
        self._lock = threading.Lock()

    @property
    def times(self) -> pd.DatetimeIndex:
        """The start of each slot of the present horizon."""
        with self._alone() as planner:
            return slot_times(planner.stamps(), planner.time_zone())

    def move_to(self, start: datetime.datetime | str) -> None:
        """Moves the horizon forwards by whole slots. Set the new inputs after this.

        Each battery then holds what the last plan says, and series repeat by clock time.
        """
        with self._alone() as planner:
            planner.move_to(str(start))

    def set_homes(self, **values: ByHome) -> None:
        """Sets columns of the homes' table by home, and series by a frame with a column for each.

        For example, set_homes(start_kwh={"ash": 4.2}, load_kw=frame). Other homes stay as they are.
        """
        changes = []
        for name, given in values.items():
            if isinstance(given, pd.DataFrame):
                homes, numbers = given.columns, _floats(name, self._on_slots(name, given).T)
            elif isinstance(given, Mapping | pd.Series):
                by_home = pd.Series(given)
                homes, numbers = by_home.index, _floats(name, by_home)
            else:
                raise InputError(f"{name} must be a dict or a Series by home, or a DataFrame")
            changes.append((name, [str(home) for home in homes], numbers))
        with self._alone() as planner:
            planner.set_homes(changes)

    def set_prices(self, price_per_kwh: "BySlot | pd.DataFrame") -> None:
        """Replaces the market's history by a forecast, or by a frame of equally likely columns."""
        if isinstance(price_per_kwh, pd.DataFrame):
            prices = _floats("the price", self._on_slots("the price", price_per_kwh).T)
        else:
            prices = self._by_slot("the price", price_per_kwh)
        with self._alone() as planner:
            planner.set_prices(prices)

    def set_tariff(self, name: str, import_per_kwh: BySlot, export_per_kwh: BySlot) -> None:
        """Replaces the prices of one of the case's tariffs."""
        imports = self._by_slot("import_per_kwh", import_per_kwh)
        exports = self._by_slot("export_per_kwh", export_per_kwh)
        with self._alone() as planner:
            planner.set_tariff(name, imports, exports)

    def set_port_limits(self, import_kw: "BySlot | None", export_kw: "BySlot | None") -> None:
        """Replaces both of the port's limits. None is no limit."""
        imports = np.empty(0) if import_kw is None else self._by_slot("import_kw", import_kw)
        exports = np.empty(0) if export_kw is None else self._by_slot("export_kw", export_kw)
        with self._alone() as planner:
            planner.set_port_limits(imports, exports)

    def solve(
        self, *, threads: int | None = None, progress: Callable[[Round], object] | None = None
    ) -> Plan:
        """Plans the present horizon. The keywords are those of `plan`."""
        with self._alone() as planner:
            result = Plan(planner.solve(*run_options(threads, progress)))
        warn(result._warnings())
        return result

    @contextmanager
    def _alone(self) -> Iterator[_core.Planner]:
        if not self._lock.acquire(blocking=False):
            raise Error("this planner is in use; give each thread its own")
        try:
            yield self._planner
        finally:
            self._lock.release()

    def _on_slots(self, name: str, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame's rows for the slots. Times without a zone are on the case's clock."""
        times = self.times
        if not isinstance(frame.index, pd.DatetimeIndex) or not frame.index.is_unique:
            raise InputError(f"{name} must be indexed by times, each once")
        rows = frame.index.get_indexer(times.tz_localize(None) if frame.index.tz is None else times)
        if (rows < 0).any():
            raise InputError(f"{name} has no value for {times[rows < 0][0].isoformat()}")
        if (np.diff(rows) > 1).any() and frame.index.is_monotonic_increasing:
            raise InputError(f"{name} has steps shorter than a slot: resample it first")
        return frame.iloc[rows]

    def _by_slot(self, name: str, given: BySlot) -> NDArray[np.float64]:
        if isinstance(given, pd.Series):
            return _floats(name, self._on_slots(name, given.to_frame())).ravel()
        values, slots = _floats(name, given), len(self.times)
        if values.shape not in ((), (slots,)):
            raise InputError(f"{name} must be one number, or one for each of the {slots} slots")
        return np.full(slots, values)


def _floats(name: str, given: object) -> NDArray[np.float64]:
    try:
        return np.array(given, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
