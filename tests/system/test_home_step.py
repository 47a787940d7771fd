"""A home's step against general solvers, on seeded random homes with every option."""

import os
from dataclasses import dataclass

import numpy as np
import pytest

from bench.home_step.fleet import Fleet, Home, Modes
from bench.home_step.program import energy_limits, grid_limits, home_program

BATCHES = int(os.environ.get("SUNFLOCK_HOME_BATCHES", "4"))  # More, for a longer search.


@pytest.fixture(scope="module")
def fleet(binary):
    with Fleet(binary.with_name("home_driver")) as driven:
        yield driven


@dataclass
class Trial:
    """A random home. Round numbers are likely, because they make ties."""

    random: np.random.Generator
    home: Home
    minutes: int
    one_way: bool

    @property
    def hours(self):
        return self.minutes / 60

    def program(self, binaries=False):
        return home_program(self.home, self.hours, self.one_way, binaries)

    def prices(self):
        slots = len(self.home.load_kw)
        return series(self.random, slots, self.random.choice([-0.5, -0.1, 0, 0]), 0.4, 0.1)

    def penalties(self):
        spread = self.random.choice([0, 0, 1, 3])
        return 0.1 * 10 ** self.random.uniform(-spread, spread, len(self.home.load_kw))


def series(random, slots, low, high, step):
    """Constant, in bands or different in each slot, and often in whole steps."""
    length = random.choice([1, 1, 4, slots])
    values = np.repeat(random.uniform(low, high, slots), length)[:slots]
    return np.round(values / step) * step if random.random() < 0.5 else values


def draw(seed, horizons=(1, 2, 3, 7, 12, 24, 48, 50)):
    random = np.random.default_rng(seed)
    slots, pick = int(random.choice(horizons)), random.choice
    buy = series(random, slots, pick([-0.2, 0, 0.1]), 0.5, 0.1)
    home = Home(
        load_kw=series(random, slots, pick([-1, 0, 0, 0]), 4, 1),
        import_per_kwh=buy,
        export_per_kwh=buy - series(random, slots, pick([-0.2, 0, 0]), 0.3, 0.1),
        import_limit_kw=pick([np.inf, 15, 5, 3.5]),
        export_limit_kw=pick([np.inf, 5, 1.5, 0]),
        inverter_efficiency=pick([1, 0.97, 0.8]),
        inverter_kw=pick([np.inf, np.inf, 5, 2]),
    )
    if random.random() < 0.8:
        home.pv_kw = np.maximum(series(random, slots, -4, 8, 1), 0)
    if random.random() < 0.2:
        home.import_envelope_kw = series(random, slots, 2, 8, 1)
    if random.random() < 0.2:
        home.export_envelope_kw = series(random, slots, 0, 4, 1)
    if random.random() < 0.9:
        capacity = home.capacity_kwh = pick([0, 1, 5, 10, 10, 13.5, 40])
        home.min_kwh = capacity * pick([0, 0.1])
        home.start_kwh = capacity * pick([0, 0.1, 0.5, 1, 1.02, random.random()])
        home.end_kwh = pick([0, home.start_kwh, home.start_kwh, capacity])
        home.charge_kw, home.discharge_kw = pick([0, 1, 2, 3.3, 5, 5, 5], 2)
        home.charge_efficiency, home.discharge_efficiency = pick([1, 0.95, 0.8], 2)
        home.wear_per_kwh = pick([0, 0, 0.02, 0.1])
        if random.random() < 0.2:
            home.reserve_kwh = capacity * np.maximum(series(random, slots, -0.5, 0.6, 0.25), 0)
    return Trial(random, home, int(pick([15, 30, 60])), bool(random.random() < 0.3))


def plannable(fleet, batch, size, **options):
    """Each trial that has a schedule and something to move, with its starting proposal."""
    for seed in range(batch * size, (batch + 1) * size):
        trial = draw(seed, **options)
        start = fleet.build([trial.home], trial.minutes, trial.one_way)
        if fleet.impossible or fleet.weight_kw[0] == 0:
            continue
        if np.all(fleet.schedules()[4][0] >= energy_limits(trial.home)[0] - 1e-12):
            yield seed, trial, start


