"""A home's step as a program for a general solver, written from the paper's (1)-(12)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import piqp
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from .fleet import Array, Home


@dataclass
class Program:
    """Minimise cost . v + constant with low <= rows v <= high and lower <= v <= upper.

    The first variables are the slots' grid power. Costs are for slots of one hour.
    """

    cost: Array
    constant: float
    rows: sparse.csc_matrix
    low: Array
    high: Array
    lower: Array
    upper: Array
    binary: Array

    def linear_cost(self, grid_price: Array) -> Array:
        cost = self.cost.copy()
        cost[: len(grid_price)] += grid_price
        return cost

    def quadratic_cost(self, penalty: Array) -> sparse.csc_matrix:
        return sparse.diags(np.pad(penalty, (0, len(self.cost) - len(penalty))), format="csc")

    def solve_linear(self, price: Array) -> float | None:
        """The least cost plus price . grid, by HiGHS; None if there is no schedule."""
        result = optimize.milp(
            self.linear_cost(price),
            constraints=optimize.LinearConstraint(self.rows, self.low, self.high),
            bounds=optimize.Bounds(self.lower, self.upper),
            integrality=self.binary,
            options={"mip_rel_gap": 1e-7},
        )
        return float(result.fun) + self.constant if result.success else None

    def piqp_solver(self, price: Array, penalty: Array, accuracy: float) -> piqp.SparseSolver:
        solver = piqp.SparseSolver()
        settings = solver.settings
        settings.eps_abs = settings.eps_rel = accuracy
        settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = accuracy
        rows, equal = self.rows.tocsr(), self.low == self.high
        solver.setup(
            *(self.quadratic_cost(penalty), self.linear_cost(price)),
            *(rows[equal].tocsc(), self.low[equal]),
            *(rows[~equal].tocsc(), self.low[~equal], self.high[~equal], self.lower, self.upper),
        )
        return solver

    def solve_step(self, price: Array, penalty: Array, target: Array) -> tuple[Array, float] | None:
        """The grid power and cost with penalty / 2 * (grid - target)^2 added, by PIQP."""
        solver = self.piqp_solver(price - penalty * target, penalty, 1e-10)
        if solver.solve() != piqp.PIQP_SOLVED:
            return None
        cost = solver.result.info.primal_obj + self.constant + penalty @ target**2 / 2
        return solver.result.x[: len(price)].copy(), float(cost)


class _Builder:
    """Each variable and each constraint is a block with one entry for each slot."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self.columns: list[list[Array]] = []
        self.limits: list[list[Array]] = []
        self.entries: list[list[Array]] = []

    def _each_slot(self, *values: ArrayLike) -> list[Array]:
        return [np.zeros(self.slots) + np.asarray(value) for value in values]

    def variable(
        self, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike = 0, binary: bool = False
    ) -> Array:
        self.columns.append(self._each_slot(cost, lower, upper, binary))
        return np.arange(self.slots, dtype=np.float64) + self.slots * (len(self.columns) - 1)

    def constrain(self, low: ArrayLike, high: ArrayLike, *terms: tuple[ArrayLike, Array]) -> None:
        rows = np.arange(self.slots) + self.slots * len(self.limits)
        self.limits.append(self._each_slot(low, high))
        self.entries += [self._each_slot(factor, rows, columns) for factor, columns in terms]

    def program(self, constant: float) -> Program:
        cost, lower, upper, binary = np.hstack(self.columns)
        low, high = np.hstack(self.limits)
        factors, rows, columns = np.hstack(self.entries)
        matrix = sparse.csc_matrix(
            (factors, (rows.astype(int), columns.astype(int))), shape=(len(low), len(cost))
        )
        matrix.eliminate_zeros()
        return Program(cost, constant, matrix, low, high, lower, upper, binary)


def _or(series: Array, default: float) -> Array | float:
    return series if len(series) else default


