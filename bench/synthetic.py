"""Writes a synthetic case of the same size and kind as a reference case, which it stands in for.

    python -m bench.synthetic ieee33|uk75|burn69|fleet|voltage|ratings FOLDER [--homes N] [--seed N]

Nothing in it is measured. The files are plain enough for bench.central to read.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Line = tuple[str, str, str, str]

START = datetime.fromisoformat("2020-01-15T00:00:00+10:00")
HOURS = np.arange(48) / 2 + 0.25
HISTORY_DAYS = 365
TARIFFS = {
    "peak": ('{ "06:00" = 0.2, "15:00" = 0.45, "21:00" = 0.13 }', "0.07"),
    "generous": ("0.26", "0.4"),
    "wholesale": ('{ "10:00" = -0.05, "14:00" = 0.3 }', '{ "10:00" = -0.1, "14:00" = 0.15 }'),
}


@dataclass(frozen=True)
class Kind:
    homes: int
    homes_a_feeder: int  # More homes get more feeders, which leave one source.
    buses_a_feeder: int
    base_kv: float
    line_ohm: float
    houses: float = 1  # That each home stands for.
    source_pu: float = 1.0
    voltage_pu: tuple[float, float] = (0.95, 1.05)
    is_odd: bool = False  # With negative prices, and a feed-in tariff above the import price.
    is_one_tree: bool = False  # More homes get a longer feeder of thicker cable.
    rating_over_load: float | None = None  # Each line's rating, over the peak load below it.

    def sized(self, homes: int) -> Kind:
        if not self.is_one_tree:
            return self
        line_ohm = self.line_ohm * (self.homes / homes) ** 2
        return replace(self, homes_a_feeder=homes, buses_a_feeder=homes, line_ohm=line_ohm)


STREET = Kind(100, 100, 100, 0.4, 0.002, source_pu=1.06, voltage_pu=(0.94, 1.1), is_one_tree=True)
KINDS = {
    "ieee33": Kind(33, 33, 32, 12.66, 0.35, houses=50),
    "uk75": Kind(75, 75, 150, 0.4, 0.0026, source_pu=1.05, voltage_pu=(0.94, 1.1)),
    "fleet": Kind(1500, 1500, 68, 12.66, 0.05),
    "burn69": Kind(60, 1500, 68, 12.66, 0.05, is_odd=True),
    "voltage": STREET,
    "ratings": replace(STREET, line_ohm=0.0004, rating_over_load=1.1),
}


def bump(hour: float, width_hours: float) -> Array:
    return np.exp(-(((HOURS - hour) / width_hours) ** 2))


def write_table(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8") as file:
        for row in (header, *rows):
            file.write(",".join(map(str, row)) + "\n")


def write_series(path: Path, names: list[str], start: datetime, values: Array) -> None:
    """`values` has a row for each half hour."""
    times = (start + timedelta(minutes=30 * slot) for slot in range(len(values)))
    rows = ((time.isoformat(), *row.tolist()) for time, row in zip(times, values, strict=True))
    write_table(path, ["time", *names], rows)


def draw_lines(kind: Kind, homes: int, random: np.random.Generator) -> list[Line]:
    """Each feeder is a trunk with short spurs, from bus 1. Parents come first."""
    feeders = -(-homes // kind.homes_a_feeder)
    lines = []
    for feeder in range(feeders):
        names = ["1"]
        for _ in range(kind.buses_a_feeder):
            parent = names[-min(int(random.integers(1, 4)), len(names))]
            names.append(str(feeder * kind.buses_a_feeder + len(names) + 1))
            r_ohm = kind.line_ohm * random.uniform(0.5, 1.5)
            x_ohm = r_ohm * (0.7 if kind.base_kv > 1 else 0.25)
            lines.append((parent, names[-1], f"{r_ohm:.4g}", f"{x_ohm:.4g}"))
    return lines


def write_lines(
    path: Path, kind: Kind, lines: list[Line], buses: list[str], load_kw: Array
) -> None:
    header = ["from", "to", "r_ohm", "x_ohm"]
    if kind.rating_over_load is None:
        return write_table(path, header, lines)
    below_kw: dict[str, Array] = defaultdict(lambda: np.zeros(len(load_kw)))
    for bus, own_kw in zip(buses, load_kw.T, strict=True):
        below_kw[bus] += own_kw
    for parent, bus, *_ in reversed(lines):
        below_kw[parent] += below_kw[bus]
    peaks_kw = (max(below_kw[line[1]].max(), 1) for line in lines)
    ratings = (f"{kind.rating_over_load * peak_kw:.5g}" for peak_kw in peaks_kw)
    rows = ((*line, rating) for line, rating in zip(lines, ratings, strict=True))
    write_table(path, [*header, "rating_kva"], rows)


def write_homes(folder: Path, kind: Kind, buses: list[str], random: np.random.Generator) -> Array:
    """Three homes in five have panels and a battery. Gives the loads, a column for each home."""
    count = len(buses)
    ids = [f"h{home + 1}" for home in range(count)]
    size = np.where(np.arange(count) % 5 < 3, random.uniform(0.6, 1.4, count), 0) * kind.houses
    tariffs = list(TARIFFS) if kind.is_odd else ["peak"]
    columns: dict[str, Iterable[object]] = {
        "id": ids,
        "bus": buses,
        "tariff": [tariffs[home % len(tariffs)] for home in range(count)],
    }
    fixed = {"power_factor": 0.95, "inverter_efficiency": 0.97}
    fixed |= {"import_limit_kw": 16 * kind.houses, "export_limit_kw": 8 * kind.houses}
    fixed |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    columns |= {name: [value] * count for name, value in fixed.items()}
    by_size = {"battery_kwh": 10, "min_kwh": 1, "start_kwh": 4, "end_kwh": 4}
    by_size |= {"charge_kw": 4, "discharge_kw": 4}
    columns |= {name: (value * size).round(2).tolist() for name, value in by_size.items()}
    write_table(folder / "homes.csv", columns, zip(*columns.values(), strict=True))

    usual_kw = 0.35 + 0.5 * bump(7.5, 1.5) + 1.1 * bump(19, 2.5)
    noise = random.lognormal(0, 0.5 / np.sqrt(kind.houses), (48, count))
    load_kw = kind.houses * usual_kw[:, None] * random.uniform(0.6, 1.4, count) * noise
    write_series(folder / "load.csv", ids, START, load_kw.round(3))
    from_noon = HOURS[:, None] - random.uniform(11, 13, count)
    pv_kw = 5.5 * size * np.maximum(np.cos(from_noon * np.pi / 13), 0) ** 1.5
    write_series(folder / "pv.csv", ids, START, pv_kw.round(3))
    return np.asarray(load_kw)


def write_histories(folder: Path, kind: Kind, random: np.random.Generator) -> None:
    """Prices with a dip at noon and some spikes in the evening, and errors of solar forecasts."""
    shape = 0.06 + 0.06 * bump(18, 2) - (0.1 if kind.is_odd else 0.02) * bump(12, 3)
    prices = shape * random.lognormal(0, 0.25, (HISTORY_DAYS, 1))
    prices += random.normal(0, 0.008, prices.shape)
    for day in random.choice(HISTORY_DAYS, HISTORY_DAYS // 20, replace=False):
        prices[day] += min(random.lognormal(-0.5, 1), 10) * bump(random.uniform(16, 19), 1)
    first = START - timedelta(days=HISTORY_DAYS)
    write_series(folder / "prices.csv", ["price_per_kwh"], first, prices.reshape(-1, 1).round(5))

    forecast = random.uniform(100, 1000, 7000)
    actual = forecast * np.maximum(random.normal(1, 0.17, forecast.size), 0)
    samples = np.column_stack([forecast, actual]).round(1).tolist()
    write_table(folder / "solar.csv", ["forecast", "actual"], samples)


def market_section(history_days: int) -> str:
    return f"""[market]