def assert_kept_schedule_is_real(fleet, trial, kept, seed):
    home, tolerance = trial.home, 1e-6
    grid, pv, charge, discharge, stored = (rows[0] for rows in fleet.schedules())
    direct = pv + discharge - charge
    back = home.inverter_efficiency ** (1 if trial.one_way else -1)
    supplied = direct * np.where(direct > 0, home.inverter_efficiency, back)
    gain = charge * home.charge_efficiency - discharge / home.discharge_efficiency
    (floor, ceiling), (low, high) = energy_limits(home), grid_limits(home)
    bill = grid @ np.where(grid > 0, home.import_per_kwh, home.export_per_kwh)
    excesses = {
        "kept": np.abs(grid - kept.grid_kw[0]),
        "power balance": np.abs(home.load_kw - supplied - grid),
        "energy balance": np.abs(home.start_kwh + trial.hours * gain.cumsum() - stored),
        "both at once": np.minimum(charge, discharge),
        "negative": -np.minimum(pv, np.minimum(charge, discharge)),
        "solar": pv - (home.pv_kw if len(home.pv_kw) else 0),
        "battery power": np.maximum(charge - home.charge_kw, discharge - home.discharge_kw),
        "stored energy": np.maximum(floor - stored, stored - ceiling),
        "grid limits": np.maximum(low - grid, grid - high),
        "bill": np.abs(trial.hours * bill - kept.bills),
        "wear": np.abs(trial.hours * home.wear_per_kwh * discharge.sum() - kept.wear_cost),
    }
    assert not [name for name, excess in excesses.items() if not excess.max() <= tolerance], seed


@pytest.mark.parametrize("batch", range(BATCHES))
def test_relaxed_steps_match_a_quadratic_solver(fleet, batch):
    compared = 0
    for seed, trial, proposal in plannable(fleet, batch, 500):
        program, weight = trial.program(), fleet.weight_kw[0]
        price, penalty, granted = trial.prices(), trial.penalties(), proposal.grid_kw[0]
        for round_ in range(3):  # The later rounds start from the pattern of the one before.
            if round_ > 0:
                change = trial.prices() * trial.random.choice([0.01, 1]) * np.minimum(penalty, 1)
                granted = 1.6 * proposal.grid_kw[0] - 0.6 * granted - weight * change / penalty
                price, penalty = price + change, penalty * trial.random.choice([0.5, 1, 2])
            proposal = fleet.respond(price, penalty, 1.6, restart=round_ == 0)
            reference = program.solve_step(price, penalty / weight, granted)
            if reference is None:
                continue
            grid = proposal.grid_kw[0]
            pull = penalty / weight @ (grid - granted) ** 2 / 2
            cost = proposal.relaxed_cost / trial.hours + price @ grid + pull
            scale = 1 + penalty / weight @ granted**2
            assert cost == pytest.approx(reference[1], rel=1e-8, abs=1e-7 * scale), seed
            assert penalty / weight @ (grid - reference[0]) ** 2 < 1e-7 * scale, seed
            compared += 1
        kept = fleet.keep()
        assert_kept_schedule_is_real(fleet, trial, kept, seed)
        if proposal.unfollowable == 0:
            assert kept.grid_kw == pytest.approx(proposal.grid_kw, abs=1e-9), seed
    assert compared > 900


@pytest.mark.parametrize("batch", range(BATCHES))
def test_least_cost_matches_a_linear_solver(fleet, batch):
    for seed, trial, _ in plannable(fleet, batch, 200):
        program, price = trial.program(), trial.prices()
        fleet.respond(price, trial.penalties(), restart=True)
        for probe in (price, trial.prices() * trial.random.choice([0, 1, 1e6])):
            expected = program.solve_linear(probe) * trial.hours
            scale = 1 + np.abs(probe).max()
            assert fleet.least_cost(probe)[0] == pytest.approx(expected, abs=1e-8 * scale), seed


@pytest.mark.parametrize("batch", range(BATCHES))
def test_least_integer_cost_matches_a_mixed_integer_solver(fleet, batch):
    for seed, trial, _ in plannable(fleet, batch, 25, horizons=(1, 3, 7, 12, 18)):
        price = trial.prices() - 0.2
        expected = trial.program(binaries=True).solve_linear(price) * trial.hours
        assert expected - 1e-3 <= fleet.least_integer_cost(price) <= expected + 1e-5, seed


