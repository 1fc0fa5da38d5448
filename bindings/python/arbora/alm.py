"""Asset-liability planning with pandas tables. docs/alm.md states the models and their settings."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._handle import ALL, Handle, Log, Monitor, Option, Path
from ._plans import Backtest, Plan, read_backtest, read_plan, read_replications
from ._solver import Session
from ._tables import Table, give, take
from ._trees import ByAsset, Paths, Tree

__all__ = ["Backtest", "Fund", "Paths", "Plan", "Tree", "plan"]

Setting = Option | ByAsset | pd.DataFrame | tuple[float, float]

# The keywords that hold a number for each asset, where the library names one.
_SINGULARS = {"holdings": "holding", "costs": "cost"}


class Fund(Session):
    """A model on a tree of events, which is a table, a file or a `Tree` to draw.

    `columns` gives headings their roles, and `returns` says how they are stated, where that is in doubt. The
    other keywords are the solver's options and the model's settings, named as the command's flags are:
    `budget=1e6`, `risk_aversion=0.5`, `max_share={"stocks": 0.6}`. `holdings` may be a table or a file too.
    `costs={"property": 0.03}` overrides `cost` by asset, and `contribution_rate=(0.1, 0.25)` is a range.
    """

    def __init__(
        self,
        events: Table | Tree,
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
        if isinstance(events, Tree):
            events._draw(handle)
        else:
            give(handle, events, "alm_read_tree")
        self.change(**settings)

    def change(self, **settings: Setting) -> None:
        """Changes settings or options. After a new risk aversion or risk limit the next plan starts warm."""
        options = self.options
        for name, value in settings.items():
            if isinstance(value, Mapping | pd.Series):
                for asset, number in value.items():
                    self._set(_SINGULARS.get(name, name), str(asset), number)
            elif name == "holdings" and isinstance(value, str | os.PathLike | pd.DataFrame):
                give(self._handle, value, "alm_read", "holdings")
            elif name == "measure" and isinstance(value, str):
                self._handle.call("alm_set_text", name, None, value)
            elif name == "contribution_rate":
                self._set_rate_range(value)
            elif name in options and not isinstance(value, pd.DataFrame | tuple):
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
        self._handle.call_with_callbacks("solve", None)
        return read_plan(self._handle)

    def replicate(self, count: int) -> pd.DataFrame:
        """Says how far to trust the last plan on a drawn `Tree`, by solving so many from its seed on.

        A tree's row has its objective, the worth and the regret of its trades on the others, its shares,
        and their regret on a larger tree. That tree's own shares are in the table's `attrs["larger_shares"]`.
        """
        self._handle.call_with_callbacks("alm_replicate", count)
        self._handle.warn()
        return read_replications(self._handle)

    def write_report(self, path: Path) -> None:
        """Writes the last plan as one page of HTML."""
        self._handle.call("write", "report", path)

    def write_workbook(self, path: Path) -> None:
        """Writes the last plan for Excel: its trades, stages, limits and nodes, a sheet each."""
        self._handle.call("write", "workbook", path)
        self._handle.warn()

    def write_plot(self, path: Path) -> None:
        """Draws the last plan as SVG."""
        self._handle.call("write", "plot", path)

    def backtest(
        self,
        window: float,
        benchmarks: Iterable[ByAsset] = (),
        *,
        plot: Path | None = None,
        report: Path | None = None,
        workbook: Path | None = None,
    ) -> Backtest:
        """Follows the plans through the prices of a `Tree`, each seeing the `window` years before it.

        `benchmarks` are fixed mixes such as `{"stocks": 0.6, "bonds": 0.4}`; by default, equal shares. The
        other arguments are files to write.
        """
        self._build()
        mixes = (",".join(f"{asset}={float(share)}" for asset, share in mix.items()) for mix in benchmarks)
        self._handle.call_with_callbacks("alm_backtest", float(window), "\n".join(mixes))
        self._handle.warn()
        for what, path in {"plot": plot, "report": report, "workbook": workbook}.items():
            if path is not None:
                self._handle.call("write", f"backtest_{what}", path)
        return read_backtest(self._handle)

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

    def _set_rate_range(self, bounds: object) -> None:
        match bounds:
            case (least, most):
                self._set("min_contribution_rate", None, least)
                self._set("max_contribution_rate", None, most)
            case _:
                raise ArgumentError(f"contribution_rate is the least rate and the greatest, not {bounds!r}")

    def _build(self) -> None:
        """The library drops the model when a setting changes that it cannot take at once."""
        if not self._handle.has("assets"):
            self._handle.call_with_callbacks("alm_build", self._model)
            self._handle.warn()
            for node, payments in self._payments.items():
                self._handle.call("alm_set_payments", node, *payments)


def plan(events: Table | Tree, model: str | None = None, **keywords: Any) -> Plan:  # noqa: ANN401
    """Plans once. The arguments are those of `Fund`."""
    with Fund(events, model, **keywords) as fund:
        return fund.plan()
