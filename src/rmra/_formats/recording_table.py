"""Samples as text: a table of complex or real numbers, or of named I and Q columns."""

import csv
import re
import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.notices import tell

_DELIMITERS = "\t;|,"
_COMMENT = re.compile(r"\s*(#(?![A-Z/]+[!?A])|%|//)")  # A spreadsheet's #N/A is a cell.
_SPACED_SIGN = re.compile(r"(?<=[\d.]) +([-+]) +(?=[\d.,]+(?:[eE][-+]?\d+)?[ij])")
_COUNTER = re.compile(
    r"(|t|n|#|id|index|time|timestamp|sample|snapshot|unnamed: 0)([ _]*[(\[]?m?s[)\]]?)?"
)
_PARTS = {"i": 0, "re": 0, "real": 0, "q": 1, "im": 1, "imag": 1}
_PART = re.compile(rf"(?<![a-z])({'|'.join(_PARTS)})(?![a-z])")


def parse_samples(text: str) -> NDArray[Any]:
    """The table as it stands, less its titles, header and labels."""
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("−", "-").splitlines(), 1)
        if line.strip(f' "\xa0{_DELIMITERS}')
    ]
    last = next((line for _, line in reversed(lines) if not _COMMENT.match(line)), "")
    unquoted = re.sub(r'"[^"]*"', "", last)
    delimiter = next((mark for mark in _DELIMITERS if mark in unquoted.strip(" ")), " ")
    names: list[str] = []
    rows: list[NDArray[np.complex128]] = []
    has_labels = _number(_cells(last, delimiter)[0]) is None if last else False
    for number, cells, is_header in _records(lines, delimiter):
        if is_header:
            names = cells[has_labels:]
            continue
        values = [_number(cell) for cell in cells[has_labels:]]
        if None in values or (has_labels and _number(cells[0]) is not None):
            raise RmraError(_fault(number, cells, has_labels, lines[-1][0]))
        if rows and len(values) != len(rows[0]):
            raise RmraError(
                f"line {number} has {len(values):,} values, and the first row {len(rows[0]):,}"
            )
        rows.append(np.array(values, dtype=complex))
    if not rows:
        raise RmraError("it holds no numbers; data is a .npy, .npz, .mat, CSV or WAV file")
    if has_labels:
        tell("the first column holds labels, and is left out")
    table: NDArray[Any] = np.array(rows)
    table = table if table.imag.any() else table.real
    return (
        _by_name(table, [name.lower() for name in names]) if len(names) == len(rows[0]) else table
    )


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
        cells = [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise RmraError(f"it is not a table of samples: {error}") from None
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells or [""]


def _number(cell: str) -> complex | None:
    """As Python, NumPy, MATLAB or a spreadsheet writes it. A comma here is a decimal one."""
    text = re.sub(r"(?<=[\d.fFnN])i(?=\)?$)", "j", cell.replace(",", ".").replace("+-", "-"))
    try:
        return None if text.lower() == "j" else complex(text)
    except ValueError:
        return None


def _fault(number: int, cells: list[str], has_labels: bool, last: int) -> str:
    wrong = [cell for cell in cells[has_labels:] if _number(cell) is None]
    if not wrong:
        return f"line {last} starts with no number, and line {number} does"
    cause = f"{reprlib.repr(wrong[0])} is not a number" if wrong[0] else "a cell is empty"
    return f"line {number}: {cause}"


def _by_name(table: NDArray[Any], names: list[str]) -> NDArray[Any]:
    """Without a first column that counts the samples, and with I and Q columns joined."""
    if _COUNTER.fullmatch(names[0]):
        tell(f"the first column, {names[0] or 'unnamed'}, counts the samples and is left out")
        table, names = table[:, 1:], names[1:]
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
