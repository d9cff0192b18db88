"""From a path to two arrays: check the arguments, run the steps, report what was dropped."""

import os
import warnings
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cells import MISSING, is_spelled_date
from .columns import choose_columns
from .date_numbers import from_excel_days, holds_dates
from .dates import parse_dates, parse_formatted_dates
from .delimiters import SPACES
from .messages import first_cell
from .numbers import parse_numbers, proven_marks
from .table import find_table
from .text import text_rows
from .workbook import StoredNumber, workbook_rows

MAX_BYTES = 20_000_000


def read_samples(
    path: str | os.PathLike[str],
    x: str | int | None = None,
    y: str | int | None = None,
    *,
    dayfirst: bool | None = None,
    dates: str | Literal[False] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | int | None = None,
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Read two columns of a CSV, TSV, space-separated or xlsx file of up to 20 MB.

    Returns (x, y) in the order of the file. y is float64; x is float64 or, for dates,
    datetime64[us], in UTC if they carry a time zone. Rows that lack x or y are dropped with a
    warning. A wrong or ambiguous file raises a ValueError that names the option to settle it:

    x, y      a column's name, or its position from 0; not needed if there are two columns
    dayfirst  whether 03/04/2020 is 3 April (True) or 4 March (False)
    dates     the strptime format of x, "excel" for its day numbers, or False if x holds numbers
    decimal   "." or ",": the decimal mark in 1,234 or 1.234
    sheet     a worksheet's name, or its position from 0
    """
    _check_arguments(path, {"x": x, "y": y, "sheet": sheet}, dayfirst, dates, decimal)
    notes: list[str] = []
    try:
        content = _read_bytes(Path(path))
        if content.startswith(b"PK\x03\x04"):
            rows, delimiter = workbook_rows(content, sheet), None
        elif sheet is None:
            rows, delimiter = text_rows(content, decimal)
        else:
            raise ValueError(f"sheet={sheet!r} was given, but this is not an xlsx workbook")
        table = find_table(rows, delimiter == SPACES, notes)
        x_cells, y_cells = _drop_missing(*choose_columns(table, x, y), notes)
        x_values: NDArray[Any]
        if dates == "excel":
            x_values = from_excel_days(x_cells, _numbers(x_cells, y_cells, decimal, delimiter))
        elif dates:
            x_values = parse_formatted_dates(x_cells, dates)
        elif dates is None and holds_dates(x_cells):
            x_values = parse_dates(x_cells, dayfirst, notes)
        else:
            x_values = _numbers(x_cells, y_cells, decimal, delimiter)
        if is_spelled_date(y_cells.iloc[0]):
            raise ValueError(f"{first_cell(y_cells)} is a date, which y cannot be; pass x= and y=")
        y_values = _numbers(y_cells, x_cells, decimal, delimiter)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)
    return x_values, y_values


def _check_arguments(
    path: object, choices: dict[str, Any], dayfirst: object, dates: object, decimal: object
) -> None:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a str or a Path, not {type(path).__name__}")
    for name, choice in choices.items():
        is_position = isinstance(choice, Integral) and not isinstance(choice, bool)
        if not (choice is None or isinstance(choice, str) or (is_position and choice >= 0)):
            raise ValueError(f"{name}={choice!r} must be a name or a position from 0")
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise ValueError(f"dayfirst={dayfirst!r} must be True or False")
    if not (
        dates in (None, "excel") or dates is False or (isinstance(dates, str) and "%" in dates)
    ):
        raise ValueError(f"dates={dates!r} must be a format such as '%d/%m/%Y', 'excel' or False")
    if dates is not None and dayfirst is not None:
        raise ValueError("pass dates= or dayfirst=, not both")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal={decimal!r} must be '.' or ','")


def _read_bytes(path: Path) -> bytes:
    path = Path(os.path.expanduser(path))
    try:
        if not path.is_file():
            cause = "it is not a file" if path.exists() else "there is no such file"
            raise ValueError(cause if path.is_absolute() else f"{cause} in {Path.cwd()}")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise ValueError(f"it has {size:,} bytes, and the limit is {MAX_BYTES:,}")
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from error
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an xls or a password-protected workbook; save it as xlsx or CSV")
    return content


def _drop_missing(x: pd.Series, y: pd.Series, notes: list[str]) -> tuple[pd.Series, pd.Series]:
    missing = x.str.fullmatch(MISSING.pattern) | y.str.fullmatch(MISSING.pattern)
    if missing.all():
        raise ValueError(f"no row has a value in both {x.name} and {y.name}")
    if lines := x.index[missing].tolist():
        shown = ", ".join(map(str, lines[:5])) + ", …" * (len(lines) > 5)
        plural = "s" * (len(lines) > 1)
        notes.append(
            f"dropped {len(lines)} row{plural} of {len(x)} with a missing value "
            f"(line{plural} {shown})"
        )
    return x[~missing], y[~missing]


def _numbers(
    cells: pd.Series, neighbour: pd.Series, decimal: str | None, delimiter: str | None
) -> NDArray[np.float64]:
    stored = np.array([isinstance(cell, StoredNumber) for cell in cells.tolist()])
    numbers = np.empty(len(cells))
    numbers[stored] = cells[stored].astype(float)
    if delimiter == "," and not cells.str.contains(",", regex=False).any():
        decimal = decimal or "."
    if not stored.all():
        # A workbook's own numbers say nothing about how its text cells were typed.
        marks = proven_marks(neighbour.iloc[:1000]) if delimiter else set()
        likely = marks.pop() if len(marks) == 1 else "," if delimiter == ";" else "."
        numbers[~stored] = parse_numbers(cells[~stored], decimal, likely)
    return numbers
