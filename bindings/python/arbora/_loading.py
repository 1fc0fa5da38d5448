"""Hands a `Model` to the library, and knows where its blocks then are."""

import numpy as np

from ._arrays import Indices, Vector
from ._blocks import Block, Numbers, Rows
from ._errors import ArgumentError
from ._handle import NONE, OBJECTIVE, ROOT, TRIPLETS, Handle
from ._model import Model, Nodes

# What the C API calls the numbers of a block.
VECTORS = {
    "column": {"lower": ["column_lower"], "upper": ["column_upper"], "cost": ["cost"]},
    "row": {"lower": ["row_lower"], "upper": ["row_upper"], "equal": ["row_lower", "row_upper"]},
}


class Layout:
    """Where each group's columns, rows and parameters are in the vectors of the whole tree."""

    def __init__(self, model: Model) -> None:
        self._identity = model._identity
        self._counts = [len(nodes) for nodes in model._groups]
        self._widths = [nodes._widths() for nodes in model._groups]

    def span(self, nodes: Nodes, kind: str) -> slice:
        number = nodes._number
        if nodes._model._identity != self._identity or number >= len(self._counts):
            raise ArgumentError("the block is not in the model that the solver was given")
        sizes = [count * widths[kind] for count, widths in zip(self._counts, self._widths, strict=True)]
        return slice(sum(sizes[:number]), sum(sizes[: number + 1]))

    def view(self, vector: Vector, nodes: Nodes, kind: str, first: int, count: int) -> Vector:
        """Some items of a group, with a row for each node."""
        by_node = vector[self.span(nodes, kind)].reshape(len(nodes), -1)
        if first + count > by_node.shape[1]:
            raise ArgumentError("the block was added after the solver was given the model")
        return by_node[:, first : first + count]


def kind_of(block: Block) -> str:
    return "row" if isinstance(block, Rows) else "column"


def load(handle: Handle, model: Model) -> Layout:
    handle.call("begin_model", -1 if model.maximize else 1)
    firsts = np.cumsum([0, *map(len, model._groups)])
    for nodes in model._groups:
        shape = _add_shape(handle, nodes)
        parents = nodes._parents + (NONE if nodes._above is None else firsts[nodes._above._number])
        numbers = np.hstack([np.empty((len(nodes), 0)), *nodes._parameters])
        handle.call(
            "add_nodes", shape, len(nodes), None, parents, nodes._weights, numbers.size, numbers, None
        )
    handle.call("end_model")
    return Layout(model)


def _add_shape(handle: Handle, nodes: Nodes) -> int:
    names = [""] * nodes._stride()
    for named in nodes._named:
        names[named.first : named.first + named.count] = (named.names or "").split(";")[: named.count]
    handle.call("begin_shape", nodes.name, len(names), ";".join(names) if nodes._named else None)
    for columns in nodes._columns:
        handle.call("add_columns", columns.count, columns.names, None, None, None)
        _set_vectors(handle, columns)
    for rows in nodes._rows:
        handle.call("add_rows", rows.count, rows.names, None, None)
        _set_vectors(handle, rows)
    for terms in nodes._terms:
        function = "add_matrix" if isinstance(terms.left, Rows) else "add_quadratic"
        owners = nodes._steps_to(terms.left.nodes), nodes._steps_to(terms.right.nodes)
        (left, right), count = terms.entries, terms.count
        numbers = _values_and_parameters(terms.numbers["values"], count)
        handle.call(function, *owners, TRIPLETS, count, left, count, right, *numbers)
    if nodes._expressions:
        _add_expressions(handle, nodes)
    return int(handle.number("int64_t", "end_shape"))


def _values_and_parameters(numbers: Numbers, count: int) -> tuple[Vector | None, Indices | None]:
    if numbers.shared is None:
        return None, np.arange(numbers.first, numbers.first + count, dtype=np.int64)
    return numbers.shared, None


def _set_vectors(handle: Handle, block: Block) -> None:
    for name, numbers in block.numbers.items():
        for what in VECTORS[kind_of(block)][name]:
            given = _values_and_parameters(numbers, block.count)
            handle.call("set_shape_vector", what, block.first, block.count, *given)


def _add_expressions(handle: Handle, nodes: Nodes) -> None:
    owners, ancestor = [(ROOT, nodes._model.root)] * (nodes._above is not None), nodes._above
    while ancestor is not None:
        owners.append((nodes._steps_to(ancestor), ancestor))
        ancestor = ancestor._above
    for owner, group in owners:
        for columns in filter(lambda columns: columns.names, group._columns):
            handle.call("name_ancestor_columns", owner, columns.first, columns.count, columns.names)
    for expression, row in nodes._expressions:
        target = (0, OBJECTIVE) if row is None else (nodes._steps_to(row.nodes), row.first)
        handle.call("add_expression", *target, expression)