def energy_limits(home: Home) -> tuple[Array, float]:
    """The least energy at each slot's end, and the most. A start outside them widens them."""
    floor = np.zeros(len(home.load_kw)) + min(home.min_kwh, home.start_kwh)
    floor = np.maximum(floor, _or(home.reserve_kwh, 0))
    floor[-1] = max(floor[-1], home.end_kwh)
    return floor, max(home.capacity_kwh, home.start_kwh)


def grid_limits(home: Home) -> tuple[Array, Array]:
    export_kw = np.minimum(home.export_limit_kw, _or(home.export_envelope_kw, np.inf))
    import_kw = np.minimum(home.import_limit_kw, _or(home.import_envelope_kw, np.inf))
    return (
        np.maximum(-export_kw, home.load_kw - home.inverter_kw),
        np.minimum(import_kw, home.load_kw + home.inverter_kw),
    )


def home_program(home: Home, hours: float, one_way: bool, binaries: bool = False) -> Program:
    """With `binaries` the mixed-integer program, and otherwise its relaxation."""
    build, load, inf = _Builder(len(home.load_kw)), home.load_kw, np.inf
    out = home.inverter_efficiency
    back = out if one_way else 1 / out
    stored_in, stored_out = home.charge_efficiency, 1 / home.discharge_efficiency
    floor, ceiling = energy_limits(home)
    room_kw = (ceiling - min(home.min_kwh, home.start_kwh)) / hours
    charge_kw = min(home.charge_kw, room_kw / stored_in)
    discharge_kw = min(home.discharge_kw, room_kw / stored_out)
    low, high = grid_limits(home)
    low = np.maximum(low, load - out * (_or(home.pv_kw, 0) + discharge_kw))
    high = np.minimum(high, load + back * charge_kw)

    buy, sell, constant = home.import_per_kwh, home.export_per_kwh, 0.0
    most_in, most_out = np.maximum(high, 0), np.maximum(-low, 0)
    if not binaries:  # A concave bill gives way to its chord.
        concave = sell > buy
        chord = (buy * most_in + sell * most_out) / np.maximum(most_in + most_out, 1e-300)
        constant = float(np.sum((buy - chord) * most_in, where=concave))
        buy, sell = np.where(concave, chord, buy), np.where(concave, chord, sell)

    grid = build.variable(low, high, cost=sell)
    imported = build.variable(0, most_in, cost=buy - sell)
    build.constrain(0, inf, (1, imported), (-1, grid))
    pv = build.variable(0, _or(home.pv_kw, 0))
    charge, discharge = build.variable(0, charge_kw), build.variable(0, discharge_kw)
    stored = build.variable(floor, ceiling)
    first = np.arange(build.slots) == 0
    build.constrain(
        *(first * home.start_kwh, first * home.start_kwh),
        *((1, stored), (first - 1.0, np.roll(stored, 1))),
        *((-hours * stored_in, charge), (hours * stored_out, discharge)),
    )
    for factor in {out, back}:
        build.constrain(load, inf, (1, grid), (factor, pv), (factor, discharge), (-factor, charge))
    build.constrain(-inf, load, (1, grid), (out, discharge), (-back, charge))
    if home.wear_per_kwh > 0:  # On the net discharge, which is all of it in a real schedule.
        worn = build.variable(0, discharge_kw, cost=home.wear_per_kwh)
        build.constrain(0, inf, (1, worn), (-1, discharge), (stored_in / stored_out, charge))
    if binaries:
        charging, importing = build.variable(0, 1, binary=True), build.variable(0, 1, binary=True)
        build.constrain(-inf, 0, (1, charge), (-charge_kw, charging))
        build.constrain(-inf, discharge_kw, (1, discharge), (discharge_kw, charging))
        build.constrain(-inf, 0, (1, imported), (-most_in, importing))
        build.constrain(-inf, most_out, (1, imported), (-1, grid), (most_out, importing))
    elif charge_kw * discharge_kw > 0:
        build.constrain(-inf, 1, (1 / charge_kw, charge), (1 / discharge_kw, discharge))
    return build.program(constant)
