"""Solves one model with one other solver, on one thread: peers.py PEER TOLERANCE FILE [MODEL].

It prints `ready` once the model is built, so that neither the clock nor the time cap counts the
building, and then the result as JSON. A peer that cannot take the model prints only the result.
"""

# SciPy and the solvers come with few types or none.
# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from cases import FUND, PEERS
from problems import Problem, from_mps, from_tree

# A solve that is ready to run. It gives the status, the minimised objective and the iterations.
Solve = Callable[[], tuple[str, float, int]]


def with_piqp(problem: Problem, tolerance: float) -> Solve | None:
    import piqp

    if problem.leaves:
        return None
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tolerance)
    # PIQP's set-up can crash on an empty column of the Hessian, so the whole diagonal is stored.
    upper, diagonal = sparse.triu(problem.hessian, format="coo"), np.arange(len(problem.cost))
    places = np.concatenate([upper.row, diagonal]), np.concatenate([upper.col, diagonal])
    hessian = sparse.csc_matrix((np.concatenate([upper.data, 0.0 * diagonal]), places), upper.shape)
    rows, (low, high) = problem.matrix.tocsr(), problem.row_bounds
    fixed = low == high
    inequalities = (None,) * 3 if fixed.all() else (rows[~fixed].tocsc(), low[~fixed], high[~fixed])
    constraints = rows[fixed].tocsc(), low[fixed], *inequalities

    def solve() -> tuple[str, float, int]:
        solver.setup(hessian, problem.cost, *constraints, *problem.column_bounds)
        return solver.solve().name, solver.result.info.primal_obj, solver.result.info.iter

    return solve


def with_clarabel(problem: Problem, tolerance: float) -> Solve | None:
    import clarabel

    leaves, cost, hessian = problem.leaves, problem.cost, problem.hessian
    if leaves and leaves.model == "skewness":
        return None
    # Clarabel asks that side - block @ x lie in the cone.
    rows = sparse.vstack([problem.matrix, sparse.eye(len(cost))], format="csr")
    low, high = (np.concatenate(pair) for pair in zip(problem.row_bounds, problem.column_bounds, strict=True))
    fixed = low == high
    floors, ceilings = np.isfinite(low) & ~fixed, np.isfinite(high) & ~fixed
    blocks, sides = [rows[fixed], -rows[floors], rows[ceilings]], [low[fixed], -low[floors], high[ceilings]]
    cones = [
        clarabel.ZeroConeT(int(fixed.sum())),
        clarabel.NonnegativeConeT(int(floors.sum() + ceilings.sum())),
    ]
    if leaves:
        count = len(leaves.probability)
        blocks += [
            sparse.csr_matrix((1, len(cost))),
            sparse.diags(np.sqrt(leaves.probability)) @ leaves.below,
        ]
        sides += [np.sqrt([FUND["risk-limit"]]), np.zeros(count)]
        cones.append(clarabel.SecondOrderConeT(1 + count))
    matrix = sparse.vstack(blocks, format="csc")
    if leaves and leaves.model == "log-utility":
        # A new column t for each leaf, with (t, 1, value) in the exponential cone: t <= log(value).
        first, third = (
            sparse.kron(sparse.eye(count), sparse.eye(3, 1, -place), format="csr") for place in (0, 2)
        )
        matrix = sparse.bmat([[matrix, None], [-third @ leaves.value, -first]], format="csc")
        sides.append((np.arange(3 * count) % 3 == 1).astype(np.float64))
        cones += [clarabel.ExponentialConeT() for _ in range(count)]
        cost = np.concatenate([cost, -leaves.probability])
        hessian = sparse.csc_matrix((len(cost), len(cost)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    for name in ("tol_feas", "tol_gap_abs", "tol_gap_rel"):
        setattr(settings, name, tolerance)
    data = sparse.triu(hessian, format="csc"), cost, matrix, np.concatenate(sides), cones, settings

    def solve() -> tuple[str, float, int]:
        result = clarabel.DefaultSolver(*data).solve()
        return str(result.status), result.obj_val, result.iterations

    return solve


def with_highs(problem: Problem, tolerance: float, method: str = "ipx") -> Solve | None:
    if problem.leaves or (problem.hessian.nnz and method == "ipx"):
        return None
    highs, rows = highspy.Highs(), problem.matrix.tocsr()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    if highs.setOptionValue("solver", method) != highspy.HighsStatus.kOk:
        raise SystemExit(f"this HiGHS has no {method}")
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("ipm_optimality_tolerance", tolerance)
    columns = len(problem.cost)
    highs.addVars(columns, *problem.column_bounds)
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), problem.cost)
    highs.addRows(rows.shape[0], *problem.row_bounds, rows.nnz, rows.indptr, rows.indices, rows.data)
    if problem.hessian.nnz:
        lower, form = sparse.tril(problem.hessian, format="csc"), highspy.HessianFormat.kTriangular
        highs.passHessian(columns, lower.nnz, form.value, lower.indptr, lower.indices, lower.data)

    def solve() -> tuple[str, float, int]:
        highs.run()
        info = highs.getInfo()
        return highs.getModelStatus().name, info.objective_function_value, info.ipm_iteration_count

    return solve


