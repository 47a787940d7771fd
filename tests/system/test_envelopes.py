"""envelopes.csv, against a power flow that shares no code with the product."""

import numpy as np
import pytest
import tiny_case
from shared_case import SharedCase

SOURCE_PU, BASE_OHM = 1.06, 1000 * 0.4**2


class Feeder:
    """The voltages at the homes, from the impedance that each pair of them shares."""

    def __init__(self, case):
        lines, homes = case.read("lines.csv"), case.read("homes.csv")
        above = dict(zip(lines["to"], zip(lines["from"], lines.index, strict=True), strict=True))
        on_path = np.zeros((len(homes), len(lines)))
        for home, bus in enumerate(homes["bus"]):
            while bus in above:
                bus, line = above[bus]
                on_path[home, line] = 1

        def shared_pu(r, x):
            return (on_path * (lines[r] + 1j * lines[x]).to_numpy()) @ on_path.T / BASE_OHM

        self.impedance = shared_pu("r_ohm", "x_ohm")
        self.source = np.full((len(homes), 1), SOURCE_PU, dtype=complex)
        if "phase" in homes:
            phase = homes["phase"].map("abc".index).to_numpy()[:, None]
            mutual = shared_pu("r0_ohm", "x0_ohm") - self.impedance
            self.impedance = mutual + 3 * self.impedance * (phase == phase.T)
            self.source *= np.exp(-2j * np.pi / 3 * phase)
        self.kvar = case.read("load.csv").iloc[:, 1:].to_numpy().T * np.tan(np.arccos(0.95))

    def voltage_and_port(self, grid_kw):
        voltage = self.source
        for _ in range(40):
            current = np.conj((grid_kw + 1j * self.kvar) / voltage)
            voltage = self.source - self.impedance @ current
        return np.abs(voltage), (self.source * np.conj(current)).sum(axis=0).real

    def assert_carries(self, grid_kw):
        voltage, port_kw = self.voltage_and_port(grid_kw)
        assert voltage.min() >= 0.94 - 1e-4 and voltage.max() <= 1.08 + 1e-4
        assert np.abs(port_kw).max() <= 400.04


@pytest.fixture
def case(run, shared, tmp_path):
    copy = SharedCase(run, shared, "uk75", tmp_path)
    copy.settings += ["envelopes.write=true", "feeder.voltage_max_pu=1.08"]
    return copy


def read_ranges(case):
    low, high = (case.by_home("plan/envelopes.csv", f"{end}_grid_kw") for end in ("min", "max"))
    return low, case.by_home("plan/schedules.csv", "grid_kw"), high


def test_corners_and_random_points_are_within_the_limits(case):
    case.plan()
    low, planned, high = read_ranges(case)
    assert (low <= planned).all() and (planned <= high).all()
    random = np.random.default_rng(0)
    shares = [
        0,
        1,
        *random.uniform(size=(8, *low.shape)),
        *random.integers(2, size=(8, *low.shape)),
    ]
    feeder = Feeder(case)
    for share in shares:
        feeder.assert_carries(low + share * (high - low))

    # They are as wide as the feeder allows: each slot has a limit at each corner.
    voltage, _ = feeder.voltage_and_port(low)
    assert voltage.max(axis=0).min() > 1.08 - 5e-4
    voltage, port_kw = feeder.voltage_and_port(high)
    assert ((voltage.min(axis=0) < 0.94 + 2e-3) | (port_kw > 399.9)).all()


def test_on_three_phases_any_mix_of_ends_is_within_the_limits(case):
    case.change("homes.csv", phase=["a", "b", "c"] * 25)
    case.change("lines.csv", r0_ohm=lambda z: 3 * z["r_ohm"], x0_ohm=lambda z: 1.2 * z["x_ohm"])
    case.settings.append("feeder.phases=3")
    case.plan()
    low, planned, high = read_ranges(case)
    assert (high - low).mean() > 0.3

    feeder = Feeder(case)
    random = np.random.default_rng(1)
    by_phase = [np.tile([[a], [b], [c]], (25, 1)) for a, b, c in np.ndindex(2, 2, 2)]
    for share in [*by_phase, *random.integers(2, size=(8, *planned.shape))]:
        feeder.assert_carries(low + share * (high - low))


def test_verify_gives_the_ends_the_plans_own_tolerance(run, shared, tmp_path):
    case = shared / "cases" / "ieee33"
    flags = ["--set", "feeder.export_limit_kw=300", "--set", "envelopes.write=true"]
    planned = run("plan", case, "--out", tmp_path / "plan", *flags)
    assert "which is at the export limit of 300" in planned.stdout
    run("verify", case, tmp_path / "plan", *flags)


@pytest.fixture
def two_homes(tmp_path):
    """10 kW of import are allowed and 2 are planned. Home a can take 2 more, which leaves b 6."""
    homes = {
        "a": {"load": [1], "bus": "s", "import_limit_kw": 3, "export_limit_kw": 9},
        "b": {"load": [1], "bus": "s", "import_limit_kw": 20, "export_limit_kw": 9},
    }
    limits = "import_limit_kw = 10\nexport_limit_kw = 4"
    return tiny_case.write_case(tmp_path, homes, lines=[("s", "end", 0.1, 0)], feeder=limits)


def test_two_homes_share_the_port_equally_until_one_meets_its_own_limit(run, two_homes, tmp_path):
    run("plan", two_homes, "--out", tmp_path / "plan", "--set", "envelopes.write=true")
    rows = tiny_case.read_rows(tmp_path / "plan" / "envelopes.csv")
    ranges = [float(row[end]) for row in rows for end in ("min_grid_kw", "max_grid_kw")]
    assert ranges == pytest.approx([-2, 3, -2, 7], abs=1e-3)


def test_a_sweep_gives_the_widths(run, two_homes, tmp_path):
    run("sweep", two_homes, "--vary", "envelopes.write=false,true", "--out", tmp_path / "sweep")
    off, on = tiny_case.read_rows(tmp_path / "sweep" / "sweep.csv")
    assert off["mean_envelope_kw"] == off["narrowest_envelope_kw"] == ""
    assert float(on["mean_envelope_kw"]) == pytest.approx((5 + 9) / 2, abs=1e-3)
    assert float(on["narrowest_envelope_kw"]) == pytest.approx(5, abs=1e-3)


def test_verify_tries_the_corners_where_the_phases_differ(run, tmp_path):
    """The neutral has most of the impedance, so a load does harm only where it is unbalanced."""
    homes = {phase: {"load": [0], "bus": "end", "phase": phase} for phase in "abc"}
    case = tiny_case.write_case(tmp_path, homes, lines=[("s", "end", 0, 0)], feeder="phases = 3")
    line = {"from": "s", "to": "end", "r_ohm": 0.01, "x_ohm": 0, "r0_ohm": 1, "x0_ohm": 0}
    tiny_case.write_rows(tmp_path / "lines.csv", [line])
    run("plan", case, "--out", tmp_path / "plan", "--set", "envelopes.write=true")
    run("verify", case, tmp_path / "plan")

    wide = {"time": tiny_case.stamp(0), "min_grid_kw": 0, "max_grid_kw": 5}
    tiny_case.write_rows(tmp_path / "plan/envelopes.csv", [{"home": h} | wide for h in homes])
    faults = run("verify", case, tmp_path / "plan", expect=3).stdout
    assert "with the homes on a at their max_grid_kw and the rest at their min_grid_kw" in faults
    assert "every home" not in faults
