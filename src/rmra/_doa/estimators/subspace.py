"""The leading eigenvectors of a Hermitian Toeplitz matrix, given by its first column.

Such a matrix A + jB maps conjugate-symmetric vectors to others. With the reversal J, the real
symmetric A + BJ does the same to their Re + Im, so it has the same eigenvalues at a quarter of
the arithmetic. So does the part of it in some `rows` and the same columns, if those are symmetric.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rmra._doa.directions import Complexes, Floats, Indices

# Lanczos pays from about this size, while it is asked for less than this share of the vectors.
_LANCZOS_SIZE, _LANCZOS_SHARE = 500, 0.1


def leading(
    column: Complexes, count: int, by_magnitude: bool, rows: Indices | None = None
) -> Complexes:
    """The eigenvectors of the `count` largest eigenvalues, as columns. It takes stacks too."""
    is_whole = column.ndim == 1 and (rows is None or len(rows) == len(column))
    found = _lanczos(column, count, "LM" if by_magnitude else "LA") if is_whole else None
    values, vectors = found or np.linalg.eigh(_real_form(column, rows))
    order = np.argsort(np.abs(values) if by_magnitude else values)[..., values.shape[-1] - count :]
    return _complex_form(np.take_along_axis(vectors, order[..., None, :], axis=-1))


def eigenvalues(column: Complexes, rows: Indices | None = None) -> Floats:
    """All of them, descending."""
    return np.asarray(np.linalg.eigvalsh(_real_form(column, rows))[::-1], dtype=float)


def _real_form(column: Complexes, rows: Indices | None) -> Floats:
    diagonals = np.concatenate([column[..., :0:-1].conj(), column], axis=-1)
    hankel = sliding_window_view(diagonals, column.shape[-1], axis=-1)
    if rows is not None and len(rows) < column.shape[-1]:
        hankel = hankel[..., rows[:, None], rows]
    return np.asarray(hankel.real[..., ::-1] + hankel.imag)


def _complex_form(vectors: Floats) -> Complexes:
    """Of one vector, or of columns."""
    backwards = np.flip(vectors, axis=max(vectors.ndim - 2, 0))
    return np.asarray((vectors + backwards) / 2 + 0.5j * (vectors - backwards))


def _lanczos(column: Complexes, count: int, which: str) -> tuple[Floats, Floats] | None:
    """Only the vectors asked for, multiplying by FFT. None where the dense method is better."""
    size = len(column)
    if size < _LANCZOS_SIZE or not 0 < count <= _LANCZOS_SHARE * size:
        return None
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

    length = 1 << (2 * size).bit_length()
    response = np.fft.hfft(column, length)

    def multiply(vector: Floats) -> Floats:
        product = np.fft.ifft(response * np.fft.fft(_complex_form(vector.ravel()), length))[:size]
        return product.real + product.imag

    matrix = LinearOperator((size, size), multiply, dtype=float)
    start = np.random.default_rng(0).standard_normal(size)
    try:
        values, vectors = eigsh(matrix, count, which=which, v0=start, tol=1e-12, maxiter=100)
    except ArpackError:
        return None
    return values, vectors
