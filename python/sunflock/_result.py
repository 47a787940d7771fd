"""What a plan and a study have in common: a summary, tables, a report and a folder."""

import contextlib
import datetime
import html
import json
from collections.abc import Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sunflock import _core
from sunflock._case import FilePath

# Columns of text that describe a row. The others identify it, and make the index.
_REMARKS = frozenset(
    {"broken_limits", "cause", "from", "held_out", "mode", "status", "to", "worst", "worst_day"}
)
_KEY_NUMBERS = frozenset({"radius_per_kwh", "round", "run"})  # Of a table without such text.
_COUNTS = (
    "aop_pass",
    "days",
    "days_breaking_limits",
    "failed_runs",
    "round",
    "rounds",
    "run",
    "samples",
    "shortfalls",
    "steps",
)
_COLUMN_TYPES: dict[str, type] = {
    "bound_is_global": bool,
    "holds": bool,
    **dict.fromkeys(_COUNTS, int),
}


class Result:
    summary: dict[str, Any]
    """What summary.json holds."""

    tables: Mapping[str, pd.DataFrame]
    """Each CSV file of the folder by its name, with its names and times as the index."""

    def __init__(self, result: _core.Result) -> None:
        self._result = result
        self.summary = json.loads(result.json)
        self.tables = _Tables(result)

    def report_html(self) -> str:
        """The text of report.html. A calibration and a dispatch have none, and raise Error."""
        return self._result.report_html()

    def write(self, folder: FilePath) -> None:
        """Writes the folder that the command would. It appears whole or not at all."""
        self._result.write(folder)

    def __repr__(self) -> str:
        return self._result.text.rstrip("\n")

    def _repr_html_(self) -> str:
        # The text is for viewers that run no scripts. The sandbox keeps the page and the notebook
        # from each other.
        text = f"<pre>{html.escape(repr(self))}</pre>"
        if not self._result.has_report:
            return text
        return text + (
            '<iframe title="sunflock report" sandbox="allow-scripts" '
            'style="width: 100%; height: 720px; border: 1px solid #dfe4e9" '
            f'srcdoc="{html.escape(self.report_html())}"></iframe>'
        )


class _Tables(Mapping[str, pd.DataFrame]):
    """Each frame is made when it is first asked for: a large fleet's schedules take gigabytes."""

    def __init__(self, result: _core.Result) -> None:
        self._result = result
        self._places = {name: place for place, name in enumerate(result.table_names)}
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = _frame(self._result, self._places[name])
        return self._frames[name]

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"


def clock_of(zone: str) -> datetime.tzinfo | None:
    is_offset = zone.startswith(("+", "-"))
    return datetime.datetime.strptime(zone, "%z").tzinfo if is_offset else ZoneInfo(zone)


def slot_times(stamps: list[str], zone: str) -> pd.DatetimeIndex:
    times = pd.to_datetime(stamps, utc=True, format="ISO8601")
    return times.tz_convert(clock_of(zone)).rename("time")


def row_keys(name: str, texts: list[str], zone: str) -> "pd.Index[Any]":
    if name == "time":
        return slot_times(texts, zone)
    if name in ("day", "first_day"):
        return pd.to_datetime(texts)
    if name == "hours_ahead":
        return pd.Index([float(text) for text in texts])
    if "." in name:  # A key of the case, which a study varies.
        if set(texts) <= {"true", "false"}:
            return pd.Index([text == "true" for text in texts])
        with contextlib.suppress(ValueError):
            numbers: pd.Index[Any] = pd.Index(pd.to_numeric(pd.Series(texts)))
            return numbers
    return pd.Index(texts)


def _frame(result: _core.Result, place: int) -> pd.DataFrame:
    labels, stamps, numbers = result.table(place)
    rows_per_item = max(len(stamps), 1)
    remarks = {
        name: np.repeat(np.array(texts, object), rows_per_item)
        for name, texts in labels.items()
        if name in _REMARKS
    }
    frame = pd.DataFrame({**remarks, **numbers}, copy=False)
    for name in numbers.keys() & _COLUMN_TYPES.keys():
        if frame[name].notna().all():
            frame[name] = frame[name].astype(_COLUMN_TYPES[name])
    if labels.keys() <= _REMARKS and not stamps:
        keys = [name for name in numbers if name in _KEY_NUMBERS]
        return frame.set_index(keys or frame.columns[0])

    # Made from codes, the index of a large fleet holds each name and time once.
    levels: list[Any] = []
    codes: list[Any] = []
    for name, texts in labels.items():
        if name not in _REMARKS:
            code_by_item, level = row_keys(name, texts, result.time_zone).factorize()
            levels.append(pd.Index(level, name=name))
            codes.append(np.repeat(code_by_item, rows_per_item))
    if stamps:
        levels.append(slot_times(stamps, result.time_zone))
        codes.append(np.tile(np.arange(len(stamps)), len(frame) // len(stamps)))
    index = pd.MultiIndex(levels, codes, names=[level.name for level in levels])
    frame.index = index if index.nlevels > 1 else index.get_level_values(0)
    return frame
