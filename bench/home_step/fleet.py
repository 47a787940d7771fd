"""Homes, and a fleet of them planned by the product's own code in driver.cpp."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def _absent() -> Array:
    return np.zeros(0)


@dataclass
class Home:
    """The fields of src/model/home.hpp, with the home's tariff."""

    load_kw: Array
    import_per_kwh: Array
    export_per_kwh: Array
    pv_kw: Array = field(default_factory=_absent)
    import_envelope_kw: Array = field(default_factory=_absent)
    export_envelope_kw: Array = field(default_factory=_absent)
    reserve_kwh: Array = field(default_factory=_absent)
    import_limit_kw: float = np.inf
    export_limit_kw: float = np.inf
    inverter_efficiency: float = 1
    inverter_kw: float = np.inf
    capacity_kwh: float = 0
    min_kwh: float = 0
    start_kwh: float = 0
    end_kwh: float = 0
    charge_kw: float = 0
    discharge_kw: float = 0
    charge_efficiency: float = 1
    discharge_efficiency: float = 1
    wear_per_kwh: float = 0

    def arrays(self) -> list[ArrayLike]:
        numbers = [
            *(self.import_limit_kw, self.export_limit_kw, self.inverter_efficiency),
            *(self.inverter_kw, self.capacity_kwh, self.min_kwh, self.start_kwh, self.end_kwh),
            *(self.charge_kw, self.discharge_kw, self.charge_efficiency, self.discharge_efficiency),
            self.wear_per_kwh,
        ]
        return [
            *(numbers, self.load_kw, self.pv_kw, self.import_envelope_kw, self.export_envelope_kw),
            *(self.reserve_kwh, self.import_per_kwh, self.export_per_kwh),
        ]


class Modes(IntEnum):
    KEEP = 0
    REPAIR = 1
    REVISE = 2
    MATCH = 3
    FREE = 4


@dataclass
class Proposal:
    grid_kw: Array  # A row for each home.
    bills: float
    wear_cost: float
    relaxed_cost: float
    unfollowable: float
    inexact: float


class Fleet:
    """Each home is at a site of its own. `seconds` is the processor time of the last request."""

    def __init__(self, driver: Path) -> None:
        self._process = subprocess.Popen([driver], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._shape = (0, 0)
        self.seconds = 0.0
        self.weight_kw = _absent()
        self.impossible = False

    def __enter__(self) -> Fleet:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def build(
        self, homes: Sequence[Home], minutes: int = 30, one_way: bool = False, shortcut: bool = True
    ) -> Proposal:
        """Replaces the homes. Without `shortcut` every step takes the full pass."""
        self._shape = (len(homes), len(homes[0].load_kw))
        request = [0, self._shape[1], minutes, one_way, len(homes), shortcut]
        arrays = [array for home in homes for array in home.arrays()]
        self.weight_kw, impossible, *proposal = self._ask(4, request, *arrays)
        self.impossible = bool(impossible[0])
        return self._proposal(proposal)

    def respond(
        self,
        price: Array,
        penalty: Array,
        relaxation: float = 1,
        restart: bool = False,
        modes: Modes = Modes.KEEP,
    ) -> Proposal:
        return self._proposal(self._ask(2, [1, relaxation, restart, modes], price, penalty))

    def least_cost(self, price: Array) -> tuple[float, float]:
        """With the modes relaxed, and with them as they stand."""
        relaxed, fixed = self._ask(1, [2], price)[0]
        return relaxed, fixed

    def least_integer_cost(self, price: Array) -> float:
        return float(self._ask(1, [7], price)[0][0])

    def keep(self) -> Proposal:
        return self._proposal(self._ask(2, [3]))

    def plan_alone(self) -> tuple[Array, float]:
        grid_kw, cost = self._ask(2, [4])
        return grid_kw.reshape(self._shape), cost[0]

    def schedules(self) -> list[Array]:
        """Grid, solar, charge and discharge power, and stored energy."""
        return [values.reshape(self._shape) for values in self._ask(5, [5])]

    def counts(self) -> Array:
        """The steps so far, and their full passes, segments and surveys."""
        return self._ask(1, [6])[0]

    def _proposal(self, answer: list[Array]) -> Proposal:
        return Proposal(answer[0].reshape(self._shape), *answer[1])

    def _ask(self, answers: int, *arrays: ArrayLike) -> list[Array]:
        source, sink = self._process.stdout, self._process.stdin
        assert source is not None and sink is not None
        for array in arrays:
            values = np.asarray(array, dtype=np.float64)
            sink.write(np.float64(values.size).tobytes() + values.tobytes())
        sink.flush()
        received = []
        for _ in range(answers + 1):
            size = int(np.frombuffer(source.read(8))[0])
            received.append(np.frombuffer(source.read(8 * size)))
        self.seconds = float(received.pop()[0])
        return received
