"""Times the home's step: the product, its full pass alone, and warm-started OSQP and PIQP."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osqp
from scipy import sparse

from .fleet import Array, Fleet, Home, Modes
from .program import Program, home_program

SLOTS, HOURS, ROUNDS = 48, 0.5, 50
PENALTY, RELAXATION = 0.15, 1.6
PEER_ACCURACY = 1e-4  # Far looser than the product's step, which is exact.
CLOCK = (np.arange(SLOTS) + 0.5) * HOURS

Stepper = Callable[[Array], Array]


@dataclass
class StepTimes:
    """Microseconds of processor time for one battery home, on one thread."""

    step: float
    full_pass: float
    osqp: float
    piqp: float
    least_cost: float
    plan_alone: float
    mode_choice: float  # A mixed-integer step at negative prices, its convex steps included.
    full_pass_share: float  # Of the product's steps.
    segments: float  # For each step.
    surveys: float
    peer_error_kw: float  # The median over homes and rounds of the worst slot, for the worse peer.


def _bump(hour: float, width: float) -> Array:
    return np.exp(-(((CLOCK - hour) / width) ** 2))


def synthetic_homes(count: int, random: np.random.Generator) -> list[Home]:
    """Homes with solar and a battery, on one time-of-use tariff."""
    tariff = np.select(
        [CLOCK < 7, CLOCK < 14, CLOCK < 20, CLOCK < 22], [0.12, 0.17, 0.49, 0.17], 0.12
    )
    homes = []
    for _ in range(count):
        capacity = random.choice([6.5, 10, 13.5])
        load = (0.4 + 0.6 * _bump(7.5, 1.5) + 1.5 * _bump(19, 2.5)) * random.uniform(0.6, 1.6)
        sun = np.maximum(np.cos((CLOCK - 12.5) / 14 * np.pi), 0) ** 2 * random.uniform(2, 6)
        homes.append(
            Home(
                load_kw=load * random.lognormal(0, 0.35, SLOTS),
                import_per_kwh=tariff,
                export_per_kwh=np.full(SLOTS, 0.075),
                pv_kw=sun * random.uniform(0.6, 1, SLOTS),
                import_limit_kw=15,
                export_limit_kw=5,
                inverter_efficiency=0.97,
                capacity_kwh=capacity,
                min_kwh=0.1 * capacity,
                start_kwh=0.3 * capacity,
                end_kwh=0.3 * capacity,
                charge_kw=5,
                discharge_kw=5,
                charge_efficiency=0.95,
                discharge_efficiency=0.95,
            )
        )
    return homes


@dataclass
class _Run:
    """A coordination against a market whose price rises with the fleet's power."""

    prices: list[Array]
    targets: list[Array]  # A row for each home, in each round.
    proposals: list[Array]
    microseconds: float


def _coordinate(fleet: Fleet, homes: list[Home], wholesale: Array, shortcut: bool) -> _Run:
    grid = consensus = fleet.build(homes, shortcut=shortcut).grid_kw
    weight, price, run = fleet.weight_kw[:, None], wholesale, _Run([], [], [], 0)
    stiffness = 0.1 / weight.sum()
    for round_ in range(ROUNDS):
        if round_ > 0:
            mixed = RELAXATION * grid + (1 - RELAXATION) * consensus
            wanted = wholesale + stiffness * (mixed + weight * price / PENALTY).sum(axis=0)
            last, price = price, wanted / (1 + stiffness * weight.sum() / PENALTY)
            consensus = mixed + weight * (last - price) / PENALTY
        signal = np.tile(price, (len(homes), 1))
        grid = fleet.respond(signal, np.full(SLOTS, PENALTY), RELAXATION, round_ == 0).grid_kw
        run.microseconds += 1e6 * fleet.seconds / (ROUNDS * len(homes))
        run.prices.append(price)
        run.targets.append(consensus)
        run.proposals.append(grid)
    return run


