"""What `init` writes plans as it stands."""

from collections import Counter

import pytest
from shared_data import require_shared
from tiny_case import WrittenPlan, contents, read_rows, write_rows


def test_the_example_is_the_same_each_time_and_plans_optimally(run, tmp_path):
    (tmp_path / "here").mkdir()
    run("init", ".", cwd=tmp_path / "here")
    run("init", tmp_path / "there")
    assert contents(tmp_path / "here") == contents(tmp_path / "there")
    assert "SYNTHETIC" in (tmp_path / "here" / "case.toml").read_text()

    assert "32 homes" in run("check", "case.toml", cwd=tmp_path / "here").stdout
    assert run("plan", "case.toml", "--out", "plan", cwd=tmp_path / "here").stderr == ""
    summary = WrittenPlan(tmp_path / "here" / "plan").summary
    assert summary["status"] == "optimal"
    assert summary["settlement"]["gain"] > 0


def plan_on_feeder(run, folder, feeder, *options):
    run("init", folder, "--feeder", feeder, *options)
    assert "suggests" not in run("plan", folder, "--out", folder / "plan").stderr
    run("verify", folder, folder / "plan")
    return read_rows(folder / "homes.csv")


def test_a_table_of_lines_gets_a_home_at_each_bus(run, tmp_path):
    lines = tmp_path / 'my "own" lines.csv'
    buses = ["a,b", "=1+1"]
    write_rows(lines, [{"from": "s", "to": bus, "r_ohm": 5, "x_ohm": 1} for bus in buses])
    homes = plan_on_feeder(run, tmp_path / "case", lines, "--base-kv", 0.4, "--source-bus", "s")
    assert [home["bus"].removeprefix("'") for home in homes] == buses


@pytest.mark.parametrize(
    ("feeder", "homes"),
    [
        ("matpower/case33bw.m", {None: 32}),
        ("matpower/case10ba.m", {None: 9}),
        ("matpower/case16ci.m", {None: 13}),
        ("pandapower/v3.3.2/case33bw.json", {None: 32}),
        ("opendss/ieee-european-lv/Master.dss", {"a": 21, "b": 19, "c": 15}),
    ],
)
def test_a_feeder_file_gets_a_home_at_each_load(run, tmp_path, feeder, homes):
    table = plan_on_feeder(run, tmp_path, require_shared(f"data/feeders/{feeder}"))
    assert Counter(home.get("phase") for home in table) == homes
