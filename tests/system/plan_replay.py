"""A case from `init`, and its plans replayed in OpenDSS with the feeder's own controls acting."""

import json

import numpy as np
import pandas as pd
from opendss_oracle import CONSTANT_POWER, base_volts, open_circuit, solve_volts, steps_on, taps


def settings(section="feeder", **keys):
    return [word for key, value in keys.items() for word in ("--set", f"{section}.{key}={value}")]


def by_home(plan, column="grid_kw"):
    return pd.read_csv(plan / "schedules.csv").pivot(index="time", columns="home", values=column)


def summary_of(plan):
    return json.loads((plan / "summary.json").read_text())


class Replay:
    """A feeder in OpenDSS, with the homes in place of its own loads."""

    def __init__(self, run, master, homes, load_kw, source_pu=None, low_side_kv=None):
        self.homes = homes
        self.kvar = load_kw[homes.id] * np.tan(np.arccos(homes.power_factor.to_numpy()))
        options = [] if low_side_kv is None else ["--base-kv", low_side_kv]
        rows = json.loads(run("flow", master, "--json", "--buses", *options).stdout)["voltages"]
        self.base_kv = {row["bus"].lower(): row["base_kv"] for row in rows}
        self.engine = open_circuit(master)
        self.engine.Circuit.SetActiveElement("vsource.source")
        self.source_bus = self.engine.CktElement.BusNames()[0].split(".")[0]
        self.first_taps, self.first_steps = taps(self.engine), steps_on(self.engine)
        self.engine("makebuslist")
        self.neutral = (
            ".4" if any(n.endswith(".4") for n in self.engine.Circuit.AllNodeNames()) else ""
        )
        self.engine("batchedit load..* enabled=no")
        if source_pu is not None:
            self.engine(f"vsource.source.pu={source_pu}")
        for home in homes.itertuples():
            self.engine(f"new load.replay_{home.id} {self.place(home)} {CONSTANT_POWER}")

    def place(self, home):
        kv = self.base_kv[home.bus.lower()] / (3**0.5 if len(home.phase) == 1 else 1)
        nodes = ".".join(str("abc".index(phase) + 1) for phase in home.phase)
        return f"bus1={home.bus}.{nodes}{self.neutral} phases={len(home.phase)} kv={kv}"

    def restart_controls(self):
        for control in self.engine.RegControls:
            tap = self.first_taps[control.Name()]
            self.engine(f"transformer.{control.Transformer()}.wdg={control.TapWinding()} tap={tap}")
        for capacitor in self.engine.Capacitors:
            capacitor.Close() if self.first_steps[capacitor.Name()] else capacitor.Open()

    def start_high(self, slot):
        """Puts every regulator on its highest tap, and every capacitor on."""
        for control in self.engine.RegControls:
            self.engine(f"transformer.{control.Transformer()}.wdg={control.TapWinding()} tap=1.1")
        for name in self.first_steps:
            self.engine(f"capacitor.{name}.states=[1]")
            self.engine(f"close capacitor.{name} 1")

    def voltages(self, grid_kw, before_slot=lambda slot: None):
        """Per unit, with a row for each slot and a column for each bus and phase but the source.

        The controls go on from one slot to the next, unless `before_slot` puts them back.
        """
        slots, loads = [], self.engine.Loads
        kw, kvar = grid_kw[self.homes.id].to_numpy(), self.kvar.loc[grid_kw.index].to_numpy()
        for slot in range(len(grid_kw)):
            for at, home in enumerate(self.homes.id):
                loads.Name(f"replay_{home}")
                loads.kW(kw[slot, at])
                loads.kvar(kvar[slot, at])
            before_slot(slot)
            slots.append(solve_volts(self.engine))
        volts = pd.DataFrame(slots).drop(columns=[(self.source_bus, phase) for phase in "abc"])
        return volts / [base_volts(self.base_kv[bus]) for bus, _ in volts.columns]

    def of_plan(self, folder, before_slot=lambda slot: None):
        return self.voltages(by_home(folder), before_slot)


def planned_voltages(plan, columns):
    buses = pd.read_csv(plan / "buses.csv", dtype={"bus": str})
    buses["bus"] = buses.bus.str.lower()
    table = buses.pivot(index="time", columns=["bus", "phase"], values="voltage_pu")
    return table[list(columns)].to_numpy()


def sunny_case(run, folder, master, solar_factor):
    """Writes the example for this feeder with more solar, and gives its homes, load and solar."""
    run("init", folder, "--feeder", master)
    homes = pd.read_csv(folder / "homes.csv", dtype={"bus": str})
    load_kw = pd.read_csv(folder / "synthetic_load.csv", index_col="time")
    pv_kw = solar_factor * pd.read_csv(folder / "synthetic_pv.csv", index_col="time")
    pv_kw.to_csv(folder / "synthetic_pv.csv")
    return homes, load_kw, pv_kw
