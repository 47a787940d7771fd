"""Writes synthetic low-voltage feeders as a case each, and as one portfolio.

    python -m bench.portfolio FOLDER [--feeders N]

A fifth of each feeder's customers take part. The others have a load, and most have solar.
"""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from .synthetic import KINDS, case_text, write_feeders_and_homes, write_histories

CUSTOMERS = 50
HOMES = CUSTOMERS // 5
# Stiff enough that the other customers alone keep within the limits.
KIND = replace(KINDS["uk75"], line_ohm=0.001, source_pu=1.02, voltage_pu=(0.94, 1.08))
FILES = {"file": "lines.csv", "other_load_kw": "other_load.csv", "other_pv_kw": "other_pv.csv"}


def write_feeder(folder: Path, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Gives the homes' three tables, by their files' names."""
    folder.mkdir(parents=True, exist_ok=True)
    write_feeders_and_homes(folder, KIND, CUSTOMERS, random)
    homes = pd.read_csv(folder / "homes.csv", dtype={"bus": str}, index_col="id")
    homes["phase"] = random.choice(list("abc"), CUSTOMERS)
    tables = {"homes": homes.iloc[:HOMES].rename(index=lambda home: f"{folder.name}{home}")}
    for name in ("load", "pv"):
        kw = pd.read_csv(folder / f"{name}.csv", index_col="time")
        others_kw = kw.iloc[:, HOMES:].T.groupby(homes.bus + "." + homes.phase).sum().T
        others_kw.round(3).to_csv(folder / f"other_{name}.csv")
        tables[name] = kw.iloc[:, :HOMES].add_prefix(folder.name)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    return tables


def file_keys(folder: str) -> str:
    return "".join(f'{key} = "{folder}/{file}"\n' for key, file in FILES.items())


def write_portfolio(folder: Path, feeders: int) -> None:
    random = np.random.default_rng(0)
    folder.mkdir(parents=True, exist_ok=True)
    write_histories(folder, KIND, random)
    text = case_text(KIND, CUSTOMERS).replace('file = "lines.csv"\n', "phases = 3\n")
    text = text.replace("[market]\n", '[market]\nposition = "homes"\n')
    alone = text.replace("[feeder]\n", "[feeder]\n" + file_keys("."))
    alone = alone.replace('history = "', 'history = "../')

    parts = {f"f{number}": write_feeder(folder / f"f{number}", random) for number in range(feeders)}
    for name in parts:
        (folder / name / "case.toml").write_text(alone, encoding="utf-8")
        text += f"[feeders.{name}]\n{file_keys(name)}"
    homes = (tables["homes"].assign(feeder=name) for name, tables in parts.items())
    pd.concat(homes).to_csv(folder / "homes.csv")
    for name in ("load", "pv"):
        series = (tables[name] for tables in parts.values())
        pd.concat(series, axis=1).to_csv(folder / f"{name}.csv")
    (folder / "case.toml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.portfolio", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--feeders", type=int, default=100)
    given = parser.parse_args()
    write_portfolio(given.folder, given.feeders)