history = "prices.csv"
history_days = {history_days}
floor_per_kwh = -1
cap_per_kwh = 15
radius_per_kwh = 0.01
risk_weight = 0.5
risk_tail = 0.1"""


def case_text(kind: Kind, homes: int) -> str:
    port_kw = round(6 * homes * kind.houses)
    tariffs = "".join(
        f"[tariffs.{name}]\nimport_per_kwh = {buy}\nexport_per_kwh = {sell}\n"
        for name, (buy, sell) in TARIFFS.items()
        if kind.is_odd or name == "peak"
    )
    return f"""# Synthetic, from bench/synthetic.py.
format = 1
horizon = {{ start = {START.isoformat()}, slots = 48, slot_minutes = 30 }}
homes = {{ table = "homes.csv", load_kw = "load.csv", pv_forecast_kw = "pv.csv" }}
[feeder]
file = "lines.csv"
base_kv = {kind.base_kv}
source_bus = "1"
source_pu = {kind.source_pu}
voltage_min_pu = {kind.voltage_pu[0]}
voltage_max_pu = {kind.voltage_pu[1]}
import_limit_kw = {port_kw}
export_limit_kw = {port_kw}
{market_section(HISTORY_DAYS)}
[solar]
history = "solar.csv"
min_forecast_fraction = 0.05
shortfall_risk = 0.2
radius = 0.005
{tariffs}"""


def write_feeders_and_homes(
    folder: Path, kind: Kind, homes: int, random: np.random.Generator
) -> None:
    lines = draw_lines(kind, homes, random)
    buses = [lines[line][1] for line in random.integers(len(lines), size=homes)]
    write_lines(folder / "lines.csv", kind, lines, buses, write_homes(folder, kind, buses, random))


def write_case(name: str, folder: Path, homes: int | None = None, seed: int = 0) -> Path:
    """Gives the case file, which is written last."""
    homes = homes or KINDS[name].homes
    kind = KINDS[name].sized(homes)
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    write_histories(folder, kind, random)
    write_feeders_and_homes(folder, kind, homes, random)
    (folder / "case.toml").write_text(case_text(kind, homes), encoding="utf-8")
    return folder / "case.toml"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.synthetic", description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--homes", type=int)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    write_case(given.kind, given.folder, given.homes, given.seed)
