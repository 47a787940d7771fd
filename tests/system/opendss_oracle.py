"""OpenDSS as an independent three-phase power flow."""

from opendssdirect import dss

CONSTANT_POWER = "model=1 vminpu=0.01 vlowpu=0.001 vmaxpu=10"


def open_circuit(master):
    """A new engine that has run the script, with every load and generator at constant power."""
    engine = dss.NewContext()
    engine.Basic.AllowChangeDir(False)
    engine.Basic.AllowEditor(False)
    engine.Error.EarlyAbort(False)
    engine(f'redirect "{master}"')
    engine("set mode=snapshot tolerance=1e-10 maxiterations=200")
    engine(f"batchedit load..* {CONSTANT_POWER}")
    for kind in ("generator", "pvsystem"):
        engine(f"batchedit {kind}..* vminpu=0.01 vmaxpu=10")
    return engine


def solve_volts(engine):
    """Volts to earth by (bus in lower case, phase letter)."""
    engine.Solution.Solve()
    assert engine.Solution.Converged()
    volts = {}
    for node, value in zip(engine.Circuit.AllNodeNames(), engine.Circuit.AllBusVMag(), strict=True):
        bus, number = node.rsplit(".", 1)
        if number in ("1", "2", "3"):
            volts[bus, "abc"[int(number) - 1]] = value
    return volts


def port_kw(engine):
    return -engine.Circuit.TotalPower()[0]


def base_volts(base_kv):
    return 1000 * base_kv / 3**0.5
