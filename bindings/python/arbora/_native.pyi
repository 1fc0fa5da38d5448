"""What maturin adds to the wheel: the shared library, and cffi's view of its C API."""

from typing import Any

ffi: Any
lib: Any