def _osqp(program: Program, penalty: Array, first_price: Array) -> Stepper:
    solver = osqp.OSQP()
    solver.setup(
        program.quadratic_cost(penalty),
        program.linear_cost(first_price),
        sparse.vstack([program.rows, sparse.identity(len(program.cost))], format="csc"),
        np.concatenate([program.low, program.lower]),
        np.concatenate([program.high, program.upper]),
        eps_abs=PEER_ACCURACY,
        eps_rel=PEER_ACCURACY,
        verbose=False,
    )

    def step(cost: Array) -> Array:
        solver.update(q=cost)
        return np.asarray(solver.solve(raise_error=False).x)

    return step


def _piqp(program: Program, penalty: Array, first_price: Array) -> Stepper:
    """An interior-point method keeps its set-up between rounds, but has no use for a start."""
    solver = program.piqp_solver(first_price, penalty, PEER_ACCURACY)

    def step(cost: Array) -> Array:
        solver.update(c=cost)
        solver.solve()
        return np.asarray(solver.result.x)

    return step


def _time_peer(
    set_up: Callable[[Program, Array, Array], Stepper], homes: list[Home], weights: Array, run: _Run
) -> tuple[float, float]:
    """Microseconds for each step of the same run, without the set-up, and the median error."""
    seconds, errors = 0.0, []
    for index, home in enumerate(homes):
        program = home_program(home, HOURS, one_way=False)
        penalty = np.full(SLOTS, PENALTY / weights[index])
        step = set_up(program, penalty, run.prices[0])
        for price, target, exact in zip(run.prices, run.targets, run.proposals, strict=True):
            cost = program.linear_cost(price - penalty * target[index])
            start = time.process_time()
            solution = step(cost)
            seconds += time.process_time() - start
            errors.append(np.abs(solution[:SLOTS] - exact[index]).max())
    return 1e6 * seconds / len(errors), float(np.median(errors))


def build_driver(build: Path) -> Path:
    """Compiles driver.cpp in a configured build folder."""
    command = ["cmake", "--build", str(build), "--target", "home_driver"]
    subprocess.run(command, check=True, stdout=sys.stderr)
    return build / "home_driver"


def measure(driver: Path, homes: int = 1000, peer_homes: int = 10, seed: int = 0) -> StepTimes:
    """Means over all rounds of one coordination, the cold first one included."""
    random = np.random.default_rng(seed)
    drawn = synthetic_homes(homes, random)
    wholesale = 0.09 - 0.06 * _bump(12, 3) + 0.2 * _bump(18, 1.5) + random.normal(0, 0.01, SLOTS)
    with Fleet(driver) as fleet:
        full_pass = _coordinate(fleet, drawn, wholesale, shortcut=False).microseconds
        run = _coordinate(fleet, drawn, wholesale, shortcut=True)
        steps, full_passes, segments, surveys = map(float, fleet.counts())
        fleet.least_cost(np.tile(run.prices[-1], (homes, 1)))
        least_cost = 1e6 * fleet.seconds / homes
        fleet.plan_alone()
        plan_alone = 1e6 * fleet.seconds / homes
        negative = np.tile(wholesale - 0.5 * _bump(12, 4), (homes, 1))
        fleet.respond(negative, np.full(SLOTS, PENALTY / 10), restart=True, modes=Modes.FREE)
        mode_choice = 1e6 * fleet.seconds / homes
    osqp_time, osqp_error = _time_peer(_osqp, drawn[:peer_homes], fleet.weight_kw, run)
    piqp_time, piqp_error = _time_peer(_piqp, drawn[:peer_homes], fleet.weight_kw, run)
    return StepTimes(
        *(run.microseconds, full_pass, osqp_time, piqp_time, least_cost, plan_alone, mode_choice),
        *(full_passes / steps, segments / steps, surveys / steps, max(osqp_error, piqp_error)),
    )
