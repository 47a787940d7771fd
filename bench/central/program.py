"""Collects a program's terms, leaving out what a presolver would: the cone solvers have none."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from .tables import Array, Mask

# CVXPY's atoms are untyped.
Expression = Any


def scaled(factor: Array, expression: Expression) -> Expression:
    """The product by entry. Matrices are arrays here, and flat, row by row, in CVXPY."""
    return sparse.diags(factor.ravel()) @ expression


class Program:
    def __init__(self) -> None:
        self.costs: list[Expression] = []
        self.constraints: list[Expression] = []

    @staticmethod
    def variable(where: Mask, unit: Array | float = 1.0, boolean: bool = False) -> Expression:
        """An entry for each of `where`: zero where that is false, else a variable times `unit`."""
        rows = np.flatnonzero(where)
        if rows.size == 0:
            return cp.Constant(np.zeros(where.size))
        units = np.broadcast_to(unit, where.shape)[where]
        spread = sparse.csr_matrix((units, (rows, np.arange(rows.size))), (where.size, rows.size))
        return spread @ cp.Variable(rows.size, boolean=boolean)

    def not_negative(self, slack: Expression, where: Mask, unit: Array | float = 1.0) -> None:
        if where.any():
            units = np.broadcast_to(unit, where.shape)[where]
            self.constraints.append(scaled(1 / units, slack[np.flatnonzero(where)]) >= 0)

    def between(
        self, low: Array, value: Expression, high: Array, where: Mask, unit: Array | float = 1.0
    ) -> None:
        """Infinite limits add nothing."""
        for sign, limit in ((1, low), (-1, high)):
            limits = np.broadcast_to(limit, where.shape)
            is_finite = np.isfinite(limits)
            slack = sign * (value - np.where(is_finite, limits, 0).ravel())
            self.not_negative(slack, where & is_finite, unit)

    def positive_part(self, value: Expression, where: Mask, unit: Array | float) -> Expression:
        """At least max(value, 0), and equal to it wherever it has a cost."""
        part = self.variable(where, unit)
        self.not_negative(part, where, unit)
        self.not_negative(part - value, where, unit)
        return part

    def exact_positive_part(
        self, value: Expression, low: Array, high: Array, where: Mask, unit: Array
    ) -> Expression:
        """max(value, 0) for a value between low < 0 and high > 0, by a binary."""
        part = self.positive_part(value, where, unit)
        is_positive = self.variable(where, boolean=True)
        self.not_negative(scaled(high, is_positive) - part, where, unit)
        self.not_negative(value - part - scaled(low, 1 - is_positive), where, unit)
        return part
