"""Python's values as the text that the C++ readers take, so that they alone check the input."""

import datetime
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from sunflock._errors import InputError

# The column's name for a Series that has none. Under other keys, it is the key's last part.
_PRICE_KEYS = ("market.history", "market.forecast")


def toml_text(key: str, value: object, files: dict[str, bytes]) -> str:
    """The value in TOML. A table or a network is added to `files`, and stands as its name."""
    content = file_content(key, value)
    if content is not None:
        files[f"<{key}>"] = content
        value = f"<{key}>"
    match value:
        case bool() | np.bool_():
            return "true" if value else "false"
        case numbers.Integral():
            return str(int(value))
        case numbers.Real():
            return repr(float(value))
        case str() | os.PathLike():
            return json.dumps(os.fspath(value), ensure_ascii=False)
        case datetime.date() | datetime.time():
            return json.dumps(value.isoformat())
        case np.datetime64():
            return toml_text(key, pd.Timestamp(value), files)
        case Mapping():
            items = (
                f"{toml_text(key, str(name), files)} = {toml_text(f'{key}.{name}', item, files)}"
                for name, item in value.items()
            )
            return "{" + ", ".join(items) + "}"
        case Iterable() if not isinstance(value, bytes):
            items = (toml_text(f"{key}[{at}]", item, files) for at, item in enumerate(value, 1))
            return "[" + ", ".join(items) + "]"
    raise InputError(f"{key} is {value!r}: a case cannot hold a {type(value).__name__}")


def file_content(key: str, value: object) -> bytes | None:
    """The file that a DataFrame, a Series or a pandapower network stands for, or else None."""
    if isinstance(value, pd.Series):
        last_part = _bare(key).rpartition(".")[2]
        unnamed = "price_per_kwh" if key.startswith(_PRICE_KEYS) else last_part
        value = value.to_frame(unnamed if value.name is None else value.name)
    if isinstance(value, pd.DataFrame):
        return _csv_text(key, value).encode()
    if any(kind.__name__ == "pandapowerNet" for kind in type(value).__mro__):
        return str(import_module("pandapower").to_json(value)).encode()
    return None


def _bare(key: str) -> str:
    """Without the place in a list or a sweep, as in homes.table[2]."""
    return re.sub(r"\[\d+\]", "", key)


def _csv_text(key: str, frame: pd.DataFrame) -> str:
    """An index becomes columns, unless it only numbers the rows or repeats a column."""
    if frame.columns.nlevels > 1:
        raise InputError(f"{key} has {frame.columns.nlevels} levels of columns: it must have one")
    index: pd.Index[Any] = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp().rename("time")
    if isinstance(index, pd.DatetimeIndex):
        # A name such as interval_end says what the times are.
        if not isinstance(index.name, str) or index.name in frame.columns:
            index = index.rename("time")
    elif _bare(key) == "homes.table" and index.names == [None] and "id" not in frame.columns:
        index = index.rename("id")
    is_data = any(name is not None and name not in frame.columns for name in index.names)
    return frame.set_axis(index).to_csv(index=is_data)


def time_zone_name(moment: object) -> str | None:
    """The IANA name of a time's zone, where it has one."""
    zone = getattr(moment, "tzinfo", None)
    name: str | None = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return name