def with_hipo(problem: Problem, tolerance: float) -> Solve | None:
    return with_highs(problem, tolerance, "hipo")


def with_ipopt(problem: Problem, tolerance: float) -> Solve | None:
    import casadi

    x, nothing = casadi.MX.sym("x", len(problem.cost)), casadi.MX.sym("p", 0)

    def constant(matrix: object) -> casadi.DM:
        return casadi.DM(sparse.csc_matrix(matrix).sorted_indices())

    def curvature(matrix: casadi.DM, second: casadi.MX) -> casadi.MX:
        return matrix.T @ (casadi.diag(second) @ matrix)

    # The derivatives are stated, since CasADi takes many minutes to find them beside a dense row.
    jacobian, quadratic = casadi.MX(constant(problem.matrix)), constant(problem.hessian)
    objective = casadi.dot(casadi.DM(problem.cost) + quadratic @ x / 2, x)
    rows, (low, high) = jacobian @ x, problem.row_bounds
    factor, duals = casadi.MX.sym("factor"), casadi.MX.sym("duals", len(low) + bool(problem.leaves))
    hessian = factor * quadratic
    if leaves := problem.leaves:
        weights, below, above = casadi.DM(leaves.probability), constant(leaves.below), constant(leaves.above)
        sides = [below, above] if leaves.model == "skewness" else [below]
        rows = casadi.vertcat(rows, sum(casadi.dot(weights, (side @ x) ** 2) for side in sides))
        jacobian = casadi.vertcat(jacobian, sum((2 * weights * (side @ x)).T @ side for side in sides))
        for side in sides:
            hessian += curvature(side, 2 * weights * duals[-1])
        if leaves.model == "skewness":
            skew, weighted = below - above, FUND["skewness-weight"] * weights
            objective += casadi.dot(weighted, (skew @ x) ** 3)
            hessian += curvature(skew, 6 * factor * weighted * (skew @ x))
        if leaves.model == "log-utility":
            value = constant(leaves.value)
            objective -= casadi.dot(weights, casadi.log(value @ x))
            hessian += curvature(value, factor * weights / (value @ x) ** 2)
        low, high = np.append(low, -np.inf), np.append(high, FUND["risk-limit"])
    rows = casadi.densify(rows)
    derivatives = {
        "jac_g": casadi.Function("jacobian", [x, nothing], [rows, jacobian]),
        "hess_lag": casadi.Function("hessian", [x, nothing, factor, duals], [casadi.triu(hessian)]),
    }
    # Relaxed bounds would let the objective pass the optimum by more than the tolerance.
    settings: dict[str, Any] = {
        "tol": tolerance,
        "mu_strategy": "adaptive",
        "bound_relax_factor": 0,
        "print_level": 0,
        "sb": "yes",
    }
    statement: dict[str, Any] = {"x": x, "f": objective, "g": rows}
    solver = casadi.nlpsol(
        "peer", "ipopt", statement, {"ipopt": settings, "print_time": False, **derivatives}
    )

    def solve() -> tuple[str, float, int]:
        result = solver(x0=1, lbx=problem.column_bounds[0], ubx=problem.column_bounds[1], lbg=low, ubg=high)
        return solver.stats()["return_status"], float(result["f"]), solver.stats()["iter_count"]

    return solve


def main() -> None:
    peer, tolerance, file, *model = sys.argv[1:]
    problem = from_tree(Path(file), model[0]) if model else from_mps(Path(file))
    preparers: list[Callable[[Problem, float], Solve | None]]
    preparers = [with_piqp, with_clarabel, with_highs, with_hipo, with_ipopt]
    solve = preparers[PEERS.index(peer)](problem, float(tolerance))
    if solve is None:
        print(json.dumps({"status": "unsuitable"}))
        return
    print("ready", flush=True)
    started = time.perf_counter()
    status, objective, iterations = solve()
    seconds = time.perf_counter() - started
    own = problem.sign * objective + problem.constant if np.isfinite(objective) else None
    print(json.dumps({"status": status, "objective": own, "iterations": iterations, "seconds": seconds}))


if __name__ == "__main__":
    main()
