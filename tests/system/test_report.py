"""report.html in headless Chromium. It is only ever opened as a local file."""

import csv
import json
import math
import os
import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from nats_fixtures import run_fleet
from playwright.sync_api import sync_playwright
from simulated_case import day, read_timed, write_simulated_case
from test_controlled_plans import REGULATED
from test_portfolio import AS_HOMES, portfolio

ODD_NAMES = [
    "=1+1",
    "<script>document.title='run'</script>",
    "</script><img src=x onerror=alert(1)>",
    "<!--<script>",
    'a,b "c" \\',
    "a.b *",
    "Zoë $& ${x}",
]

# The share of each chart's pixels that have a strong colour. Axes and text are grey.
COLOURED_SHARES = """() => [...document.querySelectorAll("canvas")].map((canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let coloured = 0;
  for (let at = 0; at < data.length; at += 4) {
    const [red, green, blue, alpha] = data.subarray(at, at + 4);
    const isInk = alpha > 250 && red < 40;
    const chroma = Math.max(red, green, blue) - Math.min(red, green, blue);
    coloured += isInk || (alpha > 30 && chroma > 45);
  }
  return [canvas.ariaLabel, (4 * coloured) / data.length];
})"""

CHART_SERIES = """([title, label]) => {
  const canvas = [...document.querySelectorAll("canvas")].find((one) => one.ariaLabel === title);
  const { datasets } = Chart.getChart(canvas).data;
  return datasets.find((one) => one.label === label).data.map((at) => at.y);
}"""

AXIS_TITLES = """() => Object.values(Chart.instances).flatMap((chart) =>
  Object.values(chart.scales).map((scale) => scale.options.title.text))"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    if program is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("needs chromium-headless-shell")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """Opens a folder's report, and checks what must hold of every report."""

    @contextmanager
    def open_report(folder, width=1200, scheme="light"):
        # The reader's zone and locale are unlike any case's, and must make no difference.
        page = browser.new_page(
            viewport={"width": width, "height": 800},
            timezone_id="America/St_Johns",
            locale="de-DE",
            offline=True,
            color_scheme=scheme,
        )
        address = (folder / "report.html").as_uri()
        faults = []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        assert faults == []
        yield page
        assert faults == []
        assert [title for title, share in page.evaluate(COLOURED_SHARES) if share == 0] == []
        assert all(page.evaluate(AXIS_TITLES))
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        text = page.inner_text("body")
        assert not [word for word in ("NaN", "undefined", "null", "∞", "false") if word in text]
        page.close()

    return open_report


def series(page, title, label):
    return page.evaluate(CHART_SERIES, [title, label])


def by_slot(page, title, label):
    """A stepped series has one more point at each end."""
    return series(page, title, label)[1:-1]


def sections(page):
    return page.locator("nav a").all_inner_texts()


def pick_home(page, name):
    texts = page.locator("#homes option").all_text_contents()
    index = next(at for at, text in enumerate(texts) if text.partition(" (")[0] == name)
    page.select_option("#homes select", index=index)


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def small_case(folder, homes, start="2024-01-10T00:00", zone="UTC", slots=24, more=""):
    """Hourly slots. `homes` has a dict of further columns for each name."""
    times = pd.date_range(start, periods=slots, freq="h", tz=zone)
    past = pd.date_range(end=times[0], periods=24 * 12, freq="h")
    prices = [0.1 + 0.05 * math.sin(time.hour / 4) + 0.002 * time.day for time in past]
    write_rows(folder / "prices.csv", [("time", "price_per_kwh"), *zip(past, prices, strict=True)])
    columns = list(next(iter(homes.values())))
    rows = [[name, *home.values()] for name, home in homes.items()]
    write_rows(folder / "homes.csv", [["id", *columns], *rows])
    loads = [[time, *range(1, len(homes) + 1)] for time in times]
    write_rows(folder / "load.csv", [["time", *homes], *loads])
    (folder / "case.toml").write_text(f"""format = 1
        horizon = {{ start = "{start}", slots = {slots}, slot_minutes = 60, time_zone = "{zone}" }}
        market.history = "prices.csv"
        homes = {{ table = "homes.csv", load_kw = "load.csv" }}
        tariffs.flat = {{ import_per_kwh = 0.2, export_per_kwh = 0.05 }}
        {more}""")
    return folder


