"""pandas tables go to and from the library as CSV, so that they are read by the same rules as files."""

import os
import re
import tempfile

import pandas as pd

from ._errors import ArboraError, ArgumentError
from ._handle import Handle, Path

Table = pd.DataFrame | Path


def give(handle: Handle, table: Table, reader: str, *arguments: str) -> None:
    """Has a function of the library read a table or a file. Messages name a table's row."""
    if isinstance(table, str | os.PathLike):
        handle.call_with_callbacks(reader, *arguments, table)
        handle.warn()
        return
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"a table is a pandas DataFrame or a file, not {type(table).__name__}")
    is_history = "history" in arguments
    levels = table.columns.nlevels
    if levels > 1 and not is_history:
        raise ArgumentError("a table has one row of headings; choose a level of its columns")
    has_index = _has_data_in_index(table, is_history)
    # Below several rows of headings, pandas gives the index's name a row of its own.
    headings = levels + (levels > 1 and has_index and any(table.index.names))
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table.csv")

        def place(found: re.Match[str]) -> str:
            row = int(found[1] or 0) - 1 - headings
            return f"row {table.index[row]} of the table" if 0 <= row < len(table) else "the table"

        def renamed(message: str) -> str:
            return re.sub(re.escape(path) + r"(?::(\d+))?", place, message)

        # A missing parent makes floats of whole numbers, and the parent 1.0 is not the node 1.
        table.convert_dtypes().to_csv(path, index=has_index)
        handle.call("alm_set_text", "decimal_mark", None, "point")
        try:
            handle.call_with_callbacks(reader, *arguments, path)
        except ArboraError as error:
            raise type(error)(renamed(str(error))) from None
        finally:
            handle.call("alm_set_text", "decimal_mark", None, None)
        handle.warn(renamed)


def _has_data_in_index(table: pd.DataFrame, is_dated: bool) -> bool:
    """An index with a name is a column, and so are dates. Any other only labels the rows."""
    if names := [name for name in table.index.names if name is not None]:
        return any(name not in table.columns for name in names)
    return is_dated and not pd.api.types.is_integer_dtype(table.index)


def take(handle: Handle, what: str, *texts: str) -> pd.DataFrame:
    """A table that the library writes. `texts` are the headings of its columns of names."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table.csv")
        handle.call("write", what, path)
        kinds = dict.fromkeys(texts, str)
        table = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values="")
    # The library marks a name that a spreadsheet would run as a formula.
    for heading in texts:
        table[heading] = table[heading].str.removeprefix("'")
    return table.rename(columns=lambda heading: heading.removeprefix("'"))
