"""Pyomo calls the command through the AMPL protocol. ARBORA holds the command's path."""

import math
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "formats/examples/savings.py"
SAVINGS = runpy.run_path(str(EXAMPLE))


@pytest.fixture(autouse=True)
def command_on_path(monkeypatch):
    folder = Path(os.environ["ARBORA"]).resolve().parent
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


def solve(model, **options):
    return pyo.SolverFactory("asl:arbora").solve(model, options=options)


def optimum(model, **options):
    pyo.assert_optimal_termination(solve(model, **options))
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def test_the_example_prints_what_the_guide_shows():
    run = subprocess.run([sys.executable, EXAMPLE], capture_output=True, text=True, check=True)
    assert run.stdout.startswith("spend 10.000, put 10.000 at risk\n")
    assert run.stdout in (ROOT / "docs/pyomo.md").read_text()


def test_three_stages_give_the_known_policy_and_duals():
    m = SAVINGS["build"](30)
    results = solve(m)
    pyo.assert_optimal_termination(results)
    assert "7 nodes, 3 stages" in results.solver.message
    # Spend an equal share for each year left, and risk half the rest.
    spending = [10, 15, 7.5, 22.5, 11.25, 11.25, 5.625]
    for node, (spend, probability) in enumerate(zip(spending, SAVINGS["PROBABILITY"], strict=True)):
        assert m.spend[node].value == pytest.approx(spend, rel=1e-5)
        assert m.dual[m.budget[node]] == pytest.approx(probability / spend, rel=1e-5)
    assert pyo.value(m.utility) == pytest.approx(3 * math.log(10) + 1.5 * math.log(1.125), rel=1e-7)


@pytest.mark.parametrize("sign", [1, -1], ids=["maximize", "minimize"])
def test_duals_are_the_slopes_of_the_optimum(sign):
    def limited(variance, floor, most_risky, least_late):
        m = SAVINGS["build"](30)
        m.utility.set_value(sign * m.utility.expr)
        m.utility.sense = pyo.maximize if sign > 0 else pyo.minimize
        # A nonlinear row that links all leaves.
        m.variance = pyo.Constraint(expr=sum(0.25 * (m.spend[n] - 9) ** 2 for n in range(3, 7)) <= variance)
        m.floor = pyo.Constraint(expr=m.spend[0] >= floor)
        m.risky[0].setub(most_risky)
        m.spend[1].setlb(least_late)
        m.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        m.ipopt_zU_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        return m

    limits = {"variance": 3.0, "floor": 12.0, "most_risky": 3.0, "least_late": 13.0}
    m = limited(**limits)
    assert optimum(m) == pytest.approx(optimum(limited(**limits), flatten=True), rel=1e-7)
    duals = {
        "variance": (m.dual[m.variance], 1),
        "floor": (m.dual[m.floor], -1),
        "most_risky": (m.ipopt_zU_out[m.risky[0]], 1),
        "least_late": (m.ipopt_zL_out[m.spend[1]], -1),
    }
    assert (m.ipopt_zL_out[m.risky[0]], m.ipopt_zU_out[m.spend[1]]) == (0, 0)
    for name, (dual, gain) in duals.items():
        above, below = (optimum(limited(**{**limits, name: limits[name] + step})) for step in (0.01, -0.01))
        assert dual * gain * sign > 1e-4, name
        assert dual == pytest.approx((above - below) / 0.02, rel=1e-2), name


def test_blocks_on_constraints_give_two_levels():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], [1, 2], bounds=(0, None))
    m.own = pyo.Constraint([1, 2, 3], rule=lambda m, k: m.x[k, 1] + m.x[k, 2] == k)
    m.shared = pyo.Constraint(expr=sum(m.x[k, 1] for k in (1, 2, 3)) <= 4)
    m.cost = pyo.Objective(expr=sum(k * m.x[k, 2] for k in (1, 2, 3)))
    m.block = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    m.block.update((m.own[k], k) for k in (1, 2, 3))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert "4 nodes, 2 stages" in solve(m).solver.message
    assert (pyo.value(m.cost), m.dual[m.shared]) == pytest.approx((3, -2), abs=1e-6)


def test_other_endings_reach_pyomo():
    ending = pyo.TerminationCondition
    assert solve(SAVINGS["build"](30), max_iter=1).solver.termination_condition == ending.maxIterations
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(0, None))
    m.cost = pyo.Objective(expr=-m.x[0])
    m.row = pyo.Constraint(expr=m.x[0] - m.x[1] <= 1)
    assert solve(m).solver.termination_condition == ending.unbounded
    m.row.set_value(m.x[0] + m.x[1] <= -1)
    assert solve(m).solver.termination_condition == ending.infeasible
