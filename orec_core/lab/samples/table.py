"""Tell the samples from the titles, headers and footnotes around them."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from .cells import Row, is_missing, is_value, spread


@dataclass(frozen=True)
class Table:
    body: pd.DataFrame  # text, indexed by line number, with columns 0, 1, ...
    headers: list[list[str]]  # rows that may name the columns, the likeliest first


def _filled_width(row: Row) -> int:
    width = len(row.cells)
    while width and not row.cells[width - 1]:
        width -= 1
    return width


def _value_columns(rows: list[Row]) -> list[int]:
    """The columns in which the typical row has a number or a date."""
    layouts = Counter(
        tuple(column for column, cell in enumerate(row.cells) if is_value(cell))
        for row in spread(rows)
    )
    del layouts[()]
    if not layouts:
        raise ValueError("it has no row of numbers or dates")
    return list(max(layouts, key=lambda layout: (len(layout) > 1, layouts[layout], len(layout))))


def _body(rows: list[Row], notes: list[str]) -> list[Row]:
    columns = _value_columns(rows)

    def picked(row: Row) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for column in columns]

    def is_prose(row: Row) -> bool:
        words = [cell for cell in row.cells if not is_missing(cell)]
        if not words or is_value(words[0]) or any(map(is_value, picked(row))):
            return False
        return not all(cell.lstrip("+-")[:1].isdigit() for cell in picked(row))

    start = next(index for index, row in enumerate(rows) if all(map(is_value, picked(row))))
    # Doubtful rows just above join the body, to be dropped with a warning or rejected.
    while start and not is_prose(rows[start - 1]):
        start -= 1
    for row in rows[:start]:
        if is_value(row.cells[0]) and sum(map(is_value, row.cells)) > 1:
            notes.append(f"line {row.line} holds values, but lies above the table and was skipped")
            break
    first = rows[start]
    label = picked(first)[0]
    has_header = start > 0 and _filled_width(rows[start - 1]) > columns[-1]
    if not has_header and label[:1].isalpha() and not (is_value(label) or is_missing(label)):
        notes.append(f"line {first.line}, {first.cells}, was taken for a header, not a sample")
        start += 1
    elif not has_header and first.cells == ["0", "1"]:
        notes.append(
            f"line {first.line} was read as the sample (0, 1); if it is a header that pandas "
            "wrote, start the line with #"
        )
    end = len(rows)
    while is_prose(rows[end - 1]) and not next(filter(None, rows[end - 1].cells))[0].isdigit():
        end -= 1
    return rows[start:end]


def find_table(rows: list[Row], by_spaces: bool, notes: list[str]) -> Table:
    """Find the samples; `by_spaces` says that an empty cell leaves no trace in its row."""
    rows = [row for row in rows if any(row.cells)]
    body = _body([row for row in rows if not row.is_comment], notes)
    widths = Counter(map(_filled_width, body))
    width = max(widths, key=lambda each: (each > 1, widths[each]))
    above = [row for row in reversed(rows) if row.line < body[0].line]
    above.sort(key=lambda row: row.is_comment)
    if above and not by_spaces and widths[len(above[0].cells)] and len(above[0].cells) > 1:
        # Rows as wide as the header are the sound ones, even if they are outnumbered.
        width = len(above[0].cells)
    headers = [
        row
        for row in above
        if len(row.cells) == width or (len(row.cells) > width and not by_spaces)
    ]
    # Only a row that names every column tells how many there are: a title may be padded.
    named = [_filled_width(row) for row in headers if not row.is_comment]
    lengths = {len(row.cells) for row in body}
    width = max(width, *named[:1], min(lengths))
    for row in body:
        too_short = by_spaces and width > 2 and len(row.cells) < width
        if too_short or _filled_width(row) > width:
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, {row.cells[:8]}, where the table has "
                f"{width}; write NA for a missing value, and quote a value that holds the delimiter"
            )
    padding = [""] * width
    cells = [(row.cells + padding)[:width] for row in body]
    return Table(
        pd.DataFrame(cells, index=[row.line for row in body], dtype=object),
        [(row.cells + padding)[:width] for row in headers if sum(map(bool, row.cells)) > 1],
    )
