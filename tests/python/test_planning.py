"""Planning from pandas tables, against the command."""

import pickle

import arbora
import numpy as np
import pandas as pd
import pytest
from arbora import alm
from installed import EXAMPLES, command

EVENTS = EXAMPLES / "events.csv"


def coin():
    """Numbered nodes, whose parents pandas holds as floats."""
    table = {"node": [0, 1, 2], "parent": [None, 0, 0], "probability": [1, 0.5, 0.5], "liability": [0, 2, 3]}
    return pd.DataFrame(table | {"cash": [np.nan, 0.01, 0.01], "=stocks, US": [np.nan, 0.25, -0.125]})


def test_a_table_gives_the_commands_plan():
    shares = pd.Series({"stocks": 0.2})
    plan = alm.plan(
        pd.read_csv(EVENTS), risk_limit=16, budget=np.int64(120), max_share=shares, tolerance=1e-9
    )
    flags = ["--risk-limit=16", "--budget=120", "--max-share=stocks=0.2", "--tolerance=1e-9"]
    report = command("alm", "--tree", EVENTS, *flags)
    for key in ["status", "objective", "expected_wealth", "semivariance", "standard_deviation"]:
        assert getattr(plan, key) == report[key], key
    pd.testing.assert_frame_equal(plan.allocation, pd.DataFrame(report["allocation"]).set_index("asset"))
    assert plan.quantiles.reset_index().to_dict("records") == report["quantiles"]
    assert pickle.loads(pickle.dumps(plan)).allocation.equals(plan.allocation)


def test_a_table_is_understood_however_it_is_held(tmp_path):
    table = coin()
    expected = alm.plan(table)
    assert list(expected.allocation.index) == ["cash", "=stocks, US"]
    gross = table.assign(
        **{name: table[name] + 1 for name in expected.allocation.index}, desk=["a", "b", "c"]
    )
    for plan in [
        alm.plan(table.set_index("node")),
        alm.plan(table.iloc[::-1]),
        alm.plan(gross, returns="gross", columns={"desk": "ignore"}),
    ]:
        assert plan.objective == pytest.approx(expected.objective)


def test_changes_start_warm_and_outlast_a_new_setting():
    fund = alm.Fund(coin())
    fund.plan()
    fund.change(risk_aversion=0.06)
    fund.set_payments(2, liability=4)
    changed = coin().assign(liability=[0, 2, 4])
    warm = fund.plan()
    assert warm.warm_started
    assert warm.objective == pytest.approx(alm.plan(changed, risk_aversion=0.06).objective)
    fund.change(cost=0.01)
    assert fund.plan().objective == pytest.approx(alm.plan(changed, risk_aversion=0.06, cost=0.01).objective)


def test_the_frontier_is_a_table():
    fund = alm.Fund(coin())
    listed = fund.frontier([0.01, 0.1])
    assert list(listed["risk_aversion"]) == [0.01, 0.1]
    alone = alm.plan(coin(), risk_aversion=0.1)
    assert listed["=stocks, US"][1] == pytest.approx(alone.allocation["share"].iloc[1], abs=1e-6)
    spread = fund.frontier(4)
    assert len(spread) == 4 and spread["expected_wealth"].is_monotonic_decreasing


def test_a_fund_that_cannot_pay_has_no_allocation():
    plan = alm.plan(coin().assign(liability=[0, 2, 300]))
    assert (plan.status, plan.allocation, plan.expected_wealth) == ("infeasible", None, None)


def test_errors_and_warnings_name_the_row_of_the_table():
    with pytest.raises(arbora.InputError, match=r"^row down of the table: .*7"):
        alm.plan(coin().assign(parent=[None, 0, 7]).set_axis(["today", "up", "down"]))
    with pytest.warns(arbora.ArboraWarning, match="the table.*rescaled") as caught:
        alm.plan(coin().assign(probability=[1, 0.49999, 0.5]))
    assert len(caught) == 1
    for keywords, words in [
        ({"bugdet": 1}, "budget"),
        ({"budget": "much"}, "number"),
        ({"max_share": {"gold": 0.1}}, "gold"),
        ({"model": "lucky"}, "mean-variance"),
    ]:
        with pytest.raises(ValueError, match=words):
            alm.plan(coin(), **keywords)


PRICES, PAYMENTS, HOLDINGS = (EXAMPLES / f"{name}.csv" for name in ("prices", "payments", "holdings"))


def drawn_by_command(tmp_path, *flags):
    command("tree", *flags, "--output", tmp_path / "tree.csv")
    return pd.read_csv(tmp_path / "tree.csv", dtype={"node": str, "parent": str})