def test_the_answer_and_the_charts_are_the_plans(opened, planned):
    plan = planned / "plan"
    summary = json.loads((plan / "summary.json").read_text())
    with opened(plan) as page:
        assert sections(page) == [
            "Answer", "Market", "Fleet", "Homes", "Feeder", "Solar", "Convergence",
        ]  # fmt: skip
        answer = page.inner_text(".verdict")
        expected = summary["bills"] + summary["wear_cost"] + summary["expected_market_cost"]
        assert summary["status"] in answer.lower()
        for figure in (expected, summary["objective"], abs(summary["settlement"]["gain"])):
            assert f"{figure:,.2f}" in answer

        homes = pd.read_csv(plan / "homes.csv")
        losses = (homes.bill - homes.bill_alone).clip(lower=0).sum()
        words = page.inner_text("#answer")
        assert f"{losses:,.2f} to make good" in words
        assert f"{homes.payment.sum() - losses:,.2f} as their share" in words
        assert "worst" not in words.lower()

        bid = pd.read_csv(plan / "bid.csv")
        assert by_slot(page, "The bid", "Bid") == pytest.approx(list(bid.position_kw), abs=0.05)
        worst = by_slot(page, "Wholesale prices", "In the risk score")
        assert worst == pytest.approx(list(bid.worst_price_per_kwh), abs=1e-4)
        title = "What this bid would have cost on each day of history"
        tail = [cost for cost in series(page, title, "The tail: the costliest 10%") if cost]
        others = [cost for cost in series(page, title, "Other days") if cost]
        assert min(tail) >= max(others)
        assert np.mean(tail + others) == pytest.approx(summary["expected_market_cost"], rel=1e-4)

        totals = pd.read_csv(plan / "schedules.csv").groupby("time").sum()
        solar = by_slot(page, "Load and solar", "Solar used")
        assert solar == pytest.approx(list(totals.pv_kw), abs=0.05)
        stored = series(page, "Stored energy", "Stored")[1:]
        assert stored == pytest.approx(list(totals.stored_kwh), abs=0.05)
        lowest = min(by_slot(page, "Voltage against its limits", "Lowest bus"))
        assert lowest == pytest.approx(summary["min_voltage_pu"], abs=1e-5)


def test_a_home_is_picked_and_a_voltage_read_on_a_phone(opened, planned):
    schedules = pd.read_csv(planned / "plan/schedules.csv", index_col="home")
    accounts = pd.read_csv(planned / "plan/homes.csv", index_col="home")
    with opened(planned / "plan", width=360) as page:
        assert page.locator("#homes option").count() == len(accounts)
        for home in accounts.index[[1, 2, -1]]:
            pick_home(page, home)
            grid = by_slot(page, "Its grid and battery", "Grid (import +)")
            assert grid == pytest.approx(list(schedules.grid_kw[home]), abs=5e-3)
            assert f"{abs(accounts.bill[home]):.2f}" in page.inner_text("#homes .tiles")

        page.get_by_label("Voltage by bus and slot").click(position={"x": 200, "y": 150})
        reading = page.locator(".readout", has_text=" pu").inner_text()
    bus, rest = reading.removeprefix("Bus ").split(", ")
    buses = pd.read_csv(planned / "plan/buses.csv", dtype={"bus": str})
    row = buses[(buses.bus == bus) & buses.time.str.contains(f"T{rest[:5]}")]
    assert float(rest.split()[-2]) == pytest.approx(row.voltage_pu.item(), abs=6e-5)


