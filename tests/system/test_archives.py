"""Archives, workbooks and XML: which part is read, and what is refused."""

import gzip
import io
import resource
import tarfile
import zlib

import pytest
from downloads import SOURCES, advice_in, cells_of, planned_values, workbook, write_case, zipped

PRICE = "market.history"


@pytest.fixture
def plan(run, tmp_path):
    """plan(name, content) plans with that file as the prices, or as `key`, in 600 MB of memory."""
    write_case(tmp_path, "Europe/Berlin")

    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))

    def plan_with(name, content, key=PRICE, setting=None, expect=0):
        (tmp_path / name).write_bytes(content)
        flags = ("--set", setting or f"{key}={name}", "--out", "plan", "--threads", 1)
        return run("plan", ".", *flags, cwd=tmp_path, expect=expect, preexec_fn=cap_memory).stderr

    return plan_with


@pytest.fixture
def prices(plan, tmp_path):
    return (tmp_path / "plain.csv").read_text()


def test_members_are_merged_and_joined_gzips_are_read_whole(plan, prices, tmp_path):
    header, *rows = prices.splitlines(keepends=True)
    halves = {"früh.csv": header + "".join(rows[:12]), "spät.csv": header + "".join(rows[12:])}
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as archive:
        archive.add(tmp_path / "plain.csv", "plain.csv")
    for name, content in {
        "a.zip": zipped(halves | {"__MACOSX/._a.csv": b"\0\5"}),
        "download": zipped(halves),
        "a.csv.gz": b"".join(gzip.compress(half.encode()) for half in halves.values()),
        "a.tar.gz": tar.getvalue(),
    }.items():
        assert plan(name, content) == ""
        assert planned_values(tmp_path / "plan", PRICE)[::23] == [0.0405, 0.0635]


def test_one_part_of_several_is_asked_for(plan, prices, tmp_path):
    book = workbook({"Prices": cells_of(prices), "Volumes": [["day", "MWh"], ["Monday", 7]]})
    archive = zipped({"prices.csv": prices, "zones.csv": "zone,size\nFR,7\n"})
    for name, content, part in (("a.xlsx", book, "Prices"), ("a.zip", archive, "prices.csv")):
        advice = advice_in(plan(name, content, expect=2))
        assert advice == f'market.history = {{ file = "{name}/{part}" }}'
        assert plan(name, content, setting=advice) == ""
    homes = workbook({"Homes": [["id", "battery_kwh"], ["h1", 0]], "Old": [["id", "x"], ["a", 1]]})
    assert "homes.xlsx/Homes" in plan("homes.xlsx", homes, "homes.table", expect=2)
    assert plan("homes.xlsx", homes, setting="homes.table=homes.xlsx/Homes") == ""


def test_damage_is_never_read_as_data(plan, prices):
    stored = gzip.compress(prices.encode(), compresslevel=0)
    archive = zipped({"a.csv": prices, "b.csv": prices})
    for content in (stored.replace(b"0.0405", b"0.9405"), stored[:-30], archive[:-80]):
        assert "damaged or cut short" in plan("a.gz", content, expect=2)
    xml = SOURCES["ENTSO-E XML"][2]()
    assert "cut short" in plan("a.xml", xml[:-60].encode(), expect=2)


def test_too_much_is_refused_within_a_cap_on_memory(plan, prices):
    packer = zlib.compressobj(9, zlib.DEFLATED, 31)
    megabyte = packer.compress(b"0" * (1 << 20)) + packer.flush()
    assert "more than the limit" in plan("a.csv.gz", 1000 * megabyte, expect=2)
    nested = prices
    for _ in range(5):
        nested = zipped({"a.zip": nested})
    assert "nested beyond the limit of 4" in plan("a.zip", nested, expect=2)
    deep = b'<?xml version="1.0"?>' + b"<a>" * 100_000
    assert "nested beyond the limit of 64" in plan("a.xml", deep, expect=2)


def test_xml_has_no_entities(plan, tmp_path):
    (tmp_path / "other.txt").write_text("40.5")
    declaration, body = SOURCES["ENTSO-E XML"][2]().split("\n", 1)
    entity = '<!DOCTYPE a [<!ENTITY first SYSTEM "other.txt">]>'
    content = declaration + entity + body.replace("40.5", "&first;")
    assert "DOCTYPE" in plan("a.xml", content.encode(), expect=2)


def test_published_archives_give_what_their_content_gives(run, shared, tmp_path):
    write_case(tmp_path, "UTC")
    late = ("--set", "horizon.start=2026-05-01", "--set", "market.known_until=")
    for path, options, days in (
        ("aemo-mms-zipped", 'region = "SA1"', "2024-12-01 to 2026-04-29"),
        ("belgium/dam_prices.csv.gz", "", "365 days used"),
        ("belgium/imbalance_actual.csv.gz", "", "365 days used"),
        ("germany/Forecasts_DE_DNN_LEAR_ensembles.csv.gz", 'unit = "per_mwh"', "365 days used"),
    ):
        file = f'file = "{shared / "data/prices" / path}"'
        setting = f"market.history = {{ {', '.join(filter(None, [file, options]))} }}"
        described = run("check", tmp_path, *late, "--set", setting).stdout
        assert days in described
        assert "per MWh" in described
