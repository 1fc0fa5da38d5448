"""Solving a file or a `Model`, once or again and again."""

import os
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, spread
from ._blocks import Block, Columns, Rows, Terms
from ._errors import ArgumentError
from ._handle import ALL, NONE, Handle, Log, Monitor, Option, Path
from ._loading import VECTORS, Layout, kind_of, load
from ._model import Model
from ._result import Result, Valuation, result_fields, valuation

if TYPE_CHECKING:
    import pandas as pd

Source = Model | Path | tuple[Path, Path, Path]
_FOR_FILES = {"maximize", "flatten", "rescale_probabilities", "omitted_from_core", "sample", "seed", "set"}
_COUNTS = {"column": "variables", "row": "constraints", "parameter": "parameters"}


class Session:
    """What every user of a handle can do."""

    _handle: Handle

    def set_options(self, **options: Option) -> None:
        """Changes options, from the next solve on."""
        self._handle.set_options(options)

    @property
    def options(self) -> dict[str, str]:
        """The value of every option."""
        names = self._handle.text("get_text", "options").split(";")
        return {name: self._handle.text("get_option", name) for name in names if name != "index_base"}

    def interrupt(self) -> None:
        """Makes the running solve, or else the next, end as `interrupted`. Any thread may call it."""
        self._handle.call("interrupt")

    def write_solution(self, path: Path) -> None:
        """Writes every value and dual by node and name, as .csv or .json."""
        self._handle.call("write", "solution", path)

    def write_model(self, path: Path) -> None:
        """Writes the deterministic equivalent as MPS, with its tree in comment lines."""
        self._handle.call("write", "model", path)

    def close(self) -> None:
        """Frees the model and ends the threads now, and not when the object is collected."""
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Solver(Session):
    """A model with its analysis, so that a solve after a change of numbers starts warm.

    `source` is a `Model`, a file, or the three files of an SMPS problem. `log` takes each line of the log.
    `progress` is called after each iteration, and interrupts the solve by returning true. Both run on the
    thread that called `solve`, and an exception in either ends the solve and is raised from it.
    """

    def __init__(
        self, source: Source, *, log: Log | None = None, progress: Monitor | None = None, **options: Option
    ) -> None:
        self._handle = Handle(log, progress, options)
        self._layout: Layout | None = None
        self._is_split = False
        if isinstance(source, Model):
            self._layout = load(self._handle, source)
            if unused := options.keys() & _FOR_FILES:
                raise ArgumentError(f"the option {min(unused)} is for files, and no Model takes it")
            if str(options.get("blocks", "auto")).lower() != "auto":
                raise ArgumentError('a Model takes no annotation file, but blocks="auto" or `split`')
            if "blocks" in options and self.node_count == 1:
                self.find_blocks()
            return
        paths = source if isinstance(source, tuple | list) else (source,)
        if len(paths) not in (1, 3) or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise TypeError(f"a solver takes a Model, a file or three SMPS files, not {source!r}")
        self._handle.call_with_callbacks("read" if len(paths) == 1 else "read_smps", *paths)
        self._handle.warn()

    @property
    def node_count(self) -> int:
        """The number of nodes in the tree."""
        return self._handle.integer("nodes")

    def solve(self) -> Result:
        """Solves, with the GIL released. After Ctrl-C's KeyboardInterrupt, `result` has the best point."""
        self._handle.call_with_callbacks("solve", None)
        return self.result()

    def result(self) -> Result:
        """The result of the last solve."""
        return Result(**result_fields(self._handle, self._layout))

    def value(self) -> Valuation:
        """Solves the model, and three more that show what perfect information and the tree are worth."""
        self._handle.call_with_callbacks("value", None)
        return valuation(self._handle, self._layout)

    def sweep(self, name: str, values: ArrayLike) -> "pd.DataFrame":
        """Solves a .snl file for each value of one `let`, each from the last. It reads the file anew.

        The pandas table has a row for each value, with the objective, the figures and the root's variables.
        """
        from ._tables import take

        numbers = np.array(values, np.float64).ravel()
        self._handle.call_with_callbacks("sweep", name, numbers.size, numbers)
        return take(self._handle, "sweep")

    def find_blocks(self) -> bool:
        """Searches a model of one node for a tree, and says if it found one. Vectors keep their order."""
        self._handle.call("find_blocks")
        self._is_split = self.node_count > 1
        return self._is_split

    def split(self, parents: ArrayLike, column_nodes: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Puts a model of one node on a tree. Vectors keep their order.

        The root comes first and its parent is -1. `weights` are the probabilities of reaching the nodes,
        which the objective already includes.
        """
        above, nodes = (np.asarray(each).astype(np.int64, casting="safe") for each in (parents, column_nodes))
        chances = None if weights is None else spread(weights, above.shape, "weights")
        self._handle.call("split", above.size, above, chances, nodes.size, nodes)
        self._is_split = True

    def change(self, block: Block, **numbers: ArrayLike) -> None:
        """Gives a block of the `Model` new numbers, by the keywords that made it: `upper=...`, `values=...`.

        The entries of a matrix can change if they were given by node, and those of a quadratic term always.
        """
        if self._layout is None:
            raise ArgumentError("a model from a file has no blocks; use set_vector")
        if unknown := numbers.keys() - block.numbers.keys():
            raise ArgumentError(f"this block has {' and '.join(block.numbers)}, but no {min(unknown)}")
        self._layout.span(block.nodes, "column")
        for name, new in numbers.items():
            self._change(self._layout, block, name, new)

    def _change(self, layout: Layout, block: Block, name: str, new: ArrayLike) -> None:
        nodes, numbers = block.nodes, block.numbers[name]
        if numbers.shared is None and not self._is_split:
            vectors, kind, first = ["parameter"], "parameter", numbers.first
        elif isinstance(block, Columns | Rows):
            kind, first = kind_of(block), block.first
            vectors = VECTORS[kind][name]
        elif isinstance(block, Terms) and isinstance(block.left, Columns) and not self._is_split:
            shared = spread(new, (block.count,), name)
            self._handle.call(
                "set_shared_vector", "quadratic", nodes._number, block.first, block.count, shared
            )
            return
        else:
            raise ArgumentError("these numbers are fixed; to change them, give them by node and do not split")
        span = layout.span(nodes, kind)
        for what in vectors:
            vector = self.get_vector(what)
            layout.view(vector, nodes, kind, first, block.count)[:] = spread(
                new, (len(nodes), block.count), name
            )
            self.set_vector(what, vector[span], first=span.start)

    def get_vector(self, what: str, node: int | None = None) -> Vector:
        """A vector of one node or of all: "value", "reduced_cost", "activity", "dual", "certificate", "cost",
        "column_lower", "column_upper", "row_lower", "row_upper", "parameter" or "weight"."""
        return self._handle.vector(what, _node(node))

    def set_vector(self, what: str, values: ArrayLike, node: int | None = None, *, first: int = 0) -> None:
        """Changes numbers of one node or of all, from item `first` on: "cost", "column_lower",
        "column_upper", "row_lower", "row_upper", "rhs" or "parameter"."""
        numbers = np.asarray(values, np.float64)
        self._handle.call("set_vector", what, _node(node), first, numbers.size, numbers)

    def names(self, kind: Literal["column", "row", "parameter"], node: int = 0) -> list[str]:
        """The names of a node's items, in the order of its vectors."""
        count = self._handle.number("int64_t", "get_node_integer", _COUNTS.get(kind, kind), node)
        return self._handle.names(kind, node, count)

    def find(
        self, kind: Literal["column", "row", "parameter", "node"], name: str, node: int | None = None
    ) -> int:
        """The index of the one item that has this name, in one node or in all."""
        return int(self._handle.number("int64_t", "find", kind, _node(node), name))

    def parent(self, node: int) -> int | None:
        """None for the root."""
        parent = int(self._handle.number("int64_t", "get_node_integer", "parent", node))
        return None if parent == NONE else parent


def _node(node: int | None) -> int:
    if node is not None and node < 0:
        raise ArgumentError(f"there is no node {node}")
    return ALL if node is None else node


def solve(
    source: Source, *, log: Log | None = None, progress: Monitor | None = None, **options: Option
) -> Result:
    """Solves a `Model` or a file once. The arguments are those of `Solver`."""
    with Solver(source, log=log, progress=progress, **options) as solver:
        return solver.solve()
