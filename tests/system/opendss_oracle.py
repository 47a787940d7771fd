"""OpenDSS as an independent three-phase power flow."""

import numpy as np
from opendssdirect import dss

CONSTANT_POWER = "model=1 vminpu=0.01 vlowpu=0.001 vmaxpu=10"


def open_circuit(master):
    """A new engine that has run the script, with every load and generator at constant power."""
    engine = dss.NewContext()
    engine.Basic.AllowChangeDir(False)
    engine.Basic.AllowEditor(False)
    engine.Error.EarlyAbort(False)
    engine(f'redirect "{master}"')
    engine("set mode=snapshot tolerance=1e-10 maxiterations=200 maxcontroliter=200")
    engine(f"batchedit load..* {CONSTANT_POWER}")
    for kind in ("generator", "pvsystem"):
        engine(f"batchedit {kind}..* vminpu=0.01 vmaxpu=10")
    return engine


def solve_volts(engine, three_wire=False):
    """Volts by (bus in lower case, phase letter), to node 4 where there is one and else to earth.

    With `three_wire` they are to the centre of each bus's phases.
    """
    engine.Solution.Solve()
    assert engine.Solution.Converged()
    phasors = np.asarray(engine.Circuit.AllBusVolts()).view(complex)
    buses = {}
    for node, phasor in zip(engine.Circuit.AllNodeNames(), phasors, strict=True):
        bus, number = node.rsplit(".", 1)
        buses.setdefault(bus, {})[int(number)] = phasor
    volts = {}
    for bus, nodes in buses.items():
        neutral = nodes.pop(4, 0)
        if three_wire and len(nodes) == 3:
            neutral = sum(nodes.values()) / 3
        volts |= {(bus, "abc"[node - 1]): abs(value - neutral) for node, value in nodes.items()}
    return volts


def taps(engine):
    """Of each regulator's tapped winding, by its name in lower case."""
    result = {}
    for control in engine.RegControls:
        engine.Transformers.Name(control.Transformer())
        engine.Transformers.Wdg(control.TapWinding())
        result[control.Name()] = engine.Transformers.Tap()
    return result


def steps_on(engine):
    return {capacitor.Name(): sum(capacitor.States()) for capacitor in engine.Capacitors}


def port_kw(engine):
    return -engine.Circuit.TotalPower()[0]


def base_volts(base_kv):
    return 1000 * base_kv / 3**0.5
