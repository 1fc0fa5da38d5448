"""What a solve found, as plain data that outlives the solver and can be pickled."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ._arrays import Vector
from ._blocks import Columns, Rows
from ._errors import ArgumentError
from ._handle import Handle
from ._loading import Layout, kind_of

Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "almost_optimal",
    "locally_infeasible",
    "iteration_limit",
    "time_limit",
    "interrupted",
    "numerical_failure",
]


@dataclass(frozen=True)
class Violation:
    """By how much a point breaks a row, in the row's own units."""

    row: str
    node: str
    amount: float


@dataclass(frozen=True, eq=False)
class Report:
    """How a solve ended. The fields are keys of the command's JSON report."""

    status: Status
    objective: float | None
    message: str
    iterations: int
    seconds: float
    primal_residual: float = field(repr=False)
    dual_residual: float = field(repr=False)
    gap: float = field(repr=False)
    factorizations: int = field(repr=False)
    threads: int = field(repr=False)
    nodes: int = field(repr=False)
    variables: int = field(repr=False)
    constraints: int = field(repr=False)
    warm_started: bool = field(repr=False)
    analysis_reused: bool = field(repr=False)
    low_memory: bool = field(repr=False)
    convex: bool = field(repr=False)
    nonconvex_term: str = field(repr=False)
    worst_violation: Violation | None = field(repr=False, default=None, kw_only=True)


def report_fields(handle: Handle) -> dict[str, Any]:
    reals = ["objective", "seconds", "primal_residual", "dual_residual", "gap"]
    flags = ["warm_started", "analysis_reused", "low_memory", "convex"]
    row, node = (handle.text("get_text", f"worst_violation_{part}") for part in ["row", "node"])
    return {
        "worst_violation": Violation(row, node, handle.real("worst_violation") or 0.0) if node else None,
        **{name: handle.text("get_text", name) for name in ["status", "message", "nonconvex_term"]},
        **{name: handle.real(name) for name in reals},
        **{name: handle.integer(name) for name in ["iterations", "factorizations", "threads"]},
        **{name: handle.integer(f"total_{name}") for name in ["nodes", "variables", "constraints"]},
        **{name: bool(handle.integer(name)) for name in flags},
    }


@dataclass(frozen=True, eq=False)
class Result(Report):
    """A report with the point. Vectors list node after node, or follow the flat model that was split.

    A dual or a reduced cost is the derivative of the objective by the active bound, so it includes the node's
    probability. The `certificate` has a multiplier for each row of an infeasible model, and a direction for
    each column of an unbounded one. `figures` are those that a .snl model reports.
    """

    values: Vector = field(repr=False)
    reduced_costs: Vector = field(repr=False)
    activities: Vector = field(repr=False)
    duals: Vector = field(repr=False)
    certificate: Vector | None = field(repr=False)
    figures: dict[str, float] = field(repr=False)
    _layout: Layout | None = field(repr=False)

    def value(self, block: Columns | Rows) -> Vector:
        """The values of columns or the activities of rows, with a row for each node."""
        return self._of(block, self.activities if isinstance(block, Rows) else self.values)

    def dual(self, block: Columns | Rows) -> Vector:
        """The reduced costs of columns or the duals of rows, with a row for each node."""
        return self._of(block, self.duals if isinstance(block, Rows) else self.reduced_costs)

    def _of(self, block: Columns | Rows, vector: Vector) -> Vector:
        if self._layout is None or not isinstance(block, Columns | Rows):
            raise ArgumentError("only the columns and rows of the Model that was solved have values")
        return self._layout.view(vector, block.nodes, kind_of(block), block.first, block.count)


@dataclass(frozen=True, eq=False)
class Valuation(Result):
    """A result with what its tree is worth. A figure is None where `reasons` says why there is none."""

    wait_and_see: float | None
    evpi: float | None
    ev: float | None = field(repr=False)
    eev: float | None = field(repr=False)
    vss: float | None
    ev_decision: Vector | None = field(repr=False)
    reasons: dict[str, str] = field(repr=False)


def result_fields(handle: Handle, layout: Layout | None) -> dict[str, Any]:
    report = report_fields(handle)
    has_verdict = report["status"] in ("infeasible", "unbounded")
    names = filter(None, handle.text("get_text", "figures").split(";"))
    figures = {name: handle.real(name, "get_figure") for name in names}
    return {
        **report,
        "values": handle.vector("value"),
        "reduced_costs": handle.vector("reduced_cost"),
        "activities": handle.vector("activity"),
        "duals": handle.vector("dual"),
        "certificate": handle.vector("certificate") if has_verdict else None,
        "figures": {name: figure for name, figure in figures.items() if figure is not None},
        "_layout": layout,
    }


def valuation(handle: Handle, layout: Layout | None) -> Valuation:
    figures: dict[str, Any] = {}
    reasons = {}
    for name in ["wait_and_see", "evpi", "ev", "eev", "vss"]:
        figures[name] = handle.real(name)
        if figures[name] is None:
            reasons[name] = handle.text("get_message")
    decision = None if "ev" in reasons else handle.vector("ev_decision")
    return Valuation(**result_fields(handle, layout), **figures, ev_decision=decision, reasons=reasons)
