"""The market cost (32)-(35), with one dual vector shared by all the days of history.

For a = 1 and a = 1 + risk_weight / risk_tail, split a * energy into a part that is no larger than
the toll lambda_0, which is priced at each day's prices, and the rest, which is priced at the cap or
the floor. The history then enters once, as one dense block in the rows of the tail.
"""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from .case import Market
from .program import Expression, Program


def add_market(
    program: Program, market: Market, port_kw: Expression, unit_kw: float, slot_hours: float
) -> None:
    days, slots = market.prices_per_kwh.shape
    port = cp.hstack([market.past_port_kw, port_kw]) / unit_kw
    toll = cp.Variable(nonneg=True)
    everywhere = np.full(slots, True)

    def split(factor: float) -> tuple[Expression, Expression]:
        """The part that the history prices, and the cost of the rest."""
        if market.radius_per_kwh == 0:
            return factor * port, 0.0
        over = factor * program.positive_part(port - toll / factor, everywhere, 1.0)
        under = factor * program.positive_part(-port - toll / factor, everywhere, 1.0)
        extreme = market.cap_per_kwh * over - market.floor_per_kwh * under
        return factor * port - over + under, cp.sum(extreme)

    usual, usual_rest = split(1)
    cost = market.prices_per_kwh.mean(axis=0) @ usual + usual_rest
    if market.radius_per_kwh > 0:
        cost += market.radius_per_kwh * toll
    if market.risk_weight > 0:
        factor = 1 + market.risk_weight / market.risk_tail
        tail, tail_rest = split(factor)
        extra, threshold = cp.Variable(slots), cp.Variable()
        program.constraints.append(extra == (tail - usual) / factor)
        beyond = program.positive_part(
            market.prices_per_kwh @ extra - threshold, np.full(days, True), 1.0
        )
        cost += market.risk_tail * (factor * threshold + tail_rest - usual_rest)
        cost += factor * cp.sum(beyond) / days
    program.costs.append(slot_hours * unit_kw * cost)

    if market.bid_kw is not None and market.deviation_per_kwh > 0:
        deviation = cp.norm1((port_kw - market.bid_kw) / unit_kw)
        program.costs.append(slot_hours * unit_kw * market.deviation_per_kwh * deviation)
