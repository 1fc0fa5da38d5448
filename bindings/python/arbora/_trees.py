"""Event trees drawn from a history of prices, or from a scenario generator's paths."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, Union

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._arrays import spread
from ._handle import Handle
from ._tables import Table, give, take

ByAsset = Union[Mapping[str, float], "pd.Series[float]"]


@dataclass(frozen=True, eq=False)
class Paths:
    """A scenario generator's paths, which a `Tree` takes in place of prices.

    `table` has a row for each `scenario` and `year`. `state` names its columns that cannot be bought, such as
    a rate of interest.
    """

    table: Table = field(repr=False)
    state: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Tree:
    """How to draw an event tree from prices, as `arbora tree` does. A `Fund` takes it in place of events.

    `prices` has a column for each asset, and the dates in its index or in a column; or it is `Paths`. `years`
    is the length of a stage or of each. Rates are for a year, and amounts for each year or for all.
    `payments` has those amounts as a table. `state` names columns of `prices` that only `memory` uses.
    """

    prices: Table | Paths = field(repr=False)
    branching: Sequence[int]
    _: KW_ONLY
    years: ArrayLike = 1.0
    seed: int = 1
    cash_rate: float | None = None
    expected_return: ByAsset = field(default_factory=dict)
    liabilities: ArrayLike | None = None
    contributions: ArrayLike | None = None
    obligations: ArrayLike | None = None
    payroll: ArrayLike | None = None
    payments: Table | None = field(default=None, repr=False)
    memory: Literal["none", "var1"] = "none"
    state: Sequence[str] = ()
    unsmooth: Sequence[str] = ()
    shrink_means: float = 0.0

    def events(self) -> pd.DataFrame:
        """The tree as a table with a row for each node."""
        handle = Handle(None, None, {})
        self._draw(handle)
        return take(handle, "event_tree", "node", "parent")

    def _draw(self, handle: Handle) -> None:
        self._read(handle)
        handle.call("alm_set_text", "memory", None, self.memory)
        handle.call("alm_set", "shrink_means", None, float(self.shrink_means))
        for appraised in _names(self.unsmooth):
            handle.call("alm_set", "unsmooth", appraised, 1.0)
        if self.payments is not None:
            give(handle, self.payments, "alm_read", "payments")
        for name in ("liabilities", "contributions", "obligations", "payroll"):
            if getattr(self, name) is not None:
                amounts = np.array(getattr(self, name), np.float64)
                handle.call("alm_set_array", name, amounts.size, amounts)
        if self.cash_rate is not None:
            handle.call("alm_set", "cash_rate", None, float(self.cash_rate))
        for asset, rate in self.expected_return.items():
            handle.call("alm_set", "expected_return", str(asset), float(rate))
        branching = np.ravel(self.branching).astype(np.int64, casting="safe")
        years = spread(self.years, branching.shape, "years")
        handle.call_with_callbacks("alm_draw_tree", branching.size, branching, years, self.seed)
        handle.warn()

    def _read(self, handle: Handle) -> None:
        source = self.prices
        for heading in _names(self.state) + _names(source.state if isinstance(source, Paths) else ()):
            handle.call("alm_set_text", "column", heading, "state")
        if isinstance(source, Paths):
            give(handle, source.table, "alm_read", "paths")
        else:
            give(handle, source, "alm_read", "history")


def _names(names: Sequence[str]) -> list[str]:
    """One name is a sequence too, of its letters."""
    return [names] if isinstance(names, str) else [str(name) for name in names]
