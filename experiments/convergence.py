"""Figure 8 and Table III: the published algorithm, plain ADMM, and the central optimum."""

from __future__ import annotations

import json
import math
import os
import platform
from pathlib import Path
from typing import NamedTuple

from .drawing import COLOURS, GREY, new_figure, save
from .lab import Lab, Output

METHODS = ("paper", "plain", "fast")
PAPER_CASES = ("ieee33", "uk75")
AS_PRINTED = "homes.inverter=one_way"


class Solved(NamedTuple):
    status: str
    objective: float
    seconds: float
    aop_passes: str = ""
    rounds: str = ""


def plan_by(lab: Lab, method: str, case: str) -> Output:
    overrides = [AS_PRINTED, f"solver.method={method}"]
    if method != "fast" and case in PAPER_CASES:  # On burn69 the cone is not exact.
        overrides.append("solver.network=cone")
    return lab.run(f"{method}-{case}", "plan", case, overrides=overrides, may_not_converge=True)


def residuals(lab: Lab) -> None:
    figure, panels = new_figure(2, 3, height=5, sharey="row")
    runs = [(case, method) for case in ("ieee33", "burn69") for method in METHODS]
    for panel, (case, method) in zip(panels, runs, strict=True):
        plan = plan_by(lab, method, case)
        rounds = plan.table("rounds").set_index("round")
        for start in rounds.index[rounds["aop_pass"].diff() > 0]:
            panel.axvline(start, color=GREY, linewidth=0.6, linestyle="--")
        panel.semilogy(rounds["primal_residual"], linewidth=1, label="Primal (kW)")
        panel.semilogy(
            rounds["dual_residual"], linewidth=1, color=COLOURS[3], label="Dual (AUD/kWh)"
        )
        panel.set_title(
            f"{case}, {method}: objective {plan.summary()['objective']:,.2f}", fontsize=10
        )
        panel.set(xlabel="Round", ylabel="Residual" if method == METHODS[0] else "")
    panels[0].legend(frameon=False, fontsize=8.5)
    save(lab, figure, "residuals", "Prices: AEMO. Homes composed from Ausgrid's solar home data.")


def solve_centrally(lab: Lab, case: str, solver: str) -> Solved:
    # CVXPY takes seconds to load, and only this table needs it.
    from bench import central

    print(solver, "on", case, flush=True)
    problem = central.read_case(lab.case(case) / "case.toml", [AS_PRINTED])
    model = central.build(problem, binaries=solver == "SCIP")
    found = central.solve(model, solver, 1e-4 if solver == "SCIP" else 1e-7, lab.scip_seconds)
    if solver == "SCIP" and math.isinf(found.objective) and found.solve_seconds >= lab.scip_seconds:
        return Solved(f"no schedule within {lab.scip_seconds:g} s", math.inf, math.inf)
    return Solved(found.status, found.objective, found.solve_seconds)


def central_solution(lab: Lab, case: str, solver: str) -> Solved:
    kept = lab.work / f"{solver.lower()}-{case}.json"
    if not (lab.redraw and kept.exists()):
        kept.write_text(json.dumps(solve_centrally(lab, case, solver)))
    return Solved(*json.loads(kept.read_text()))


def own_solution(lab: Lab, case: str, method: str) -> Solved:
    plan = plan_by(lab, method, case).summary()
    counts = (str(plan["aop_passes"]), str(plan["rounds"]))
    return Solved(plan["status"], plan["objective"], plan["seconds"], *counts)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores"


def cell(value: float, style: str) -> str:
    return format(value, style) if math.isfinite(value) else ""


def methods(lab: Lab) -> None:
    rows = []
    for case in PAPER_CASES:
        bound = central_solution(lab, case, "ECOS")
        results = {"Central, binaries relaxed (ECOS)": bound}
        if lab.scip_seconds > 0:
            results["Central, mixed-integer (SCIP)"] = central_solution(lab, case, "SCIP")
        results |= {f"`{method}`": own_solution(lab, case, method) for method in METHODS}
        for name, solved in results.items():
            error = solved.objective / bound.objective - 1
            figures = (
                cell(solved.objective, ",.3f"),
                cell(error, "z.3%"),
                cell(solved.seconds, ".3g"),
            )
            rows.append([case, name, solved.status, solved.aop_passes, solved.rounds, *figures])
    header = ["Case", "Method", "Status", "AOP passes", "Rounds", "Objective", "Above the bound"]
    lab.put_table("methods", [*header, f"Seconds ({processor()})"], rows)
