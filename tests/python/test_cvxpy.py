"""The cvxpy solver: cvxpy's own standard tests, and the trees that the search finds in its matrices."""

import pickle

import cvxpy as cp
import numpy as np
import pytest
from arbora.cvxpy import Arbora
from cvxpy.tests import solver_test_helpers as standard

# Those with integers are left out, and lp_7, which needs the multiple-precision solver SDPA.
STANDARD = {
    name: getattr(suite, name)
    for suite in (standard.StandardTestLPs, standard.StandardTestQPs, standard.StandardTestInfeasibleProblems)
    for name in vars(suite)
    if name.startswith(("test_lp_", "test_qp_")) and name != "test_lp_7"
}


@pytest.mark.parametrize("name", STANDARD)
def test_standard(name):
    STANDARD[name](Arbora())


def test_no_standard_test_has_gone_missing():
    assert len(STANDARD) == 13


def test_integers_and_cones_are_refused():
    whole, point = cp.Variable(integer=True), cp.Variable(2)
    for problem in (
        cp.Problem(cp.Minimize(whole), [whole >= 0.5]),
        cp.Problem(cp.Minimize(cp.norm(point - 1))),
    ):
        with pytest.raises(cp.SolverError):
            problem.solve(solver=Arbora())


def test_the_mean_variance_tree_is_found(fund):
    problem = fund.example.in_cvxpy(fund.stages)
    assert problem.solve(solver=Arbora()) == pytest.approx(fund.report["objective"], rel=1e-7)
    assert problem.solver_stats.extra_stats.nodes == fund.report["nodes"]
    assert problem.solver_stats.solve_time > problem.solver_stats.extra_stats.seconds
    assert problem.solve(solver=Arbora(), flatten=True) == pytest.approx(fund.report["objective"], rel=1e-7)
    assert problem.solver_stats.extra_stats.nodes == 1


def node_by_node(stages, risk):
    """A variable for each node and signs as constraints, all in random order."""
    random = np.random.default_rng(0)
    assets, constraints = stages[0].growth.shape[1], []

    def trade(inherited, payment):
        hold, buy, sell = (cp.Variable(assets) for _ in range(3))
        cash = 1.005 * cp.sum(buy) - 0.995 * cp.sum(sell) == payment
        constraints.extend([hold == inherited + buy - sell, cash, hold >= 0, buy >= 0, sell >= 0])
        return hold

    holdings = [trade(0, 100)]
    for stage in stages:
        nodes = zip(stage.parents, stage.growth, stage.payments, strict=True)
        holdings = [
            trade(cp.multiply(growth, holdings[parent]), payment) for parent, growth, payment in nodes
        ]
    wealth, mean = cp.hstack([cp.sum(hold) for hold in holdings]), cp.Variable()
    constraints.append(mean == cp.mean(wealth))
    random.shuffle(constraints)
    return cp.Problem(cp.Maximize(mean - risk(wealth - mean) / len(holdings)), constraints)


@pytest.mark.parametrize("risk", [cp.sum_squares, cp.norm1, lambda gap: cp.sum(cp.neg(gap))])
def test_a_tree_written_node_by_node_is_found_and_the_duals_are_clarabels(fund, risk):
    problem = node_by_node(fund.stages, risk)
    budget = next(
        each for each in problem.constraints if each.args[1].is_constant() and each.args[1].value.sum() == 100
    )
    expected, price = problem.solve(solver=cp.CLARABEL), budget.dual_value
    assert problem.solve(solver=Arbora()) == pytest.approx(expected, rel=1e-6)
    assert budget.dual_value == pytest.approx(price, rel=1e-4)
    assert problem.solver_stats.extra_stats.nodes == fund.report["nodes"]


# cvxpy's own bounds on the loss multiply 0 by infinity.
pytestmark = pytest.mark.filterwarnings("ignore:invalid value encountered in matmul")


def cvar(scenarios=200):
    returns = np.random.default_rng(1).normal(
        np.linspace(0.02, 0.08, 6), np.linspace(0.01, 0.2, 6), (scenarios, 6)
    )
    shares, level, least, aversion = (
        cp.Variable(6, nonneg=True),
        cp.Variable(),
        cp.Parameter(),
        cp.Parameter(nonneg=True),
    )
    tail = level + cp.mean(cp.pos(-returns @ shares - level)) / 0.1
    mean = returns.mean(axis=0) @ shares
    least.value, aversion.value = 0.04, 1
    return (
        cp.Problem(cp.Minimize(aversion * tail - mean + 7), [cp.sum(shares) == 1, mean >= least]),
        least,
        aversion,
    )


def test_new_parameters_solve_warm_on_the_same_tree():
    problem, least, aversion = cvar()
    problem.solve(solver=Arbora(), presolve=False)
    for least.value, aversion.value, warm in [(0.041, 1, True), (0.042, 1.1, True), (0.05, 1.1, False)]:
        found = problem.solve(solver=Arbora(), presolve=False, warm_start=warm)
        result, dual = problem.solver_stats.extra_stats, problem.constraints[1].dual_value
        assert (result.nodes, result.warm_started) == (201, warm)
        assert problem.solution.opt_val == pytest.approx(found)
        twin = pickle.loads(pickle.dumps(problem))
        assert found == pytest.approx(twin.solve(solver=cp.CLARABEL), abs=1e-7)
        assert dual == pytest.approx(twin.constraints[1].dual_value, rel=1e-4)
    assert pickle.loads(pickle.dumps(problem)).solve(solver=Arbora()) == pytest.approx(found)


def test_verdicts_limits_and_options_on_a_tree(capsys):
    problem, least, _ = cvar()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=Arbora(), max_iterations=2, verbose=True)
    assert problem.status == cp.USER_LIMIT and "objective" in capsys.readouterr().out
    with pytest.raises(ValueError, match="max_iterations"):
        problem.solve(solver=Arbora(), max_iters=2)
    least.value = 1
    assert problem.solve(solver=Arbora()) == np.inf
    assert problem.status == cp.INFEASIBLE and problem.constraints[1].dual_value > 0
    assert cp.Problem(cp.Maximize(problem.variables()[0].sum())).solve(solver=Arbora()) == np.inf
