"""Each input of the shared faults/files gives its right value, at once or by its error's advice."""

import json
import shutil
import subprocess

import pytest
from downloads import advice_in, planned_values
from tiny_case import read_rows

PRICE, LOAD, SOLAR = "market.history", "homes.load_kw", "homes.pv_forecast_kw"

# The first values of the series, and a part of the error if the file must be asked about.
RIGHT = {
    "cumulative-register": (LOAD, [0.8] * 4, "running total"),
    "daily-rows-clock-change": (LOAD, [1] * 4, None),
    "day-rows-time-columns": (LOAD, [0.5] * 4, None),
    "enedis-preamble": (LOAD, [0.6, 0.7, 0.8, 0.9], None),
    "entsoe-bulk-file": (PRICE, [0.05, 0.05, 0.051], None),
    "entsoe-second-auction-only": (PRICE, [0.09], "only of sequence 2"),
    "header-below-wide-titles": (LOAD, [0.5] * 4, "name its column"),
    "home-assistant-history": (LOAD, [0.5] * 4, None),
    "hour-and-interval": (PRICE, [0.0425], None),
    "ignore-others-no-solar": (SOLAR, [1, 2, 3, 2], "name its column"),
    "import-export-rows": (LOAD, [1] * 4, "Register"),
    "invalid-rows-as-zero": (LOAD, [2] * 4, None),
    "inverter-log-header": (SOLAR, [2] * 4, None),
    "mms-one-interval-per-file": (PRICE, [0.035], None),
    "nem12-channel-ends-early": (LOAD, [3] * 48, None),
    "nem12-forward-estimate": (LOAD, [1] * 48, None),
    "nem12-revised-day": (LOAD, [2] * 48, None),
    "omie-daily": (PRICE, [0.041, 0.042], None),
    "one-column-taken-for-home": (LOAD, [1] * 4, None),
    "periods-24-then-96": (PRICE, [0.06] * 24, None),
    "price-version-column": (PRICE, [0.02, 0.021], None),
    "pvgis-stamps": (SOLAR, [2] * 4, None),
    "region-column-unknown": (PRICE, [0.04] * 24, None),
    "repeated-header-names": (LOAD, [1] * 4, "columns 3, 6"),
    "repeated-prices-omitted": (PRICE, [0.05, 0.051, 0.052, 0.053, 0.054, 0.054], "T05:00"),
    "smard-quarter-hourly-prices": (PRICE, [0.04, 0.041], None),
    "starts-one-second-late": (PRICE, [0.1, 0.11], None),
    "unavailable-cell": (LOAD, [0.5] * 4, None),
    "unit-in-type-column": (LOAD, [0.8] * 4, None),
    "unit-inside-header": (LOAD, [0.3] * 4, None),
    "zone-column-not-overridden": (PRICE, [0.1] * 48, None),
}


@pytest.fixture
def plan(run, shared, tmp_path):
    """plan(name, *settings) plans that fault into tmp_path/plan."""

    def plan_fault(name, *settings, **options):
        flags = [part for setting in settings for part in ("--set", setting)]
        folder = shared / "faults/files" / name
        return run("plan", ".", *flags, "--out", tmp_path / "plan", cwd=folder, **options)

    return plan_fault


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_values(name, plan, tmp_path):
    key, values, cause = RIGHT[name]
    result = plan(name, expect=2 if cause else 0)
    if cause:
        assert cause in result.stderr
        plan(name, advice_in(result.stderr))
    assert planned_values(tmp_path / "plan", key)[: len(values)] == pytest.approx(values)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("irradiance-as-watts", [], "square metre"),
        ("daily-solar-at-night", [], "whole day"),
        ("na-cells", ["homes.table=homes_na.csv"], 'export_limit_kw is "#N/A"'),
        ("na-cells", ["homes.table=homes_na2.csv"], 'battery_kwh is "#N/A"'),
    ],
)
def test_refused_for_the_true_cause(name, settings, cause, plan):
    assert cause in plan(name, *settings, expect=2).stderr


def test_warnings(plan, tmp_path):
    assert "every price is 0 on 2025-06-09" in plan("zero-filled-day").stderr
    advice = advice_in(plan("load-sign-reversed").stderr)
    assert plan("load-sign-reversed", advice).stderr == ""
    assert planned_values(tmp_path / "plan", LOAD) == [1, 2, 3, 1]


def test_a_band_inside_a_slot(plan, tmp_path):
    plan("band-inside-slot")
    assert float(read_rows(tmp_path / "plan/homes.csv")[0]["bill"]) == pytest.approx(1.05)


def test_the_repeated_hour_as_2a_and_2b(plan, tmp_path):
    plan("hours-2a-2b")
    summary = json.loads((tmp_path / "plan/summary.json").read_text())
    assert summary["solar_margin"] == pytest.approx(0.2)


def test_zones_beyond_their_listed_changes(plan, tmp_path, monkeypatch):
    def first_time():
        return read_rows(tmp_path / "plan/bid.csv")[0]["time"]

    plan("tz-after-2037")
    assert first_time() == "2038-07-01T00:00:00+10:00"

    zic = shutil.which("zic", path="/usr/sbin:/usr/bin")
    rules = "R E 1996 ma - Mar lastSu 1u 1 S\nR E 1996 ma - O lastSu 1u 0 -\n"
    rules += "Z Europe/Berlin 1 E CE%sT\n"
    subprocess.run([zic, "-b", "slim", "-d", tmp_path, "-"], input=rules, text=True, check=True)
    monkeypatch.setenv("TZDIR", str(tmp_path))
    for month, offset in (("01", "+01:00"), ("07", "+02:00")):
        plan("entsoe-bulk-file", f"horizon.start=2025-{month}-15")
        assert first_time() == f"2025-{month}-15T00:00:00{offset}"


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("homes.table=homes_remarks.csv", "Remarks"),
        ("market.history=prices_with_readme", "README.txt"),
        ("homes.table=homes.xlsx", ""),
        ("market.history=prices.zip", ""),
        ("homes.load_kw=load.csv.gz", ""),
    ],
)
def test_other_files_give_the_clean_plan(setting, warning, plan, tmp_path):
    assert plan("files-refused").stderr == ""
    clean = (tmp_path / "plan/schedules.csv").read_text()
    said = plan("files-refused", setting).stderr
    assert warning in said if warning else said == ""
    assert (tmp_path / "plan/schedules.csv").read_text() == clean
