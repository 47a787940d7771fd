from collections.abc import Callable, Sequence
from os import PathLike
from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

_Path = str | PathLike[str]
_Floats = NDArray[np.float64]
_Replan = tuple[_Path, str, str]  # The earlier plan's folder, the time, and a file of stored_kwh.
_OnRound = Callable[[int, float, float, float | None, float | None], object]
_Seconds = NDArray[np.int64]
# The quantity, the time zone, the homes, the past's times and values, and the times to forecast.
_Forecasters = Callable[[str, str, list[str], _Seconds, _Floats, _Seconds], _Floats]

VERSION: str

class Source:
    def __init__(
        self, path: _Path, overrides: Sequence[str], files: dict[str, bytes], /
    ) -> None: ...

class Result:
    @property
    def json(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def time_zone(self) -> str: ...
    @property
    def has_report(self) -> bool: ...
    @property
    def table_names(self) -> list[str]: ...
    def table(
        self, index: int, /
    ) -> tuple[dict[str, list[str]], list[str], dict[str, _Floats]]: ...
    def report_html(self) -> str: ...
    def write(self, folder: _Path, /) -> None: ...

class Planner:
    def __init__(self, source: Source, /) -> None: ...
    def stamps(self) -> list[str]: ...
    def time_zone(self) -> str: ...
    def move_to(self, start: str, /) -> None: ...
    def set_homes(self, changes: Sequence[tuple[str, Sequence[str], _Floats]], /) -> None: ...
    def set_tariff(self, name: str, imports: _Floats, exports: _Floats, /) -> None: ...
    def set_prices(self, prices: _Floats, /) -> None: ...
    def set_port_limits(self, imports: _Floats, exports: _Floats, /) -> None: ...
    def solve(self, threads: int, progress: _OnRound | None, /) -> Result: ...

class Study:
    def check(self) -> dict[str, bytes]: ...
    def stage(self) -> list[float]: ...
    def task_count(self) -> int: ...
    def run_task(self, stage: Sequence[float], task: int, /) -> str: ...
    def stop(self) -> None: ...
    def finish_stage(self, results: Sequence[str], /) -> None: ...
    def result(self) -> Result: ...

@type_check_only
class FlowParts(TypedDict):
    phases: int
    terminals: list[tuple[str, str]]
    branches: list[str]
    voltage_pu: _Floats
    loading: _Floats
    port_kw: _Floats
    losses_kw: _Floats
    unsolved: list[int]
    warnings: list[str]

def plan(
    source: Source, earlier: _Replan | None, threads: int, progress: _OnRound | None, /
) -> Result: ...
def verify(source: Source, folder: _Path, /) -> list[str]: ...
def write_example(folder: _Path, history: bool, /) -> None: ...
def market_cost(source: Source, port_kw: Sequence[float], /) -> tuple[float, list[str]]: ...
def solar_margin(source: Source, /) -> tuple[float, list[str]]: ...
def open_sweep(
    source: Source, vary: Sequence[tuple[str, Sequence[str]]], earlier: _Replan | None, /
) -> Study: ...
def open_backtest(
    source: Source, first_day: str, last_day: str, bid_time: str | None, seed: int | None, /
) -> Study: ...
def open_calibration(
    source: Source,
    reliability: float | None,
    runs: int | None,
    sample_days: int | None,
    radii: Sequence[float],
    seed: int | None,
    /,
) -> Study: ...
def open_simulation(
    source: Source,
    periods: Sequence[tuple[str, str]],
    period_days: int | None,
    vary: Sequence[tuple[str, Sequence[str]]],
    steps: bool,
    seed: int | None,
    quantities: Sequence[str],
    forecasters: _Forecasters,
    /,
) -> Study: ...
def steps_csv(result: Result, /) -> bytes: ...
def dispatch(
    source: Source,
    at: str | None,
    state_file: _Path | None,
    threads: int,
    quantities: Sequence[str],
    forecasters: _Forecasters,
    /,
) -> Result: ...
def power_flow(
    source: Source,
    options: tuple[float | None, str | None, float | None],  # base_kv, source_bus, source_pu
    phases: int | None,
    minute: int | None,
    places: Sequence[tuple[str, str]],
    active_kw: _Floats,
    reactive_kvar: _Floats,
    /,
) -> FlowParts: ...
