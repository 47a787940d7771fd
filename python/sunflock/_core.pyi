from collections.abc import Callable, Sequence
from os import PathLike
from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

_Path = str | PathLike[str]
_Floats = NDArray[np.float64]
_Replan = tuple[_Path, str, str]  # The earlier plan's folder, the time, and a file of stored_kwh.
_OnRound = Callable[[int, float, float, float | None, float | None], object]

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
def write_example(folder: _Path, /) -> None: ...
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
