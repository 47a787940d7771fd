"""Puts the homes, the feeder and the market together: the paper's (44)."""

from __future__ import annotations

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from .case import Case
from .homes import HomesModel
from .market import add_market
from .network import NetworkModel
from .program import Expression, Program


@dataclass(frozen=True)
class Model:
    problem: cp.Problem
    unit_cost: float  # What one unit of the problem's objective is worth.
    grid_kw: Expression  # Home by home.
    port_kw: Expression
    invented_losses_kwh: Expression


def build(case: Case, binaries: bool = False) -> Model:
    """The second-order cone program, or with `binaries` the mixed-integer one."""
    program = Program()
    homes = HomesModel(program, case, binaries)
    size_kw = np.maximum(np.abs(homes.lowest_kw), np.abs(homes.highest_kw)).max(axis=1) / 2
    network = NetworkModel(program, case.grid, homes.grid_kw, case.homes.reactive_kvar, size_kw)
    add_market(program, case.market, network.port_kw, network.unit_kw, case.slot_hours)

    unit_cost = case.slot_hours * float(size_kw.mean())
    return Model(
        cp.Problem(cp.Minimize(sum(program.costs) / unit_cost), program.constraints),
        unit_cost,
        homes.grid_kw,
        network.port_kw,
        case.slot_hours * network.invented_kw,
    )
