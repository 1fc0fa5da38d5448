"""The mean-variance model of docs/alm.md, stated from arrays and in cvxpy.

arbora alm --branching 20,20 --assets 10 --write-tree events.csv
python mean_variance.py events.csv
"""

# cvxpy's functions have few types.
# mypy: disable-error-code="attr-defined, no-untyped-call"

import sys
from dataclasses import dataclass

import arbora
import cvxpy as cp
import numpy as np
import pandas as pd
from arbora.cvxpy import Arbora
from numpy.typing import NDArray

BUDGET, COST, RISK_AVERSION = 100.0, 0.005, 0.05


@dataclass
class Stage:
    """The nodes of one depth. Their parents count within the stage before."""

    parents: NDArray[np.int64]
    probabilities: NDArray[np.float64]
    payments: NDArray[np.float64]
    growth: NDArray[np.float64]


def read_stages(path: str) -> list[Stage]:
    """The stages below the root of an event tree whose leaves are equally deep."""
    events = pd.read_csv(path, dtype={"node": str, "parent": str}).set_index("node")
    assets = events.columns.drop(["parent", "probability", "liability", "contribution"])
    stages, above = [], events.index[events["parent"].isna()]
    while len(level := events[events["parent"].isin(above)]):
        payments, growth = (
            (level["contribution"] - level["liability"]).to_numpy(),
            1 + level[assets].to_numpy(),
        )
        stages.append(
            Stage(
                above.get_indexer(pd.Index(level["parent"])),
                level["probability"].to_numpy(),
                payments,
                growth,
            )
        )
        above = level.index
    return stages


def from_arrays(stages: list[Stage]) -> arbora.Model:
    assets = stages[0].growth.shape[1]
    ones = np.ones(assets)

    def trade(nodes: arbora.Nodes, payments: NDArray[np.float64]) -> tuple[arbora.Columns, arbora.Rows]:
        hold, buy, sell = (nodes.add_columns(assets) for _ in range(3))
        inventory, cash = nodes.add_rows(assets, equal=0), nodes.add_rows(1, equal=payments)
        for columns, sign in [(hold, -1), (buy, 1), (sell, -1)]:
            nodes.add_matrix(inventory, columns, sign)
        nodes.add_matrix(cash, buy, (1 + COST) * ones)
        nodes.add_matrix(cash, sell, (COST - 1) * ones)
        return hold, inventory

    model = arbora.Model(maximize=True)
    nodes = model.root
    hold, _ = trade(nodes, np.array([BUDGET]))
    mean, expectation = nodes.add_columns(1, lower=-np.inf, cost=1), nodes.add_rows(1, equal=0)
    nodes.add_matrix(expectation, mean, -1)
    for stage in stages:
        nodes, inherited = nodes.add_children(stage.parents, stage.probabilities), hold
        hold, inventory = trade(nodes, stage.payments[:, None])
        nodes.add_matrix(inventory, inherited, 1, values=stage.growth)

    below_and_above, deviation = nodes.add_columns(2), nodes.add_rows(1, equal=0)
    nodes.add_matrix(expectation, hold, (1 - COST) * ones)
    nodes.add_matrix(deviation, hold, (1 - COST) * ones)
    nodes.add_matrix(deviation, below_and_above, [1, -1])
    nodes.add_matrix(deviation, mean, -1)
    nodes.add_quadratic(below_and_above, -RISK_AVERSION)
    return model


def in_cvxpy(stages: list[Stage]) -> cp.Problem:
    assets = stages[0].growth.shape[1]
    constraints = []

    def trade(inherited: cp.Expression | float, payments: NDArray[np.float64]) -> cp.Variable:
        hold, buy, sell = (cp.Variable((len(payments), assets), nonneg=True) for _ in range(3))
        constraints.append(hold == inherited + buy - sell)
        constraints.append(cp.sum((1 + COST) * buy - (1 - COST) * sell, axis=1) == payments)
        return hold

    hold, weights = trade(0.0, np.array([BUDGET])), np.ones(1)
    for stage in stages:
        hold = trade(cp.multiply(stage.growth, hold[stage.parents]), stage.payments)
        weights = weights[stage.parents] * stage.probabilities

    wealth, mean = (1 - COST) * cp.sum(hold, axis=1), cp.Variable()
    below, above = cp.Variable(len(weights), nonneg=True), cp.Variable(len(weights), nonneg=True)
    constraints += [mean == weights @ wealth, wealth + below - above == mean]
    variance = weights @ cp.square(below) + weights @ cp.square(above)
    return cp.Problem(cp.Maximize(mean - RISK_AVERSION * variance), constraints)


if __name__ == "__main__":
    tree = read_stages(sys.argv[1])
    print("from arrays:", arbora.solve(from_arrays(tree)).objective)
    print("in cvxpy:   ", in_cvxpy(tree).solve(solver=Arbora()))
