"""What `simulate` reports, worked out again from its steps and its synthetic input."""

import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulated_case import (
    BUY,
    CAPACITY_KWH,
    HOMES,
    POWER_KW,
    SELL,
    WEAR,
    day,
    histories,
    read_timed,
    write_simulated_case,
)
from tiny_case import contents

DAYS = 14
STEP_HOURS = 0.5


def simulate(case, first, last, out, *more):
    return ["simulate", case, "--from", day(first), "--to", day(last), "--out", out, *more]


def strategies(folder):
    return pd.read_csv(folder / "strategies.csv", index_col="strategy")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_simulated_case(tmp_path_factory.mktemp("fleet"), DAYS)


@pytest.fixture(scope="module")
def out(run, case):
    run(*simulate(case, 1, DAYS, case.parent / "out", "--steps"))
    return case.parent / "out"


class Replay:
    """Each frame has a row for each step and a column for each home."""

    def __init__(self, out):
        steps = read_timed(out / "steps.csv").pivot(index="time", columns="home")
        self.grid_kw, self.pv_kw, self.discharge_kw = (
            steps[name][HOMES] for name in ("grid_kw", "pv_kw", "discharge_kw")
        )
        price, load, sun = (table.reindex(steps.index, method="ffill") for table in histories(DAYS))
        self.price, self.load_kw, self.sun_kw = price, load, sun

        stored, battery_kw = np.zeros(len(HOMES)), 0 * load
        for step, surplus_kw in enumerate((sun - load).clip(-POWER_KW, POWER_KW).to_numpy()):
            after = np.clip(stored + STEP_HOURS * surplus_kw, 0, CAPACITY_KWH)
            battery_kw.iloc[step], stored = (after - stored) / STEP_HOURS, after
        self.costs = {
            "sunflock": self.cost(self.grid_kw, self.discharge_kw),
            "self_consumption": self.cost(load - sun + battery_kw, (-battery_kw).clip(lower=0)),
            "no_battery": self.cost(load - sun, 0),
        }

    def cost(self, grid_kw, discharge_kw):
        bill = BUY * grid_kw.clip(lower=0) + SELL * grid_kw.clip(upper=0)
        return STEP_HOURS * (bill + grid_kw.mul(self.price, axis=0) + WEAR * discharge_kw)

    def gains(self):
        return self.costs["self_consumption"] - self.costs["sunflock"]


@pytest.fixture(scope="module")
def replay(out):
    return Replay(out)


def test_the_costs_are_those_of_the_steps(out, replay):
    assert len(replay.price) == 48 * DAYS - 2  # The clocks went forward.
    found = strategies(out)
    for name, costs in replay.costs.items():
        assert found.cost[name] == pytest.approx(costs.to_numpy().sum(), abs=1e-3)
    gains = found.cost["self_consumption"] - found.cost
    assert list(found.capture) == pytest.approx(list(gains / gains["perfect_foresight"]), abs=1e-5)
    assert found.cost.idxmin() == "perfect_foresight"
    assert gains["sunflock"] > 0


def test_the_days_homes_cycles_and_curtailment(out, replay):
    found = strategies(out).loc["sunflock"]
    by_day = replay.gains().sum(axis=1).groupby(lambda time: f"{time:%Y-%m-%d}").sum()
    assert found.median_day_gain == pytest.approx(by_day.median(), abs=1e-4)
    assert found.worst_day_gain == pytest.approx(by_day.min(), abs=1e-4)
    assert found.best_three_days_share == pytest.approx(
        by_day.nlargest(3).sum() / by_day.sum(), 1e-4
    )
    named = summary(out)["strategies"]["sunflock"]
    assert [one["day"] for one in named["worst_days"]] == list(by_day.nsmallest(3).index)
    assert named["losing_days"] == (by_day < 0).sum()
    days = pd.read_csv(out / "days.csv").query("strategy == 'sunflock'")
    assert list(days.gain) == pytest.approx(list(by_day), abs=1e-4)

    per_year = replay.gains().sum() * 365.25 / DAYS
    assert list(pd.read_csv(out / "homes.csv").gain_per_year) == pytest.approx(list(per_year), 1e-5)
    assert found.gain_per_home_year == pytest.approx(per_year.mean(), 1e-5)

    discharged_kwh = STEP_HOURS * replay.discharge_kw.to_numpy().sum()
    assert found.cycles == pytest.approx(discharged_kwh / CAPACITY_KWH / len(HOMES), 1e-5)
    curtailed_kwh = STEP_HOURS * (replay.sun_kw - replay.pv_kw).to_numpy().sum()
    assert found.curtailed_kwh == pytest.approx(curtailed_kwh, abs=1e-3)
    assert curtailed_kwh > 0


def test_the_interval_is_a_block_bootstraps(out):
    """With other draws, the ends agree to a tenth of the width."""
    gains = pd.read_csv(out / "days.csv").pivot(index="day", columns="strategy").gain
    firsts = np.random.default_rng(0).integers(DAYS, size=(20_000, 5, 1))
    drawn = (firsts + np.arange(3)).reshape(20_000, -1)[:, :DAYS] % DAYS
    own, most = (gains[name].to_numpy()[drawn].sum(1) for name in ("sunflock", "perfect_foresight"))
    low, high = np.quantile(own / most, [0.05, 0.95])
    found = strategies(out).loc["sunflock"]
    assert [found.capture_low, found.capture_high] == pytest.approx(
        [low, high], abs=(high - low) / 10
    )


