"""Event trees drawn from a history of prices."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Union

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._arrays import spread
from ._handle import Handle
from ._tables import Table, give, take

ByAsset = Union[Mapping[str, float], "pd.Series[float]"]


@dataclass(frozen=True, eq=False)
class Tree:
    """How to draw an event tree from prices, as `arbora tree` does. A `Fund` takes it in place of events.

    `prices` has a column for each asset, and the dates in its index or in a column. `years` is the length of
    a stage or of each. Rates are for a year, and amounts for each year or for all.
    `payments` has those amounts as a table.
    """

    prices: Table = field(repr=False)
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

    def events(self) -> pd.DataFrame:
        """The tree as a table with a row for each node."""
        handle = Handle(None, None, {})
        self._draw(handle)
        return take(handle, "event_tree", "node", "parent")

    def _draw(self, handle: Handle) -> None:
        give(handle, self.prices, "alm_read", "history")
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
