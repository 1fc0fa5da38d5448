"""A handle of the C API, called with Python's values. cffi releases the GIL in every call."""

import inspect
import os
import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from types import TracebackType
from typing import Any

import numpy as np

from ._arrays import Vector
from ._errors import BY_CODE, ArboraError, ArboraWarning, ArgumentError
from ._native import ffi, lib

# The constants of arbora.h.
ERROR_ORDER = 3
NONE, ALL, OBJECTIVE = -1, -2, -3
ROOT = -1
TRIPLETS = 1

Path = str | os.PathLike[str]
Option = bool | int | float | Path | Mapping[str, float]


@dataclass(frozen=True)
class Progress:
    """The state of a solve after an iteration. The residuals and the gap are relative."""

    iteration: int
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    seconds: float


Log = Callable[[str], object]
Monitor = Callable[[Progress], object]


def version() -> str:
    parts = [ffi.new("int32_t *") for _ in range(3)]
    lib.arbora_get_version(*parts)
    return ".".join(str(part[0]) for part in parts)


def _to_c(value: object) -> object:
    if value is None:
        return ffi.NULL
    if isinstance(value, np.ndarray):
        kind = "double[]" if value.dtype.kind == "f" else "int64_t[]"
        return ffi.from_buffer(
            kind, np.ascontiguousarray(value, np.float64 if kind == "double[]" else np.int64)
        )
    if isinstance(value, str | os.PathLike):
        text = os.fsencode(value)
        if b"\0" in text:
            raise ArgumentError(f"{value!r} holds a null character")
        return text
    return value


class _Listeners:
    """The callbacks of a handle.

    Python runs its signal handlers when it enters one, so this is also where Ctrl-C is raised during a solve.
    An exception ends the solve, and is kept until the library has returned.
    """

    def __init__(self, log: Log | None, monitor: Monitor | None) -> None:
        raised: list[BaseException] = []

        def keep(_kind: type, error: BaseException, _trace: TracebackType | None) -> None:
            raised.append(error)

        def on_line(_data: object, length: int, line: object) -> None:
            if log and not raised:
                log(ffi.unpack(line, length).decode())

        def on_iteration(_data: object, snapshot: object) -> bool:
            return bool(raised or (monitor and monitor(_progress(snapshot))))

        self.raised = raised
        self.log = ffi.callback("LogCallback", on_line, onerror=keep) if log else None
        self.progress = ffi.callback("ProgressCallback", on_iteration, error=1, onerror=keep)


def _progress(snapshot: object) -> Progress:
    value, figures = ffi.new("double *"), []
    for field in fields(Progress):
        lib.arbora_get_progress(snapshot, field.name.encode(), value)
        figures.append(value[0])
    return Progress(int(figures[0]), *figures[1:])


class Handle:
    """Functions go by their names without `arbora_`, and a failure is an exception."""

    def __init__(self, log: Log | None, progress: Monitor | None, options: dict[str, Option]) -> None:
        created = ffi.new("Handle **")
        lib.arbora_create(created)
        self._pointer = ffi.gc(created[0], lib.arbora_free)
        self._listeners = _Listeners(log, progress)
        self._warned: set[str] = set()
        self.call("set_log", self._listeners.log, None)
        self.call("set_progress", self._listeners.progress, None)
        self.set_options(options)

    def close(self) -> None:
        """A call that is running on another thread keeps the library's handle alive until it returns."""
        self._pointer = None

    def call(self, function: str, *arguments: object) -> None:
        self._check(self._run(function, *arguments))

    def _run(self, function: str, *arguments: object) -> int:
        pointer = self._pointer
        if pointer is None:
            raise ArboraError("the solver is closed")
        code: int = getattr(lib, f"arbora_{function}")(pointer, *map(_to_c, arguments))
        return code

    def _check(self, code: int) -> None:
        if code:
            raise BY_CODE.get(code, ArboraError)(self.text("get_message"))

    def call_with_callbacks(self, function: str, *arguments: object) -> None:
        """For a function that may log or iterate: raises what a callback or a signal handler raised."""
        raised = self._listeners.raised
        try:
            code = self._run(function, *arguments)
            if raised:
                raise raised[0]
        finally:
            raised.clear()
        self._check(code)

    def set_options(self, options: dict[str, Option]) -> None:
        for name, value in options.items():
            if name.replace("-", "_") == "index_base":
                raise ArgumentError("indices count from 0 in Python")
            if isinstance(value, Mapping):
                self.call("set_option", name, ";".join(f"{key}={float(each)}" for key, each in value.items()))
            elif isinstance(value, float | np.floating):
                self.call("set_option_number", name, float(value))
            else:
                is_switch = isinstance(value, bool | np.bool_)
                self.call("set_option", name, str(value).lower() if is_switch else str(value))

    def number(self, kind: str, function: str, *arguments: object) -> Any:  # noqa: ANN401
        """What a function writes through its last argument, a pointer to `kind`."""
        value = ffi.new(f"{kind} *")
        self.call(function, *arguments, value)
        return value[0]

    def integer(self, name: str) -> int:
        return int(self.number("int64_t", "get_integer", name))

    def has(self, integer: str) -> bool:
        """Whether the handle has come far enough to know this integer."""
        return self._run("get_integer", integer, ffi.new("int64_t *")) != ERROR_ORDER

    def real(self, name: str, function: str = "get_real") -> float | None:
        """None where the last solve has no such figure."""
        value = ffi.new("double *")
        code = self._run(function, name, value)
        if code == ERROR_ORDER:
            return None
        self._check(code)
        return float(value[0])

    def text(self, function: str, *arguments: object) -> str:
        capacity = self.number("int64_t", function, *arguments, 0, None) + 1
        buffer = ffi.new("char[]", capacity)
        self.call(function, *arguments, capacity, buffer, None)
        return str(ffi.string(buffer).decode())

    def array(self, function: str, *arguments: object) -> Vector:
        values = np.empty(self.number("int64_t", function, *arguments, 0, None))
        self.call(function, *arguments, values.size, values, None)
        return values

    def vector(self, what: str, node: int = ALL) -> Vector:
        return self.array("get_vector", what, node)

    def names(self, kind: str, node: int, count: int) -> list[str]:
        return [self.text("get_name", kind, node, index) for index in range(count)]

    def warn(self, rename: Callable[[str], str] = str) -> None:
        """Issues the new warnings about the input, as from the code that called this package."""
        modules = (
            frame.f_globals.get("__package__") for frame, _ in traceback.walk_stack(inspect.currentframe())
        )
        level = next((level for level, package in enumerate(modules, 1) if package != __package__), 1)
        for line in self.text("get_text", "warnings").splitlines():
            if line not in self._warned:
                self._warned.add(line)
                warnings.warn(rename(line), ArboraWarning, stacklevel=level)
