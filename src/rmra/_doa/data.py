"""Check a user's snapshots or covariance, and keep the rows of the working sensors."""

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.positions import Positions
from rmra._doa.model import Complexes


def working_covariance(
    values: ArrayLike, positions: Positions, failed: Positions, is_covariance: bool
) -> tuple[Complexes, int | None]:
    """The covariance of the sensors that work, and the number of snapshots if it is known.

    Square Hermitian data is a covariance even if it was not called one; snapshots never are.
    """
    try:
        matrix = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        raise RmraError("the data must be a matrix of numbers") from None
    size = len(positions)
    matrix = matrix[:, None] if matrix.shape == (size,) and not is_covariance else matrix
    _check_shape(matrix.shape, size, is_covariance)
    alive = [index for index, position in enumerate(positions) if position not in failed]
    square = matrix[np.ix_(alive, alive)] if matrix.shape == (size, size) else None
    if square is not None and _is_hermitian(square):
        is_covariance = True
    elif is_covariance:
        raise RmraError(
            "the covariance is not Hermitian; if these are snapshots, pass them as data"
        )

    rows = square if is_covariance and square is not None else matrix[alive]
    own = np.diag(rows)[:, None] if is_covariance else rows
    dead = ~np.isfinite(own).all(axis=1) | ~own.any(axis=1)
    if dead.all():
        raise RmraError("every row of the data is all zero or holds NaN or infinity")
    if dead.any():
        sensors = [positions[alive[index]] for index in np.flatnonzero(dead)]
        numbers = [alive[index] + 1 for index in np.flatnonzero(dead)]
        raise RmraError(
            f"row {listing(numbers)} of the data, the sensor at {listing(sensors)}, is all zero or "
            f"holds NaN or infinity; if it is dead, add {arg('fail', sensors)}"
        )
    if not np.isfinite(rows).all():
        raise RmraError("the covariance holds NaN or infinity")
    rows = rows / np.abs(rows).max()  # The scale does not matter, and squares could overflow.
    if is_covariance:
        return rows, None
    return rows @ rows.conj().T / rows.shape[1], rows.shape[1]


def _check_shape(shape: tuple[int, ...], size: int, is_covariance: bool) -> None:
    if len(shape) == 2 and shape[0] == size and (shape[1] == size if is_covariance else shape[1]):
        return
    expected = f"({size}, {size})" if is_covariance else f"({size}, snapshots)"
    hint = "; transpose it" if len(shape) == 2 and shape[1] == size and not is_covariance else ""
    raise RmraError(f"the data has shape {shape}; expected {expected}, one row per sensor{hint}")


def _is_hermitian(square: Complexes) -> bool:
    finite = np.where(np.isfinite(square), square, 0)
    return bool(np.abs(finite - finite.conj().T).max() <= 1e-5 * np.abs(finite).max())
