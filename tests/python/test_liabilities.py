"""Planning against liabilities, beside a statement of docs/alm.md in cvxpy."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from arbora import ArgumentError, alm
from installed import EXAMPLES, command

# So few children leave an arbitrage, which both statements see alike.
pytestmark = pytest.mark.filterwarnings("ignore:there is an arbitrage")

ASSETS = ["cash", "bonds", "stocks", "property"]
MONEY = ["liability", "contribution", "payroll", "obligations"]
HOLDINGS = np.array([5.0, 30.0, 45.0, 20.0])


def pension_tree(branching=(5, 4, 3)):
    """A fund of 100, whose bonds and obligations move with one rate."""
    random = np.random.default_rng(26)
    rows = [{"node": 0, "parent": None, "probability": 1.0, "obligations": 88.0}]
    parents = [0]
    for children in branching:
        first = len(rows)
        for parent in parents:
            rate, market, own = (shock - shock.mean() for shock in random.normal(size=(3, children)))
            for child, probability in enumerate(random.dirichlet([20] * children)):
                returns = [
                    0.01,
                    0.025 - 0.07 * rate[child],
                    0.06 + 0.16 * market[child],
                    0.045 + 0.08 * own[child],
                ]
                owed = rows[parent]["obligations"] * (1.01 - 0.06 * rate[child])
                amounts = [random.uniform(4, 6), 0.5, random.uniform(18, 22), owed]
                row = {"node": len(rows), "parent": parent, "probability": probability}
                rows.append(row | dict(zip(MONEY + ASSETS, amounts + returns, strict=True)))
        parents = range(first, len(rows))
    return pd.DataFrame(rows).fillna(dict.fromkeys(MONEY + ASSETS, 0.0))


TREE = pension_tree()


def stated_optimum(model, s):
    """The optimum of the fund of 100 with the settings `s`; None if it is infeasible."""
    parent = TREE["parent"].fillna(0).to_numpy(int)
    p = TREE["probability"].to_numpy().copy()
    for node in range(1, len(p)):
        p[node] *= p[parent[node]]
    inner = np.unique(parent)
    leaf = np.setdiff1d(np.arange(len(p)), inner)
    owed, payroll = TREE["obligations"].to_numpy(), TREE["payroll"].to_numpy()
    net = (TREE["contribution"] - TREE["liability"]).to_numpy()
    c = np.array([s.get("costs", {}).get(asset, 0.005) for asset in ASSETS])

    hold, buy, sell = (cp.Variable((len(p), len(ASSETS)), nonneg=True) for _ in range(3))
    before = cp.vstack([HOLDINGS[None], cp.multiply(1 + TREE[ASSETS].to_numpy()[1:], hold[parent[1:]])])
    value = cp.sum(hold, axis=1)
    rows, paid_in, loss = [hold == before + buy - sell], 0, 0
    if "contribution_rate" in s:
        rate = cp.Variable(len(p))
        rows += [rate >= s["contribution_rate"][0], rate <= s["contribution_rate"][1]]
        rows += [cp.abs(rate[inner] - rate[parent[inner]]) <= s["max_rate_change"]]
        rows += [cp.abs(rate[0] - s["current_rate"]) <= s["max_rate_change"]] if "current_rate" in s else []
        paid_in = cp.multiply(payroll, rate[parent])
        loss += s["contribution_cost"] * p @ paid_in
    rows += [buy @ (1 + c) - sell @ (1 - c) == net + paid_in]
    for asset, share in s.get("max_sale", {}).items():
        rows += [sell[:, ASSETS.index(asset)] <= share * before[:, ASSETS.index(asset)]]
    for side, sign in [("max_share", 1), ("min_share", -1)]:
        for group, share in s.get(side, {}).items():
            members = np.isin(ASSETS, group.split("+"))
            rows += [sign * (hold[inner] @ members - share * value[inner]) <= 0]
    if "max_turnover" in s:
        rows += [cp.sum(sell, axis=1) <= s["max_turnover"] * value + np.maximum(-net, 0) / (1 - c.max())]
    if "shortfall_cost" in s:
        loss += s["shortfall_cost"] * p[1:] @ cp.pos(s["funding_floor"] * owed[1:] - value[1:])
    elif "funding_floor" in s:
        rows += [value[1:] >= s["funding_floor"] * owed[1:]]

    wealth, q, aversion = hold[leaf] @ (1 - c), p[leaf], s["risk_aversion"]
    x = {"wealth": wealth, "surplus": wealth - owed[leaf], "funding-ratio": wealth / owed[leaf]}[s["measure"]]
    unit = 0.01 if s["measure"] == "funding-ratio" else 1
    if model == "cvar":
        z = cp.Variable()
        gain = (1 - aversion) * q @ x + aversion * (z - q @ cp.pos(z - x) / 0.05)
    elif model == "shortfall":
        target = {"wealth": 100, "surplus": 0, "funding-ratio": 1}[s["measure"]]
        gain = q @ x - aversion * q @ cp.square(cp.pos(target - x))
    else:
        # At a risk aversion of 2, the certainty equivalent is the harmonic mean. Its cones are accurate
        # only at the size of the holdings.
        mean, parts = cp.Variable(), cp.Variable(len(leaf))
        rows += [q @ parts <= mean, cp.SOC(x / unit + parts, cp.vstack([2 * mean + 0 * x, x / unit - parts]))]
        gain = mean * unit
    problem = cp.Problem(cp.Maximize((gain - loss) / unit), rows)
    if model == "cvar":
        problem.solve("HIGHS")
    else:
        problem.solve("CLARABEL", tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
    assert problem.status in ("optimal", "infeasible")
    return problem.value * unit if problem.status == "optimal" else None


SPONSOR = {"contribution_rate": (0.05, 0.25), "max_rate_change": 0.04, "contribution_cost": 1.3}
ILLIQUID = {"costs": {"property": 0.03, "cash": 0.0}, "max_sale": {"property": 0.1}}
RULES = {
    "plain": {},
    "hard floor": {"funding_floor": 0.95},
    "soft floor": {"funding_floor": 1.1, "shortfall_cost": 0.8},
    "sponsor": SPONSOR | {"funding_floor": 1.1, "shortfall_cost": 0.8},
    "illiquid": ILLIQUID | {"max_turnover": 0.15},
    "all": SPONSOR
    | ILLIQUID
    | {"current_rate": 0.08, "funding_floor": 1.05, "shortfall_cost": 2.0}
    | {"max_share": {"stocks+property": 0.45}, "min_share": {"cash": 0.03}},
}


def settings_of(model, measure, rules):
    """For a fund of 100. An objective that is a ratio prices money at a hundredth."""
    unit = 0.01 if measure == "funding-ratio" else 1
    aversion = {"cvar": 0.4, "shortfall": 0.1 / unit, "power-utility": 2}[model]
    prices = {name: rules[name] * unit for name in ("shortfall_cost", "contribution_cost") if name in rules}
    return rules | prices | {"measure": measure, "risk_aversion": aversion}


def planned(model, settings, scale=1.0):
    """The plan of a fund that is `scale` times as large, and what that does to its objective."""
    unit = 1 if settings["measure"] == "funding-ratio" else scale
    scaled = {name: settings[name] * unit / scale for name in settings if name.endswith("_cost")}
    if model == "shortfall":
        scaled["risk_aversion"] = settings["risk_aversion"] / unit
    tree = TREE.assign(**{name: TREE[name] * scale for name in MONEY})
    plan = alm.plan(
        tree, model, holdings=dict(zip(ASSETS, HOLDINGS * scale, strict=True)), **settings | scaled
    )
    return plan, unit


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("measure", ["wealth", "surplus", "funding-ratio"])
@pytest.mark.parametrize("model", ["cvar", "shortfall", "power-utility"])
def test_each_model_has_the_stated_optimum_in_any_units(model, measure, rules):
    settings = settings_of(model, measure, RULES[rules])
    expected = stated_optimum(model, settings)
    # This fund cannot trade fast enough to keep a surplus in every scenario, which a power utility needs.
    assert (expected is None) == ((model, measure, rules) == ("power-utility", "surplus", "illiquid"))
    for scale in [1, 1e7]:
        plan, unit = planned(model, settings, scale)
        assert plan.status == ("infeasible" if expected is None else "optimal")
        assert expected is None or plan.objective / unit == pytest.approx(expected, rel=1e-7)


def loosened(settings, limit, step):
    kind, _, assets = limit.removesuffix("]").partition("[")
    step = -step if kind.startswith("min_") or kind == "funding_floor" else step
    if assets:
        return settings | {kind: settings[kind] | {assets: settings[kind][assets] + step}}
    if kind.endswith("contribution_rate"):
        least, most = settings["contribution_rate"]
        return settings | {"contribution_rate": (least + step, most) if step < 0 else (least, most + step)}
    return settings | {kind: settings[kind] + step}


# In these, limits stand in for each other or leave no room at all, so that their multipliers are not unique.
KINKS = {
    "caps that add up to 1": {"max_share": dict.fromkeys(ASSETS, 0.25)},
    "nothing allowed": {"max_share": {"stocks": 0.0}, "max_sale": {"property": 0.0}},
    "a fixed rate": SPONSOR | {"contribution_rate": (0.1, 0.1)},
}


@pytest.mark.parametrize("rules", [*list(RULES)[1:], *KINKS])
@pytest.mark.parametrize(
    ("model", "measure"), [("cvar", "surplus"), ("shortfall", "wealth"), ("power-utility", "funding-ratio")]
)
def test_the_value_of_a_point_is_what_a_second_solve_gains(model, measure, rules):
    settings, step = settings_of(model, measure, (RULES | KINKS)[rules]), 1e-4
    optimum = stated_optimum(model, settings)
    plan, unit = planned(model, settings, 1e7)
    assert len(plan.limits) > 0
    for limit in plan.limits.index:
        gain = (stated_optimum(model, loosened(settings, limit, step)) - optimum) * 0.01 / step
        found = plan.limits["value_of_a_point"][limit] / unit
        assert found == pytest.approx(gain, rel=0.01, abs=1e-6 * abs(optimum)), limit


def test_a_plan_has_the_commands_limits_and_rate(tmp_path):
    TREE.convert_dtypes().to_csv(tmp_path / "tree.csv", index=False)
    flags = ["--model=cvar", "--measure=surplus", "--contribution-rate=5%:25%", "--max-share=stocks=0.1"]
    report = command("alm", "--tree", tmp_path / "tree.csv", *flags)
    fund = alm.Fund(
        TREE, "cvar", measure="surplus", contribution_rate=(0.05, 0.25), max_share={"stocks": 0.1}
    )
    plan = fund.plan()
    pd.testing.assert_frame_equal(plan.limits, pd.DataFrame(report["limits"]).set_index("name"))
    assert plan.contribution_rate == report["contribution_rate"]
    assert plan.judged["cvar"] == report["judged"]["cvar"]
    fund.write_workbook(tmp_path / "plan.xlsx")
    fund.write_plot(tmp_path / "plan.svg")
    assert (tmp_path / "plan.xlsx").read_bytes()[:2] == b"PK"
    assert "Funding ratio" in (tmp_path / "plan.svg").read_text()
    with pytest.raises(ArgumentError, match="the least rate and the greatest"):
        fund.change(contribution_rate=0.1)


def test_a_backtest_is_the_commands(tmp_path):
    prices = EXAMPLES / "prices.csv"
    flags = ["--window=10", "--branching=8", "--model=cvar", "--benchmark=stocks=60%,bonds=40%"]
    report = command("backtest", "--history", prices, *flags)
    fund = alm.Fund(alm.Tree(pd.read_csv(prices), [8]), "cvar")
    result = fund.backtest(10, [{"stocks": 0.6, "bonds": 0.4}], plot=tmp_path / "growth.svg")
    assert list(result.periods.index.strftime("%F")) == [period["date"] for period in report["periods"]]
    assert list(result.periods["return"]) == pytest.approx([period["return"] for period in report["periods"]])
    expected = {strategy["name"]: strategy["final_value"] for strategy in report["strategies"]}
    assert result.strategies["final_value"].to_dict() == pytest.approx(expected)
    assert "stocks=60%,bonds=40%" in (tmp_path / "growth.svg").read_text()