def test_a_home_is_impossible_exactly_when_it_has_no_schedule(fleet):
    impossible = 0
    for seed in range(300):
        trial = draw(seed, horizons=(1, 2, 3, 7, 12))
        trial.home.import_limit_kw = trial.random.choice([1, 2, 3])
        fleet.build([trial.home], trial.minutes, trial.one_way)
        trial.home.end_kwh, trial.home.reserve_kwh = 0, np.zeros(0)  # These give way.
        least = trial.program(binaries=True).solve_linear(np.zeros(0))
        assert fleet.impossible == (least is None), seed
        impossible += fleet.impossible
    assert 50 < impossible < 250


@pytest.mark.parametrize("batch", range(BATCHES))
def test_fixed_modes_give_real_schedules_and_bound_their_cost(fleet, batch):
    for seed, trial, _ in plannable(fleet, batch, 200):
        price, penalty = trial.prices(), trial.penalties()
        fleet.respond(price, penalty, restart=True)
        for modes in (Modes.MATCH, Modes.KEEP, Modes.REVISE, Modes.KEEP, Modes.FREE, Modes.KEEP):
            price = price + 0.3 * trial.prices()
            proposal = fleet.respond(price, penalty, 1.6, modes=modes)
            assert proposal.relaxed_cost >= proposal.bills + proposal.wear_cost - 1e-9, seed
            kept = fleet.keep()
            assert kept.grid_kw == pytest.approx(proposal.grid_kw, abs=1e-9), seed
            assert_kept_schedule_is_real(fleet, trial, kept, seed)
            relaxed, fixed = fleet.least_cost(price)
            assert relaxed <= fixed + 1e-8, seed


@pytest.mark.parametrize("batch", range(BATCHES))
def test_mode_choice_comes_near_a_mixed_integer_solver(fleet, batch):
    """The loss is a share of the cost's range, from the best schedule to the worst's bound."""
    losses = []
    for seed, trial, _ in plannable(fleet, batch, 60, horizons=(2, 3, 7, 12, 16)):
        price = trial.prices() - 0.2
        penalty = np.full(len(price), 1e-7)
        proposal = fleet.respond(price, penalty, restart=True, modes=Modes.FREE)
        cost = (proposal.bills + proposal.wear_cost) / trial.hours + price @ proposal.grid_kw[0]
        best = trial.program(binaries=True).solve_linear(price)
        assert cost >= best - 1e-5, seed
        tariff = np.maximum(np.abs(trial.home.import_per_kwh), np.abs(trial.home.export_per_kwh))
        losses.append((cost - best) / (fleet.weight_kw[0] * np.sum(tariff + np.abs(price))))
    assert max(losses) < 1e-3
    assert np.mean(losses) < 5e-5


@pytest.mark.parametrize("batch", range(BATCHES))
def test_planning_alone_has_the_least_cost_and_then_the_least_squares(fleet, batch):
    for seed, trial, _ in plannable(fleet, batch, 150):
        home, zeros = trial.home, np.zeros_like(trial.home.load_kw)
        home.import_per_kwh = np.abs(home.import_per_kwh) + 0.05  # Then the relaxation is exact.
        home.export_per_kwh = np.clip(home.export_per_kwh, 0.05, home.import_per_kwh)
        home.load_kw = np.abs(home.load_kw)
        fleet.build([home], trial.minutes, trial.one_way)
        program = trial.program()
        least = program.solve_linear(zeros)
        if least is None:
            continue
        grid, cost = fleet.plan_alone()
        assert cost == pytest.approx(least * trial.hours, abs=1e-6), seed
        # A small penalty picks the same optimum, unless it is large enough to cost something.
        reference = program.solve_step(zeros, zeros + 1e-4, zeros)
        if reference and reference[1] - 0.5e-4 * reference[0] @ reference[0] < least + 1e-9:
            assert grid[0] @ grid[0] == pytest.approx(reference[0] @ reference[0], abs=1e-3), seed
