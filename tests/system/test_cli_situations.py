"""Situations that users meet, from the files to the verified plan. Each is worked by hand."""

import math
import re
from datetime import datetime, timedelta

import pytest
from pytest import approx
from tiny_case import WrittenPlan, battery, contents, read_rows, stamp, write_case, write_rows

WIDE_LIMITS = "voltage_min_pu = 0.5\nvoltage_max_pu = 1.5"


def near(expected):
    return approx(expected, abs=1e-3)


@pytest.fixture
def plan(run, tmp_path):
    """Plans a tiny case, and verifies the result."""

    def plan_case(homes, **case):
        path = write_case(tmp_path, homes, **case)
        stderr = run("plan", path, "--out", tmp_path / "out").stderr
        run("verify", path, tmp_path / "out")
        written = WrittenPlan(tmp_path / "out")
        assert all(warning in stderr for warning in written.summary["warnings"])
        return written

    return plan_case


@pytest.fixture
def refusal(run, tmp_path):
    """The message for a tiny case that ends with this exit code."""

    def refuse(code, homes, **case):
        path = write_case(tmp_path, homes, **case)
        return run("plan", path, "--out", tmp_path / "out", expect=code).stderr

    return refuse


def warnings_of(written):
    return "\n".join(written.summary["warnings"])


def test_a_battery_buys_early(plan):
    written = plan({"h": battery(load=[0, 2])})
    assert written.summary["status"] == "optimal"
    assert written.summary["objective"] == near(2 * 0.1)
    assert written.home("stored_kwh") == near([2, 0])


def test_a_battery_that_starts_too_low_goes_no_lower(plan):
    written = plan({"h": battery(load=[2, 0], min_kwh=1, start_kwh=0.5)}, buy=(0.3, 0.1))
    assert written.home("stored_kwh")[0] == near(0.5)
    assert "min_kwh" in warnings_of(written)


def test_a_battery_that_starts_too_high_goes_no_higher(plan):
    written = plan({"h": battery(load=[0, 4], start_kwh=2.05, end_kwh=0, discharge_kw=4)})
    assert written.home("stored_kwh") == near([2.05, 0])
    assert "battery_kwh" in warnings_of(written)


def test_a_final_energy_out_of_reach_spoils_no_other_home(plan):
    written = plan(
        {"slow": battery(load=[0, 0], end_kwh=2, charge_kw=0.25), "h": battery(load=[0, 2])}
    )
    assert written.home("stored_kwh", "slow") == near([0.25, 0.5])
    assert written.home("grid_kw") == near([2, 0])
    assert re.search(r"slow.*1\.5 kWh", warnings_of(written))


def test_without_a_final_energy_the_battery_is_not_emptied(plan):
    written = plan({"h": battery(load=[0, 2], start_kwh=1.5)})
    assert written.home("stored_kwh") == near([2, 1.5])


def test_a_load_beyond_the_connection(refusal, run, tmp_path):
    # 6 kW, less 3 from the grid and 2 from the battery.
    message = refusal(3, {"big": battery(load=[0, 6], import_limit_kw=3)})
    assert re.search(rf"big.*3 kW.*1 kW.*{re.escape(stamp(1))}", message)
    assert "big" in run("check", tmp_path, expect=3).stderr


def test_negative_prices_curtail_and_never_burn_energy(plan):
    # Each kWh drawn earns 0.5 - 0.1. A full battery could draw more only by burning energy.
    full = battery(start_kwh=2, charge_efficiency=0.8, discharge_efficiency=0.8)
    written = plan({"h": full | {"load": [1], "pv": [3]}}, buy=(0.1,), wholesale=(-0.5,))
    assert written.home("pv_kw") == near([0])
    assert written.home("charge_kw") == near([0])
    assert written.summary["objective"] == near(-0.4)


def test_feed_in_above_the_import_price_is_billed_truly(plan):
    # Buy 1 + 2 kWh at 0.1, then sell the 2 - 1 that the load leaves at 0.4.
    written = plan({"h": battery(load=[1, 1])}, buy=(0.1,), sell=(0.4,))
    assert written.home("grid_kw") == near([3, -1])
    assert written.column("homes", "bill") == near([0.3 - 0.4])


def test_an_export_limit_of_zero_is_a_limit(plan):
    written = plan({"h": {"load": [1], "pv": [5], "export_limit_kw": 0}}, buy=(0.3,), sell=(0.1,))
    assert written.home("grid_kw") == near([0])
    assert written.home("pv_kw") == near([1])


