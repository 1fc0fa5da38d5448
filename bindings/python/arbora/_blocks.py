"""The parts of a model that its builder hands back, to be used in matrices, changes and results."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from ._arrays import Indices, Vector
from ._errors import ArgumentError

if TYPE_CHECKING:
    from ._model import Nodes


@dataclass(frozen=True)
class Numbers:
    """A number for each item of a block: shared by all nodes, or else their parameters from `first` on."""

    shared: Vector | None = None
    first: int = 0


@dataclass(frozen=True, eq=False)
class Block:
    """Some consecutive items of every node of a group."""

    nodes: Nodes = field(repr=False)
    first: int
    count: int
    names: str | None
    numbers: dict[str, Numbers] = field(repr=False)

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, key: int | slice) -> Self:
        """One item or a run of them, for use in a matrix or a result."""
        chosen = range(self.count)[key]
        run = range(chosen, chosen + 1) if isinstance(chosen, int) else chosen
        if run.step != 1:
            raise ArgumentError("a part of a block must be consecutive")
        numbers = {
            name: Numbers(None if each.shared is None else each.shared[run], each.first + run.start)
            for name, each in self.numbers.items()
        }
        return replace(self, first=self.first + run.start, count=len(run), names=None, numbers=numbers)


class Columns(Block):
    """Variables, from `Nodes.add_columns`."""


class Rows(Block):
    """Constraints, from `Nodes.add_rows`."""


class Parameters(Block):
    """Named numbers for expressions, from `Nodes.add_parameters`."""


@dataclass(frozen=True, eq=False)
class Terms(Block):
    """The entries of a matrix, from `Nodes.add_matrix` or `Nodes.add_quadratic`."""

    left: Rows | Columns
    right: Columns
    entries: tuple[Indices, Indices] = field(repr=False)

    def __getitem__(self, key: int | slice) -> Self:
        raise TypeError("the entries of a matrix are changed together")
