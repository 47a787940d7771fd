"""Bids, schedules and controls for fleets of solar and battery homes.

Power is in kW and positive when drawn from the grid, energy is in kWh, and prices are per kWh.
"""

from sunflock._case import Case, write_example
from sunflock._core import VERSION
from sunflock._dispatch import Dispatch, dispatch
from sunflock._errors import Error, InfeasibleError, InputError, NotConvergedError, PlanWarning
from sunflock._flow import PowerFlow, power_flow
from sunflock._plan import Plan, Round, plan, replan, verify
from sunflock._planner import Planner
from sunflock._risk import market_cost, solar_margin
from sunflock._simulation import Simulation, simulate
from sunflock._studies import Study, backtest, calibrate, sweep

__version__: str = VERSION

__all__ = [
    "Case",
    "Dispatch",
    "Error",
    "InfeasibleError",
    "InputError",
    "NotConvergedError",
    "Plan",
    "PlanWarning",
    "Planner",
    "PowerFlow",
    "Round",
    "Simulation",
    "Study",
    "backtest",
    "calibrate",
    "dispatch",
    "market_cost",
    "plan",
    "power_flow",
    "replan",
    "simulate",
    "solar_margin",
    "sweep",
    "verify",
    "write_example",
]

# Tracebacks and pickles then use the public names, which are the ones that last.
for _name in __all__:
    globals()[_name].__module__ = __name__