def test_flat_prices_leave_the_battery_idle(plan):
    home = battery(load=[1, 3, 0.5, 2], start_kwh=1)
    written = plan({"h": home}, buy=(0.2,), wholesale=(0.05,))
    assert written.home("stored_kwh") == near([1] * 4)


@pytest.mark.parametrize(
    "equipment", [{}, battery(battery_kwh=0), battery(charge_kw=0, discharge_kw=0)]
)
@pytest.mark.parametrize(("load", "cost"), [([1, 2], 0.7 + 0.15), ([1], 0.1 + 0.05), ([0], 0)])
def test_a_home_with_nothing_to_move(plan, equipment, load, cost):
    written = plan({"h": equipment | {"load": load}}, wholesale=(0.05,))
    assert written.summary["status"] == "optimal"
    assert written.summary["objective"] == near(cost)


def test_a_home_is_paid_for_what_coordination_costs_it(plan):
    # Alone it buys early, for 0.2 and 1.0 wholesale. Together it buys late, for 0.6 and 0. Of the
    # gain of 0.6 it gets half, on top of the 0.4 that it lost.
    written = plan({"h": battery(load=[0, 2])}, wholesale=(0.5, 0))
    account = [written.column("homes", name)[0] for name in ("bill", "bill_alone", "payment")]
    assert account == near([0.6, 0.2, 0.7])
    assert written.summary["settlement"]["gain"] == near(0.6)


def test_odd_names_stay_text(plan):
    names = ["=1+1", "<script>", "a,b", "a.b *", "Zoë", "-5", 'the "Elms"', "@home"]
    written = plan({name: {"load": [size, 0]} for size, name in enumerate(names)})
    shown = ["'=1+1", "<script>", "a,b", "a.b *", "Zoë", "'-5", 'the "Elms"', "'@home"]
    assert [row["home"] for row in read_rows(written.folder / "homes.csv")] == shown
    assert [written.home("grid_kw", name)[0] for name in shown] == list(range(len(names)))


def voltage_pu(source_pu, r_ohm, x_ohm, kw):
    """The far end of one line, from the quadratic in its voltage squared."""
    r, x = (ohm * kw / (1000 * 0.23**2) for ohm in (r_ohm, x_ohm))
    half = source_pu**2 / 2 - r
    return math.sqrt(half + math.sqrt(half**2 - r**2 - x**2))


@pytest.mark.parametrize(
    "lines",
    [
        [("s", "m", 0, 0), ("m", "e", 0.5, 0.1)],
        [("e", "m", 0.25, 0.05), ("m", "s", 0.25, 0.05)],
        [("s", "e", 1, 0.2), ("e", "s", 1, 0.2)],
    ],
    ids=["zero impedance", "towards the source", "parallel"],
)
def test_lines_as_users_list_them(plan, lines):
    written = plan({"h": {"load": [5], "bus": "e"}}, lines=lines, feeder=WIDE_LIMITS)
    expected = voltage_pu(1, 0.5, 0.1, 5)
    assert written.column("buses", "voltage_pu", bus="e") == approx([expected], abs=1e-6)
    assert written.summary["losses_kwh"] == near(0.5 * (5 / 0.23 / expected) ** 2 / 1000)


def test_a_loop_and_an_island_are_bad_input(refusal, run, tmp_path):
    home = {"h": {"load": [1], "bus": "far"}}
    loop = [("s", "m", 1, 0), ("m", "far", 1, 0), ("far", "s", 1, 0)]
    assert re.search(r"lines\.csv:[234]", refusal(2, home, lines=loop))
    run("check", tmp_path, expect=2)
    assert "far" in refusal(2, home, lines=[("s", "m", 1, 0), ("x", "far", 1, 0)])
    assert not (tmp_path / "out").exists()


def test_a_voltage_limit_that_no_schedule_meets(refusal, tmp_path):
    # The battery can take the second hour's 10 kW down to 8 at best.
    home = {"h": battery(load=[0, 10], bus="end")}
    message = refusal(3, home, lines=[("s", "end", 0.5, 0.1)], feeder="voltage_min_pu = 0.95")
    best = voltage_pu(1, 0.5, 0.1, 8)
    assert all(part in message for part in ("end", stamp(1), f"{0.95 - best:.4f}"))
    summary = WrittenPlan(tmp_path / "out").summary
    assert (summary["status"], summary["min_voltage_pu"]) == ("infeasible", near(best))
    assert (summary["limits"][0]["state"], summary["limits"][0]["bus"]) == ("broken", "end")
    assert summary["rounds"] <= 250


