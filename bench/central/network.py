"""The branch flow model with its cone, (13)-(19). Each line has its own unit of power."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from .case import Grid
from .program import Expression, Program, scaled
from .tables import Array, Indices
from .tree import SOURCE


def gather(node_of: Indices, nodes: int) -> sparse.csr_matrix:
    """Adds up things by the node that each hangs on, leaving out those at the source."""
    things = np.flatnonzero(node_of != SOURCE)
    entries = (np.ones(things.size), (node_of[things], things))
    return sparse.csr_matrix(entries, (nodes, node_of.size))


class NetworkModel:
    def __init__(
        self,
        program: Program,
        grid: Grid,
        grid_kw: Expression,
        reactive_kvar: Array,
        size_kw: Array,
    ) -> None:
        """`size_kw` is about the most that each home draws or feeds in."""
        self.program, self.grid = program, grid
        self.slots = reactive_kvar.shape[1]
        self.invented_kw: Expression = cp.Constant(0.0)

        port_kw = self.each_slot(1.0 * (grid.tree.home_node == SOURCE)[None, :]) @ grid_kw
        if grid.tree.parent.size > 0:
            port_kw += self.add_lines(grid_kw, reactive_kvar, size_kw)
        self.unit_kw = float(size_kw.sum())
        self.port_kw: Expression = port_kw
        everywhere = np.full(self.slots, True)
        program.between(grid.min_port_kw, port_kw, grid.max_port_kw, everywhere, self.unit_kw)

    def each_slot(self, matrix: sparse.csr_matrix | Array) -> sparse.csr_matrix:
        return sparse.kron(matrix, sparse.eye(self.slots), format="csr")

    def line_units(self, size_kw: Array) -> Array:
        tree = self.grid.tree
        unit: Array = gather(tree.home_node, tree.parent.size) @ size_kw
        for node in np.flatnonzero(tree.parent != SOURCE)[::-1]:
            unit[tree.parent[node]] += unit[node]
        return np.maximum(unit, 1e-3)

    def add_lines(self, grid_kw: Expression, reactive_kvar: Array, size_kw: Array) -> Expression:
        """Returns the power that the lines take from the source."""
        program, grid, tree = self.program, self.grid, self.grid.tree
        everywhere = np.full((tree.parent.size, self.slots), True)
        r, x, unit = (
            values[:, None] * everywhere
            for values in (tree.resistance, tree.reactance, self.line_units(size_kw))
        )
        children = self.each_slot(gather(tree.parent, tree.parent.size))
        homes = self.each_slot(gather(tree.home_node, tree.parent.size))

        # At the sending end. Current and voltage are squares, and `rise` is over the source's.
        active, reactive = program.variable(everywhere, unit), program.variable(everywhere, unit)
        current, rise = program.variable(everywhere, unit**2), program.variable(everywhere, 0.1)
        drop = 2 * (scaled(r, active) + scaled(x, reactive)) - scaled(r**2 + x**2, current)
        program.constraints.append(10 * (rise - children.T @ rise + drop) == 0)
        for flow, impedance, drawn in ((active, r, grid_kw), (reactive, x, reactive_kvar.ravel())):
            balance = flow - scaled(impedance, current) - children @ flow - homes @ drawn
            program.constraints.append(scaled(1 / unit, balance) == 0)

        sending = grid.source_pu**2 + children.T @ rise
        own_current = scaled(unit**-2, current)
        legs = [scaled(2 / unit, active), scaled(2 / unit, reactive), own_current - sending]
        program.constraints.append(cp.SOC(own_current + sending, cp.vstack(legs), axis=0))

        limits = np.array([grid.voltage_min_pu, grid.voltage_max_pu]) ** 2 - grid.source_pu**2
        program.between(limits[0], rise, limits[1], everywhere, 0.1)
        program.between(np.array(-np.inf), current, tree.rating[:, None] ** 2, everywhere, unit**2)

        self.invented_kw = r.ravel() @ (current - (active**2 + reactive**2) / sending)
        return self.each_slot(1.0 * (tree.parent == SOURCE)[None, :]) @ active