def test_odd_names_stay_text(opened, run, tmp_path):
    homes = {
        name: {"bus": name, "battery_kwh": 5, "charge_kw": 2, "discharge_kw": 2, "start_kwh": 5.01}
        for name in ODD_NAMES
    }
    lines = [("source", name, 0.01, 0.01) for name in ODD_NAMES]
    write_rows(tmp_path / "lines.csv", [("from", "to", "r_ohm", "x_ohm"), *lines])
    feeder = 'feeder = { file = "lines.csv", base_kv = 0.4, source_bus = "source" }'
    run("plan", small_case(tmp_path, homes, more=feeder), "--out", tmp_path / "plan")
    with opened(tmp_path / "plan", width=360) as page:
        for name in ODD_NAMES:
            pick_home(page, name)
            assert page.text_content(".facts").startswith(f"Home {name} · bus {name} ")
        assert "=1+1" in page.inner_text(".warnings")
        assert page.locator("script").count() == 3
        assert page.locator("img").count() == 0
        assert page.title().startswith("Plan for")


def test_a_clock_change_without_a_feeder(opened, run, tmp_path):
    case = small_case(tmp_path, {"h": {}}, "2024-03-31T00:00", "Europe/London", slots=23)
    run("plan", case, "--out", tmp_path / "plan")
    with opened(tmp_path / "plan") as page:
        assert not {"Feeder", "Solar"} & set(sections(page))
        ticks = page.evaluate("Chart.instances[0].scales.x.ticks.map((t) => [t.label, t.value])")
    assert dict(ticks)["12:00"] == 11  # 01:00 does not exist on that day.


def test_an_infeasible_plan_says_so_first(opened, run, planned, tmp_path):
    run("plan", planned, "--set", "feeder.voltage_min_pu=0.9999", "--out", tmp_path, expect=3)
    with opened(tmp_path) as page:
        assert page.inner_text(".verdict.failed h2").startswith("Infeasible")
        assert "lower voltage limit of 0.9999" in page.inner_text(".verdict")
        assert "At or past a limit" in page.inner_text("#feeder")


def test_phases_ratings_and_wear(opened, run, tmp_path):
    battery = {
        "battery_kwh": 9,
        "start_kwh": 4,
        "charge_kw": 3,
        "discharge_kw": 3,
        "wear_per_kwh": 0.001,
    }
    homes = {f"on {phase}": {"bus": "end", "phase": phase, **battery} for phase in "ac"}
    header = ("from", "to", "r_ohm", "x_ohm", "rating_a")
    write_rows(tmp_path / "lines.csv", [header, ("head", "end", 0.2, 0.05, 40)])
    feeder = 'feeder = { file = "lines.csv", base_kv = 0.4, source_bus = "head", phases = 3 }'
    plan = tmp_path / "plan"
    run("plan", small_case(tmp_path, homes, more=feeder), "--out", plan)
    voltages = pd.read_csv(plan / "buses.csv").query("bus == 'end' and phase == 'c'").voltage_pu
    branch = pd.read_csv(plan / "branches.csv")
    with opened(plan) as page:
        on_c = by_slot(page, "Voltage against its limits", "Lowest on c")
        assert on_c == pytest.approx(list(voltages), abs=1e-5)
        loading = by_slot(page, "Loading of lines and transformers", f"Line {branch.branch[0]}")
        assert loading == pytest.approx(list(100 * branch.loading), abs=0.01)
        page.select_option("#feeder select", label="c")
        pick_home(page, "on c")
        assert "phase c" in page.inner_text(".facts")
        assert "Battery wear" in page.inner_text("#homes")
        assert "battery wear" in page.inner_text("#answer")


