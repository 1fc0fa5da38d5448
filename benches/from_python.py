"""Mean-variance from Python: in cvxpy against Clarabel, and from arrays against the command."""

# cvxpy's functions have few types.
# mypy: disable-error-code="no-untyped-call"

from __future__ import annotations

import argparse
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import arbora
import numpy as np
from arbora.cvxpy import Arbora

from cases import AGREEMENT, TINY_TREE, TREES
from processes import run

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "bindings/python/examples/mean_variance.py"))
COMMAND = str(Path(sys.executable).with_name("arbora"))

# A run gives the objective, the iterations and the processor's seconds.
Run = Callable[[], tuple[float, int, float]]


def by_command(events: Path) -> tuple[float, int, float]:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started = spent()
    report = run([COMMAND, "alm", "--tree", str(events), "--threads", "1", "--json"])
    return report["objective"], report["iterations"], spent() - started


def from_arrays(stages: object) -> tuple[float, int, float]:
    started = time.process_time()
    result = arbora.solve(EXAMPLE["from_arrays"](stages), threads=1)
    return result.objective or np.nan, result.iterations, time.process_time() - started


def shuffle(data: dict[str, Any]) -> None:
    random = np.random.default_rng(1)
    columns = random.permutation(data["n_var"])
    data["P"] = data["P"][columns][:, columns]
    for vector in ("q", "lower_bounds", "upper_bounds"):
        data[vector] = None if data[vector] is None else data[vector][columns]
    for matrix, side in [("A", "b"), ("F", "G")]:
        rows = random.permutation(len(data[side]))
        data[matrix], data[side] = data[matrix][rows][:, columns], data[side][rows]


def in_cvxpy(stages: object, solver: object, options: dict[str, object], *, shuffled: bool = False) -> Run:
    """Leaves out cvxpy's own work, and counts all that the solver does with the matrices."""
    problem = EXAMPLE["in_cvxpy"](stages)
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=options)
    if shuffled:
        shuffle(data)

    def solve() -> tuple[float, int, float]:
        started = time.process_time()
        answer = chain.solver.solve_via_data(data, False, False, dict(options))
        seconds = time.process_time() - started
        solution = chain.invert(answer, inverse)
        return solution.opt_val, solution.attr["num_iters"], seconds

    return solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tree", choices=[*TREES, "tiny"], default="ALM1")
    parser.add_argument("--repeats", type=int, default=5, help="for Arbora; the median counts")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        events = Path(folder) / "events.csv"
        tree = TREES.get(arguments.tree, TINY_TREE)
        subprocess.run([COMMAND, "alm", *tree.arguments(), "--write-tree", events, "--quiet"], check=True)
        stages = EXAMPLE["read_stages"](events)
        runs: dict[str, Run] = {
            "the command": lambda: by_command(events),
            "from arrays": lambda: from_arrays(stages),
            "cvxpy with Arbora": in_cvxpy(stages, Arbora(), {"threads": 1}),
            "the same, rows and columns shuffled": in_cvxpy(stages, Arbora(), {"threads": 1}, shuffled=True),
        }
        # In turns, so that a busy spell slows all alike.
        turns = [[each() for each in runs.values()] for _ in range(arguments.repeats)]
        figures = dict(zip(runs, np.median(turns, axis=0), strict=True))
        figures["cvxpy with Clarabel"] = in_cvxpy(stages, "CLARABEL", {"max_threads": 1})()
    optimum, _, unit = figures["the command"]
    print("| Way | Processor seconds | Over the command's | Iterations | Objective |\n|---|--:|--:|--:|---|")
    for name, (objective, iterations, seconds) in figures.items():
        verdict = (
            "agrees" if abs(objective / optimum - 1) <= AGREEMENT else f"off by {objective / optimum - 1:.0e}"
        )
        print(f"| {name} | {seconds:.2f} | {seconds / unit:.2f} | {iterations:.0f} | {verdict} |")


if __name__ == "__main__":
    main()
