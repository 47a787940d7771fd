"""A synthetic street with histories, whose far end cannot export all that its homes could."""

import numpy as np
import pandas as pd

HOMES = [f"h{number}" for number in range(1, 7)]
BUSES = ["b1", "b1", "b2", "b2", "b2", "b3"]  # With three hosts, two of them share b2.
LINE_OHM = 0.09 + 0.03j
KV = 0.4
MAX_PU = 1.022
PORT_EXPORT_KW = 24
PORT_IMPORT_KW = 30
START = pd.Timestamp("2024-03-21T00:00+10:00")

CASE = f"""format = 1
[horizon]
start = {START.isoformat()}
slot_minutes = 60
[market]
history = "prices.csv"
[homes]
table = "homes.csv"
load_history = "load.csv"
pv_history = "pv.csv"
[tariffs.flat]
import_per_kwh = 0.1
[tariffs.spot]
import_per_kwh = {{ file = "prices.csv", factor = 0.5, add = {{ "07:00" = 0.1, "22:00" = 0.05 }} }}
"""

FEEDER = f"""[feeder]
file = "lines.csv"
base_kv = {KV}
source_bus = "b0"
voltage_max_pu = {MAX_PU}
export_limit_kw = {PORT_EXPORT_KW}
import_limit_kw = {PORT_IMPORT_KW}
"""


def write_street(folder, feeder=True):
    """Twenty days before START, and three after it."""
    folder.mkdir(parents=True)
    random = np.random.default_rng(5)
    times = pd.date_range(START - pd.Timedelta(days=20), periods=23 * 48, freq="30min", name="time")
    hour = (times.hour + times.minute / 60).to_numpy()[:, None]
    evening = np.exp(-((hour - 18.5) ** 2) / 5)
    sun = np.maximum(np.cos((hour - 12) * np.pi / 12), 0)
    noise = random.uniform(0.5, 1.2, (3, len(times), len(HOMES)))
    spikes = 2 * (random.random((len(times), 1)) < 0.01)
    tables = {
        "load": pd.DataFrame((0.4 + 1.5 * evening) * noise[0], times, HOMES),
        "pv": pd.DataFrame(5 * sun * noise[1], times, HOMES),
        "prices": pd.DataFrame(
            (0.08 + 0.2 * evening) * noise[2, :, :1] - 0.1 * sun + spikes, times, ["price_per_kwh"]
        ),
    }
    for name, table in tables.items():
        table.round(4).to_csv(folder / f"{name}.csv")
    homes = pd.DataFrame({"id": HOMES, "bus": BUSES, "tariff": ["flat", "spot"] * 3}).assign(
        battery_kwh=10, start_kwh=4, charge_kw=5, power_factor=1
    )
    (homes if feeder else homes.drop(columns="bus")).to_csv(folder / "homes.csv", index=False)
    lines = [f"b{bus},b{bus + 1},{LINE_OHM.real},{LINE_OHM.imag}\n" for bus in range(3)]
    (folder / "lines.csv").write_text("from,to,r_ohm,x_ohm\n" + "".join(lines))
    (folder / "case.toml").write_text(CASE + (FEEDER if feeder else ""))
    return folder


def flow(home_kw):
    """The highest voltage and the port's power, by a sweep that owes nothing to sunflock's."""
    bus_va = 1e3 * home_kw.groupby(dict(zip(HOMES, BUSES, strict=True))).sum().to_numpy()
    source = 1e3 * KV
    volts = np.full(3, source, complex)
    for _ in range(50):
        amps = np.cumsum(np.conj(bus_va / volts)[::-1])[::-1]
        volts = source - np.cumsum(LINE_OHM * amps)
    return abs(volts).max() / source, source * amps[0].real / 1e3


def assert_safe(controls):
    """In each slot that every home has controls for, with all of them at their widest limits.

    Gives the highest voltage.
    """
    limits = controls.groupby(["time", "home"])[["export_limit_kw", "import_limit_kw"]].max()
    assert controls[limits.columns].notna().all(axis=None)
    voltages = []
    for _, slot in limits.groupby("time"):
        if len(slot) == len(HOMES):
            voltage_pu, port_kw = flow(-slot.export_limit_kw.droplevel("time"))
            assert voltage_pu <= MAX_PU + 1e-5
            assert -port_kw <= PORT_EXPORT_KW + 1e-3
            assert flow(slot.import_limit_kw.droplevel("time"))[1] <= PORT_IMPORT_KW + 1e-3
            voltages.append(voltage_pu)
    return max(voltages)
