"""Asset-liability planning with pandas tables. docs/alm.md states the models and their settings."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Union

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._handle import ALL, Handle, Log, Monitor, Option
from ._result import Report, report_fields
from ._solver import Session
from ._tables import Table, give, take

__all__ = ["Fund", "Plan", "plan"]

Setting = Union[Option, "pd.Series[float]"]

_PERCENTILES = [1, 5, 25, 50, 75, 95, 99]
_FIGURES = ["expected_wealth", "standard_deviation", "variance", "semivariance", "shortfall"]


@dataclass(frozen=True, eq=False)
class Plan(Report):
    """What to hold today, and the final wealth that follows. Without an optimum these are None."""

    allocation: pd.DataFrame | None = field(default=None, repr=False)
    quantiles: "pd.Series[float] | None" = field(default=None, repr=False)
    expected_wealth: float | None = None
    standard_deviation: float | None = None
    variance: float | None = field(default=None, repr=False)
    semivariance: float | None = field(default=None, repr=False)
    shortfall: float | None = field(default=None, repr=False)


class Fund(Session):
    """A model on a tree of events, which is a table or a file.

    `columns` gives headings their roles, and `returns` says how they are stated, where that is in doubt. The
    other keywords are the solver's options and the model's settings, named as the command's flags are:
    `budget=1e6`, `risk_aversion=0.5`, `max_share={"stocks": 0.6}`.
    """

    def __init__(
        self,
        events: Table,
        model: str | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        returns: Literal["net", "gross", "percent"] | None = None,
        log: Log | None = None,
        progress: Monitor | None = None,
        **settings: Setting,
    ) -> None:
        self._handle = handle = Handle(log, progress, {})
        limits_risk = "risk_limit" in settings and "risk_aversion" not in settings
        self._model = model or ("semivariance" if limits_risk else "mean-variance")
        self._payments: dict[int, tuple[float, float]] = {}
        for heading, role in (columns or {}).items():
            handle.call("alm_set_text", "column", heading, role)
        handle.call("alm_set_text", "returns", None, returns)
        if isinstance(events, pd.DataFrame) and any(events.index.names):
            events = events.reset_index().set_axis(events.index)
        give(handle, events, lambda path: handle.call_with_callbacks("alm_read_tree", path))
        self.change(**settings)

    def change(self, **settings: Setting) -> None:
        """Changes settings or options. After a new risk aversion or risk limit the next plan starts warm."""
        options = self.options
        for name, value in settings.items():
            if isinstance(value, Mapping | pd.Series):
                for asset, number in value.items():
                    self._set(name, str(asset), number)
            elif name in options:
                self._handle.set_options({name: value})
            else:
                self._set(name, None, value)
        self._build()

    def set_payments(self, node: str | int, *, liability: float, contribution: float = 0.0) -> None:
        """Changes the payments at the node of this name. The next plan starts warm."""
        self._build()
        index = self._handle.number("int64_t", "find", "node", ALL, str(node))
        payments = float(liability), float(contribution)
        self._handle.call("alm_set_payments", index, *payments)
        self._payments[index] = payments

    def plan(self) -> Plan:
        """Solves the model. For a fund that cannot pay its liabilities, the plan's `message` says which."""
        self._build()
        handle = self._handle
        handle.call_with_callbacks("solve", None)
        report = report_fields(handle)
        if handle.real("expected_wealth") is None:
            return Plan(**report)
        assets = pd.Index(handle.names("asset", ALL, handle.integer("assets")), name="asset")
        values = handle.vector("allocation")
        quantiles = {percent / 100: handle.real(f"wealth_p{percent}") for percent in _PERCENTILES}
        report |= {name: handle.real(name) for name in _FIGURES}
        return Plan(
            **report,
            allocation=pd.DataFrame({"value": values, "share": values / (values.sum() or 1)}, assets),
            quantiles=pd.Series(quantiles, name="wealth").rename_axis("probability"),
        )

    def frontier(self, points: int | ArrayLike = 10) -> pd.DataFrame:
        """A row for each point, with its figures and each asset's share today.

        `points` is a count, to spread along the curve, or a list of the model's risk aversions or limits.
        """
        self._build()
        values = None if isinstance(points, int | np.integer) else np.array(points, np.float64).ravel()
        self._handle.call_with_callbacks("alm_frontier", points if values is None else values.size, values)
        return take(self._handle, "frontier")

    def _set(self, name: str, asset: str | None, value: object) -> None:
        if not isinstance(value, numbers.Real):
            raise ArgumentError(f"{name} must be an option, or a setting with a number; it is {value!r}")
        self._handle.call("alm_set", name, asset, float(value))

    def _build(self) -> None:
        """The library drops the model when a setting changes that it cannot take at once."""
        if not self._handle.has("assets"):
            self._handle.call_with_callbacks("alm_build", self._model)
            self._handle.warn()
            for node, payments in self._payments.items():
                self._handle.call("alm_set_payments", node, *payments)


def plan(events: Table, model: str | None = None, **keywords: Any) -> Plan:  # noqa: ANN401
    """Plans once. The arguments are those of `Fund`."""
    with Fund(events, model, **keywords) as fund:
        return fund.plan()
