"""Runs a general solver on the model, and times the solver alone."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

from .model import Model
from .tables import Array

CONE_SOLVERS = ("CLARABEL", "ECOS", "QOCO")


@dataclass(frozen=True)
class Solution:
    """Without a solution the objective is infinite and the series are empty."""

    status: str
    objective: float
    solve_seconds: float  # As the solver reports it, without CVXPY's time.
    iterations: int
    grid_kw: Array = field(default_factory=lambda: np.zeros((0, 0)))  # A row for each home.
    port_kw: Array = field(default_factory=lambda: np.zeros(0))
    invented_losses_kwh: float = 0.0  # Near zero where the cone is exact.


class Scip(SCIP):  # type: ignore[misc]
    """CVXPY's interface reads the whole matrix for each cone, which takes minutes on a feeder."""

    def name(self) -> str:
        return "SCIP_BY_ROWS"

    def _define_data(self, data: dict[str, Any]) -> Any:
        self.by_rows = data["A"].tocsr()
        return super()._define_data(data)

    def add_model_soc_constr(self, model: Any, variables: Any, rows: Any, A: Any, b: Any) -> Any:
        block = self.by_rows[rows.start : rows.stop].todok()
        own_rows = {(rows.start + row, column): value for (row, column), value in block.items()}
        return super().add_model_soc_constr(model, variables, rows, own_rows, b)


def options_for(solver: str, gap: float, time_limit_s: float) -> dict[str, Any]:
    if solver == "CLARABEL":
        return {
            "tol_gap_rel": gap,
            "tol_feas": gap,
            "tol_ktratio": 1e-2,
            "time_limit": time_limit_s,
        }
    if solver == "ECOS":
        return {"reltol": gap, "feastol": gap, "max_iters": 300}
    if solver == "QOCO":
        return {"reltol": gap, "abstol": gap}
    if solver == "HIGHS":
        return {"mip_rel_gap": gap, "time_limit": time_limit_s, "threads": 1}
    if solver == "SCIP":
        limits = {"limits/gap": gap, "limits/time": min(time_limit_s, 1e9)}
        # Its heuristics' nonlinear solver can corrupt the heap on a feeder; cuts need none.
        return {"scip_params": limits | {"nlp/disable": True}}
    raise ValueError(
        f"the solver must be SCIP, HIGHS or one of {', '.join(CONE_SOLVERS)}, not {solver}"
    )


def solve(
    model: Model, solver: str = "CLARABEL", gap: float = 1e-4, time_limit_s: float = np.inf
) -> Solution:
    """SCIP takes binaries, as does HiGHS without a feeder. ECOS and QOCO have no time limit."""
    problem: Any = model.problem
    options = options_for(solver, gap, time_limit_s)
    started = time.perf_counter()
    try:
        problem.solve(solver=Scip() if solver == "SCIP" else solver, warm_start=False, **options)
    except SolverError as error:  # Such as a time limit before the first solution.
        return Solution(f"failed: {error}", np.inf, time.perf_counter() - started, 0)
    stats = problem.solver_stats
    timing = (float(stats.solve_time), int(stats.num_iters or 0))
    if model.port_kw.value is None:
        return Solution(problem.status, np.inf, *timing)
    return Solution(
        problem.status,
        model.unit_cost * float(problem.value),
        *timing,
        model.grid_kw.value.reshape(-1, model.port_kw.size),
        model.port_kw.value,
        float(model.invented_losses_kwh.value),
    )
