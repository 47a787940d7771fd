"""How wrong the coordinator's voltages are when the hosts send only their mean reactive power.

python -m bench.reactive_mean SHARED ieee33 uk75 burn69

SHARED holds the reference cases, and the independent power flow that replays the schedules.
"""

import argparse
import csv
import importlib
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.nats_rig.processes import Rig


@dataclass(frozen=True)
class Errors:
    voltage_pu: float  # The largest, over buses and slots.
    past_limit_pu: float  # How far the true voltages then pass a limit.
    port_share: float  # The largest error in the bid, over its peak.


def measure(binary: Path, shared: Path, name: str) -> Errors:
    sys.path.append(str(shared / "tools"))
    path = shared / "cases" / name / "case.toml"
    case = importlib.import_module("plain_case").Case(path)
    with tempfile.TemporaryDirectory() as scratch:
        plan = _plan(binary, path, Path(scratch))
        grid_kw = _series(plan / "schedules.csv", "home", case.ids, "grid_kw")
        believed_pu = _series(plan / "buses.csv", "bus", case.feeder.names, "voltage_pu")
        bid_kw = np.genfromtxt(plan / "bid.csv", delimiter=",", names=True)["port_kw"]
    voltage, power = case.power_flow(grid_kw)
    true_pu = np.abs(voltage)
    above = true_pu[1:].max() - case.limits["voltage_max_pu"]
    below = case.limits["voltage_min_pu"] - true_pu[1:].min()
    return Errors(
        voltage_pu=np.abs(believed_pu - true_pu).max(),
        past_limit_pu=max(above, below, 0.0),
        port_share=np.abs(bid_kw - power[0].real).max() / np.abs(bid_kw).max(),
    )


def _plan(binary: Path, case: Path, scratch: Path) -> Path:
    options = ["--hosts", "2", "--reactive-mean", "--quiet"]
    subprocess.run([binary, "split", case, "--out", scratch / "split", *options], check=True)
    with Rig(binary, scratch / "split") as rig:
        rig.server()
        for process in [rig.coordinator(rig.url), *rig.agents(rig.url).values()]:
            process.wait()
        return rig.join_plans(scratch / "plan")


def _series(path: Path, label: str, names: list[str], column: str) -> NDArray[np.float64]:
    values: dict[str, list[float]] = {name: [] for name in names}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            values[row[label]].append(float(row[column]))
    return np.array(list(values.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--binary", type=Path, default=Path("build/sunflock"))
    arguments = parser.parse_args()
    for name in arguments.cases:
        errors = measure(arguments.binary.resolve(), arguments.shared, name)
        print(
            f"| `{name}` | {errors.voltage_pu:.4f} pu | {errors.past_limit_pu:.4f} pu "
            f"| {errors.port_share:.3%} |"
        )


if __name__ == "__main__":
    main()
