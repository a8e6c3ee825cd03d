"""NumPy and MATLAB files. Shapes are checked before data is loaded; nothing is unpickled."""

import io
import math
import tokenize
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._formats.decode import opened
from rmra._formats.selection import Selection

MAX_DATA_BYTES = 2**30
MAX_DATA_VALUES = 2**26

_NUMERIC_CLASSES = ("double", "single", "int", "uint")


def is_matrix_file(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY") or (data.startswith(b"MATLAB") and b"\x00" in data[:256])


def read_data(file: PathLike, variable: str | None = None) -> NDArray[Any]:
    """Snapshots or a covariance matrix."""
    with opened(file, MAX_DATA_BYTES) as data:
        if not is_matrix_file(data):
            raise RmraError("data must be a .npy file, or a .mat file of version 6 or 7")
        selection = Selection(variable=variable, variable_option="data_variable")
        return load_matrix(data, selection, MAX_DATA_VALUES)[0]


def load_matrix(
    data: bytes, selection: Selection, most: int, preferred: str | None = None
) -> tuple[NDArray[Any], float | None]:
    """The numbers, and the pitch if this is a file that `export` wrote."""
    if data.startswith(b"MATLAB"):
        return _load_mat(data, selection, most, preferred)
    stream = io.BytesIO(data)
    try:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(stream)
        if dtype.kind not in "iufc":
            raise RmraError(f"it holds {dtype} values, not numbers; pickled data is never loaded")
        _check_size(shape, most)
        return np.load(io.BytesIO(data), allow_pickle=False), None
    except RmraError:
        raise
    except (ValueError, EOFError, SyntaxError, TypeError, tokenize.TokenError) as error:
        raise RmraError(f"it is a damaged .npy file: {error}") from None


def _load_mat(
    data: bytes, selection: Selection, most: int, preferred: str | None
) -> tuple[NDArray[Any], float | None]:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise RmraError("it is a version 7.3 .mat file; in MATLAB, save it with the flag '-v7'")
    try:
        listed = whosmat(io.BytesIO(data))
        shapes = {name: shape for name, shape, kind in listed if kind.startswith(_NUMERIC_CLASSES)}
        name = selection.pick_variable(
            {n: n for n in shapes if math.prod(shapes[n]) > 1}, preferred
        )
        _check_size(shapes[name], most)
        stamped = name == preferred and shapes.get("rmra_format") == shapes.get("pitch") == (1, 1)
        values = loadmat(io.BytesIO(data), variable_names=[name, "pitch"] if stamped else [name])
        return np.asarray(values[name]), float(values["pitch"].item()) if stamped else None
    except RmraError:
        raise
    except Exception as error:  # SciPy reports damage with many kinds of exception.
        raise RmraError(f"it is a damaged .mat file: {error}") from None


def _check_size(shape: tuple[int, ...], most: int) -> None:
    if math.prod(shape) > most:
        raise RmraError(f"its shape {shape} is past the limit of {most:,} values")
