"""Each part of the benchmark gives rows of one table."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path

from .cases import Cases
from .runs import (
    PEERS,
    PeerRun,
    PlanRun,
    Runner,
    Timing,
    in_turn,
    peer_solve,
    peer_solve_seconds,
    settings,
)

HEADER = "| What | Measured | Figure |\n|---|---|---|"
PLANS_A_TURN = 5
SLACK = settings("feeder.ratings=false", "feeder.voltage_min_pu=0.5", "feeder.voltage_max_pu=1.5")
IPOPT_LIMIT_S = 120


@dataclass(frozen=True)
class Row:
    what: str
    measured: str
    figure: str = ""

    def __str__(self) -> str:
        return f"| {self.what} | {self.measured} | {self.figure} |"


def ratio_row(what: str, measured: str, ratio: float) -> Row:
    return Row(what, measured, f"{ratio:.3g}x")


def describe(run: PlanRun) -> str:
    return f"{run.timing}, {run.rounds} rounds, {run.summary['status']}"


def describe_work(run: PlanRun) -> str:
    return f"{run.processor}, {run.rounds} rounds"


def work_ratio(run: PlanRun, other: PlanRun) -> float:
    return run.processor.median / other.processor.median


@dataclass
class Benchmark:
    runner: Runner
    cases: Cases
    repeats: int
    own_seconds: dict[int, float] = field(default_factory=dict)  # By the number of homes.
    peer_seconds: dict[str, dict[int, float]] = field(default_factory=dict)

    def peers(self) -> Iterator[Row]:
        for name, homes, case in (
            ("`ieee33`", 33, self.cases.reference("ieee33")),
            ("`uk75`", 75, self.cases.reference("uk75")),
            ("1,500 homes", 1500, self.cases.fleet(1500)),
        ):
            own, peers = self._race(case, self.repeats if homes < 1000 else 1)
            self._note(homes, own, peers)
            others = "; ".join(f"{peer.solver} {peer.timing}" for peer in peers)
            ratio = peers[0].timing.median / own.timing.median
            yield ratio_row(
                f"{name}, the fastest peer over sunflock", f"{describe(own)}; {others}", ratio
            )
            if homes == 33:
                cone = self.runner.plan(case, *settings("solver.network=cone"), repeats=3)
                ratio = cone.timing.median / peers[0].timing.median
                yield ratio_row("`ieee33` on the cone, over that solve", describe(cone), ratio)

    def _race(self, case: Path, repeats: int) -> tuple[PlanRun, list[PeerRun]]:
        """Plans a few times between the peers' solves. The fastest peer comes first."""
        own = self.runner.plan(case, repeats=PLANS_A_TURN)
        solves: dict[str, list[float]] = {}
        for solver in PEERS * repeats:
            if (seconds := peer_solve_seconds(case, solver)) is not None:
                solves.setdefault(solver, []).append(seconds)
            own.timing.seconds.extend(self.runner.plan(case, repeats=PLANS_A_TURN).timing.seconds)
        peers = [PeerRun(solver, Timing(times)) for solver, times in solves.items()]
        return own, sorted(peers, key=lambda run: run.timing.median)

    def _note(self, homes: int, own: PlanRun, peers: list[PeerRun]) -> None:
        self.own_seconds[homes] = own.timing.median
        for peer in peers:
            self.peer_seconds.setdefault(peer.solver, {})[homes] = peer.timing.median

    def scale(self) -> Iterator[Row]:
        sizes = (1000, 10_000, 100_000)
        plans = (partial(self.runner.plan, self.cases.fleet(homes)) for homes in sizes)
        runs = dict(zip(sizes, in_turn(self.repeats, *plans), strict=True))
        for homes, run in runs.items():
            self._note(homes, run, [])
        yield Row("1,000 homes", describe(runs[1000]))
        for fewer, homes in pairwise(runs):
            ratio = runs[homes].timing.median / runs[fewer].timing.median
            yield ratio_row(f"{homes:,} homes, over {fewer:,}", describe(runs[homes]), ratio)
        peak = runs[100_000].peak_bytes
        yield Row(
            "Peak memory, 100,000 homes", f"{peak / 1e6:.0f} MB", f"{peak / 1e8:.3g} kB a home"
        )

    def threads(self) -> Iterator[Row]:
        plan = partial(self.runner.plan, self.cases.fleet(10_000), "--threads")

        def slower_of_two_at_once() -> PlanRun:
            with ThreadPoolExecutor(2) as pool:
                runs = pool.map(lambda name: plan("1", name=name), ("left", "right"))
                return max(runs, key=lambda run: run.timing.median)

        one, two, both = in_turn(
            3 * self.repeats, partial(plan, "1"), partial(plan, "2"), slower_of_two_at_once
        )
        measured = f"{two.timing} against {one.timing}"
        ratio = one.timing.median / two.timing.median
        yield ratio_row("Two threads against one, 10,000 homes", measured, ratio)
        limit = f"{2 * one.timing.median / both.timing.median:.3g}x"
        yield Row("The machine's limit: two one-thread runs at once", str(both.timing), limit)

    def rounds(self) -> Iterator[Row]:
        for setting in (
            "feeder.voltage_max_pu=1.02",
            "feeder.voltage_min_pu=0.975",
            "feeder.export_limit_kw=1500",
            "market.radius_per_kwh=1",
            "market.risk_weight=20",
        ):
            case = self.cases.reference("ieee33")
            run = self.runner.plan(case, *settings(setting), repeats=self.repeats)
            yield Row(f"`ieee33`, `{setting}`", str(run.timing), f"{run.rounds} rounds")

    def _plan_on_one_thread(self, case: Path, *flags: str) -> partial[PlanRun]:
        return partial(self.runner.plan, case, "--threads", "1", *flags)

    def limits(self) -> Iterator[Row]:
        for name, (small, large) in self.cases.hard_pairs().items():
            few, bound, slack = in_turn(
                self.repeats,
                self._plan_on_one_thread(small),
                self._plan_on_one_thread(large),
                self._plan_on_one_thread(large, *SLACK),
            )
            measured = f"{describe_work(bound)}; slack {describe_work(slack)}"
            yield ratio_row(f"{name}, over slack", measured, work_ratio(bound, slack))
            what = "The same, over a tenth of the homes"
            yield ratio_row(what, describe_work(few), work_ratio(bound, few))
        for name, case in self.cases.hard_feeders().items():
            bound, slack, enveloped = in_turn(
                self.repeats,
                self._plan_on_one_thread(case),
                self._plan_on_one_thread(case, *SLACK),
                self._plan_on_one_thread(case, *settings("envelopes.write=true")),
            )
            measured = f"{describe_work(bound)}; slack {describe_work(slack)}"
            yield ratio_row(f"{name}, over slack", measured, work_ratio(bound, slack))
            what = "The same with envelopes, over without"
            yield ratio_row(what, str(enveloped.processor), work_ratio(enveloped, bound))

    def ipopt(self) -> Iterator[Row]:
        ieee33 = self.cases.reference("ieee33")
        for name, case, flags in (
            ("`ieee33`", ieee33, []),
            ("`ieee33`, `voltage_max_pu=1.02`", ieee33, settings("feeder.voltage_max_pu=1.02")),
            ("A synthetic street of 100, voltage binding", self.cases.street("voltage", 100), []),
            ("The same, ratings binding", self.cases.street("ratings", 100), []),
        ):
            own = self.runner.plan(case, "--threads", "1", *flags, repeats=self.repeats)
            peer = peer_solve(case, "IPOPT", "--time-limit", str(IPOPT_LIMIT_S), *flags)
            what = f"{name}: Ipopt over sunflock"
            measured = f"{describe_work(own)}, cost {own.summary['objective']:.2f}; Ipopt "
            measured += f"{Timing([peer['solve_seconds']])}, "
            if peer["status"] != "optimal":
                yield Row(what, measured + peer["status"])
                continue
            ratio = peer["solve_seconds"] / own.processor.median
            yield ratio_row(what, f"{measured}cost {peer['objective']:.2f}", ratio)

    def features(self) -> Iterator[Row]:
        odd = self.runner.plan(self.cases.fleet(1500, "burn69"), repeats=self.repeats)
        passes = f"{describe(odd)}, {odd.summary['aop_passes']} passes"
        yield Row("1,500 homes, negative prices and a high feed-in tariff", passes)

        case = self.cases.reference("uk75")
        balanced = self.runner.plan(case, repeats=self.repeats, name="earlier")
        phased = self.runner.plan(
            self.cases.on_three_phases(case), *settings("feeder.phases=3"), repeats=self.repeats
        )
        ratio = phased.timing.median / balanced.timing.median
        yield ratio_row("`uk75` on three phases, over balanced", describe(phased), ratio)

        for name, path, keys in (
            ("`uk75`", case, []),
            ("`uk75` on three phases", self.cases.on_three_phases(case), ["feeder.phases=3"]),
        ):
            plain, ranged = in_turn(
                self.repeats,
                partial(self.runner.plan, path, *settings(*keys)),
                partial(self.runner.plan, path, *settings(*keys, "envelopes.write=true")),
            )
            measured = f"{ranged.timing} against {plain.timing}"
            ratio = ranged.timing.median / plain.timing.median
            yield ratio_row(f"{name} with envelopes, over without", measured, ratio)

        less_sun = settings(f"solar.margin={balanced.summary['solar_margin'] + 0.01}")
        again = self.runner.plan(case, "--from", str(balanced.folder), "--at", "12:00", *less_sun)
        what = "`uk75` re-planned at noon with 1.3% less sun, rounds over the plan's"
        yield ratio_row(what, describe(again), again.rounds / balanced.rounds)

    def networks(self) -> Iterator[Row]:
        portfolio, feeders = self.cases.portfolio()
        together = self.runner.plan(portfolio, repeats=self.repeats)
        alone = [self.runner.plan(case) for case in feeders]
        seconds = sum(run.timing.median for run in alone)
        what = f"{len(feeders)} feeders as one portfolio, over each alone"
        measured = f"{describe(together)}, against {seconds:.3g} s"
        yield ratio_row(what, measured, together.timing.median / seconds)

        phased = self.cases.on_three_phases(self.cases.reference("uk75"))
        for name, case in (("`uk75` on three phases", phased), ("The portfolio", portfolio)):
            plain = partial(self.runner.plan, case, *settings("feeder.phases=3"))
            curves = partial(plain, *settings("homes.inverter_curves=australia_a"))
            without, curved = in_turn(self.repeats, plain, curves)
            what = f"{name} with volt-var and volt-watt, over without"
            yield ratio_row(what, describe(curved), curved.timing.median / without.timing.median)

    def reading(self) -> Iterator[Row]:
        fleets = [self.cases.fleet(homes) for homes in (10_000, 100_000)]
        turns = [[self.runner.check(case).median for case in fleets] for _ in range(self.repeats)]
        usual, large = (Timing(list(seconds)) for seconds in zip(*turns, strict=True))
        what = "`check` of 100,000 homes, over 10,000"
        yield ratio_row(what, f"{large} against {usual}", large.median / usual.median)

    def warm(self) -> Iterator[Row]:
        case = self.cases.reference("uk75")
        kept, new = self.runner.follow_a_day(case)
        cold = self.runner.plan(case, repeats=3 * self.repeats)
        what = "`uk75`, a kept planner's next half hour, over a whole `plan`"
        yield ratio_row(
            what, f"{kept} against {cold.timing}", kept.timing.median / cold.timing.median
        )
        what = "The same, over a new planner's solve in memory"
        yield ratio_row(what, str(new), kept.timing.median / new.timing.median)

    def step(self) -> Iterator[Row]:
        # Late, so that NumPy stays out of the memory peaks.
        from .home_step.timing import build_driver, measure

        times = measure(build_driver(self.runner.binary.parent))
        measured = f"{times.step:.2f} µs against {times.full_pass:.1f} µs"
        yield ratio_row(
            "The home's step, over its full pass", measured, times.full_pass / times.step
        )
        measured = f"OSQP {times.osqp:.0f} µs; PIQP {times.piqp:.0f} µs"
        ratio = min(times.osqp, times.piqp) / times.step
        yield ratio_row("The home's step, over a general solver", measured, ratio)

    def million(self) -> Iterator[Row]:
        run = self.runner.plan(self.cases.repeated(self.cases.fleet(100_000), 10))
        self._note(1_000_000, run, [])
        measured = f"{describe(run)}, {run.peak_bytes / 1e9:.2f} GB"
        yield Row("1,000,000 homes", measured, f"{run.peak_bytes / 1e9:.3g} kB a home")