def test_forecasts_stand_beside_yesterday(out):
    errors = pd.read_csv(out / "forecasts.csv", index_col=["quantity", "hours_ahead"])
    price, load, sun = histories(DAYS)
    truths = {"price_per_kwh": price.resample("h").mean(), "load_kw": load, "pv_kw": sun}
    for quantity, truth in truths.items():
        missed = (truth - truth.shift(24)).abs()[day(1) :].to_numpy()
        found = errors.loc[quantity, 1]
        assert found.samples == missed.size
        assert found.error_as_yesterday == pytest.approx(missed.mean(), abs=1e-5)
        assert 0 < found.error < found.error_as_yesterday  # The input is a usual day and noise.


def test_every_broken_limit_is_listed(run, case, tmp_path):
    limit = ["--set", "feeder.export_limit_kw=8"]
    result = run(*simulate(case, 1, 3, tmp_path, "--steps", *limit))
    _, load, sun = histories(DAYS)
    is_over = (sun - load).sum(axis=1)[day(1) : day(3)] > 8
    limits = pd.read_csv(tmp_path / "limits.csv")
    unmanaged = limits.query("strategy == 'no_battery'")
    assert set(unmanaged.limit) == {"port_export"}
    assert unmanaged.steps.sum() == is_over.sum() / STEP_HOURS > 0
    assert f"No battery: port_export in {unmanaged.steps.sum()} steps" in result.stdout
    assert strategies(tmp_path).days_breaking_limits["no_battery"] == len(unmanaged)

    assert "sunflock" not in set(limits.strategy)
    assert read_timed(tmp_path / "steps.csv").groupby("time").grid_kw.sum().min() >= -8 - 1e-4


def test_periods_and_settings_are_runs_of_their_own(run, case, tmp_path):
    spread = ["--period-days", 2, "--vary", "simulate.delay_intervals=0,2", "--steps"]
    for threads in (1, 3):
        run(*simulate(case, 1, 4, tmp_path / str(threads), *spread, "--threads", threads))
    assert contents(tmp_path / "1") == contents(tmp_path / "3")

    run(*simulate(case, 3, 4, tmp_path / "one", "--set", "simulate.delay_intervals=2"))
    keys = ["simulate.delay_intervals", "first_day", "strategy"]
    costs = pd.read_csv(tmp_path / "1/periods.csv", index_col=keys).cost
    assert costs[2, day(3), "sunflock"] == strategies(tmp_path / "one").cost["sunflock"]
    assert costs[2, day(3), "sunflock"] != costs[0, day(3), "sunflock"]


def stop_part_way(binary, arguments, out, stop):
    """Stops the command once it has written more steps than the folder held."""

    def size():
        return sum(path.stat().st_size for path in out.glob(".*steps*"))

    before = size()
    with subprocess.Popen([binary, *map(str, arguments), "--threads", "1"]) as process:
        while size() < before + 50_000:
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(stop)
        assert process.wait() == -stop
    assert not (out / "summary.json").exists()


def test_it_goes_on_to_the_same_bytes(binary, run, tmp_path):
    """The kill leaves steps that no checkpoint counts."""
    case = write_simulated_case(tmp_path / "case", 40, [f"h{number}" for number in range(20)])
    out = tmp_path / "stopped"
    arguments = simulate(case, 1, 40, out, "--steps")
    for stop in (signal.SIGINT, signal.SIGKILL):
        stop_part_way(binary, arguments, out, stop)
    changed = run(*arguments, "--set", "simulate.delay_intervals=1", expect=2)
    assert "simulate.delay_intervals=1" in changed.stderr
    assert "Going on" in run(*arguments).stderr
    run(*simulate(case, 1, 40, tmp_path / "whole", "--steps"))
    assert contents(out) == contents(tmp_path / "whole")


def peak_megabytes(binary, arguments):
    """Read while it runs, since the kernel's own figure counts the process that started it."""
    peak = 0
    with subprocess.Popen([binary, *map(str, arguments), "--threads", "1", "--quiet"]) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = max([peak, *(int(line.split()[1]) for line in status if "VmHWM" in line)])
            time.sleep(0.002)
    assert process.returncode == 0
    return peak / 1000


def test_memory_does_not_grow_with_the_homes_steps(binary, tmp_path):
    case = write_simulated_case(tmp_path, 70, [f"h{number}" for number in range(40)])
    options = ["--steps", "--set", "horizon.slots=3"]
    short, long = (
        peak_megabytes(binary, simulate(case, 1, days, tmp_path / "out", *options))
        for days in (7, 70)
    )
    assert long - short < (tmp_path / "out/steps.csv").stat().st_size / 1e6 / 3


@pytest.mark.parametrize(
    ("first", "last", "more", "words"),
    [
        (1, DAYS + 1, [], "market.history does not cover"),
        (2, 1, [], "runs forwards"),
        (1, 3, ["--from", day(3), "--to", day(4)], f"both hold {day(3)}"),
        (1, 1, ["--vary", "simulate.delay_intervals=0,-1"], "with simulate.delay_intervals=-1"),
        (1, 1, ["--set", "simulate.every_minutes=20"], "multiple of the market's step of 30"),
    ],
)
def test_bad_input_writes_nothing(run, case, tmp_path, first, last, more, words):
    assert words in run(*simulate(case, first, last, tmp_path / "out", *more), expect=2).stderr
    assert contents(tmp_path) == {}
