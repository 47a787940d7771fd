import numpy as np
import pandapower
import pandapower.networks
import pandas as pd
import pytest

import sunflock

LINE = pd.DataFrame({"from": ["head"], "to": ["end"], "r_ohm": 0.5, "x_ohm": 0.0})
ON_LINE = {"base_kv": 0.4, "source_bus": "head", "source_pu": 1.0}


def test_market_cost_by_hand():
    """24 kWh at 0.1, 0.2, 0.3 and 0.4 on four days: a mean of 6, and 8.4 on the worse two."""
    hours = pd.date_range("2024-01-01", periods=5 * 24, freq="h", tz="Asia/Tokyo")
    history = pd.Series(np.repeat([0.1, 0.2, 0.3, 0.4], 24), hours[:-24])
    bid = pd.Series(1.0, hours[-24:])
    assert sunflock.market_cost(bid, history) == pytest.approx(6)
    assert sunflock.market_cost(bid, history, risk_weight=2, risk_tail=0.5) == pytest.approx(22.8)
    assert sunflock.market_cost(bid, history, radius_per_kwh=0.25) == pytest.approx(6.25)
    with pytest.raises(sunflock.InputError, match="risk_tail is 2"):
        sunflock.market_cost(bid, history, risk_tail=2)
    with pytest.raises(sunflock.InputError, match="time zone"):
        sunflock.market_cost(bid.tz_localize(None), history)
    with pytest.raises(sunflock.InputError, match="port_kw is nan at 2024-01-05 00:00"):
        sunflock.market_cost(bid.shift(), history)


def test_solar_margin_by_hand():
    """The worst fifth of ten samples fall short by 0.5 and 0.3: (0.4 - 0.3) / 10 is the radius."""
    history = pd.DataFrame({"forecast": 10, "actual": [5, 7, *[10] * 8]})
    assert sunflock.solar_margin(history, shortfall_risk=0.2, radius=0.01) == pytest.approx(0.4)


def test_power_flow_by_hand():
    """V * (400 - V) / 0.5 = P: 15.2 kW gives 380 V, and loses 20^2 / 0.5 W."""
    load = pd.DataFrame({"end": [0, 15.2]}, ["idle", "busy"])
    flow = sunflock.power_flow(LINE, load, **ON_LINE)
    assert dict(flow.voltage_pu["end"]) == pytest.approx({"idle": 1, "busy": 0.95})
    assert flow.losses_kw["busy"] == pytest.approx(0.8)
    assert flow.port_kw["busy"] == pytest.approx(16)

    one_phase = sunflock.power_flow(LINE, pd.DataFrame({("end", "b"): [15.2 / 3]}), **ON_LINE)
    assert list(one_phase.voltage_pu["end"].iloc[0]) == pytest.approx([1, 0.95, 1])


@pytest.mark.parametrize(
    ("load", "error", "message"),
    [
        ({"end": [1, 81]}, sunflock.InfeasibleError, "row 1"),  # 400^2 / (4 * 0.5) W is the most.
        ({"elsewhere": [1]}, sunflock.InputError, "elsewhere"),
        ({"end": [np.nan]}, sunflock.InputError, "nan in row 0, column end"),
        ({("end", "d"): [1]}, sunflock.InputError, "a, b, c or abc"),
    ],
)
def test_power_flow_refuses(load, error, message):
    with pytest.raises(error, match=message):
        sunflock.power_flow(LINE, pd.DataFrame(load), **ON_LINE)


def test_a_pandapower_network_flows_as_in_pandapower():
    network = pandapower.networks.case33bw()
    flow = sunflock.power_flow(network)
    pandapower.runpp(network, numba=False)
    assert list(flow.voltage_pu.iloc[0]) == pytest.approx(list(network.res_bus.vm_pu), abs=1e-6)
    assert flow.losses_kw[0] == pytest.approx(1000 * network.res_line.pl_mw.sum(), rel=1e-5)


def test_a_plan_on_a_pandapower_network(by_hand):
    network = pandapower.create_empty_network()
    head, end = (pandapower.create_bus(network, 0.4, name=name) for name in ("head", "end"))
    pandapower.create_ext_grid(network, head)
    pandapower.create_line_from_parameters(network, head, end, 1, 0.5, 0.1, 0, 0.1)
    table = by_hand["homes"]["table"].assign(bus="end")
    plan = sunflock.plan(by_hand, {"feeder.file": network, "homes.table": table})

    pandapower.create_load(network, end, plan.schedules.grid_kw.iloc[0] / 1000)
    pandapower.runpp(network, numba=False)
    voltage = plan.buses.voltage_pu["end"].iloc[0]
    assert voltage == pytest.approx(network.res_bus.vm_pu[end], abs=1e-4)
    assert voltage < 0.995
