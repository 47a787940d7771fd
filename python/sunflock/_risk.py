"""The two risk models on their own. Each reads its section of a case as a plan would."""

import numpy as np
import pandas as pd

from sunflock import _core
from sunflock._case import Case
from sunflock._errors import InputError, warn

_AFTER_ALL_HISTORY = "2200-01-01T00:00:00Z"


def market_cost(port_kw: "pd.Series[float]", history: object, **market: object) -> float:
    """The worst mean + risk_weight * CVaR of a bid's cost, within the radius of a price history.

    `port_kw` is indexed by each slot's start, with a time zone. `history` and the keywords are
    the keys of a case's [market], such as risk_weight and radius_per_kwh. With neither of those,
    the result is the expected cost.
    """
    powers = port_kw.to_numpy(float, na_value=np.nan)
    case = Case({"horizon": _horizon_of(port_kw), "market": {"history": history, **market}})
    for time, power in zip(port_kw.index, powers, strict=True):
        if not np.isfinite(power):
            raise InputError(f"port_kw is {power} at {time}: it must be a finite number")
    cost, warnings = _core.market_cost(case._source(), powers.tolist())
    warn(warnings)
    return cost


def solar_margin(history: object, **solar: object) -> float:
    """The fraction of a solar forecast to hold back, from past forecasts and what came of them.

    `history` has the columns forecast and actual. It and the keywords are the keys of a case's
    [solar], such as shortfall_risk and radius.
    """
    case = Case({"horizon.start": _AFTER_ALL_HISTORY, "solar": {"history": history, **solar}})
    margin, warnings = _core.solar_margin(case._source())
    warn(warnings)
    return margin


def _horizon_of(port_kw: "pd.Series[float]") -> dict[str, object]:
    times = port_kw.index
    if not isinstance(times, pd.DatetimeIndex) or times.tz is None:
        raise InputError("port_kw must be indexed by times that have a time zone")
    steps = set(times[1:] - times[:-1])
    if len(steps) != 1:
        raise InputError("port_kw must have two or more evenly spaced times")
    minutes = steps.pop() / pd.Timedelta(minutes=1)
    return {"start": times[0], "slots": len(times), "slot_minutes": minutes}
