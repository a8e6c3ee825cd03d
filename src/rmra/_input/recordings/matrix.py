"""Snapshots, a covariance or sound in a NumPy, MATLAB or HDF5 file."""

import errno
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.binary.matrices import is_matrix_file, variables
from rmra._input.decode import opened
from rmra._input.recordings.sound import RATE_NAMES, Sound, is_rate, may_be_sound, signed
from rmra._input.tables.candidate import Marked, Unread

MAX_DATA_BYTES = 2**30
MAX_DATA_VALUES = 2**26
_MAPPED_BYTES = 2**24  # A larger .npy file is mapped, and not copied.
_COMPLEX_FIELDS = (("r", "i"), ("re", "im"), ("real", "imag"), ("real", "imaginary"), ("i", "q"))


def read_matrix(name: str, variable: str | None) -> NDArray[Any] | Sound:
    """A real matrix is sound if a variable such as `Fs` gives its rate."""
    try:
        if variable is None and _MAPPED_BYTES < Path(name).stat().st_size <= MAX_DATA_BYTES:
            mapped = np.lib.format.open_memmap(name, mode="r")
            if mapped.dtype.kind in "iufc" and mapped.size <= MAX_DATA_VALUES:
                return np.asarray(mapped)
    except Exception as error:  # It is another format, or `_matrix` names the fault.
        if getattr(error, "errno", None) == errno.ENOMEM:
            raise MemoryError from None
    with opened(name, MAX_DATA_BYTES) as data:
        if not is_matrix_file(data):
            raise RmraError("data must be a .npy, .npz, .mat or HDF5 file")
        held = variables(data, MAX_DATA_VALUES)
        matrix = _matrix(held, variable)
    rates = set(_rates(held))
    if len(rates) != 1 or not may_be_sound(matrix):
        return matrix
    rate, rows = rates.pop(), np.atleast_2d(signed(matrix))
    tell(f"took {name} as sound at {rate:g} Hz, the rate that it states")
    return Sound.of(rows.T if len(rows) > rows.shape[1] else rows, rate)


def _rates(value: Any, name: str = "") -> Iterator[float]:
    value = value.value if isinstance(value, Marked) else value
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _rates(item, key.lower())
    elif name in RATE_NAMES:
        number = value.item() if getattr(value, "size", 0) == 1 else value
        if is_rate(number):
            yield number


def _matrix(held: Any, variable: str | None) -> NDArray[Any]:
    """The matrix of this name, or the only one."""
    found = dict(_matrices(held, "", links=variable is not None))
    names = listing(found, 12, ", ")
    if variable is not None and "" not in found:
        key = variable.strip("/").replace("/", ".")
        if key not in found:
            raise RmraError(f"there is no numeric variable {variable!r}; found: {names}")
        found = {key: found[key]}
    found = {name: value for name, value in found.items() if "." not in name} or found
    if not found:
        raise RmraError("it holds no matrix of numbers")
    if len(found) > 1:
        option = arg("data_variable")
        raise RmraError(f"it holds several numeric variables ({names}); choose with {option}")
    (matrix,) = found.values()
    if isinstance(matrix, Unread):
        raise RmraError(matrix.reason)
    if parts := _complex_fields(matrix.dtype):
        return np.asarray(matrix[parts[0]] + 1j * matrix[parts[1]])
    return np.asarray(matrix)


def _matrices(value: Any, path: str, links: bool) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Marked):
        if links or not value.hidden:
            yield from _matrices(value.value, path, False)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _matrices(item, f"{path}.{key}".lstrip("."), links)
    elif isinstance(value, Unread):
        yield path, value
    elif hasattr(value, "dtype"):
        is_numeric = value.dtype.kind in "iufc" or _complex_fields(value.dtype)
        if is_numeric and (value.size > 1 or not path):
            yield path, value


def _complex_fields(dtype: Any) -> list[str]:
    """The real and the imaginary field of a compound, as which radios store complex integers."""
    names = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    pair = next((pair for pair in _COMPLEX_FIELDS if {*pair} == names.keys()), ())
    return [names[part] for part in pair] if len(dtype) == 2 else []
