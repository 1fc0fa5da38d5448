"""The user's arrays, matrices and names, checked and put in one form."""

import operator
from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]
Names = str | Sequence[str] | None


@runtime_checkable
class Sparse(Protocol):
    """A SciPy sparse array or matrix, of any format."""

    def tocsr(self) -> Any: ...  # noqa: ANN401


def spread(numbers: ArrayLike, shape: tuple[int, ...], name: str) -> Vector:
    """A copy, so that the caller may reuse the array."""
    array = np.array(numbers, np.float64)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ArgumentError(f"{name} has the shape {array.shape}, which does not fit {shape}") from None


def listed(name: Names, count: int) -> str | None:
    """The name of each item, as the C API takes them."""
    if operator.index(count) < 0:
        raise ArgumentError(f"a count cannot be {count}")
    if name is None:
        return None
    if any(";" in each for each in name):
        raise ArgumentError("a name cannot hold ';'")
    if not isinstance(name, str) and len(name) != count:
        raise ArgumentError(f"{len(name)} names are given for {count} items")
    return ";".join([f"{name}[{index}]" for index in range(count)] if isinstance(name, str) else name)


def entries(matrix: ArrayLike | Sparse, shape: tuple[int, int]) -> tuple[Indices, Indices, Vector]:
    """The row, the column and the value of each stored entry, row by row."""
    if isinstance(matrix, Sparse):
        triplets = matrix.tocsr().sorted_indices().tocoo()
        triplets = triplets.reshape((1, -1)) if triplets.ndim == 1 else triplets
        found, rows, columns, values = triplets.shape, triplets.row, triplets.col, triplets.data
    elif np.ndim(matrix) == 0:
        rows = columns = np.arange(shape[0])
        found, values = (shape[0], shape[0]), np.full(shape[0], matrix)
    else:
        dense = np.atleast_2d(np.asarray(matrix, np.float64))
        rows, columns = np.nonzero(dense.any(axis=tuple(range(dense.ndim - 2))))
        found, values = dense.shape[-2:], dense[..., rows, columns]
    if found != shape:
        raise ArgumentError(f"the matrix has the shape {found}, but its blocks need {shape}")
    return rows.astype(np.int64), columns.astype(np.int64), values
