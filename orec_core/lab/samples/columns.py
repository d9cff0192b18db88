"""Choose the columns of x and y."""

import re
import unicodedata

import pandas as pd

from .cells import is_missing, is_spelled_date, spread
from .dates import MONTHS
from .table import Table


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("#%").split())


def _listing(table: Table, columns: list[int]) -> str:
    names = table.headers[0] if table.headers else table.body.iloc[0].tolist()
    shown = ", ".join(f"{column}: {names[column]!r}" for column in columns[:20])
    kind = "the columns are" if table.headers else "no header fits the columns, which begin"
    return f"{kind} {shown}{', …' if len(columns) > 20 else ''}"


def _position(table: Table, argument: str, wanted: str | int) -> int:
    everything = list(range(table.body.shape[1]))
    if not isinstance(wanted, str):
        if wanted in everything:
            return wanted
    else:
        for spelling in (str, _folded):
            for header in table.headers:
                found = [at for at in everything if spelling(header[at]) == spelling(wanted)]
                if len(found) > 1:
                    raise ValueError(
                        f"{argument}={wanted!r} names columns {found}; pass a position"
                    )
                if found:
                    return found[0]
    raise ValueError(f"{argument}={wanted!r} is not a column; {_listing(table, everything)}")


def _is_labels(cells: pd.Series) -> bool:
    """Words without digits, such as a station or a remark; a month may be part of x."""
    words = [cell for cell in cells.unique() if not is_missing(cell)]
    return bool(words) and not any(
        re.search(r"\d", word) or word.lower() in MONTHS for word in words
    )


def _candidates(table: Table) -> list[int]:
    """The columns that are not empty, labels, or the unnamed row numbers of pandas and R."""
    body = table.body
    columns = [at for at in range(body.shape[1]) if body[at].ne("").any()]
    if len(columns) > 2:
        columns = [at for at in columns if not _is_labels(body[at])]
    if len(columns) == 3 and table.headers and not table.headers[0][0]:
        for first in (0, 1):
            if body[0].tolist() == [str(first + row) for row in range(len(body))]:
                return columns[1:]
    return columns


def choose_columns(
    table: Table, x: str | int | None, y: str | int | None
) -> tuple[pd.Series, pd.Series]:
    """The two columns, each named as a message should call it."""
    names = table.headers[0] if table.headers else [""] * table.body.shape[1]
    x_at = None if x is None else _position(table, "x", x)
    y_at = None if y is None else _position(table, "y", y)
    if x_at is None or y_at is None:
        columns = _candidates(table)
        if len(columns) < 2:
            raise ValueError(f"x and y need two columns with values; {_listing(table, columns)}")
        free = [at for at in columns if at not in (x_at, y_at)]
        if len(free) > (x_at is None) + (y_at is None):
            options = " and ".join(name for name, at in (("x=", x), ("y=", y)) if at is None)
            raise ValueError(
                f"{len(columns)} columns hold values; pass {options} to choose by name or by "
                f"position ({_listing(table, columns)})"
            )
        dates_last = any(map(is_spelled_date, spread(table.body[free[-1]].tolist())))
        if dates_last or [_folded(names[at]) for at in free] == ["y", "x"]:
            free.reverse()
        x_at = free[0] if x_at is None else x_at
        y_at = free[-1] if y_at is None else y_at
    if x_at == y_at:
        raise ValueError(f"x={x!r} and y={y!r} are the same column")
    x_cells, y_cells = (table.body[at].rename(f"column {names[at] or at!r}") for at in (x_at, y_at))
    return x_cells, y_cells
