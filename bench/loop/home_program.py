"""One home's least cost on known prices, load and sun, as a linear program for HiGHS."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass

import highspy
import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Steps:
    hours: float
    load_kw: Array
    sun_kw: Array
    buy_per_kwh: Array
    sell_per_kwh: Array


def solve(home: Mapping[str, float], steps: Steps) -> tuple[float, float]:
    """The cost, and the seconds that HiGHS took. `home` is a row of the table of homes.

    Charge and discharge may share a step, as may the inverter's two directions.
    """
    size, eta = len(steps.load_kw), home["inverter_efficiency"]
    one, zero, none = sparse.identity(size), np.zeros(size), np.full(size, np.inf)
    gain = [steps.hours * home["charge_efficiency"], -steps.hours / home["discharge_efficiency"]]
    # The columns are import, export, charge, discharge and stored energy.
    rows = [
        ([one, -one, -eta * one, eta * one, None], steps.load_kw - eta * steps.sun_kw, none),
        ([one, -one, -one / eta, one / eta, None], steps.load_kw - steps.sun_kw / eta, none),
        ([one, -one, -one / eta, eta * one, None], -none, steps.load_kw),
        ([None, None, one / home["charge_kw"], one / home["discharge_kw"], None], zero, zero + 1),
    ]
    start = np.r_[-home["start_kwh"], zero[1:]]
    store = [None, None, gain[0] * one, gain[1] * one, sparse.eye(size, k=-1) - one]
    blocks, lower, upper = zip(*rows, (store, start, start), strict=True)
    matrix = sparse.bmat(blocks, format="csc")

    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    prices = [steps.buy_per_kwh, -steps.sell_per_kwh, zero, zero + home["wear_per_kwh"], zero]
    program.col_cost_ = steps.hours * np.concatenate(prices)
    program.col_lower_ = np.repeat([0, 0, 0, 0, home["min_kwh"]], size)
    limits = [home.get(f"{way}_limit_kw", np.inf) for way in ("import", "export")]
    program.col_upper_ = np.repeat([*limits, np.inf, np.inf, home["battery_kwh"]], size)
    program.row_lower_, program.row_upper_ = np.concatenate(lower), np.concatenate(upper)
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(program)
    started = time.thread_time()
    solver.run()
    seconds = time.thread_time() - started
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(solver.getObjectiveValue()), seconds
