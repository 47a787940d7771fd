"""Synthetic meters' and networks' files, judged by the first day that `check` prints."""

import re
from datetime import UTC, datetime

import pytest
from downloads import advice_in, write_case

LOAD, SOLAR, EXPORT = "homes.load_kw", "homes.pv_forecast_kw", "homes.export_envelope_kw"
MIDNIGHT = int(datetime(2025, 6, 18, 14, tzinfo=UTC).timestamp())  # In Brisbane.


@pytest.fixture
def check(run, tmp_path):
    """check(key, texts...) gives each hour's kW as it was read, and what was said."""
    write_case(tmp_path, "Australia/Brisbane")
    folder = tmp_path / "files"
    folder.mkdir()

    def check_files(key, *texts, names=("h1.csv", "b.csv"), options="", setting=None, expect=0):
        for name, text in zip(names, texts, strict=False):
            (folder / name).write_text(text, encoding="utf-8")
        setting = setting or f'{key} = {{ file = "files"{options and ", " + options} }}'
        result = run("check", ".", "--set", setting, cwd=tmp_path, expect=expect)
        shown = result.stdout.partition("as read, the kW")[2].partition("as read")[0]
        lines = re.findall(r"^ +\d\d:00 (.*)$", shown, re.MULTILINE)
        return [float(kw) for kw in " ".join(lines).split() if kw != "-"], result.stderr

    return check_files


def hourly(header, cells):
    return header + "\n" + "".join(f"2025-06-19 {hour:02}:00,{cells(hour)}\n" for hour in range(24))


def limit(multiplier, value, name="opModExpLimW"):
    power = f"<multiplier>{multiplier}</multiplier><value>{value}</value>"
    return f"<DERControlBase><aus:{name}>{power}</aus:{name}></DERControlBase>"


def control(hour, hours, base, status=0):
    return (
        f"<DERControl><EventStatus><currentStatus>{status}</currentStatus></EventStatus><interval>"
        f"<duration>{3600 * hours}</duration><start>{MIDNIGHT + 3600 * hour}</start></interval>"
        f"{base}</DERControl>"
    )


def csip(root, body, space="https://csipaus.org/ns"):
    return f'<{root} xmlns="urn:ieee:std:2030.5:ns" xmlns:aus="{space}">{body}</{root}>'


@pytest.mark.parametrize("space", ["https://csipaus.org/ns", "https://csipaus.org/ns/v1.3"])
def test_the_lowest_active_control_holds_or_else_the_default(space, check):
    controls = [
        control(1, 3, limit(1, 4000)),
        control(2, 1, limit(0, 500)),
        control(3, 1, limit(0, 0), status=2),
        control(4, 1, limit(0, 0, "opModImpLimW")),
    ]
    files = csip("DERControlList", "".join(controls), space)
    default = csip("DefaultDERControl", limit(-1, 15000), space)
    kw, said = check(EXPORT, files, default, names=("h1.xml", "default.xml"))
    assert (kw, said) == ([1.5, 40, 0.5, 40] + [1.5] * 20, "")


def test_controls_that_set_no_limit_are_not_passed_over(check):
    def said(space, expect):
        text = csip("DERControlList", control(0, 1, limit(0, 500)), space)
        return check(EXPORT, text, names=["h1.xml"], expect=expect)[1]

    assert "no default control sets a limit at 2025-06-19T01:00" in said(
        "https://csipaus.org/ns", 0
    )
    assert "namespace" in said("urn:ieee:std:2030.5:ns", 2)


def test_green_button_follows_its_links_to_each_unit_and_direction(check):
    def entry(content, **links):
        tags = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links.items())
        return f"<entry>{tags}<content>{content}</content></entry>"

    entries = []
    for name, flow, power, value in (("out", 19, 0, 250), ("in", 1, -3, 1_500_000)):
        kind = f"<flowDirection>{flow}</flowDirection><uom>72</uom>"
        kind += f"<powerOfTenMultiplier>{power}</powerOfTenMultiplier>"
        block = (
            f"<IntervalBlock><IntervalReading><timePeriod><duration>86400</duration><start>"
            f"{MIDNIGHT}</start></timePeriod><value>{24 * value}</value></IntervalReading>"
            "</IntervalBlock>"
        )
        entries.insert(0, entry(f"<ReadingType>{kind}</ReadingType>", self=f"Type/{name}"))
        entries.append(entry("<MeterReading/>", self=f"Meter/{name}", related=f"Type/{name}"))
        entries.append(entry(block, up=f"Meter/{name}/IntervalBlock"))
    feed = f'<feed xmlns="http://www.w3.org/2005/Atom">{"".join(entries)}</feed>'
    kw, said = check(LOAD, feed, names=["h1.xml"])
    assert kw == [1.5] * 24
    assert "net meter" in said


def test_nem12_channels_in_two_files_are_added(check):
    def channel(suffix, kwh):
        day = ",".join([str(kwh)] * 48)
        return f"200,h1,E1E2,1,{suffix},N1,M1,kWh,30,\n300,20250619,{day},A\n900\n"

    assert "count as zero: e2" in check(LOAD, channel("E1", 0.5))[1]
    assert check(LOAD, channel("E1", 0.5), channel("E2", 0.25))[0] == [1.5] * 24


@pytest.mark.parametrize(
    "options",
    ['column = "heat"', 'where = { kind = "Imprt" }', 'column = "load_kw", home_column = "site"'],
)
def test_an_option_that_selects_nothing_is_an_error(options, check):
    text = hourly("time,kind,load_kw", lambda _: "Import,1")
    name = re.findall(r'"(\w+)"', options)[-1]
    assert name in check(LOAD, text, options=options, expect=2)[1]


def test_columns_by_number_are_added_and_scaled(check):
    text = "A meter\n" + hourly("at,a,b,c", lambda hour: f"{hour},7,100")
    options = 'header_row = 2, time_column = 1, column = [2, 4], unit = "W", factor = 10'
    assert check(LOAD, text, options=options) == ([(100 + hour) / 100 for hour in range(24)], "")


def test_sun_at_night_leads_to_the_files_own_clock(check):
    rows = (
        f"2025-06-{18 + hour // 24} {hour % 24:02}:00,{hour % 24 < 4:d}\n" for hour in range(48)
    )
    _, said = check(SOLAR, "time,pv_kw\n" + "".join(rows))
    assert "the sun gives 1 kW at 00:00" in said
    assert check(SOLAR, setting=advice_in(said)) == ([1] * 4 + [0] * 10, "")