def test_more_load_than_the_feeder_can_carry(refusal, tmp_path):
    home = {"h": battery(load=[1, 100], bus="e")}
    message = refusal(3, home, lines=[("s", "e", 0.5, 0.1)], feeder=WIDE_LIMITS)
    assert stamp(1) in message
    tables = [text for name, text in contents(tmp_path).items() if not name.endswith(".html")]
    assert not re.search(rb"\b(nan|inf)\b", b" ".join([message.encode(), *tables]), re.IGNORECASE)


@pytest.mark.parametrize(("limit_pu", "volts"), [(1.2, 258.1), (1.1, 253)])
def test_export_raises_the_voltage_until_it_is_curtailed(plan, limit_pu, volts):
    written = plan(
        {"h": {"load": [0], "pv": [5], "bus": "e"}},
        buy=(0.3,),
        sell=(0.1,),
        lines=[("s", "e", 0.5, 0.1)],
        feeder=f"source_pu = 1.08\nvoltage_max_pu = {limit_pu}",
    )
    assert 230 * written.summary["max_voltage_pu"] == approx(volts, abs=0.05)
    assert 230 * voltage_pu(1.08, 0.5, 0.1, written.home("grid_kw")[0]) == approx(volts, abs=0.05)


@pytest.mark.parametrize(
    ("start", "slots", "last"),
    [
        ("2024-10-06T00:00:00+10:00", 23, "2024-10-06T23:00:00+11:00"),
        ("2025-04-06T00:00:00+11:00", 25, "2025-04-06T23:00:00+10:00"),
    ],
)
def test_tariff_bands_follow_a_change_of_the_clock(run, tmp_path, start, slots, last):
    # The change falls in the cheap hours before 04:00, so the other 20 hours cost 0.3 either way.
    case = write_case(tmp_path, {"h": {"load": [1] * slots}}, buy=(0.1, 0.1, 0.1, 0.1, 0.3))
    hours = [(datetime.fromisoformat(start) + timedelta(hours=n)).isoformat() for n in range(slots)]
    for series, value in (("load", 1), ("pv", 0)):
        write_rows(tmp_path / f"{series}.csv", [{"time": hour, "h": value} for hour in hours])
    history = [{"time": stamp(hour), "price_per_kwh": 0} for hour in range(72)]
    write_rows(tmp_path / "prices.csv", history)
    clock = ("--set", f"horizon.start={start}", "--set", "horizon.time_zone=Australia/Sydney")

    run("plan", case, "--out", tmp_path / "out", *clock)
    run("verify", case, tmp_path / "out", *clock)
    assert WrittenPlan(tmp_path / "out").summary["bills"] == near(0.1 * (slots - 20) + 0.3 * 20)
    assert read_rows(tmp_path / "out" / "bid.csv")[-1]["time"] == last


def scale_columns(path, pattern, factor):
    rows = read_rows(path)
    for row in rows:
        row |= {
            name: float(cell) * factor
            for name, cell in row.items()
            if cell and re.search(pattern, name)
        }
    write_rows(path, rows)


def scale_prices(folder, factor):
    scale_columns(folder / "synthetic_prices.csv", "price", factor)
    lines = (folder / "case.toml").read_text().splitlines()
    for index, line in enumerate(lines):
        if re.match(r"\w+_per_kwh", line):
            lines[index] = re.sub(r"= (-?[\d.]+)", lambda m: f"= {float(m[1]) * factor}", line)
    (folder / "case.toml").write_text("\n".join(lines))


def scale_powers(folder, factor):
    scale_columns(folder / "homes.csv", "_kwh?$", factor)
    scale_columns(folder / "synthetic_load.csv", "home", factor)
    scale_columns(folder / "synthetic_pv.csv", "home", factor)
    scale_columns(folder / "lines.csv", "_ohm", 1 / factor)


@pytest.mark.parametrize(
    ("scale", "money", "power"), [(scale_prices, 100, 1), (scale_powers, 1000, 1000)]
)
def test_other_units_give_the_same_plan(run, tmp_path, scale, money, power):
    run("init", tmp_path)
    run("plan", tmp_path, "--out", tmp_path / "usual")
    scale(tmp_path, money)
    run("plan", tmp_path, "--out", tmp_path / "scaled")
    run("verify", tmp_path, tmp_path / "scaled")

    usual, scaled = WrittenPlan(tmp_path / "usual"), WrittenPlan(tmp_path / "scaled")
    assert scaled.summary["objective"] / money == approx(usual.summary["objective"], rel=1e-4)
    assert scaled.summary["rounds"] == approx(usual.summary["rounds"], rel=0.2)
    bid = [port / power for port in scaled.column("bid", "port_kw")]
    assert bid == approx(usual.column("bid", "port_kw"), abs=2)
