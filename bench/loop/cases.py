"""Cases with histories, and the days to simulate them on."""

from __future__ import annotations

import importlib
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

STAMP = "%Y-%m-%dT%H:%M:%S+10:00"
NSW_HALF_HOURS = "aemo-nsw1-30min-2016-2020"
UK75_MASTER = "data/feeders/opendss/enwl/network_1/Feeder_4/Master.dss"
UK75_SOURCE_PU = 1.06 * 0.4 / 0.416  # 1.06 pu of 400 V, from a transformer that gives 416 V.
STREET_MAX_PU = 1.1
STREET_EXPORT_KW = 200
SYNTHETIC_HOME = {
    "inverter_efficiency": 0.97,
    "battery_kwh": 10,
    "min_kwh": 1,
    "start_kwh": 4,
    "charge_kw": 4,
    "discharge_kw": 5,
    "charge_efficiency": 0.94,
    "discharge_efficiency": 0.96,
    "wear_per_kwh": 0.02,
}


@dataclass(frozen=True)
class Run:
    folder: Path
    first: str
    last: str

    @property
    def days(self) -> list[str]:
        return ["--from", self.first, "--to", self.last]


def shared_tool(shared: Path, name: str) -> ModuleType:
    """One of the independent tools that come with the public data."""
    sys.path.insert(0, str(shared / "tools"))
    was_set, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return importlib.import_module(name)
    finally:
        sys.dont_write_bytecode = was_set
        del sys.path[0]


def audit_of(shared: Path, run: Run) -> Any:
    """The independent model of a run of `real_homes`."""
    return shared_tool(shared, "audit_run").Run(run.folder, run.first, run.last)


def real_homes(
    shared: Path, folder: Path, market: tuple[str, str, str], homes: int = 12, seed: int = 0
) -> Run:
    """Ausgrid's homes on AEMO's prices. `market` is the prices' folder, and the days."""
    shared_tool(shared, "make_run").compose(market, folder, homes, seed)
    return Run(folder, *market[1:])


def named_run(shared: Path, folder: Path, name: str) -> Run:
    return real_homes(shared, folder, shared_tool(shared, "make_run").RUNS[name])


def write_series(path: Path, table: pd.DataFrame) -> None:
    table.rename_axis("time").to_csv(path, date_format=STAMP, float_format="%.6g")


def haessig(shared: Path, folder: Path, first: str = "2011-11-29", days: int = 30) -> Run:
    """The solar home control bench: one lossless battery, no export, and a night tariff."""
    file = shared / "data/homes/ausgrid-customer-12/data_2011-2012.csv"
    start = pd.Timestamp(first)
    end = start + pd.Timedelta(days=days)
    readings = pd.read_csv(file, index_col=0, parse_dates=True)
    readings = readings[(readings.index >= start - pd.Timedelta(days=31)) & (readings.index < end)]
    folder.mkdir(parents=True, exist_ok=True)
    write_series(folder / "load.csv", pd.DataFrame({"home": readings.GC}))
    write_series(folder / "pv.csv", pd.DataFrame({"home": readings.GG * 4 / 1.04}))
    write_series(folder / "prices.csv", pd.DataFrame({"price_per_kwh": 0 * readings.GC}))
    (folder / "homes.csv").write_text(
        "id,battery_kwh,start_kwh,charge_kw,charge_efficiency,discharge_efficiency,"
        "import_limit_kw,export_limit_kw\nhome,8,4,16,1,1,3,0\n"
    )
    tariff = 'import_per_kwh = { "00:00" = 0.1, "06:00" = 0.2 }'
    (folder / "case.toml").write_text(_case_text(first, tariff))
    return Run(folder, first, f"{end - pd.Timedelta(days=1):%F}")


