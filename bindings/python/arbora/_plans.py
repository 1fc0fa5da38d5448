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


def _assets(handle: Handle) -> "pd.Index[str]":
    return pd.Index(handle.names("asset", ALL, handle.integer("assets")), name="asset")


def read_plan(handle: Handle) -> Plan:
    report = report_fields(handle)
    if handle.real("expected_wealth") is None:
        return Plan(**report)
    handle.warn()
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
    )


def read_replications(handle: Handle) -> pd.DataFrame:
    names = ["seed", "objective", "worth", "regret", "failures"]
    figures = pd.DataFrame({name: handle.array("alm_get_array", name) for name in names})
    assets = _assets(handle)
    shares = pd.DataFrame(handle.array("alm_get_array", "shares").reshape(-1, len(assets)), columns=assets)
    return pd.concat([figures.astype({"seed": int, "failures": int}), shares], axis=1)
