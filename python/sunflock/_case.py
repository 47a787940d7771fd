import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

from sunflock import _core
from sunflock._values import time_zone_name, toml_text

FilePath: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, object]

_EMPTY_CASE = "<case>"


class Case:
    """A planning problem: a case file, settings in place of one, or both.

    `base` is a case file or its folder, another Case, or settings alone. `settings` go on top of
    it, as {"market.risk_weight": 2} or {"market": {"risk_weight": 2}}, and None removes a key.
    Where a key names a file, its value may be a DataFrame, a Series or a pandapower network. Those
    are copied now; files are read, and everything is checked, when the case is used.

    A Case never changes, and can be pickled.
    """

    _path: str
    _overrides: tuple[str, ...]
    _files: dict[str, bytes]

    def __init__(self, base: "CaseLike", settings: Settings | None = None) -> None:
        changes = list(_keys_and_values(settings or {}))
        if isinstance(base, Case):
            self._path, self._overrides, self._files = base._path, base._overrides, {**base._files}
        elif isinstance(base, Mapping):
            self._path, self._overrides, self._files = _EMPTY_CASE, (), {_EMPTY_CASE: b"format = 1"}
            changes = [*_keys_and_values(base), *changes]
            changes.insert(
                0, ("horizon.time_zone", time_zone_name(dict(changes).get("horizon.start")))
            )
        else:
            self._path, self._overrides, self._files = os.fspath(base), (), {}
        self._overrides += tuple(
            f"{key}={'' if value is None else toml_text(key, value, self._files)}"
            for key, value in changes
        )

    def __repr__(self) -> str:
        origin = "built in Python" if self._path == _EMPTY_CASE else self._path
        return f"<sunflock.Case {origin}, with {len(self._overrides)} settings>"

    def _source(self) -> _core.Source:
        return _core.Source(self._path, self._overrides, self._files)

    def _with_files(self, files: Mapping[str, bytes]) -> "Case":
        copy = Case(self)
        copy._files.update(files)
        return copy


CaseLike: TypeAlias = Case | FilePath | Settings


def _keys_and_values(settings: Settings) -> Iterator[tuple[str, object]]:
    """A whole section is set key by key, so that the rest of it stays."""
    for name, value in settings.items():
        if "." not in name and isinstance(value, Mapping):
            yield from ((f"{name}.{key}", item) for key, item in value.items())
        else:
            yield name, value


def write_example(folder: FilePath, *, history: bool = False) -> Path:
    """Writes a commented case with synthetic series into a new folder, and gives its case file.

    With `history`, the homes have six weeks of readings, so that it can be simulated.
    """
    _core.write_example(folder, history)
    return Path(folder) / "case.toml"
