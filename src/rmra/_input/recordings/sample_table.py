"""Samples as text: a table of complex or real numbers, or of named I and Q columns."""

import csv
import re
import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn

_DELIMITERS = "\t;|,"
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)")  # A spreadsheet's #N/A is a cell.
_SPACED_SIGN = re.compile(r"(?<=[\d.]) +([-+]) +(?=[\d.,]+(?:[eE][-+]?\d+)?[ij])")
_COUNTER = re.compile(
    r"(|t|n|#|id|index|time|timestamp|sample|snapshot|unnamed: 0)([ _]*[(\[]?m?s[)\]]?)?"
)
_PARTS = {"i": 0, "re": 0, "real": 0, "q": 1, "im": 1, "imag": 1}
_PART = re.compile(rf"(?<![a-z])({'|'.join(_PARTS)})(?![a-z])")


def parse_samples(text: str) -> NDArray[Any]:
    """The table as it stands, less its titles, header and columns of labels."""
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("−", "-").splitlines(), 1)
        if line.strip(f' "\xa0{_DELIMITERS}') and not line.startswith("```")
    ]
    delimiter = _delimiter([line for _, line in lines])
    headers: list[list[str]] = []
    rows: list[NDArray[np.complex128]] = []
    words: dict[int, list[tuple[int, str]]] = {}
    for number, cells, is_header in _records(lines, delimiter):
        if is_header:
            headers.append([cell.lower() for cell in cells])
            continue
        if rows and len(cells) != len(rows[0]):
            raise RmraError(
                f"line {number} has {len(cells):,} values, and the first row {len(rows[0]):,}"
            )
        values = [_number(cell) for cell in cells]
        for column in (column for column, value in enumerate(values) if value is None):
            words.setdefault(column, []).append((number, cells[column]))
        rows.append(np.array(values, dtype=complex))
    _require_labels(words, len(rows))
    if not rows:
        raise RmraError("it holds no numbers; data is a .npy, .npz, .mat, CSV or WAV file")
    for column in words:
        tell(f"column {column + 1} holds labels, and is left out")
    names = [name for at, name in enumerate(_names(headers, len(rows[0]))) if at not in words]
    table: NDArray[Any] = np.delete(rows, list(words), axis=1)
    table = table if table.imag.any() else table.real
    return _by_name(table, names) if names else table


def _delimiter(lines: list[str]) -> str:
    last = next((line for line in reversed(lines) if not _COMMENT.match(line)), "")
    unquoted = re.sub(r'"[^"]*"', "", last)
    return next((mark for mark in _DELIMITERS if mark in unquoted), " ")


def _require_labels(words: dict[int, list[tuple[int, str]]], rows: int) -> None:
    """`words` has each column's cells that are no numbers, by line. All or none must be so."""
    for found in words.values():
        number, cell = found[0]
        if len(found) < rows or not cell[:1].isalpha():
            cause = f"{reprlib.repr(cell)} is not a number" if cell else "a cell is empty"
            raise RmraError(f"line {number}: {cause}")


def _records(lines: list[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, list[str], bool]]:
    """Each line's cells, and whether it is a title or header. A damaged first row is neither."""
    in_body = False
    for index, (number, line) in enumerate(lines):
        if comment := _COMMENT.match(line):
            if not in_body:
                yield number, _cells(line[comment.end() :], delimiter), True
            continue
        cells = _cells(line, delimiter)
        if not in_body:
            below = _cells(lines[index + 1][1], delimiter) if index + 1 < len(lines) else cells
            in_body = not _is_header(cells, below, delimiter)
        yield number, cells, not in_body


def _names(headers: list[list[str]], width: int) -> list[str]:
    """The header that names I and Q, or else the first that fits: one of units may follow it."""
    paired = [cells for cells in headers if 2 * sum(map(bool, map(_PART.search, cells))) > width]
    if paired and len(paired[0]) != width:
        raise RmraError(f"its header names {len(paired[0])} columns, and its rows have {width}")
    return next((cells for cells in paired + headers if len(cells) == width), [])


def _is_header(cells: list[str], below: list[str], delimiter: str) -> bool:
    """Words, or channel numbers above samples that are not whole numbers."""
    numeric = [cell for cell in cells if _number(cell) is not None]
    if not numeric:
        return True
    if not all(cell.lstrip("-").isdigit() for cell in numeric):
        return False
    is_title = delimiter == " " and _number(cells[0]) is None and len(cells) != len(below)
    is_numbering = len(set(numeric)) == len(numeric) > 1 and not any(
        cell.lstrip("-").isdigit() for cell in below[1:]
    )
    return is_title or is_numbering


def _cells(line: str, delimiter: str) -> list[str]:
    line = _SPACED_SIGN.sub(r"\1", line.replace("\xa0", " "))
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()] or [""]
    try:
        (cells,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise RmraError(f"it is not a table of samples: {error}") from None
    cells = [cell.strip() for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells or [""]


def _number(cell: str) -> complex | None:
    """As Python, NumPy, MATLAB or a spreadsheet writes it. A comma here is a decimal one."""
    text = re.sub(r"(?<=[\d.fFnN])i(?=\)?$)", "j", cell.replace(",", ".").replace("+-", "-"))
    is_unclear = text.lower() == "j" or (text[:1] == "(" and "j" not in text)  # (5) may be -5.
    try:
        return None if is_unclear else complex(text)
    except ValueError:
        return None


def _by_name(table: NDArray[Any], names: list[str]) -> NDArray[Any]:
    """Without a first column that counts the samples, and with I and Q columns joined."""
    if _COUNTER.fullmatch(names[0]):
        tell(f"the first column, {names[0] or 'unnamed'}, counts the samples and is left out")
        table, names = table[:, 1:], names[1:]
    labels = [int(found[0]) for name in names if (found := re.search(r"\d{1,9}", name))]
    if list(dict.fromkeys(labels)) != sorted(set(labels)):
        warn("the columns are not in the order of their numbers; they are taken as they stand")
    parts = [_PART.search(name) for name in names]
    if table.dtype.kind == "c" or not any(parts):
        return table
    channels: dict[str, dict[int, int]] = {}
    for column, (name, part) in enumerate(zip(names, parts, strict=True)):
        key = _PART.sub("", name, count=1)
        channels.setdefault(key, {})[_PARTS[part[1]] if part else 0] = column
    if 2 * len(channels) != len(names) or any(len(pair) != 2 for pair in channels.values()):
        raise RmraError("its I/Q columns do not pair up by name, as I1, Q1, I2, Q2 would")
    return np.array([table[:, pair[0]] + 1j * table[:, pair[1]] for pair in channels.values()])
