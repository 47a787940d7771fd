"""The model with each line's cone as an equation, for Ipopt.

On a balanced radial feeder that is the exact AC power flow. The binaries stay relaxed, the start is
flat, and the optimum is a local one.
"""

from __future__ import annotations

from typing import Any

import casadi
import numpy as np
from scipy import sparse

from .model import Model
from .solvers import Solution


def solve_exact_flow(model: Model, tolerance: float, time_limit_s: float) -> Solution:
    """The time is Ipopt's own on the processor, without that of evaluating the model."""
    problem: Any = model.problem
    data, _, inverse = problem.get_problem_data("CLARABEL")

    # CVXPY's form is  b - A x  in a product of {0}, the numbers from 0 up, and cones.
    matrix, constant, sizes = data["A"].tocsr(), data["b"], data["dims"]
    linear, cones = sizes.zero + sizes.nonneg, len(sizes.soc)
    rows, legs = (casadi.DM(sparse.csc_matrix(part)) for part in (matrix[:linear], matrix[linear:]))
    signs = casadi.DM(sparse.csc_matrix(sparse.kron(sparse.eye(cones), [[-1.0, 1.0, 1.0, 1.0]])))

    x = casadi.MX.sym("x", matrix.shape[1])
    leg = legs @ x - constant[linear:]
    constraints = casadi.vertcat(rows @ x - constant[:linear], signs @ leg**2 / 4)
    lowest = np.zeros(linear + cones)
    lowest[sizes.zero : linear] = -np.inf

    # By hand, since automatic derivatives take longer to set up than the solve does.
    none, scale = casadi.MX.sym("none", 0), casadi.MX.sym("scale")
    prices = casadi.MX.sym("prices", linear + cones)
    jacobian = casadi.vertcat(casadi.MX(rows), signs @ casadi.diag(leg / 2) @ legs)
    hessian = casadi.triu(legs.T @ casadi.diag(signs.T @ prices[linear:] / 2) @ legs)
    settings = {
        "tol": tolerance,
        "max_cpu_time": min(time_limit_s, 1e9),
        "mu_strategy": "adaptive",
        "print_level": 0,
        "sb": "yes",
    }
    ipopt = casadi.nlpsol(
        "exact_flow",
        "ipopt",
        {"x": x, "f": casadi.dot(data["c"], x), "g": constraints},
        {
            "jac_g": casadi.Function("jacobian", [x, none], [constraints, jacobian]),
            "hess_lag": casadi.Function("hessian", [x, none, scale, prices], [hessian]),
            "ipopt": settings,
            "print_time": False,
            "record_time": True,
        },
    )
    least = float(ipopt(x0=0, lbg=lowest, ubg=0)["f"]) + float(inverse[-1]["offset"])
    stats = ipopt.stats()
    evaluating_s = sum(value for key, value in stats.items() if key.startswith("t_proc_nlp_"))
    return Solution(
        "optimal" if stats["success"] else stats["return_status"],
        model.unit_cost * least if stats["success"] else np.inf,
        stats["t_proc_total"] - evaluating_s,
        stats["iter_count"],
    )
