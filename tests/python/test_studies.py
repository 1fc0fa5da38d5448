"""Lets, sweeps and the worth of a tree."""

import arbora
import numpy as np
import pytest
from installed import EXAMPLES, command

DOWNSIDE = EXAMPLES / "downside.snl"


def test_a_let_is_set_and_swept_as_by_the_command():
    points = command("sweep", DOWNSIDE, "--set", "limit=2,4")["points"]
    table = arbora.Solver(DOWNSIDE).sweep("limit", np.array([2, 4]))
    assert list(table["limit"]) == [2, 4]
    assert list(table["objective"]) == pytest.approx([point["objective"] for point in points])
    result = arbora.solve(DOWNSIDE, set={"limit": np.int64(2)})
    assert result.objective == pytest.approx(points[0]["objective"])
    assert result.figures == pytest.approx({name: table[name][0] for name in result.figures})
    assert {"mean", "deviation"} <= result.figures.keys()
    with pytest.raises(ValueError, match="limt"):
        arbora.solve(DOWNSIDE, set={"limt": 2})


def test_the_farmers_published_figures():
    worth = arbora.Solver(EXAMPLES / "farmer.snl").value()
    assert (abs(worth.objective), worth.evpi, worth.vss) == pytest.approx((108390, 7015.56, 1150), abs=0.01)
    assert (worth.ev_decision, worth.reasons) == (pytest.approx([120, 80, 300], abs=1e-3), {})


def test_a_figure_that_has_no_meaning_has_a_reason():
    """A stock for the mean demand falls short of the high one."""
    model = arbora.Model()
    stock, days = model.root.add_columns(1, cost=1), model.root.add_children(2)
    days.add_matrix(days.add_rows(1, lower=[[1], [3]]), stock, 1)
    worth = arbora.Solver(model).value()
    assert (worth.value(stock).item(), worth.evpi) == pytest.approx((3, 1))
    assert worth.vss is None and "infeasible" in worth.reasons["vss"]
