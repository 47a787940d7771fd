"""The recipes of docs/formats.md, on a synthetic file in each source's layout."""

import gzip
import re
from datetime import datetime
from pathlib import Path

import pytest
from downloads import (
    SOURCES,
    TRUTH,
    advice_in,
    cells_of,
    hours_from,
    planned_values,
    workbook,
    write_case,
    zipped,
)


def documented_recipes():
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    section = page.split("### Recipes")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (?!Source)(.+?) \|(?: `(.+)`)? \|$", section, re.MULTILINE)
    recipes = {name: options for names, options in rows for name in names.split(", ")}
    return recipes | {"ENTSO-E XML": recipes["ENTSO-E (CSV or XML)"]}


RECIPES = documented_recipes()

# Where the likeliest answer is not the wanted one: another region, or ends taken for starts.
NEEDS_A_CHOICE = {"Enedis", "ERCOT day-ahead", "HomeWizard", "MISO", "NYISO", "OMIE marginalpdbc"}
NEEDS_A_CHOICE |= {"PVGIS", "SMA"}


def assert_right_values(plan, key):
    scale = 1000 if key == "market.history" else 1
    expected = [TRUTH[key](start) / scale for start in hours_from(datetime(2025, 1, 1))]
    assert planned_values(plan, key) == pytest.approx(expected, abs=1e-6)


def resavings(text):
    yield "saved.csv", text.encode()
    yield "windows.csv", text.replace("\n", "\r\n").encode("utf-16")
    yield "saved.csv.gz", gzip.compress(text.encode("utf-8-sig"))
    yield "nested.zip", zipped({"README.txt": "Read me.", "a/b.zip": zipped({"c.csv": text})})
    if not text.startswith("<?xml"):
        yield "book.xlsx", workbook({"About": [["A download"]], "Data": cells_of(text)})


def test_every_layout_has_a_recipe():
    assert set(RECIPES) == set(SOURCES)


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_reads_its_source_however_it_is_saved(name, run, tmp_path):
    key, zone, write = SOURCES[name]
    write_case(tmp_path, zone)
    for file, content in resavings(write()):
        (tmp_path / file).write_bytes(content)
        options = ", ".join(filter(None, [f'file = "{file}"', RECIPES[name]]))
        run("plan", ".", "--set", f"{key} = {{ {options} }}", "--out", "plan", cwd=tmp_path)
        assert_right_values(tmp_path / "plan", key)


@pytest.mark.parametrize("name", sorted(set(SOURCES) - NEEDS_A_CHOICE))
def test_without_its_recipe_the_advice_is_enough(name, run, tmp_path):
    key, zone, write = SOURCES[name]
    write_case(tmp_path, zone)
    (tmp_path / "download.csv").write_text(write(), encoding="utf-8")
    command = ("plan", ".", "--out", "plan", "--set")
    result = run(*command, f"{key}=download.csv", cwd=tmp_path, expect=None)
    if result.returncode != 0:
        run(*command, advice_in(result.stderr), cwd=tmp_path)
    assert_right_values(tmp_path / "plan", key)