def test_the_report_is_the_same_on_any_number_of_threads(run, planned, tmp_path):
    run("plan", planned, "--threads", 1, "--out", tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (planned / "plan/report.html").read_bytes()


def test_a_sweep_with_a_plan_that_fails(opened, run, planned, tmp_path):
    vary = ["market.risk_weight=0,0.5,2", "feeder.voltage_min_pu=0.95,0.9999"]
    run("sweep", planned, "--vary", vary[0], "--vary", vary[1], "--out", tmp_path, expect=None)
    points = pd.read_csv(tmp_path / "sweep.csv").query("status != 'infeasible'")
    with opened(tmp_path, width=360) as page:
        assert page.inner_text(".verdict h2") == "3 of 6 plans failed"
        cheapest = (points.bills + points.expected_market_cost).min()
        assert f"lowest expected cost is {cheapest:,.2f}" in page.inner_text(".verdict")
        page.select_option("#effects select", label="Objective")
        objectives = series(page, "Objective", "feeder.voltage_min_pu = 0.95")
        assert objectives == pytest.approx(list(points.objective))
        assert page.locator("#plans tbody tr").count() == 6
        assert "envelope" not in page.inner_text("#plans")


def test_a_sweep_of_replans_with_envelopes(opened, run, planned, tmp_path):
    run("plan", planned, "--out", tmp_path / "first")
    flags = ["--from", tmp_path / "first", "--at", "12:00", "--set", "envelopes.write=true"]
    run("sweep", planned, *flags, "--vary", "solar.margin=0.3,0.6", "--out", tmp_path / "sweep")
    points = pd.read_csv(tmp_path / "sweep/sweep.csv")
    with opened(tmp_path / "sweep") as page:
        columns = {"Mean envelope": "mean_envelope_kw", "Off the bid made": "deviation_kwh"}
        for name, column in columns.items():
            page.select_option("#effects select", label=name)
            assert series(page, name, "Plans") == pytest.approx(list(points[column]), rel=1e-4)


def test_a_backtest_with_a_day_that_fails(opened, run, planned, tmp_path):
    """The last day has no real prices: it is the one that the example plans."""
    first = pd.Timestamp(pd.read_csv(planned / "plan/bid.csv").time[0][:10])
    dates = [f"{day:%Y-%m-%d}" for day in pd.date_range(end=first, periods=3)]
    run("backtest", planned, "--from", dates[0], "--to", dates[2], "--out", tmp_path, expect=None)
    days = pd.read_csv(tmp_path / "days.csv").query("strategy == 'plan'").dropna(subset="cost")
    bids = pd.read_csv(tmp_path / "bids.csv").query("strategy == 'plan'")
    with opened(tmp_path) as page:
        assert page.inner_text(".verdict h2") == "1 of 3 days failed"
        assert f"cost {days.cost.mean():,.2f} a day" in page.inner_text(".verdict")
        assert "sunflock simulate" in page.inner_text(".verdict")
        for index, date in enumerate(dates[:2]):
            page.select_option("#days select", index=index)
            bid = list(bids.port_kw[bids.day == date])
            assert by_slot(page, "The bids", "This plan") == pytest.approx(bid, abs=0.05)


def test_a_simulation(opened, run, tmp_path):
    """The clocks go forward on day 6."""
    case = write_simulated_case(tmp_path, 14, ODD_NAMES[:4])
    out = tmp_path / "out"
    limit = ["--set", "feeder.export_limit_kw=12"]
    run("simulate", case, "--from", day(1), "--to", day(14), *limit, "--out", out)
    totals = pd.read_csv(out / "strategies.csv", index_col="strategy")
    gains = pd.read_csv(out / "days.csv").pivot(index="day", columns="strategy").gain
    fleet = read_timed(out / "fleet.csv").set_index("time").loc[day(6)]
    with opened(out) as page:
        assert f"earned {totals.gain['sunflock']:,.2f} more" in page.inner_text(".verdict h2")
        margins = (totals.cost - totals.cost["sunflock"]).drop("sunflock")
        assert page.locator(".margin strong").all_inner_texts() == [
            f"{margin:+,.2f}".replace("-", "\N{MINUS SIGN}")
            for margin in margins.sort_values(ascending=False)
        ]
        assert "No battery: port export" in page.inner_text("#earnings")

        page.select_option("#gain select", label="Daily plan")
        running = list((gains.sunflock - gains.daily_plan).cumsum())
        assert series(page, "The running gain", "sunflock") == pytest.approx(running, abs=1e-3)

        page.locator("#gain .link").last.click()
        third_worst = gains.sunflock.nsmallest(3).index[-1]
        assert page.input_value("#days select") == str(gains.index.get_loc(third_worst))
        page.select_option("#days select", index=4)
        page.click("text=Later")
        drawn = {
            "price_per_kwh": by_slot(page, "The wholesale price", "Mean of the slot"),
            "grid_kw": by_slot(page, "The fleet\N{RIGHT SINGLE QUOTATION MARK}s power", "sunflock"),
            "stored_kwh": series(page, "Stored energy", "sunflock"),
        }
        assert len(fleet) == 23
        for column, values in drawn.items():
            assert values == pytest.approx(list(fleet[column]), abs=1e-3)


def test_a_simulation_of_several_settings_on_a_dark_phone(opened, run, tmp_path):
    case = write_simulated_case(tmp_path, 2)
    out = tmp_path / "out"
    spread = ["--period-days", 1, "--vary", "simulate.delay_intervals=0,3"]
    run("simulate", case, "--from", day(1), "--to", day(2), *spread, "--out", out)
    gains = pd.read_csv(out / "strategies.csv").query("strategy == 'sunflock'").gain
    with opened(out, width=360, scheme="dark") as page:
        names = sections(page)
        for index, gain in enumerate(gains):
            page.select_option("#settings select", index=index)
            assert f"earned {abs(gain):,.2f}" in page.inner_text("#earnings .verdict h2")
            assert sections(page) == names
        assert "3 intervals late" in page.inner_text("#method")


def test_a_replan_with_envelopes(opened, run, planned, tmp_path):
    again = ["--from", planned / "plan", "--at", "12:00", "--set", "envelopes.write=true"]
    run("plan", planned, *again, "--out", tmp_path)
    envelopes = pd.read_csv(tmp_path / "envelopes.csv", index_col="home")
    first_bid = list(pd.read_csv(planned / "plan/bid.csv").position_kw)
    with opened(tmp_path) as page:
        assert "planned again at 12:00" in page.inner_text(".subtitle")
        assert by_slot(page, "The bid", "The bid already made") == pytest.approx(
            first_bid, abs=0.05
        )
        pick_home(page, "home1")
        upper = by_slot(page, "Its grid and battery", "Operating envelope")
        assert upper == pytest.approx(list(envelopes.max_grid_kw["home1"]), abs=0.05)


def test_a_coordinators_plan_has_no_homes(opened, split):
    rig, _ = split(hosts=2)
    rig.server()
    summary = run_fleet(rig, rig.url)
    with opened(rig.out()) as page:
        assert sections(page) == ["Answer", "Market", "Feeder", "Solar", "Convergence"]
        assert f"{summary['objective']:,.2f}" in page.inner_text(".verdict")


def test_a_portfolio_shows_each_feeders_own_limits(opened, run, tmp_path):
    (tmp_path / "east.dss").write_text(REGULATED)
    east = ["--set", f"feeders.east.file={tmp_path / 'east.dss'}"]
    run("plan", portfolio(tmp_path), "--out", tmp_path / "plan", *AS_HOMES, *east)
    bid = pd.read_csv(tmp_path / "plan/bid.csv")
    taps = pd.read_csv(tmp_path / "plan/feeder_controls.csv").query("kind == 'regulator'").setting
    with opened(tmp_path / "plan") as page:
        assert by_slot(page, "The bid", "Bid") == pytest.approx(list(bid.position_kw), abs=1e-2)
        room_pu = by_slot(page, "Room to the voltage limits", "To an upper limit")
        assert room_pu[0] == pytest.approx(0, abs=2e-4) and room_pu[1] > 0.01
        assert by_slot(page, "The regulators\u2019 taps", "east/r") == pytest.approx(list(taps))
        north = page.locator("tr", has=page.get_by_text("north", exact=True))
        assert north.locator("td").all_inner_texts()[2:] == ["4.0", "4.0"]
