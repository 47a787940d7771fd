"""Reads a case in its plainest form: one balanced feeder, and clean files on the case's slots."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .tables import Array, Table
from .tree import Tree, orient, reduce

Settings = dict[str, Any]


@dataclass(frozen=True)
class Batteries:
    """A row for each home, and one column."""

    capacity_kwh: Array
    start_kwh: Array
    charge_kw: Array
    discharge_kw: Array
    charge_efficiency: Array
    discharge_efficiency: Array
    wear_per_kwh: Array


@dataclass(frozen=True)
class Homes:
    """A row for each home, and a column for each slot."""

    load_kw: Array
    reactive_kvar: Array
    solar_kw: Array  # The forecast less the margin.
    import_per_kwh: Array
    export_per_kwh: Array
    min_grid_kw: Array
    max_grid_kw: Array
    min_stored_kwh: Array
    inverting: Array  # AC power for each kW of DC, on the way out of the inverter
    rectifying: Array  # and on the way in.


@dataclass(frozen=True)
class Grid:
    tree: Tree
    source_pu: float
    voltage_min_pu: float
    voltage_max_pu: float
    min_port_kw: Array
    max_port_kw: Array


@dataclass(frozen=True)
class Market:
    prices_per_kwh: Array  # A row for each day, over the past slots and then the open ones.
    floor_per_kwh: float
    cap_per_kwh: float
    radius_per_kwh: float
    risk_weight: float
    risk_tail: float
    deviation_per_kwh: float
    past_port_kw: Array
    bid_kw: Array | None = None  # Over the open slots, in a re-plan.


@dataclass(frozen=True)
class Case:
    slot_hours: float
    home_ids: list[str]
    homes: Homes
    batteries: Batteries
    grid: Grid
    market: Market


def read_case(path: Path, overrides: Iterable[str] = ()) -> Case:
    """`overrides` are "section.key=value", as for `sunflock --set`."""
    reader = Reader(path, overrides)
    return Case(
        reader.slot_hours,
        reader.ids,
        reader.homes(),
        reader.batteries(),
        reader.grid(),
        reader.market(),
    )


def replan(case: Case, first_slot: int, bid_kw: Array, stored_kwh: Array) -> Case:
    """What is left of a case from a slot on, given the whole bid and each home's stored energy."""
    series = {item.name: getattr(case.homes, item.name)[:, first_slot:] for item in fields(Homes)}
    return replace(
        case,
        homes=Homes(**series),
        batteries=replace(case.batteries, start_kwh=stored_kwh[:, None]),
        grid=replace(
            case.grid,
            min_port_kw=case.grid.min_port_kw[first_slot:],
            max_port_kw=case.grid.max_port_kw[first_slot:],
        ),
        market=replace(case.market, past_port_kw=bid_kw[:first_slot], bid_kw=bid_kw[first_slot:]),
    )


def robust_margin(shortfalls: Array, risk: float, radius: float) -> float:
    """The least margin that it costs the whole radius to push `risk` of the samples past."""
    descending = np.sort(shortfalls)[::-1]
    if radius == 0:
        return float(np.clip(descending[int(risk * descending.size + 1e-9)], 0, 1))
    mass = np.diff(np.minimum(np.arange(descending.size + 1) / descending.size, risk))
    low, high = 0.0, 1.0
    for _ in range(60):
        middle = (low + high) / 2
        is_enough = mass @ np.maximum(middle - descending, 0) >= radius
        low, high = (low, middle) if is_enough else (middle, high)
    return high


