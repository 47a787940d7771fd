"""A small synthetic fleet with histories, for `dispatch` and `simulate`."""

import numpy as np
import pandas as pd

ZONE = "Australia/Sydney"  # Its clocks go forward on 2024-10-06.
FIRST_DAY = pd.Timestamp("2024-10-01")
HOMES = ["ash", "=elm, 2", "007"]
BUY, SELL, WEAR = 0.12, 0.01, 0.02  # A kWh, besides the wholesale price.
CAPACITY_KWH, POWER_KW = 10, 4


def day(number):
    """Day 1 is the first that has two weeks of history before it."""
    return f"{FIRST_DAY + pd.Timedelta(days=number - 1):%Y-%m-%d}"


def histories(days, homes=HOMES):
    """Half-hourly prices with evening spikes and some below zero, and hourly load and sun."""
    random = np.random.default_rng(5)
    halves = pd.date_range(day(-13), day(days + 1), freq="30min", tz=ZONE, inclusive="left")
    hour = halves.hour.to_numpy()
    price = 0.06 - 0.09 * np.exp(-(((hour - 12) / 3) ** 2)) + 0.2 * (abs(hour - 18) < 2)
    price += random.normal(0, 0.02, len(hour))
    price += 2.0 * ((abs(hour - 18) < 3) & (random.random(len(hour)) < 0.04))
    hours, hour = halves[::2].rename("time"), hour[::2, None]
    shape = (len(hours), len(homes))
    load = 0.3 + 1.2 * (abs(hour - 19) < 3) + 0.5 * random.random(shape)
    sun = np.maximum(5 * np.cos((hour - 12) / 3.8), 0) * random.uniform(0.4, 1, shape)
    return (
        pd.Series(price.round(4), halves.rename("time"), name="price_per_kwh"),
        pd.DataFrame(load.round(3), hours, homes),
        pd.DataFrame(sun.round(3), hours, homes),
    )


def write_simulated_case(folder, days=14, homes=HOMES):
    """Hourly slots and no losses, so that the money is simple to work out again."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in zip(("prices", "load", "pv"), histories(days, homes), strict=True):
        table.to_csv(folder / f"{name}.csv")
    pd.DataFrame({"id": homes}).assign(
        battery_kwh=CAPACITY_KWH,
        min_kwh=0,
        start_kwh=0,
        charge_kw=POWER_KW,
        discharge_kw=POWER_KW,
        charge_efficiency=1,
        discharge_efficiency=1,
        inverter_efficiency=1,
        wear_per_kwh=WEAR,
    ).to_csv(folder / "homes.csv", index=False)
    (folder / "case.toml").write_text(f"""format = 1
horizon = {{ start = "{day(1)}T00:00", slots = 24, slot_minutes = 60, time_zone = "{ZONE}" }}
market = {{ history = "prices.csv", floor_per_kwh = -1, cap_per_kwh = 10 }}
homes = {{ table = "homes.csv", load_history = "load.csv", pv_history = "pv.csv" }}
tariffs.flat = {{ import_per_kwh = {BUY}, export_per_kwh = {SELL} }}
""")
    return folder / "case.toml"


def read_timed(path):
    """A file of results, with its times on the case's clock and its homes' own names."""
    table = pd.read_csv(path, dtype={"home": str})
    if "home" in table:
        table["home"] = table.home.str.removeprefix("'")
    return table.assign(time=pd.to_datetime(table.time, utc=True).dt.tz_convert(ZONE))
