"""Replays a simulation of the solar street in OpenDSS."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from opendssdirect import dss

from .cases import (
    STAMP,
    STREET_EXPORT_KW,
    STREET_MAX_PU,
    UK75_MASTER,
    UK75_SOURCE_PU,
    Run,
    audit_of,
)

BASE_VOLTS = 400 / 3**0.5


def replay(shared: Path, run: Run, grid_kw: pd.DataFrame) -> pd.DataFrame:
    """For each step: the lowest and highest voltage, the highest loading, and the port's power."""
    homes = pd.read_csv(run.folder / "homes.csv")
    load_kw = pd.read_csv(run.folder / "load.csv", index_col="time")
    load_kw = load_kw.reindex(grid_kw.index, method="ffill")[homes.id]
    kvar = load_kw.to_numpy() * np.tan(np.arccos(homes.power_factor.to_numpy()))

    engine = dss.NewContext()
    engine.Basic.AllowChangeDir(False)
    engine(f'redirect "{shared / UK75_MASTER}"')
    engine(f"set mode=snapshot tolerance=1e-8\nvsource.source.pu={UK75_SOURCE_PU}")
    # The homes are in the order of the file's own loads, and take their places.
    engine("batchedit load..* model=1 vminpu=0.01 vlowpu=0.001 vmaxpu=10")
    engine.Solution.Solve()
    is_low_voltage = np.array(engine.Circuit.AllBusVMag()) < 2 * BASE_VOLTS
    rows = []
    for step_kw, step_kvar in zip(grid_kw[homes.id].to_numpy(), kvar, strict=True):
        for load, kw, reactive in zip(engine.Loads, step_kw, step_kvar, strict=True):
            load.kW(kw)
            load.kvar(reactive)
        engine.Solution.Solve()
        assert engine.Solution.Converged()
        pu = np.array(engine.Circuit.AllBusVMag())[is_low_voltage] / BASE_VOLTS
        loading = max(engine.PDElements.AllPctNorm(False)) / 100
        rows.append((pu.min(), pu.max(), loading, -engine.Circuit.TotalPower()[0]))
    return pd.DataFrame(rows, grid_kw.index, ["min_pu", "max_pu", "loading", "port_kw"])


def broken_steps(flows: pd.DataFrame) -> pd.Series[int]:
    """How many steps break each limit that exports can break, with no tolerance."""
    return pd.Series(
        {
            "upper voltage": (flows.max_pu > STREET_MAX_PU).sum(),
            "rating": (flows.loading > 1).sum(),
            "port": (flows.port_kw < -STREET_EXPORT_KW).sum(),
        }
    )


def trigger_grid_kw(shared: Path, run: Run, trigger_per_kwh: float | None) -> pd.DataFrame:
    """Homes that self-consume. With a trigger they sell above it, and curtail where that pays."""
    model = audit_of(shared, run)
    surplus_kw = model.sun - model.load / model.home["inverter_efficiency"]
    stored_kwh, battery_kw = model.home["start_kwh"], np.zeros_like(surplus_kw)
    for step, price in enumerate(model.price[:, 0]):
        sells = trigger_per_kwh is not None and price > trigger_per_kwh
        wanted_kw = -np.inf if sells else surplus_kw[step]
        battery_kw[step], stored_kwh = model.move(stored_kwh, wanted_kw)
    sunlit_kw, dark_kw = (model.grid_kw(sun_kw, battery_kw) for sun_kw in (model.sun, 0))
    grid_kw = sunlit_kw
    if trigger_per_kwh is not None:
        grid_kw = np.where(model.sell + model.price < 0, np.clip(0, sunlit_kw, dark_kw), grid_kw)
        grid_kw = np.where(model.buy + model.price < 0, dark_kw, grid_kw)
    return pd.DataFrame(grid_kw, model.times.strftime(STAMP), model.ids)
