"""A solved fund's figures as pandas tables."""

from dataclasses import dataclass, field

import pandas as pd

from ._handle import ALL, Handle
from ._result import Report, report_fields
from ._tables import take

_PERCENTILES = [1, 5, 25, 50, 75, 95, 99]
_FIGURES = [
    "expected_wealth",
    "standard_deviation",
    "cvar",
    "variance",
    "semivariance",
    "target_semivariance",
    "shortfall",
    "wasted_fees",
]


@dataclass(frozen=True, eq=False)
class Plan(Report):
    """What to trade today, and the wealth that follows. Without an optimum the fields below are None.

    They are the keys of `arbora alm --json`, and `summary` is what that command prints without the flag.
    """

    trades: pd.DataFrame | None = field(default=None, repr=False)
    allocation: pd.DataFrame | None = field(default=None, repr=False)
    by_stage: pd.DataFrame | None = field(default=None, repr=False)
    quantiles: "pd.Series[float] | None" = field(default=None, repr=False)
    summary: str | None = field(default=None, repr=False)
    expected_wealth: float | None = None
    standard_deviation: float | None = None
    cvar: float | None = None
    variance: float | None = field(default=None, repr=False)
    semivariance: float | None = field(default=None, repr=False)
    target_semivariance: float | None = field(default=None, repr=False)
    shortfall: float | None = field(default=None, repr=False)
    wasted_fees: float | None = field(default=None, repr=False)
    limits: pd.DataFrame | None = field(default=None, repr=False)
    judged: "pd.Series[float] | None" = field(default=None, repr=False)
    contribution_rate: float | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Backtest:
    """What following the plans would have earned.

    `strategies` has a row for the plan and for each benchmark. `periods` has one for each of the plan's
    decisions, and `all_periods` those of every strategy. `summary` is what `arbora backtest` prints.
    """

    strategies: pd.DataFrame
    periods: pd.DataFrame = field(repr=False)
    all_periods: pd.DataFrame = field(repr=False)
    summary: str = field(repr=False)


def _assets(handle: Handle) -> "pd.Index[str]":
    return pd.Index(handle.names("asset", ALL, handle.integer("assets")), name="asset")


def read_plan(handle: Handle) -> Plan:
    report = report_fields(handle)
    if handle.real("expected_wealth") is None:
        return Plan(**report)
    handle.call_with_callbacks("alm_confirm_limits")
    handle.warn()
    rate = handle.real("contribution_rate")
    judged = {name: handle.real(f"judged_{name}") for name in ("mean", "standard_deviation", "cvar")}
    report |= {name: handle.real(name) for name in _FIGURES}
    assets, values = _assets(handle), handle.vector("allocation")
    trades = {name: handle.array("alm_get_array", name) for name in ("before", "buy", "sell", "after")}
    quantiles = {percent / 100: handle.real(f"wealth_p{percent}") for percent in _PERCENTILES}
    return Plan(
        **report,
        trades=pd.DataFrame(trades, assets),
        allocation=pd.DataFrame({"value": values, "share": values / (values.sum() or 1)}, assets),
        by_stage=take(handle, "by_stage").set_index("stage"),
        quantiles=pd.Series(quantiles, name="wealth").rename_axis("probability"),
        summary=handle.text("get_text", "summary"),
        limits=take(handle, "limits", "name").set_index("name"),
        judged=pd.Series(judged),
        contribution_rate=None if pd.isna(rate) else rate,
    )


def read_backtest(handle: Handle) -> Backtest:
    periods = take(handle, "backtest", "strategy")
    periods = periods.assign(date=pd.to_datetime(periods["date"]), end=pd.to_datetime(periods["end"]))
    return Backtest(
        strategies=take(handle, "backtest_strategies", "strategy").set_index("strategy"),
        periods=periods[periods["strategy"] == "plan"].drop(columns="strategy").set_index("date"),
        all_periods=periods.set_index(["strategy", "date"]),
        summary=handle.text("get_text", "backtest"),
    )


def read_replications(handle: Handle) -> pd.DataFrame:
    names = ["seed", "objective", "worth", "regret", "failures"]
    figures = pd.DataFrame({name: handle.array("alm_get_array", name) for name in names})
    assets = _assets(handle)
    shares = pd.DataFrame(handle.array("alm_get_array", "shares").reshape(-1, len(assets)), columns=assets)
    larger = pd.Series(handle.array("alm_get_array", "regret_on_larger"), name="regret_on_larger")
    trees = pd.concat([figures.astype({"seed": int, "failures": int}), shares, larger], axis=1)
    trees.attrs["larger_shares"] = dict(
        zip(assets, handle.array("alm_get_array", "larger_shares").tolist(), strict=False)
    )
    return trees
