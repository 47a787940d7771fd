"""Cases small enough to work by hand, and readers for the plans that they give."""

import csv
import json
from datetime import UTC, datetime, timedelta

START = datetime(2024, 6, 3, tzinfo=UTC)
LOSSLESS = {"inverter_efficiency": 1, "charge_efficiency": 1, "discharge_efficiency": 1}


def battery(**changes):
    """An empty 2 kWh, 2 kW battery."""
    usual = {"battery_kwh": 2, "min_kwh": 0, "start_kwh": 0, "charge_kw": 2, "discharge_kw": 2}
    return usual | changes


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)


def stamp(hour):
    return (START + timedelta(hours=hour)).isoformat()


def bands(prices):
    return "{" + ", ".join(f'"{hour:02}:00" = {price}' for hour, price in enumerate(prices)) + "}"


def write_case(folder, homes, buy=(0.1, 0.3), sell=(0,), wholesale=(0,), lines=(), feeder=""):
    """One-hour slots, no losses in the homes, and no risk: the objective is money.

    `homes` maps each id to its columns, among them the series "load" and perhaps "pv". Prices are
    for each hour, and the last one holds for the rest of the day. Each line is (from, to, r, x).
    """
    folder.mkdir(parents=True, exist_ok=True)
    slots = len(next(iter(homes.values()))["load"])
    table = [
        {"id": name, "tariff": "retail", "power_factor": 1}
        | LOSSLESS
        | {column: value for column, value in home.items() if column not in ("load", "pv")}
        for name, home in homes.items()
    ]
    write_rows(folder / "homes.csv", table)
    for series in ("load", "pv"):
        columns = {name: home.get(series, [0] * slots) for name, home in homes.items()}
        rows = [
            {"time": stamp(slot)} | {name: values[slot] for name, values in columns.items()}
            for slot in range(slots)
        ]
        write_rows(folder / f"{series}.csv", rows)
    prices = [
        {"time": stamp(hour - 24), "price_per_kwh": wholesale[min(hour, len(wholesale) - 1)]}
        for hour in range(24)
    ]
    write_rows(folder / "prices.csv", prices)
    if lines:
        columns = ("from", "to", "r_ohm", "x_ohm")
        write_rows(folder / "lines.csv", [dict(zip(columns, line, strict=True)) for line in lines])
        feeder = f'[feeder]\nfile = "lines.csv"\nbase_kv = 0.23\nsource_bus = "s"\n{feeder}'
    (folder / "case.toml").write_text(f"""format = 1
[horizon]
start = {stamp(0)}
slots = {slots}
slot_minutes = 60
{feeder}
[market]
history = "prices.csv"
history_days = 1
floor_per_kwh = -1
cap_per_kwh = 10
radius_per_kwh = 0
risk_weight = 0
[solar]
margin = 0
[homes]
table = "homes.csv"
load_kw = "load.csv"
pv_forecast_kw = "pv.csv"
[tariffs.retail]
import_per_kwh = {bands(buy)}
export_per_kwh = {bands(sell)}
""")
    return folder / "case.toml"


class WrittenPlan:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))

    def column(self, table, column, **where):
        rows = read_rows(self.folder / f"{table}.csv")
        return [float(row[column]) for row in rows if where.items() <= row.items()]

    def home(self, column, name="h"):
        return self.column("schedules", column, home=name)


def pass_off_as_finished(folder):
    """Makes a plan that was cut short look like a poor local optimum."""
    summary = WrittenPlan(folder).summary
    assert summary["stop_reason"] == "max_rounds"
    (folder / "summary.json").write_text(json.dumps(summary | {"stop_reason": "no_improvement"}))


def contents(folder):
    """Every file below a folder, hidden ones too."""
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