class Reader:
    def __init__(self, path: Path, overrides: Iterable[str]) -> None:
        self.folder = path.parent
        self.settings: Settings = tomllib.loads(path.read_text(encoding="utf-8"))
        for override in overrides:
            self.override(*override.split("=", 1))
        horizon = self.settings["horizon"]
        self.slots: int = horizon["slots"]
        self.slot_hours: float = horizon["slot_minutes"] / 60
        starts = (
            horizon["start"] + timedelta(hours=self.slot_hours * n) for n in range(self.slots)
        )
        self.clock = [f"{start:%H:%M}" for start in starts]
        self.table = self.file(self.settings["homes"]["table"])
        self.ids = self.table.words("id")

    def override(self, dotted_key: str, text: str) -> None:
        *sections, key = dotted_key.split(".")
        table = self.settings
        for section in sections:
            table = table.setdefault(section, {})
        try:
            table[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            table[key] = str(Path(text).resolve()) if Path(text).is_file() else text

    def file(self, name: str) -> Table:
        return Table(self.folder / name)

    def column(self, name: str, default: float) -> Array:
        return self.table.numbers(name, default)[:, None]

    def series(self, key: str, default: float) -> Array:
        """A file of [homes] that has a column for each home."""
        name = self.settings["homes"].get(key)
        if name is None:
            return np.full((len(self.ids), self.slots), default)
        table = self.file(name)
        return np.array([table.numbers(home, default) for home in self.ids])

    def by_slot(self, value: float | str | dict[str, float]) -> Array:
        """A number, bands of the clock, or a file of times and values."""
        if isinstance(value, str):
            table = self.file(value)
            return table.numbers(list(table.columns)[-1], np.inf)
        if isinstance(value, dict):
            starts = sorted(value)
            bands = np.searchsorted(starts, self.clock, side="right") - 1
            return np.array([value[starts[band]] for band in bands], dtype=float)
        return np.full(self.slots, float(value))

    def tariff_prices(self, key: str) -> Array:
        prices = {
            name: self.by_slot(table[key]) for name, table in self.settings["tariffs"].items()
        }
        return np.array([prices[name] for name in self.table.words("tariff")])

    def margins(self) -> Array:
        solar = self.settings.get("solar", {})
        if "margin" in solar or "history" not in solar:
            return np.full((len(self.ids), 1), float(solar.get("margin", 0)))
        history = self.file(solar["history"])
        forecast, actual = history.numbers("forecast"), history.numbers("actual")
        lit = forecast >= solar["min_forecast_fraction"] * forecast.max()
        shortfalls = 1 - actual[lit] / forecast[lit]
        risks = self.table.numbers("shortfall_risk", solar["shortfall_risk"])
        margin = {risk: robust_margin(shortfalls, risk, solar["radius"]) for risk in set(risks)}
        return np.array([[margin[risk]] for risk in risks])

    def homes(self) -> Homes:
        load = self.series("load_kw", 0.0)
        inverting = self.column("inverter_efficiency", 1) * np.ones(self.slots)
        is_one_way = self.settings["homes"].get("inverter") == "one_way"
        inverter_kw = self.column("inverter_kw", np.inf)
        most_import, most_export = (
            np.minimum(self.column(f"{way}_limit_kw", np.inf), self.series(key, np.inf))
            for way, key in (("import", "import_envelope_kw"), ("export", "export_envelope_kw"))
        )
        least_stored = np.maximum(self.column("min_kwh", 0), self.series("reserve_kwh", 0.0))
        least_stored[:, -1] = np.maximum(least_stored[:, -1], self.table.numbers("end_kwh", 0))
        return Homes(
            load_kw=load,
            reactive_kvar=load * np.sqrt(self.column("power_factor", 1) ** -2 - 1),
            solar_kw=self.series("pv_forecast_kw", 0.0) * (1 - self.margins()),
            import_per_kwh=self.tariff_prices("import_per_kwh"),
            export_per_kwh=self.tariff_prices("export_per_kwh"),
            min_grid_kw=np.maximum(-most_export, load - inverter_kw),
            max_grid_kw=np.minimum(most_import, load + inverter_kw),
            min_stored_kwh=least_stored,
            inverting=inverting,
            rectifying=inverting if is_one_way else 1 / inverting,
        )

    def batteries(self) -> Batteries:
        return Batteries(
            capacity_kwh=self.column("battery_kwh", 0),
            start_kwh=self.column("start_kwh", 0),
            charge_kw=self.column("charge_kw", 0),
            discharge_kw=self.column("discharge_kw", 0),
            charge_efficiency=self.column("charge_efficiency", 1),
            discharge_efficiency=self.column("discharge_efficiency", 1),
            wear_per_kwh=self.column("wear_per_kwh", 0),
        )

    def grid(self) -> Grid:
        feeder = self.settings.get("feeder", {})
        if "file" in feeder:
            lines = orient(self.file(feeder["file"]), str(feeder["source_bus"]), feeder["base_kv"])
            tree = reduce(lines, self.table.words("bus"))
        else:
            tree = reduce({}, self.ids)
        if not feeder.get("ratings", True):
            tree = replace(tree, rating=np.full_like(tree.rating, np.inf))
        return Grid(
            tree=tree,
            source_pu=feeder.get("source_pu", 1.0),
            voltage_min_pu=feeder.get("voltage_min_pu", 0.0),
            voltage_max_pu=feeder.get("voltage_max_pu", np.inf),
            min_port_kw=-self.by_slot(feeder.get("export_limit_kw", np.inf)),
            max_port_kw=self.by_slot(feeder.get("import_limit_kw", np.inf)),
        )

    def market(self) -> Market:
        market = self.settings["market"]
        days = self.file(market["history"]).numbers("price_per_kwh").reshape(-1, self.slots)
        return Market(
            prices_per_kwh=days[-int(market["history_days"]) :],
            floor_per_kwh=market["floor_per_kwh"],
            cap_per_kwh=market["cap_per_kwh"],
            radius_per_kwh=market["radius_per_kwh"],
            risk_weight=market["risk_weight"],
            risk_tail=market["risk_tail"],
            deviation_per_kwh=market.get("deviation_per_kwh", 0.0),
            past_port_kw=np.zeros(0),
        )
