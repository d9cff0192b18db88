"""Read one sheet of an xlsx workbook into rows of cells."""

import io
import zipfile

import pandas as pd

from .cells import COMMENT_MARK, Row, is_value, spread

MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 20_000_000


class StoredNumber(str):
    """A cell that the workbook holds as a number: no decimal mark is in doubt."""


def _cell_text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return StoredNumber(cell)
    return str(cell).strip()


def _rows(sheet: pd.DataFrame) -> list[Row]:
    rows = []
    for line, stored in enumerate(sheet.to_numpy().tolist(), 1):
        cells = [_cell_text(cell) for cell in stored]
        mark = COMMENT_MARK.match(next(filter(None, cells), ""))
        if mark:
            cells[0] = cells[0].removeprefix(mark[0])
        rows.append(Row(line, cells, bool(mark)))
    return rows


def _load(content: bytes) -> dict[str, pd.DataFrame]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
    with pd.ExcelFile(io.BytesIO(content), engine="openpyxl") as workbook:
        sheets = workbook.book.worksheets
        for sheet in sheets:
            if (sheet.max_row or 0) * (sheet.max_column or 0) > MAX_CELLS:
                raise ValueError(f"sheet {sheet.title!r} spans more than {MAX_CELLS:,} cells")
        return pd.read_excel(workbook, sheet_name=None, header=None, dtype=object, na_filter=False)


def workbook_rows(content: bytes, sheet: str | int | None) -> list[Row]:
    """The rows of `sheet`, by default of the only sheet that holds samples."""
    try:
        sheets = {name: _rows(frame) for name, frame in _load(content).items()}
    except (ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, zlib, XML or openpyxl.
        raise ValueError(f"it cannot be read as an xlsx workbook: {error}") from error
    names = list(sheets)
    if sheet is None:
        filled = [
            name
            for name in names
            if any(sum(map(is_value, row.cells)) > 1 for row in spread(sheets[name]))
        ]
        if len(filled) > 1:
            raise ValueError(f"the sheets {filled} all hold data; pass sheet= to choose one")
        return sheets[(filled or names)[0]]
    if isinstance(sheet, str) and sheet in sheets:
        return sheets[sheet]
    if not isinstance(sheet, str) and sheet < len(names):
        return sheets[names[sheet]]
    raise ValueError(f"sheet={sheet!r} is not in the workbook, whose sheets are {names}")
