"""Models from NumPy and SciPy blocks, and changes to them."""

import pickle
from types import SimpleNamespace

import arbora
import numpy as np
import pytest
from scipy import sparse

DEMAND = np.array([[10.0, 1], [20, 2], [30, 3]])


def newsvendor(demand=DEMAND, price=(3, 10), link=-1, **link_values):
    """Two papers are bought at 1, and sold as far as the demand goes."""
    model = arbora.Model(maximize=True)
    bought = model.root.add_columns(2, cost=-1, name="bought")
    days = model.root.add_children(3, [0.25, 0.5, 0.25])
    sold, stock = days.add_columns(2, upper=demand, cost=price), days.add_rows(2, upper=0)
    days.add_matrix(stock, sold, 1)
    link = days.add_matrix(stock, bought, link, **link_values)
    return SimpleNamespace(model=model, bought=bought, days=days, sold=sold, stock=stock, link=link)


def test_values_and_duals_come_back_by_block():
    shop = newsvendor()
    result = pickle.loads(pickle.dumps(arbora.solve(shop.model)))
    assert result.objective == pytest.approx(32.5 + 17)
    assert result.value(shop.bought) == pytest.approx(np.array([[20, 3]]))
    assert result.value(shop.sold[0]).ravel() == pytest.approx([10, 20, 20])
    assert result.value(shop.stock[:1]).ravel() == pytest.approx([-10, 0, 0], abs=1e-6)
    assert result.dual(shop.stock).sum(axis=0) == pytest.approx([1, 1])
    assert result.dual(shop.sold)[0] == pytest.approx([0.25 * 3, 0.25 * 10])


@pytest.mark.parametrize(
    "link",
    [
        -np.eye(2),
        [[-1, 0], [0, -1]],
        np.tile(-np.eye(2), (3, 1, 1)),
        -sparse.eye_array(2, format="csc", dtype=np.int8),
        -sparse.identity(2, format="dia"),
        sparse.coo_array(([-1, -0.5, -0.5], ([1, 0, 0], [1, 0, 0]))),
    ],
)
def test_a_matrix_in_any_form(link):
    demand = np.asfortranarray(DEMAND, np.float32)
    assert arbora.solve(newsvendor(demand, link=link).model).objective == pytest.approx(49.5)


def test_the_mean_variance_model_is_the_commands(fund):
    result = arbora.solve(fund.example.from_arrays(fund.stages))
    assert result.objective == pytest.approx(fund.report["objective"], rel=1e-8)
    assert all(getattr(result, size) == fund.report[size] for size in ("nodes", "variables", "constraints"))


def test_changes_solve_warm_to_the_optimum_of_a_new_model():
    shop = newsvendor(values=-np.ones((3, 2)))
    solver = arbora.Solver(shop.model, presolve=False)
    solver.solve()
    spoilt = -np.array([[1, 1], [0.9, 0.8], [0.7, 1]])
    solver.change(shop.sold, upper=DEMAND + 1)
    solver.change(shop.link, values=spoilt)
    warm = solver.solve()
    assert warm.warm_started and warm.analysis_reused
    assert warm.objective == pytest.approx(
        arbora.solve(newsvendor(DEMAND + 1, values=spoilt).model).objective
    )

    solver.change(shop.sold[1], cost=[[4], [5], [6]])
    fresh = newsvendor(DEMAND + 1, [[3, 4], [3, 5], [3, 6]], values=spoilt)
    assert solver.solve().objective == pytest.approx(arbora.solve(fresh.model).objective)


def test_a_linking_row_and_a_quadratic_term_can_change():
    model = arbora.Model()
    total = model.root.add_rows(1, equal=6)
    plants = model.root.add_children([0, 0, 0], [1, 1, 1])
    made = plants.add_columns(1)
    plants.add_matrix(total, made, 1)
    effort = plants.add_quadratic(made, 1)
    solver = arbora.Solver(model)
    assert solver.solve().objective == pytest.approx(12)
    solver.change(total, equal=3)
    solver.change(effort, values=5)
    assert solver.solve().objective == pytest.approx(15)


