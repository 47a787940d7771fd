"""A user's forecasts as Python callables, between pandas and the core's arrays."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunflock._errors import InputError
from sunflock._result import clock_of

# It takes the past, as a Series of prices or a DataFrame by home, and the times to forecast.
Forecaster: TypeAlias = Callable[[Any, pd.DatetimeIndex], object]


class Forecasters:
    """What the core calls. It can be pickled if the user's functions can."""

    def __init__(self, by_quantity: Mapping[str, Forecaster] | None) -> None:
        if not isinstance(by_quantity, Mapping | None):
            raise InputError('forecasters must be a dict, such as {"price_per_kwh": function}')
        self._by_quantity = dict(by_quantity or {})
        for quantity, forecaster in self._by_quantity.items():
            if not callable(forecaster):
                kind = type(forecaster).__name__
                raise InputError(f"the forecaster of {quantity} is a {kind}: it must be a function")

    @property
    def quantities(self) -> list[str]:
        return [str(quantity) for quantity in self._by_quantity]

    def __call__(
        self,
        quantity: str,
        zone: str,
        homes: list[str],
        past_starts: NDArray[np.int64],
        past_values: NDArray[np.float64],
        starts: NDArray[np.int64],
    ) -> NDArray[np.float64]:
        past_times, times = _times(past_starts, zone), _times(starts, zone)
        values = past_values.reshape(max(len(homes), 1), len(past_times)).T.copy()
        past = (
            pd.DataFrame(values, past_times, pd.Index(homes, name="home"), copy=False)
            if homes
            else pd.Series(values[:, 0], past_times, name=quantity, copy=False)
        )
        answer = self._by_quantity[quantity](past, times)
        try:
            return np.ascontiguousarray(_by_time_and_home(answer, times, homes).T)
        except (TypeError, ValueError) as fault:
            raise InputError(f"the answer of the forecaster of {quantity}: {fault}") from None


def _times(seconds: NDArray[np.int64], zone: str) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex((seconds * 10**9).view("datetime64[ns]"), tz="UTC", name="time")
    return times.tz_convert(clock_of(zone))


def _by_time_and_home(
    answer: Any, times: pd.DatetimeIndex, homes: list[str]
) -> NDArray[np.float64]:
    shape = (len(times), max(len(homes), 1))
    if isinstance(answer, pd.Series | pd.DataFrame):
        answer = _aligned(answer, times, homes)
    values = np.asarray(np.nan if answer is None else answer, dtype=float)
    if values.shape not in ((), shape[:1], shape):
        wanted = f"{shape}, for the times and the homes" if homes else f"{shape[:1]}, for the times"
        raise ValueError(f"its shape is {values.shape}, and must be {wanted}")
    return np.broadcast_to(values[:, None] if values.ndim == 1 else values, shape)


def _aligned(
    answer: "pd.Series[Any] | pd.DataFrame", times: pd.DatetimeIndex, homes: list[str]
) -> NDArray[np.float64]:
    """A label that matches nothing is refused: it would quietly leave sunflock's own forecast."""
    if answer.empty:
        return np.array(np.nan)
    if not isinstance(answer.index, pd.DatetimeIndex) or answer.index.tz is None:
        raise ValueError("its index must be of times with a zone, as `times` is")
    if not answer.index.is_unique:
        raise ValueError(f"it has {answer.index[answer.index.duplicated()][0]} twice")
    if not answer.index.equals(times):
        if not answer.index.isin(times).any():
            raise ValueError(f"it has none of the times asked for, which start at {times[0]}")
        answer = answer.reindex(times)
    if homes and isinstance(answer, pd.DataFrame):
        answer = answer.rename(columns=str)
        if strangers := list(answer.columns.difference(homes)):
            raise ValueError(f"it has a column {strangers[0]!r}, which is no home's id")
        answer = answer.reindex(columns=homes)
    return answer.to_numpy(dtype=float, na_value=np.nan)
