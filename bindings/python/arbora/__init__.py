"""Linear, quadratic and nonlinear programs on scenario trees.

`solve` takes a file or a `Model`, and a `Solver` keeps one to solve it again after changes. `arbora.alm`
plans a fund from pandas tables, and `arbora.cvxpy` is a solver for cvxpy.
"""

import importlib
from types import ModuleType

from ._blocks import Columns, Parameters, Rows, Terms
from ._errors import (
    ArboraError,
    ArboraWarning,
    ArgumentError,
    FileError,
    InputError,
    OutOfMemoryError,
)
from ._handle import Progress, version
from ._model import Model, Nodes
from ._result import Result, Valuation, Violation
from ._solver import Solver, solve

__all__ = [
    "ArboraError",
    "ArboraWarning",
    "ArgumentError",
    "Columns",
    "FileError",
    "InputError",
    "Model",
    "Nodes",
    "OutOfMemoryError",
    "Parameters",
    "Progress",
    "Result",
    "Rows",
    "Solver",
    "Terms",
    "Valuation",
    "Violation",
    "solve",
]
__version__ = version()


def __getattr__(name: str) -> ModuleType:
    """The modules that need pandas or cvxpy are imported on first use."""
    if name in ("alm", "cvxpy"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
