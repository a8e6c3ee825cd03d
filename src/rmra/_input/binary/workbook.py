"""Excel workbooks. A formula is read as the value that was saved with it, and never run."""

import io
import re
import warnings
from typing import Any

from rmra._base.errors import RmraError
from rmra._input.notation.numbers import too_many
from rmra._input.notation.wrapping import plain_characters
from rmra._input.tables.candidate import Unread, is_bare, is_value
from rmra._input.tables.table import DataTable
from rmra._input.text.cells import cell_value
from rmra._input.text.heading import SheetRow
from rmra._input.text.lines import MAX_ROWS, MAX_SHEET_CELLS
from rmra._input.text.sheet import table_of

MAX_UNPACKED_BYTES = 8 * 2**20


def sheets(data: bytes) -> dict[str, DataTable]:
    """Each sheet that has a number in it, by name."""
    written = _cells(data, saved_values=False)
    has_formulas = any(_is_formula(c) for rows in written.values() for row in rows for c in row)
    saved = _cells(data, saved_values=True) if has_formulas else written
    found = {}
    for name, values in saved.items():
        pairs = enumerate(zip(values, written[name], strict=True), 1)
        rows = [SheetRow(number, list(map(_cell, *pair))) for number, pair in pairs]
        while rows and all(cell == "" for cell in rows[-1].cells):
            rows.pop()
        if any(is_value(c) or isinstance(c, Unread) for row in rows for c in row.cells):
            found[name] = table_of(rows, "row", [])
    return found


def _cells(data: bytes, saved_values: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    found: dict[str, list[tuple[Any, ...]]] = {}
    count = 0
    with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which are not read.
        book = load_workbook(
            io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state them wrongly, which would hide cells.
            rows = found[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                rows.append(tuple(row))
                if (count := count + len(row) + 1) > MAX_SHEET_CELLS:
                    raise RmraError(f"it has more cells than the limit of {MAX_SHEET_CELLS:,}")
            if sum(any(cell is not None for cell in row) for row in rows) > MAX_ROWS:
                raise too_many()
    return found


def _is_formula(cell: Any) -> bool:
    return (isinstance(cell, str) and cell.startswith("=")) or hasattr(cell, "ref")


def _cell(saved: Any, written: Any) -> Any:
    if saved is None:
        unsaved = Unread("a formula has no saved value; open the workbook and save it again")
        return unsaved if _is_formula(written) else ""
    if isinstance(saved, str):
        text = plain_characters(saved).strip()
        return text if re.search(r"[1-9],\d{3}\b", text) else cell_value(text)  # 1,250 is unclear.
    return saved if is_bare(saved) else str(saved)