def test_expressions_reach_parameters_and_ancestors():
    """Kelly's bet: stake 0.2 on even odds that win 6 times in 10."""
    model = arbora.Model(maximize=True)
    stake = model.root.add_columns(1, upper=0.9, name=["stake"])
    tosses = model.root.add_children(1).add_children(2, [0.6, 0.4])
    tosses.add_columns(1, upper=np.full((2, 1), 9), name="wealth")
    gain = tosses.add_parameters(1, [[1], [-1]], name=["gain"])
    tosses.add_expression("wealth[0] - gain * root.stake", tosses.add_rows(1, equal=1))
    tosses.add_expression("log(wealth[0]) + 0 * parent.parent.stake")
    solver = arbora.Solver(model)
    assert solver.solve().value(stake).item() == pytest.approx(0.2, abs=1e-5)
    solver.change(gain, values=[[2], [-1]])
    assert solver.solve().value(stake).item() == pytest.approx(0.4, abs=1e-5)


def test_verdicts_have_certificates():
    shop = newsvendor()
    shop.days.add_matrix(shop.days.add_rows(1, lower=12), shop.sold, [1, 1])
    result = arbora.solve(shop.model)
    assert (result.status, result.objective, result.certificate.size) == ("infeasible", None, 9)
    result = arbora.solve(newsvendor(np.inf).model)
    assert result.status == "unbounded" and result.certificate[:2].max() > 0


def flat_newsvendor(days):
    """Columns: what is sold on each day, then what is bought."""
    model = arbora.Model(maximize=True)
    sold = model.root.add_columns(days, upper=np.arange(1.0, days + 1), cost=3.1 / days)
    bought, stock = model.root.add_columns(1, cost=-1), model.root.add_rows(days, upper=0)
    model.root.add_matrix(stock, sold, 1)
    return model, bought, model.root.add_matrix(stock, bought, -np.ones((days, 1)))


def test_a_flat_model_is_split_or_searched_and_keeps_its_order():
    model, bought, link = flat_newsvendor(300)
    told, searched = arbora.Solver(model), arbora.Solver(model, blocks="auto")
    told.split([-1] + [0] * 300, [*range(1, 301), 0], [1] + [1 / 300] * 300)
    for solver in (told, searched):
        result = solver.solve()
        assert (result.nodes, result.value(bought).item()) == (301, pytest.approx(204, abs=1e-3))
        solver.change(bought, cost=-2)
        assert solver.solve().value(bought).item() == pytest.approx(107, abs=1e-3)
        with pytest.raises(arbora.ArgumentError, match="fixed"):
            solver.change(link, values=-2)


def test_mistakes_are_refused_where_they_are_made():
    shop, other = newsvendor(), newsvendor()
    days, solver = shop.days, arbora.Solver(shop.model)
    for words, mistake in [
        (r"\(3, 3\)", lambda: days.add_matrix(shop.stock, shop.sold, np.eye(3))),
        (r"upper has the shape \(2, 2\)", lambda: days.add_columns(2, lower=DEMAND, upper=np.eye(2))),
        ("ancestors", lambda: shop.model.root.add_matrix(shop.stock, shop.bought, 1)),
        ("ancestors", lambda: days.add_matrix(shop.stock, other.bought, 1)),
        ("from 0 to 2", lambda: days.add_children([3])),
        ("positive count", lambda: days.add_children([0.5])),
        ("count", lambda: days.add_columns(-1)),
        ("not both", lambda: days.add_rows(1, lower=0, equal=1)),
        ("1 names", lambda: days.add_rows(2, name=["a"])),
        ("no equal", lambda: solver.change(shop.stock, equal=1)),
        ("by node", lambda: solver.change(shop.link, values=2)),
        ("not in the model", lambda: solver.change(other.sold, upper=1)),
        ("not in the model", lambda: solver.solve().value(other.sold)),
        ("no annotation", lambda: arbora.Solver(shop.model, blocks="plants.dec")),
    ]:
        with pytest.raises(arbora.ArgumentError, match=words):
            mistake()
    with pytest.raises(TypeError, match="Rows"):
        days.add_matrix(shop.sold, shop.stock, 1)
    assert arbora.solve(shop.model).objective == pytest.approx(49.5)
    with pytest.raises(arbora.ArgumentError, match="added after"):
        solver.solve().value(days.add_columns(1))
    with pytest.raises(arbora.ArgumentError, match="NaN"):
        arbora.solve(newsvendor(price=np.nan).model)
