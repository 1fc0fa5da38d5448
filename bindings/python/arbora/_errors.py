"""The library's error codes as exceptions."""


class ArboraError(Exception):
    """A call was refused. A solve that finds no optimum is no error: see its status."""


class ArgumentError(ArboraError, ValueError):
    """An unknown name, a bad index or size, or a number that is not allowed."""


class FileError(ArboraError, OSError):
    """A file could not be opened, read or written."""


class InputError(ArboraError, ValueError):
    """A file, a table or an expression is malformed, or uses something that Arbora does not support."""


class OutOfMemoryError(ArboraError, MemoryError):
    """The model does not fit in memory."""


class ArboraWarning(UserWarning):
    """Something that the user should know about how the input was understood."""


# By their ARBORA_ERROR_ codes in arbora.h. Any other code is a plain ArboraError.
BY_CODE: dict[int, type[ArboraError]] = {1: ArgumentError, 5: FileError, 6: InputError, 7: OutOfMemoryError}