def solar_street(shared: Path, folder: Path, first: str, last: str) -> Run:
    """75 real homes, each with 5 to 8 kWp and a battery, on the real phases of `uk75`."""
    run = real_homes(shared, folder, ("aemo-nsw1-5min", first, last), homes=75)
    master = shared / UK75_MASTER
    loads = (master.parent / "Loads.dss").read_text().lower().split()
    places = [word.removeprefix("bus1=").split(".") for word in loads if word.startswith("bus1=")]
    homes = pd.read_csv(folder / "homes.csv")
    homes["bus"] = [bus for bus, _ in places]
    homes["phase"] = ["abc"[int(node) - 1] for _, node in places]
    homes.assign(power_factor=0.95).to_csv(folder / "homes.csv", index=False)
    with (folder / "case.toml").open("a") as case:
        case.write(
            f'\n[feeder]\nfile = "{master}"\nphases = 3\nbase_kv = 0.4\nsource_bus = "sourcebus"\n'
            f"source_pu = {UK75_SOURCE_PU}\nvoltage_min_pu = 0.94\n"
            f"voltage_max_pu = {STREET_MAX_PU}\nexport_limit_kw = {STREET_EXPORT_KW}\n"
        )
    return run


def synthetic_run(folder: Path, homes: int, days: int, minutes: int = 30, seed: int = 0) -> Run:
    """Nothing in it is measured. `minutes` is the market's step, and 20 days come before."""
    random = np.random.default_rng(seed)
    first = pd.Timestamp("2025-03-01")
    span = (first - pd.Timedelta(days=20), first + pd.Timedelta(days=days))
    slots = pd.date_range(*span, freq="30min", inclusive="left")
    steps = pd.date_range(*span, freq=f"{minutes}min", inclusive="left")

    def bump(times: pd.DatetimeIndex, hour: float, width_hours: float) -> np.ndarray:
        hours = np.asarray(times.hour + times.minute / 60)
        return np.asarray(np.exp(-(((hours - hour) / width_hours) ** 2)))

    def daily(times: pd.DatetimeIndex, values: np.ndarray) -> np.ndarray:
        return np.repeat(values, len(times) // len(values))

    clear = random.uniform(0.2, 1, 20 + days)
    spike = np.where(random.random(20 + days) < 0.15, random.uniform(0.5, 5, 20 + days), 0)
    price = 0.09 + (0.1 + daily(steps, spike)) * bump(steps, 18, 1.2)
    price += random.normal(0, 0.02, len(steps)) - 0.25 * daily(steps, clear) * bump(steps, 12, 2.5)
    ids = [f"h{home + 1}" for home in range(homes)]
    usual_kw = 0.3 + 0.5 * bump(slots, 7.5, 1.2) + 1.2 * bump(slots, 19, 2)
    load_kw = usual_kw[:, None] * random.lognormal(0, 0.4, (len(slots), homes))
    sun = daily(slots, clear) * np.maximum(bump(slots, 12, 3.5) - 0.06, 0)

    folder.mkdir(parents=True, exist_ok=True)
    write_series(folder / "prices.csv", pd.DataFrame({"price_per_kwh": price}, steps))
    write_series(folder / "load.csv", pd.DataFrame(load_kw, slots, ids))
    pv_kw = np.outer(sun, random.uniform(3, 7, homes))
    write_series(folder / "pv.csv", pd.DataFrame(pv_kw, slots, ids))
    pd.DataFrame({"id": ids, **SYNTHETIC_HOME}).to_csv(folder / "homes.csv", index=False)
    tariff = "import_per_kwh = 0.12\nexport_per_kwh = 0.02"
    (folder / "case.toml").write_text(_case_text(f"{first:%F}", tariff))
    return Run(folder, f"{first:%F}", f"{first + pd.Timedelta(days=days - 1):%F}")


def _case_text(first_day: str, tariff: str) -> str:
    return f"""[horizon]
start = {first_day}T00:00:00+10:00
[market]
history = "prices.csv"
[homes]
table = "homes.csv"
load_history = "load.csv"
pv_history = "pv.csv"
[tariffs.only]
{tariff}
"""
