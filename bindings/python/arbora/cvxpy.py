"""Arbora as a solver of cvxpy's linear and quadratic programs: `problem.solve(solver=Arbora())`."""

import time
from dataclasses import dataclass
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from . import __version__
from ._arrays import Vector
from ._blocks import Block
from ._handle import Option
from ._model import Model
from ._result import Result
from ._solver import Solver

__all__ = ["Arbora"]

# Minimise x'Px/2 + q'x, where Ax = b and Fx <= g, by cvxpy's keys.
Data = dict[str, Any]

_STATUSES = {
    "optimal": keys.OPTIMAL,
    "almost_optimal": keys.OPTIMAL_INACCURATE,
    "infeasible": keys.INFEASIBLE,
    "locally_infeasible": keys.INFEASIBLE_INACCURATE,
    "unbounded": keys.UNBOUNDED,
    "iteration_limit": keys.USER_LIMIT,
    "time_limit": keys.USER_LIMIT,
    "interrupted": keys.USER_LIMIT,
}


class Arbora(QpSolver):
    """Searches the problem for its scenario tree, and solves it along that.

    Further keywords of `problem.solve` are Arbora's options; `flatten=True` skips the search. In
    `solver_stats`, `solve_time` includes loading and searching, and `extra_stats` is the `arbora.Result`.
    """

    BOUNDED_VARIABLES = True

    def __eq__(self, other: object) -> bool:
        """cvxpy compiles a problem again, and forgets its last solve, when it is given an unequal solver."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "ARBORA"

    def import_solver(self) -> None:
        """Arbora is imported with this module."""

    def cite(self, data: Data) -> str:
        title = "Arbora: an interior-point solver for scenario trees"
        return f"@misc{{arbora,\n  title = {{{title}}},\n  note = {{Version {__version__}}}\n}}\n"

    def solve_via_data(
        self,
        data: Data,
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Option],
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[Result, float]:
        started = time.perf_counter()
        # cvxpy leaves this option of its own among the solver's.
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        cache = {} if solver_cache is None else solver_cache
        kept = cache.setdefault(self.name(), _Kept())
        if not (warm_start and kept.loaded and kept.loaded.take(data, verbose, options)):
            kept.loaded = None
            kept.loaded = _Loaded(data, verbose, options)
        return kept.loaded.solver.solve(), time.perf_counter() - started

    def invert(self, solution: tuple[Result, float], inverse_data: Data) -> Solution:
        result, seconds = solution
        status = _STATUSES.get(result.status, keys.SOLVER_ERROR)
        stats = {keys.SOLVE_TIME: seconds, keys.NUM_ITERS: result.iterations, keys.EXTRA_STATS: result}

        def by_constraint(multipliers: Vector) -> Data:
            constraints = [*inverse_data[self.EQ_CONSTR], *inverse_data[self.NEQ_CONSTR]]
            return dict(get_dual_values(-multipliers, extract_dual_value, constraints))

        if status in keys.SOLUTION_PRESENT:
            objective = (np.nan if result.objective is None else result.objective) + inverse_data[keys.OFFSET]
            values = {inverse_data[self.VAR_ID]: result.values}
            return Solution(status, objective, values, by_constraint(result.duals), stats)
        if result.status == "infeasible" and result.certificate is not None:
            return failure_solution(status, stats, by_constraint(result.certificate))
        return failure_solution(status, stats)


def _vectors(data: Data) -> list[dict[str, Vector]]:
    """The numbers of the columns, the equations and the inequalities."""
    lower, upper, free = (
        data.get(keys.LOWER_BOUNDS),
        data.get(keys.UPPER_BOUNDS),
        np.full(data["n_var"], np.inf),
    )
    bounds = {"lower": -free if lower is None else lower, "upper": free if upper is None else upper}
    blocks = [{"cost": data[keys.Q], **bounds}, {"equal": data[keys.B]}, {"upper": data[keys.G]}]
    return [{name: np.array(numbers, np.float64) for name, numbers in block.items()} for block in blocks]


class _Loaded:
    """A solver, and the data that it holds."""

    def __init__(self, data: Data, verbose: bool, options: dict[str, Option]) -> None:
        self._settings = verbose, options
        self._matrices = [data[key] for key in (keys.P, keys.A, keys.F)]
        self._vectors = _vectors(data)
        (quadratic, *linear), (bounds, *sides) = self._matrices, self._vectors

        model = Model()
        columns = model.root.add_columns(data["n_var"], **bounds, name=None)
        model.root.add_quadratic(columns, quadratic / 2)
        self._blocks: list[Block] = [columns]
        for matrix, side in zip(linear, sides, strict=True):
            rows = model.root.add_rows(matrix.shape[0], **side, name=None)
            model.root.add_matrix(rows, columns, matrix)
            self._blocks.append(rows)

        keywords: dict[str, Any] = {"log": print if verbose else None, "blocks": "auto", **options}
        if keywords.pop("flatten", False):
            del keywords["blocks"]
        self.solver = Solver(model, **keywords)

    def take(self, data: Data, verbose: bool, options: dict[str, Option]) -> bool:
        """Takes new costs, sides and bounds, if nothing else has changed."""
        pairs = zip(self._matrices, (data[key] for key in (keys.P, keys.A, keys.F)), strict=True)
        if self._settings != (verbose, options) or any(a.shape != b.shape or (a != b).nnz for a, b in pairs):
            return False
        for block, old, new in zip(self._blocks, self._vectors, _vectors(data), strict=True):
            for name in [name for name in new if not np.array_equal(old[name], new[name])]:
                self.solver.change(block, **{name: new[name]})
                old[name] = new[name]
        return True


@dataclass
class _Kept:
    """What a problem keeps for its next solve. A pickle of the problem starts without it."""

    loaded: _Loaded | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Kept, ()
