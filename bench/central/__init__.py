"""The whole problem as one CVXPY model, sharing no code with the product.

    solution = solve(build(read_case(path, ["market.risk_weight=2"])), "CLARABEL")

`python -m bench.central --help` does the same from a shell.
"""

from .case import Case, read_case, replan
from .model import Model, build
from .solvers import CONE_SOLVERS, Solution, solve

__all__ = ["CONE_SOLVERS", "Case", "Model", "Solution", "build", "read_case", "replan", "solve"]
