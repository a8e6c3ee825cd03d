"""Binary files: NumPy, MATLAB, HDF5 and Excel. Sizes are checked first; nothing is unpickled."""

import io
import math
from typing import Any

from rmra._base.errors import RmraError
from rmra._input.binary import hdf5, matlab
from rmra._input.decode import damage_reported
from rmra._input.tables.candidate import Unread

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def is_matrix_file(data: bytes) -> bool:
    return data.startswith((_NPY, _ZIP)) or hdf5.is_hdf5(data) or matlab.is_mat(data)


def variables(data: bytes, most: int) -> Any:
    """What a file holds: an array, or a dict of them. None has more than `most` values."""
    if data.startswith(_NPY):
        with damage_reported(".npy"):
            return _npy(io.BytesIO(data), most)
    if data.startswith(_ZIP):
        kind, read = "zip", _archive
    elif hdf5.is_hdf5(data):
        kind, read = "HDF5", hdf5.hdf5_variables
    else:
        kind, read = ".mat", matlab.mat_variables
    with damage_reported(kind):
        return read(data, most)


def _npy(stream: Any, most: int) -> Any:
    import numpy as np

    old = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        return Unread(f"it holds {dtype} values, not numbers; pickled data is never loaded")
    if math.prod(size or 1 for size in shape) * max(1, dtype.itemsize // 16) > most:
        return Unread(f"its shape {shape} is past the limit of {most:,} values")
    stream.seek(0)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    for field in [array[name] for name in dtype.names] if dtype.names else [array]:
        if field.dtype.kind == "U":  # NumPy would make a false character into a broken string.
            field.tobytes().decode("utf-32-be" if field.dtype.str[0] == ">" else "utf-32-le")
    return array


def _archive(data: bytes, most: int) -> dict[str, Any]:
    import zipfile

    from rmra._input.binary import workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    if any(member.filename.startswith("xl/workbook") for member in members):
        read = (m.file_size for m in members if not m.filename.startswith("xl/media/"))
        if sum(read) > workbook.MAX_UNPACKED_BYTES:
            raise RmraError("the workbook unpacks past the limit of 8 MB; save the sheet as CSV")
        return workbook.sheets(data)
    if len(members) > 1000 or not all(member.filename.endswith(".npy") for member in members):
        raise RmraError("it is a zip archive, but no .npz or .xlsx; unpack it, or save it as CSV")
    found, left = {}, 2 * most
    for member in members:
        with archive.open(member) as stream:
            found[member.filename[:-4]] = array = _npy(stream, min(most, left))
        left -= getattr(array, "size", 0)
    return found
