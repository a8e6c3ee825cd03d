"""The files that Octave's `save` writes in its default, text format."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from rmra._base.limits import MAX_CELLS, MAX_NESTING, MAX_SENSORS
from rmra._input.notation.numbers import closed_range, too_many
from rmra._input.tables.candidate import Unread, is_bare, read_cell


def variables(text: str) -> dict[str, Any] | None:
    """None if the text is no such file."""
    parts = re.split(r"(?im)^[#%] name: *(.*)\n(?=[#%] type:)", text)
    if len(parts) < 3:
        return None
    if len(parts) > MAX_SENSORS or sum("range" in part[:40] for part in parts[2::2]) > 100:
        raise too_many()
    blocks = zip(parts[1::2], parts[2::2], strict=True)
    return {name.strip(): _value(name, block, blocks, 0) for name, block in blocks}


def _value(name: str, block: str, later: Iterator[tuple[str, str]], depth: int) -> Any:
    """The members of a cell or a struct are the blocks that come `later`."""
    fields = dict(re.findall(r"(?m)^[#%] (\w+): *(.*?) *$", block.lower()))
    kind = fields.get("type", "").removeprefix("global ")
    words = re.sub(r"(?m)^[#%].*", "", block).split(maxsplit=MAX_CELLS)
    if "string" in kind:
        return " ".join(words[:10])
    sizes, numbers = _shape_and_numbers(fields, words)
    damaged = Unread(f"the variable {name.strip()[:40]!r} is damaged, or not a vector or matrix")
    if not all(isinstance(size, int) and size >= 0 for size in sizes) or depth > MAX_NESTING:
        return damaged
    rows, columns = (1, 1, *sizes)[-2:]
    if kind in ("scalar struct", "struct", "cell"):
        count = rows * columns if kind == "cell" else read_cell(fields.get("length", ""))
        return _container(kind, count if isinstance(count, int) else 0, later, depth + 1)
    if kind.endswith("range") and len(numbers) in (3, 4) and all(map(is_bare, numbers)):
        base, limit, increment = numbers[:3]
        return closed_range(base, increment, limit)
    if not re.fullmatch(r"((u?int\d+|float) )?(scalar|matrix)", kind):
        return None if "matrix" not in kind or "bool" in kind else damaged
    if len(sizes) > 2 or len(numbers) != rows * columns or rows > MAX_CELLS:
        return damaged
    return _matrix(numbers, rows, columns, "ndims" in fields) if sizes else numbers[0]


def _shape_and_numbers(fields: dict[str, str], words: list[str]) -> tuple[list[Any], list[Any]]:
    """The sizes other than 1, which with `ndims` stand before the numbers."""
    numbers = list(map(read_cell, words))
    sizes = [read_cell(fields[key]) for key in ("rows", "columns") if key in fields]
    count = fields.get("ndims", "")[:9]
    if count.isdecimal():
        sizes, numbers = numbers[: int(count)], numbers[int(count) :]
    return [size for size in sizes if size != 1], numbers


def _matrix(numbers: list[Any], rows: int, columns: int, is_by_column: bool) -> list[Any]:
    if rows == 1:
        return numbers
    if is_by_column:
        return [numbers[row::rows] for row in range(rows)]
    return [numbers[row * columns : (row + 1) * columns] for row in range(rows)]


def _container(kind: str, count: int, later: Iterator[tuple[str, str]], depth: int) -> Any:
    blocks = islice(later, min(max(count, 0), MAX_SENSORS))
    members = [(key.strip(), _value(key, text, later, depth)) for key, text in blocks]
    keys, values = [key for key, _ in members], [value for _, value in members]
    if kind == "struct" and all(isinstance(value, list) for value in values):
        return [dict(zip(keys, record, strict=True)) for record in zip(*values, strict=False)]
    return values if kind == "cell" else dict(members)