def test_prices_give_the_commands_tree_however_the_dates_are_held(tmp_path):
    flags = [
        "--branching=7,6",
        "--years=1,2",
        "--seed=3",
        "--expected-return=stocks=0.06",
        "--liabilities=4,4,5",
    ]
    expected = drawn_by_command(tmp_path, "--history", PRICES, *flags)
    dated = pd.read_csv(PRICES, index_col=0, parse_dates=True).rename_axis(None)
    for prices in [PRICES, pd.read_csv(PRICES), dated, dated.tz_localize("-05:00"), dated.to_period("M")]:
        tree = alm.Tree(
            prices, [7, 6], years=[1, 2], seed=3, expected_return={"stocks": 0.06}, liabilities=[4, 4, 5]
        )
        pd.testing.assert_frame_equal(tree.events(), expected)
    dated.iloc[5, 1] = -1
    with pytest.raises(arbora.InputError, match=f"row {dated.index[5]} of the table"):
        alm.Tree(dated, [7]).events()


def test_paths_give_the_commands_tree(tmp_path):
    file = EXAMPLES / "paths.csv"
    flags = ["--state=rate,inflation", "--branching=12,9", "--years=1,2"]
    expected = drawn_by_command(tmp_path, "--paths", file, *flags)
    for table in [file, pd.read_csv(file), pd.read_csv(file, index_col=["scenario", "year"])]:
        tree = alm.Tree(alm.Paths(table, ["rate", "inflation"]), [12, 9], years=[1, 2])
        pd.testing.assert_frame_equal(tree.events(), expected)
    assert list(alm.plan(tree, "cvar", budget=1e7).trades.index) == ["cash", "bonds", "stocks", "property"]


@pytest.mark.filterwarnings("ignore::arbora.ArboraWarning")
def test_a_download_with_fields_gives_the_commands_tree_with_memory(tmp_path):
    flags = ["--branching=7,6", "--memory=var1", "--shrink-means=50%", "--unsmooth=property"]
    expected = drawn_by_command(tmp_path, "--history", PRICES, *flags)
    closes = pd.read_csv(PRICES, index_col=0, parse_dates=True)
    download = pd.concat({"High": closes + 1, "Close": closes}, axis=1, names=["Price", "Ticker"])
    tree = alm.Tree(download, [7, 6], memory="var1", shrink_means=0.5, unsmooth="property")
    pd.testing.assert_frame_equal(tree.events(), expected)
    download.iloc[5, 5] = -1
    with pytest.raises(arbora.InputError, match=f"row {download.index[5]} of the table"):
        tree.events()


@pytest.mark.filterwarnings("ignore::arbora.ArboraWarning")
@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("cvar", {"confidence": 0.8}),
        ("shortfall", {"target": 1e7, "risk_aversion": 1e-6}),
    ],
)
def test_a_fund_with_holdings_gives_the_commands_trades_and_stages(model, settings):
    tree = alm.Tree(pd.read_csv(PRICES), [7, 6], cash_rate=0.02, payments=pd.read_csv(PAYMENTS))
    flags = ["--branching=7,6", "--cash-rate=0.02", f"--model={model}"]
    flags += [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    report = command("alm", "--history", PRICES, "--payments", PAYMENTS, "--holdings", HOLDINGS, *flags)
    table = pd.read_csv(HOLDINGS)
    for holdings in [table, table.set_index("asset")["amount"]]:
        plan = alm.plan(tree, model, holdings=holdings, **settings)
        assert (plan.objective, plan.cvar) == pytest.approx((report["objective"], report["cvar"]))
        assert plan.wasted_fees == pytest.approx(report["wasted_fees"], abs=1e-3)
        pd.testing.assert_frame_equal(plan.trades, pd.DataFrame(report["trades"]).set_index("asset"), atol=1)
        for key in ["years", "expected_wealth", "funding_ratio"]:
            assert list(plan.by_stage[key]) == pytest.approx([stage[key] for stage in report["by_stage"]])


def test_replications_and_the_report(tmp_path):
    fund = alm.Fund(alm.Tree(PRICES, [8], seed=5), "power-utility", risk_aversion=4)
    plan, trees = fund.plan(), fund.replicate(3)
    assert (list(trees["seed"]), trees["objective"][0]) == ([5, 6, 7], pytest.approx(plan.objective))
    assert trees.loc[0, plan.allocation.index].to_numpy() == pytest.approx(plan.allocation["share"], abs=1e-6)
    fund.write_report(tmp_path / "plan.html")
    assert "emerging" in plan.summary and "emerging" in (tmp_path / "plan.html").read_text()
