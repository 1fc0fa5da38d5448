"""A scenario tree, described by arrays for many like nodes at once."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Indices, Names, Sparse, Vector, entries, listed, spread
from ._blocks import Block, Columns, Numbers, Parameters, Rows, Terms
from ._errors import ArgumentError

Kind = TypeVar("Kind")


class Model:
    """A tree that starts as its `root`. Each node's objective counts times its probability."""

    def __init__(self, *, maximize: bool = False) -> None:
        self.maximize = maximize
        self._groups: list[Nodes] = []
        # Tells this model's blocks from another's, in a result that has been to another process too.
        self._identity = uuid.uuid4()
        self.root = Nodes(self, None, np.zeros(1, np.int64), np.ones(1), "root")


class Nodes:
    """Nodes of one shape: the root, or some children of another group.

    A number that is given as a scalar or a vector holds for all the nodes. One that is given as a 2-D array
    has a row for each node.
    """

    def __init__(
        self, model: Model, above: Nodes | None, parents: Indices, weights: Vector, name: str
    ) -> None:
        self.name = name
        self._model, self._above, self._parents, self._weights = model, above, parents, weights
        self._number = len(model._groups)
        self._columns: list[Columns] = []
        self._rows: list[Rows] = []
        self._terms: list[Terms] = []
        self._named: list[Parameters] = []
        self._expressions: list[tuple[str, Rows | None]] = []
        self._parameters: list[Vector] = []
        model._groups.append(self)

    def __len__(self) -> int:
        return len(self._weights)

    @property
    def weights(self) -> Vector:
        """The probability of reaching each node from the root."""
        return self._weights.copy()

    def add_children(
        self, parents: int | ArrayLike, probabilities: ArrayLike | None = None, *, name: str = ""
    ) -> Nodes:
        """Adds a group below this one: so many children of each node, or one for each index in `parents`.

        `probabilities` are conditional on the parent, and equal by default. With a count they may be given
        for one parent only. Where they are all 1, as in a block-angular model, the objective is a plain sum.
        """
        places = np.array(parents)
        if (
            places.dtype.kind not in "iu"
            or places.ndim > 1
            or not places.size
            or (places.ndim == 0 and places < 1)
        ):
            raise ArgumentError("parents must be a positive count, or a list of indices")
        count = int(places) if places.ndim == 0 else None
        places = (np.repeat(np.arange(len(self)), count) if count else places).astype(np.int64)
        if places.min() < 0 or places.max() >= len(self):
            raise ArgumentError(f"parents must lie from 0 to {len(self) - 1}: they count within their group")
        chances = 1 / np.bincount(places)[places] if probabilities is None else np.ravel(probabilities)
        if chances.size == count:
            chances = np.tile(chances, len(self))
        weights = self._weights[places] * spread(chances, places.shape, "probabilities")
        return Nodes(self._model, self, places, weights, name)

    def add_columns(
        self,
        count: int,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        name: Names = None,
    ) -> Columns:
        """Adds variables. The name `"x"` gives `x[0]`, `x[1]` and so on; a list names each."""
        names = listed(name, count)
        numbers = self._take(count, lower=lower, upper=upper, cost=cost)
        self._columns.append(Columns(self, _end(self._columns), count, names, numbers))
        return self._columns[-1]

    def add_rows(
        self,
        count: int,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        equal: ArrayLike | None = None,
        name: Names = None,
    ) -> Rows:
        """Adds constraints, with bounds or as equations. `add_matrix` and `add_expression` fill them."""
        names = listed(name, count)
        if equal is None:
            lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
            numbers = self._take(count, lower=lower, upper=upper)
        elif lower is None and upper is None:
            numbers = self._take(count, equal=equal)
        else:
            raise ArgumentError("rows take `equal`, or `lower` and `upper`, but not both")
        self._rows.append(Rows(self, _end(self._rows), count, names, numbers))
        return self._rows[-1]

    def add_matrix(
        self, rows: Rows, columns: Columns, matrix: ArrayLike | Sparse, *, values: ArrayLike | None = None
    ) -> Terms:
        """Adds `matrix @ columns` to `rows`. Either may belong to an ancestor of these nodes.

        A scalar stands for that multiple of the identity, a vector for one row, and a 3-D array has a matrix
        for each node. `values` replaces the stored entries, counted row by row, so that they too can vary by
        node. What is added to an ancestor's row is weighted by the probability of getting here from there.
        """
        return self._add_terms(_expect(rows, Rows, "rows"), columns, matrix, values)

    def add_quadratic(
        self,
        columns: Columns,
        matrix: ArrayLike | Sparse,
        other: Columns | None = None,
        *,
        values: ArrayLike | None = None,
    ) -> Terms:
        """Adds `columns @ matrix @ other` to the objective, with no factor of a half. `other` is by default
        `columns`, and the rest is as for `add_matrix`."""
        other = columns if other is None else other
        return self._add_terms(_expect(columns, Columns, "columns"), other, matrix, values)

    def add_parameters(self, count: int, values: ArrayLike, *, name: str | Sequence[str]) -> Parameters:
        """Names numbers for `add_expression`."""
        names, first = listed(name, count), self._stride()
        self._parameters.append(spread(values, (len(self), count), "values"))
        self._named.append(Parameters(self, first, count, names, {"values": Numbers(None, first)}))
        return self._named[-1]

    def add_expression(self, expression: str, row: Rows | None = None) -> None:
        """Adds a term in the .snl language to the objective, or to one row.

        It uses the names of these nodes' columns and parameters, and ancestors' columns as `parent.x[0]` or
        `root.x[0]`.
        """
        if row is not None:
            self._steps_to(_expect(row, Rows, "row").nodes)
            if len(row) != 1:
                raise ArgumentError(f"an expression is added to one row, not {len(row)}")
        self._expressions.append((expression, row))

    def _add_terms(
        self, left: Rows | Columns, right: Columns, matrix: ArrayLike | Sparse, values: ArrayLike | None
    ) -> Terms:
        for block in (left, _expect(right, Columns, "columns")):
            self._steps_to(block.nodes)
        rows, columns, stored = entries(matrix, (len(left), len(right)))
        numbers = self._take(len(rows), values=stored if values is None else values)
        first = _end([terms for terms in self._terms if type(terms.left) is type(left)])
        places = (rows + left.first, columns + right.first)
        self._terms.append(Terms(self, first, len(rows), None, numbers, left, right, places))
        return self._terms[-1]

    def _take(self, count: int, **given: ArrayLike) -> dict[str, Numbers]:
        """Makes parameters of what is given by node. Nothing is kept unless all of it fits."""
        shapes = {
            name: (len(self), count) if np.ndim(each) == 2 else (count,) for name, each in given.items()
        }
        arrays = {name: spread(each, shapes[name], name) for name, each in given.items()}
        numbers = {}
        for name, array in arrays.items():
            numbers[name] = Numbers(array) if array.ndim == 1 else Numbers(None, self._stride())
            self._parameters += [array] * (array.ndim == 2)
        return numbers

    def _stride(self) -> int:
        return sum(array.shape[1] for array in self._parameters)

    def _widths(self) -> dict[str, int]:
        """How many items of each kind a node has."""
        return {"column": _end(self._columns), "row": _end(self._rows), "parameter": self._stride()}

    def _steps_to(self, ancestor: Nodes) -> int:
        if self is ancestor:
            return 0
        if self._above is None:
            raise ArgumentError("a block must belong to these nodes or to their ancestors")
        return 1 + self._above._steps_to(ancestor)


def _end(blocks: Sequence[Block]) -> int:
    return blocks[-1].first + blocks[-1].count if blocks else 0


def _expect(block: Block, kind: type[Kind], name: str) -> Kind:
    if not isinstance(block, kind):
        raise TypeError(f"{name} must be {kind.__name__}, not {type(block).__name__}")
    return block
