"""HDF5 files, and MATLAB's version 7.3 among them, as nested dicts of arrays."""

import io
import math
import posixpath
import re
import struct
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING
from rmra._input.binary.matlab import MAX_VARIABLES, cell_array, foreign_object
from rmra._input.decode import FileBytes
from rmra._input.tables.candidate import Marked, Unread
from rmra._input.tables.names import meaning, unit_named

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CLASSES = ("double", "single", "int", "uint", "struct", "cell", "char", "logical")


def is_hdf5(data: bytes | FileBytes) -> bool:
    """The signature may follow a user's block of 512 bytes, or of any larger power of two."""
    return any(data[at : at + 8] == _SIGNATURE for at in (0, *(512 << n for n in range(24))))


def hdf5_variables(data: bytes, most: int) -> dict[str, Any]:
    import h5py

    _check_heaps(data)
    with h5py.File(io.BytesIO(data), "r") as file:
        return dict(_Walk(file, data.startswith(b"MATLAB"), most).value(file, 0))


def _check_heaps(data: bytes) -> None:
    """Texts lie in heaps. The HDF5 library loops for ever on one whose entries do not add up."""
    for heap in re.finditer(rb"GCOL\x01\0\0\0(....)\0\0\0\0", data, re.DOTALL):
        at, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while at + 16 <= min(end, len(data)):
            number, size = struct.unpack_from("<H6xQ", data, at)
            step = 16 + size + -size % 8 if number else size  # Entry 0 is the free space.
            if not 0 < step < 2**63:
                raise ValueError("a heap of texts is broken")
            at += step


def attribute(node: Any, *names: str) -> Any:
    """The first attribute with one of these names in any case, if it is a text or a number."""
    for key in node.attrs:
        if str(key).lower() in names:
            value = node.attrs[key]
            value = value.item() if getattr(value, "size", 0) == 1 else value
            value = value.decode(errors="replace") if isinstance(value, bytes) else value
            return value if isinstance(value, str | int | float) else None
    return None


class _Walk:
    def __init__(self, file: Any, is_matlab: bool, most: int) -> None:
        self._file, self._is_matlab, self._most = file, is_matlab, most
        self._values_left, self._nodes_left = 2 * most, MAX_VARIABLES
        self._read: dict[Any, Any] = {}  # A link to a variable costs no second reading.

    def value(self, node: Any, depth: int) -> Any:
        self._nodes_left -= 1
        if depth > MAX_NESTING or self._nodes_left < 0:
            raise RmraError(f"it nests too deep, or has over {MAX_VARIABLES:,} variables")
        if node in self._read:
            return self._read[node]
        self._read[node] = None  # For a link back to it from within.
        self._read[node] = value = self._new_value(node, depth)
        if isinstance(value, dict):  # Each way to a group counts, since links can multiply them.
            del self._read[node]
        return value

    def _new_value(self, node: Any, depth: int) -> Any:
        import h5py

        name = str(node.name).rpartition("/")[2]
        kind = str(attribute(node, "matlab_class") or "") if self._is_matlab else ""
        if kind and not kind.startswith(_CLASSES):
            return foreign_object(name)
        unit = str(attribute(node, "unit", "units") or "")
        if isinstance(node, h5py.Group):
            keys = sorted(node, key=lambda key: self._is_link(node, key))  # Links come last.
            found = {key: self._member(node, key, depth + 1) for key in keys if key[:1] != "#"}
            if "MATLAB_sparse" in node.attrs:
                return self._dense(name, int(node.attrs["MATLAB_sparse"]), found)
            if "OCTAVE_NEW_FORMAT" not in node.attrs:
                return {"unit": unit} | found if unit_named(unit) else found
            is_list = re.search("matrix|scalar", str(found.get("type")))
            return found.get("value") if is_list else None
        if not isinstance(node, h5py.Dataset) or not node.size or "MATLAB_empty" in node.attrs:
            return None
        if re.search(r"\b(deg|rad)", unit) and "position" in name.lower():
            return Unread(f"{name} is in {unit}, and so is no list of coordinates")
        value = self._dataset(node, name, kind, depth)
        return Marked(value, unit_named(unit)) if unit_named(unit) else value

    def _dataset(self, node: Any, name: str, kind: str, depth: int) -> Any:
        import h5py

        if node.is_virtual or node.external:
            return Unread(f"{name} is kept in another file, which is not opened")
        size = max(node.size, math.prod(node.chunks or ())) * max(1, node.dtype.itemsize // 16)
        if size > min(self._most, self._values_left):
            limit = f"the limit of {self._most:,} values"
            return Unread(f"the shape {node.shape} of {name} is past {limit}")
        self._values_left -= node.size
        if h5py.check_string_dtype(node.dtype):
            return node.asstr(errors="replace")[()]
        array = node[...].T if self._is_matlab else node[...]  # MATLAB stores column by column.
        if h5py.check_ref_dtype(node.dtype):
            cells = [self.value(self._file[ref], depth + 1) for ref in array.flat]
            return cell_array(cells, array.shape or (1,))
        if kind == "char":
            return " ".join("".join(map(chr, row[:10_000])) for row in array[:100])
        if array.dtype.names == ("real", "imag"):
            return array["real"] + 1j * array["imag"]
        return array.astype(bool) if kind == "logical" else array

    def _dense(self, name: str, rows: int, sparse: dict[str, Any]) -> Any:
        """MATLAB keeps the `data`, their rows in `ir`, and where each column starts in `jc`."""
        import numpy as np

        data, places, starts = (np.ravel(sparse.get(key, [])) for key in ("data", "ir", "jc"))
        shape = (rows, len(starts) - 1)
        if object in (data.dtype, starts.dtype) or math.prod(shape) > self._values_left:
            return Unread(f"{name} is past the limit of {self._most:,} values")
        self._values_left -= math.prod(shape)
        matrix = np.zeros(shape, data.dtype)
        columns = np.searchsorted(starts, np.arange(len(data)), "right") - 1
        matrix[places.astype(int), columns] = data
        return matrix

    def _member(self, group: Any, key: str, depth: int) -> Any:
        """A link counts like a variable if it is named as positions, and else only if asked for."""
        if not self._is_link(group, key):
            return self.value(group[key], depth)
        target = self._within_file(posixpath.join(group.name, key))
        lost = Unread(f"{key} is a link to another file, which is not opened, or to nothing")
        value = lost if target is None else self.value(target, depth)
        return Marked(value, hidden=meaning(key).role != "position")

    def _is_link(self, group: Any, key: str) -> bool:
        import h5py

        return not isinstance(group.get(key, getlink=True), h5py.HardLink)

    def _within_file(self, path: str) -> Any:
        """Follow a path one link at a time, since HDF5 itself would open other files on the way."""
        import h5py

        node, parts = self._file, path.split("/")
        for _ in range(10 * MAX_NESTING):
            if not parts:
                return node
            part = parts.pop(0)
            if part in ("", "."):
                continue
            link = node.get(part, getlink=True) if isinstance(node, h5py.Group) else None
            if isinstance(link, h5py.SoftLink):
                node, parts = self._file, posixpath.join(node.name, link.path).split("/") + parts
            elif isinstance(link, h5py.HardLink):
                node = node[part]
            else:
                break
        return None
