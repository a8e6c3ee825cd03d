"""MATLAB files of versions 4 to 7, as nested dicts of arrays."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING
from rmra._input.tables.candidate import Unread
from rmra._input.tables.names import meaning

_MATRIX, _COMPRESSED = 14, 15  # Types of element.
_SPARSE, _NUMERIC, _OBJECT = 5, range(4, 16), 17  # Classes of matrix; text counts as numeric.
MAX_VARIABLES = 5000


def is_mat(data: bytes) -> bool:
    has_header = data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")
    return (
        has_header or (data.startswith(b"MATLAB") and b"\x00" in data[:256]) or _is_version_4(data)
    )


def _is_version_4(data: bytes) -> bool:
    """It has no mark: only a type, a shape, and a name that ends in a zero."""
    for order, machine in (("<", 0), (">", 1)):
        kind, _, _, is_complex, length = struct.unpack(f"{order}5I", data[:20].ljust(20, b"\xff"))
        is_named = length < 256 and re.fullmatch(rb"[ -~]+\x00", data[20 : 20 + length])
        if is_named and is_complex < 2 and kind // 100 == 10 * machine:
            return True
    return False


def mat_variables(data: bytes, most: int) -> dict[str, Any]:
    """One variable at a time, so that one that is too large or foreign spoils only itself."""
    from scipy.io import loadmat

    if _is_version_4(data):
        return _simplified(loadmat(io.BytesIO(data)))
    if data[126:128] not in (b"IM", b"MI") or data.startswith(b"MATLAB 7.3"):
        raise ValueError("its header is cut short or wrong")
    order = "<" if data[126:128] == b"IM" else ">"
    found: dict[str, Any] = {}
    left = 16 * most + 2**16
    for element in _elements(data, order):
        if struct.unpack_from(f"{order}I", element)[0] == _COMPRESSED:
            element = zlib.decompressobj().decompress(element[8:], max(left, 0) + 1024)
        name, is_object = _name(element, order)
        if len(element) > max(left, 1023):
            found[name] = Unread(f"{name} is past the limit of {most:,} values")
            left //= 2
        elif is_object:
            found[name] = foreign_object(name)
        elif name:
            left -= len(element)
            _check_element(element, order)
            with warnings.catch_warnings(action="ignore"):
                found |= _simplified(loadmat(io.BytesIO(data[:128] + element)))
    return found


def _elements(data: bytes, order: str) -> Iterator[bytes | memoryview]:
    start = 128
    for _ in range(MAX_VARIABLES):
        if start >= len(data):
            return
        end = start + 8 + struct.unpack_from(f"{order}I", data, start + 4)[0]
        if end > len(data):
            raise ValueError("it is cut short")
        yield memoryview(data)[start:end]
        start = end
    raise RmraError(f"it has more variables than the limit of {MAX_VARIABLES:,}")


def _parts(element: bytes | memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each part of a variable: its flags, shape, name and data."""
    view, start = memoryview(element), 8
    while start + 8 <= len(view):
        kind, size = struct.unpack_from(f"{order}2I", view, start)
        if kind >> 16:  # Up to four bytes share the tag.
            yield kind & 0xFFFF, view[start + 4 : start + 4 + (kind >> 16)]
            start += 8
        else:
            first = start if kind == _MATRIX else start + 8  # A nested matrix keeps its tag.
            yield kind, view[first : start + 8 + size]
            start += 8 + size + -size % 8


def _name(element: bytes | memoryview, order: str) -> tuple[str, bool]:
    parts = _parts(element, order)
    is_object = struct.unpack_from(f"{order}I", next(parts)[1])[0] & 0xFF == _OBJECT
    if not is_object:
        next(parts)
    return bytes(next(parts)[1][:64]).decode("latin-1"), is_object


def _check_element(element: bytes | memoryview, order: str, depth: int = 0) -> None:
    """SciPy trusts the types, shapes and depth that a file states, and crashes on false ones."""
    parts = list(_parts(element, order))
    if not parts:
        return
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind, is_complex = flags & 0xFF, bool(flags & 0x800)
    shape = (
        struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1]) if kind != _OBJECT else (1,)
    )
    # Flags, shape, name and values; then any imaginary part, and a sparse matrix's two indices.
    expected = (5 if is_complex else 4) + (2 if kind == _SPARSE else 0)
    is_short = kind in _NUMERIC and len(parts) != expected
    is_huge = kind != _SPARSE and math.prod(shape) > len(element)
    if depth > MAX_NESTING or not shape or is_huge or (is_short and math.prod(shape)):
        raise ValueError("a variable is not of the shape that it states")
    for part, content in parts:
        if part == _MATRIX and kind not in _NUMERIC:
            _check_element(content, order, depth + 1)
        elif part not in (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18):
            raise ValueError(f"it has data of the unknown type {part}")


def foreign_object(name: str) -> Any:
    """An object, such as a table or a date. Only MATLAB can open it."""
    reason = f"{name} is a MATLAB object; save its numbers as a plain matrix, or as CSV"
    return Unread(reason) if meaning(name).role in ("position", "sensor") else "an object"


def _simplified(variables: dict[str, Any]) -> dict[str, Any]:
    return {name: _plain(value) for name, value in variables.items() if not name.startswith("__")}


def _plain(value: Any) -> Any:
    """Structs as dicts, cells as lists, characters as text."""
    if hasattr(value, "toarray"):
        return value.toarray() if math.prod(value.shape) <= 2**20 else None
    if type(value).__name__ != "ndarray":
        return "an object"
    if names := value.dtype.names:
        records = [{name: _single(_plain(item[name])) for name in names} for item in value.flat]
        return records[0] if len(records) == 1 else records
    if value.dtype.kind == "O":
        return cell_array([_plain(cell) for cell in value.flat], value.shape)
    return " ".join(value.flat) if value.dtype.kind == "U" else value


def cell_array(cells: list[Any], shape: tuple[int, ...]) -> list[Any]:
    """A cell array, given row by row, as a list, or as a list of rows if it has several of each."""
    cells = list(map(_single, cells))
    if not cells or min(shape) == 1:
        return cells
    width = len(cells) // shape[0]
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _single(value: Any) -> Any:
    """MATLAB keeps a number as a 1×1 matrix, and a list as 1×N or N×1."""
    shape = getattr(value, "shape", ())
    if len(shape) == 2 and min(shape) == 1:
        return value.item() if value.size == 1 else value.ravel()
    return value
