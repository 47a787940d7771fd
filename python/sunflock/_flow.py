import os
from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunflock import _core
from sunflock._case import FilePath
from sunflock._errors import InfeasibleError, InputError, warn
from sunflock._values import file_content


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """An AC power flow, with a row for each row of the loads."""

    voltage_pu: pd.DataFrame
    """A column for each bus; on three phases, for each bus and phase."""

    loading: pd.DataFrame
    """A column for each rated line or transformer: its largest current over its rating."""

    port_kw: "pd.Series[float]"
    losses_kw: "pd.Series[float]"


def power_flow(
    feeder: object,
    load_kw: pd.DataFrame | None = None,
    load_kvar: pd.DataFrame | None = None,
    *,
    phases: Literal[1, 3] | None = None,
    minute: int | None = None,
    base_kv: float | None = None,
    source_bus: str | int | None = None,
    source_pu: float | None = None,
) -> PowerFlow:
    """Solves a radial feeder: a file, a pandapower network or a DataFrame of lines.

    `load_kw` and `load_kvar` have a row for each moment, and a column for each bus or for each
    (bus, phase). They replace the feeder's own loads. Without them there is one row, under those
    loads, with their shapes applied at `minute` after midnight if that is given.

    Raises InfeasibleError where the feeder cannot carry the load.
    """
    if phases not in (None, 1, 3):
        raise InputError(f"phases is {phases}: it must be 1 or 3")
    if minute is not None and (minute < 0 or load_kw is not None):
        raise InputError(f"minute is {minute}: it must be 0 or more, and cannot go with load_kw")
    if load_kw is None:
        load_kw = pd.DataFrame(index=pd.RangeIndex(1))
    elif load_kw.empty:
        raise InputError("load_kw is empty: it needs a row and a column")
    places = [_bus_and_phase(column) for column in load_kw.columns]
    if phases is None and any(phase != "abc" for _, phase in places):
        phases = 3
    active, reactive = _rows_by_place("load_kw", load_kw), _reactive_rows(load_kw, load_kvar)

    bus = None if source_bus is None else str(source_bus)
    options = (base_kv, bus, source_pu)
    parts = _core.power_flow(_source(feeder), options, phases, minute, places, active, reactive)
    warn(parts["warnings"])
    if parts["unsolved"]:
        row = load_kw.index[parts["unsolved"][0]]
        raise InfeasibleError(
            f"the feeder cannot carry the load of row {row}: the power flow has no solution"
        )
    return _power_flow_of(parts, load_kw.index)


def _source(feeder: object) -> _core.Source:
    content = file_content("feeder", feeder)
    if content is None:
        return _core.Source(os.fspath(cast(FilePath, feeder)), [], {})
    return _core.Source("<feeder>", [], {"<feeder>": content})


def _bus_and_phase(column: object) -> tuple[str, str]:
    bus, phase = column if isinstance(column, tuple) else (column, "abc")
    return str(bus), str(phase)


def _rows_by_place(name: str, powers: pd.DataFrame) -> NDArray[np.float64]:
    values = powers.to_numpy(np.float64, na_value=np.nan)
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(
            f"{name} is {values[row, column]} in row {powers.index[row]}, column "
            f"{powers.columns[column]}: it must be a finite number"
        )
    return np.ascontiguousarray(values.T)


def _reactive_rows(load_kw: pd.DataFrame, load_kvar: pd.DataFrame | None) -> NDArray[np.float64]:
    if load_kvar is None:
        return np.zeros(load_kw.shape[::-1])
    if not (load_kvar.index.equals(load_kw.index) and load_kvar.columns.equals(load_kw.columns)):
        raise InputError("load_kvar must have the same rows and columns as load_kw")
    return _rows_by_place("load_kvar", load_kvar)


def _power_flow_of(parts: "_core.FlowParts", rows: "pd.Index[Any]") -> PowerFlow:
    def frame(values: NDArray[np.float64], columns: "pd.Index[Any]") -> pd.DataFrame:
        return pd.DataFrame(values.reshape(len(columns), len(rows)).T, rows, columns)

    terminals = pd.MultiIndex.from_tuples(parts["terminals"], names=["bus", "phase"])
    return PowerFlow(
        frame(parts["voltage_pu"], terminals if parts["phases"] == 3 else terminals.droplevel(1)),
        frame(parts["loading"], pd.Index(parts["branches"], name="branch")),
        pd.Series(parts["port_kw"], rows, name="port_kw"),
        pd.Series(parts["losses_kw"], rows, name="losses_kw"),
    )
