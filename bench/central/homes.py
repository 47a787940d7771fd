"""The homes, (1)-(12), with three variables a slot for a battery and at most two for panels alone.

Solar, charge and discharge are eliminated. For a given gain in stored energy, the grid power may be
anything from its value with all solar used, convex in the gain, to its value with none used. The
binary chi makes that upper end exact; relaxed, it is the chord from full discharge to full charge.
The binary d matters only where exports pay more than imports cost.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .case import Case
from .program import Expression, Program, scaled
from .tables import Array


class HomesModel:
    def __init__(self, program: Program, case: Case, binaries: bool) -> None:
        self.program, self.case, self.binaries = program, case, binaries
        homes, batteries = case.homes, case.batteries
        ones = np.ones_like(homes.load_kw)
        self.max_gain = batteries.charge_kw * batteries.charge_efficiency * ones
        self.min_gain = -batteries.discharge_kw / batteries.discharge_efficiency * ones
        self.has_battery = (self.max_gain > self.min_gain) & (batteries.capacity_kwh > 0)
        self.max_gain *= self.has_battery
        self.min_gain *= self.has_battery

        # Grid power for each kW of gain, in the three ways that a battery can run.
        self.discharging = homes.inverting * batteries.discharge_efficiency
        self.from_solar = homes.inverting / batteries.charge_efficiency
        self.from_grid = homes.rectifying / batteries.charge_efficiency

        self.sunny_kw = homes.load_kw - homes.inverting * homes.solar_kw
        self.lowest_kw = self.sunny_kw + self.discharging * self.min_gain
        self.highest_kw = homes.load_kw + self.from_grid * self.max_gain
        self.is_free = self.highest_kw > self.lowest_kw
        self.unit_kw = (self.highest_kw - self.lowest_kw).max(axis=1, keepdims=True) / 2 * ones

        self.grid_kw: Expression = homes.load_kw.ravel() + program.variable(
            self.is_free, self.unit_kw
        )
        self.add_limits()
        self.add_bills()
        if self.has_battery.any():
            self.add_batteries()

    def add_limits(self) -> None:
        """A battery's own rows already keep the grid power within its reach."""
        homes = self.case.homes
        if (homes.min_grid_kw > self.highest_kw).any() or (
            homes.max_grid_kw < self.lowest_kw
        ).any():
            raise ValueError("a home cannot keep within its import and export limits")
        low = np.maximum(homes.min_grid_kw, self.lowest_kw)
        high = np.minimum(homes.max_grid_kw, self.highest_kw)
        self.program.between(
            np.where(self.has_battery & (low == self.lowest_kw), -np.inf, low),
            self.grid_kw,
            np.where(self.has_battery & (high == self.highest_kw), np.inf, high),
            self.is_free,
            self.unit_kw,
        )
        self.lowest_kw, self.highest_kw = low, high

    def add_bills(self) -> None:
        homes, low, high = self.case.homes, self.lowest_kw, self.highest_kw
        spread = homes.import_per_kwh - homes.export_per_kwh
        may_turn = (low < 0) & (high > 0)
        imports = scaled(np.where(low >= 0, 1.0, 0.0), self.grid_kw)
        imports += self.program.positive_part(self.grid_kw, may_turn & (spread > 0), self.unit_kw)
        imports += self.hull(self.grid_kw, low * (may_turn & (spread < 0)), high)
        hourly = homes.export_per_kwh.ravel() @ self.grid_kw + spread.ravel() @ imports
        self.program.costs.append(self.case.slot_hours * hourly)

    def hull(self, value: Expression, low: Array, high: Array) -> Expression:
        """max(value, 0) where low < 0 < high and more is better; relaxed, that is its chord."""
        where = (low < 0) & (high > 0)
        if self.binaries:
            return self.program.exact_positive_part(value, low, high, where, self.unit_kw)
        slope = np.divide(high, high - low, out=np.zeros_like(high), where=where)
        return scaled(slope, value - low.ravel())

    def add_gain(self) -> Expression:
        """The variable is the stored energy, less that at the start, over the slot's hours."""
        homes, batteries, hours = self.case.homes, self.case.batteries, self.case.slot_hours
        stored = self.program.variable(self.has_battery, self.unit_kw)
        self.program.between(
            (homes.min_stored_kwh - batteries.start_kwh) / hours,
            stored,
            (batteries.capacity_kwh - batteries.start_kwh) / hours,
            self.has_battery,
            self.unit_kw,
        )
        count, slots = homes.load_kw.shape
        gain = sparse.kron(sparse.eye(count), sparse.eye(slots) - sparse.eye(slots, k=-1)) @ stored
        self.program.between(self.min_gain, gain, self.max_gain, self.has_battery, self.unit_kw)
        return gain

    def add_batteries(self) -> None:
        homes, batteries, gain = self.case.homes, self.case.batteries, self.add_gain()
        for without_gain, slope, needed in (
            (self.sunny_kw, self.discharging, True),
            (
                self.sunny_kw,
                self.from_solar,
                (homes.solar_kw > 0) & (self.from_solar < self.from_grid),
            ),
            (homes.load_kw - homes.rectifying * homes.solar_kw, self.from_grid, True),
        ):
            slack = self.grid_kw - without_gain.ravel() - scaled(slope, gain)
            self.program.not_negative(slack, self.has_battery & needed, self.unit_kw)

        charge = self.hull(gain, self.min_gain, self.max_gain)
        charge += scaled(1.0 * (self.min_gain == 0), gain)
        unlit_kw = scaled(self.discharging, gain - charge) + scaled(self.from_grid, charge)
        slack = homes.load_kw.ravel() + unlit_kw - self.grid_kw
        self.program.not_negative(slack, self.has_battery, self.unit_kw)

        wear = batteries.wear_per_kwh * batteries.discharge_efficiency * self.has_battery
        drained = self.program.positive_part(-gain, wear > 0, self.unit_kw)
        self.program.costs.append(self.case.slot_hours * wear.ravel() @ drained)
