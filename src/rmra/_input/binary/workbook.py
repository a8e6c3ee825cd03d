"""Excel workbooks. A formula is read as the value that was saved with it, and never run."""

import io
import re
import warnings
from dataclasses import replace
from itertools import zip_longest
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
_MAX_EMPTY_CELLS = 20_000_000  # A cell that is only formatted may lie far from the others.


def sheets(data: bytes) -> dict[str, DataTable]:
    """Each sheet that has a number in it, by name."""
    written, hidden = _cells(data, saved_values=False)
    has_formulas = any(_is_formula(c) for rows in written.values() for row in rows for c in row)
    saved = _cells(data, saved_values=True)[0] if has_formulas else written
    found = {}
    for name, formulas in written.items():
        width = max(map(len, formulas), default=0)
        rows = [
            SheetRow(number, [_cell(*pair) for *pair, _ in zip_longest(*row, range(width))])
            for number, row in enumerate(zip_longest(saved[name], formulas, fillvalue=()), 1)
        ]
        while rows and all(cell == "" for cell in rows[-1].cells):
            rows.pop()
        if any(is_value(c) or isinstance(c, Unread) for row in rows for c in row.cells):
            found[name] = replace(table_of(rows, "row", []), hidden=name in hidden)
    return found


def _cells(data: bytes, saved_values: bool) -> tuple[dict[str, list[tuple[Any, ...]]], set[str]]:
    """The rows of each sheet, and the names of the sheets that are hidden."""
    from openpyxl import load_workbook

    found: dict[str, list[tuple[Any, ...]]] = {}
    with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which are not read.
        book = load_workbook(
            io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False
        )
        cells = seen = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state them wrongly, which would hide cells.
            filled, width = {}, 0
            for index, row in enumerate(sheet.iter_rows(values_only=True)):
                seen += len(row) + 5
                if row.count(None) < len(row):
                    filled[index] = tuple(row[: _last_filled(row) + 1])
                    width = max(width, len(filled[index]))
                    if cells + (index + 1) * width > MAX_SHEET_CELLS:
                        seen = _MAX_EMPTY_CELLS
                if seen >= _MAX_EMPTY_CELLS:
                    raise RmraError(f"it has more cells than the limit of {MAX_SHEET_CELLS:,}")
            if len(filled) > MAX_ROWS:
                raise too_many()
            found[sheet.title] = [filled.get(i, ()) for i in range(max(filled, default=-1) + 1)]
            cells += len(found[sheet.title]) * width
    return found, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}


def _last_filled(row: tuple[Any, ...]) -> int:
    return max(index for index, cell in enumerate(row) if cell is not None)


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
