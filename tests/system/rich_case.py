"""A small synthetic case in which every optional feature is on."""

import numpy as np
import pandas as pd


def write_rich_case(folder):
    """Three phases, a rating, envelopes, wear, a reserve, own risks, tariffs and awkward names."""
    folder.mkdir()
    random = np.random.default_rng(1)
    times = pd.date_range("2024-03-01T00:00+10:00", periods=24, freq="h", name="time")
    ids = ["=1+1", "flat 2, rear", "unit_w", "h4", "h5", "h6"]
    pd.DataFrame(
        {
            "id": ids,
            "bus": ["-1", "end", "end", "-1", "end", "end"],
            "phase": ["a", "b", "a", "abc", "c", "b"],
            "tariff": ["bands", "+spot"] * 3,
            "power_factor": 0.95,
            "battery_kwh": [10, 10, 0, 5, 10, 0],
            "start_kwh": [4, 4, 0, 2, 4, 0],
            "wear_per_kwh": [0.03, 0, 0, 0.01, 0, 0],
            "inverter_kw": [4, 5, 5, 5, 5, 5],
            "shortfall_risk": [0.05, None, 0.4, None, None, None],
        }
    ).to_csv(folder / "homes.csv", index=False)
    sun = np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0)
    history = pd.date_range(end=times[0], periods=241, freq="h", name="time")[:-1]
    for name, table in {
        "load": pd.DataFrame(random.uniform(0.3, 2, (24, 6)), times, ids),
        "pv": pd.DataFrame(np.outer(sun, [6, 5, 6, 4, 5]), times, ids[:5]),
        "exports": pd.DataFrame({ids[1]: 3 - 2 * sun}, times),
        "port": pd.DataFrame({"limit_kw": np.where(np.arange(24) < 7, 7.5, 30)}, times),
        "reserve": pd.DataFrame({ids[4]: 1 + 2 * sun}, times),
        "spot": pd.DataFrame({"price_per_kwh": random.uniform(0.15, 0.4, 24)}, times),
        "prices": pd.DataFrame({"price_per_kwh": random.uniform(0.02, 0.2, 240)}, history),
    }.items():
        table.to_csv(folder / f"{name}.csv")
    solar = pd.DataFrame({"forecast": 1, "actual": random.uniform(0.6, 1.2, 50)})
    solar.to_csv(folder / "solar.csv", index=False)
    (folder / "lines.csv").write_text(
        "from,to,r_ohm,x_ohm,rating_a\nhead,-1,0.1,0.03,100\n-1,end,0.2,0.05,14\n"
    )
    (folder / "case.toml").write_text("""
        horizon = { start = 2024-03-01T00:00:00+10:00, slots = 24, slot_minutes = 60 }
        market = { history = "prices.csv", risk_weight = 0.3 }
        solar = { history = "solar.csv" }
        [feeder]
        file = "lines.csv"
        base_kv = 0.4
        source_bus = "head"
        phases = 3
        voltage_max_pu = 1.02
        import_limit_kw = "port.csv"
        [homes]
        table = "homes.csv"
        load_kw = "load.csv"
        pv_forecast_kw = "pv.csv"
        export_envelope_kw = "exports.csv"
        import_envelope_kw = { "00:00" = 6, "17:00" = 4 }
        reserve_kwh = "reserve.csv"
        [tariffs]
        "+spot" = { import_per_kwh = "spot.csv" }
        [tariffs.bands]
        export_per_kwh = 0.05
        [tariffs.bands.import_per_kwh]
        "02-01" = { weekday = { "07:00" = 0.31, "22:00" = 0.13 }, weekend = 0.2 }
        "06-01" = 0.5
    """)
    return folder
