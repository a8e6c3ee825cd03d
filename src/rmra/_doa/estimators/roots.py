"""The roots of null polynomials that lie nearest the unit circle, for root-MUSIC.

A row c stands for c[0] + Σ (c[d]·z^-d + conj(c[d])·z^d), whose roots come in pairs z and 1/conj(z).
"""

import numpy as np

from rmra._doa.directions import Complexes, Floats

_WORTH_ITERATING = 2000  # Rows times the square of their length. Less is quicker one at a time.
_MOST_STEPS = 40  # A row that has not settled by then is left to the companion matrix.
_SETTLED = 1e-7  # The error after a step is about the step's cube, over the square of a root's gap.
_BLOCK = 1 << 16  # Pairs of roots per NumPy call, to stay in the cache.


def nearest_roots(polynomials: Complexes, count: int) -> Floats:
    """For each row, the phases of the `count` pairs of roots nearest the circle, `padded`."""
    rows, size = polynomials.shape
    if rows * size**2 < _WORTH_ITERATING or rows == 1:
        return padded([_by_eigenvalues(row, count) for row in polynomials], count)
    found = []
    for block in np.array_split(polynomials, min(rows * size**2 // _BLOCK + 1, rows)):
        roots = _inner_roots(block)
        phases = np.angle(np.take_along_axis(roots, np.argsort(-np.abs(roots))[:, :count], axis=1))
        unsettled = np.isnan(roots).any(axis=1)
        phases[unsettled] = padded([_by_eigenvalues(r, count) for r in block[unsettled]], count)
        found.append(phases)
    return np.concatenate(found)


def padded(rows: list[Floats], width: int) -> Floats:
    """The rows as a matrix, with NaN after the end of each short one."""
    matrix = np.full((len(rows), width), np.nan)
    for place, row in zip(matrix, rows, strict=True):
        place[: len(row)] = row
    return matrix


def _coefficients(polynomials: Complexes) -> Complexes:
    """As an ordinary polynomial, from its highest power down."""
    return np.concatenate([polynomials[..., :0:-1].conj(), polynomials], axis=-1)


def _inner_roots(polynomials: Complexes) -> Complexes:
    """The root inside the circle of each pair, or NaN where one does not settle.

    This is the iteration of O. Aberth, "Iteration methods for finding all zeros of a polynomial
    simultaneously" (1973): Newton's method, with each root repelled by the others. It moves only
    half the roots, and none that has settled, and it takes many polynomials at once.
    """
    rows, pairs = len(polynomials), polynomials.shape[1] - 1
    ascending = _coefficients(polynomials)[:, ::-1]
    with_slopes = np.stack([ascending, ascending * np.arange(2 * pairs + 1)], axis=2)
    circle = np.exp((2j * np.pi * (np.arange(pairs) + 0.3) - 2) / pairs)
    roots = np.tile(circle, (rows, 1))
    row, place = np.indices(roots.shape).reshape(2, -1)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            z, others = roots[row, place], roots[row]
            powers = np.repeat(z[:, None], 2 * pairs + 1, axis=1)
            powers[:, 0] = 1
            value, slope = (powers.cumprod(axis=1)[:, None] @ with_slopes[row])[:, 0].T
            to_inner = z[:, None] - others
            to_inner[np.arange(len(z)), place] = np.inf
            to_outer = z[:, None] - (1 / roots.conj())[row]
            repulsion = np.reciprocal(to_inner).sum(axis=1) + np.reciprocal(to_outer).sum(axis=1)
            step = value / (slope / z - value * repulsion)
            z -= step
            roots[row, place] = np.where(np.abs(z) > 1, 1 / z.conj(), z)
            # Beside the circle a root and its mirror image nearly merge, so it must settle more.
            is_moving = np.abs(step) > _SETTLED * np.minimum(1000 * np.abs(1 - np.abs(z)), 1)
            row, place = row[is_moving], place[is_moving]
            if not len(row):
                return roots
    roots[row, place] = np.nan
    return roots


def _by_eigenvalues(polynomial: Complexes, count: int) -> Floats:
    """From all the eigenvalues of the companion matrix.

    Without noise a pair is a double root on the circle, which rounding splits in any direction, so
    pairs are matched rather than sorted into in and out.
    """
    roots = np.roots(_coefficients(polynomial)).astype(complex)
    outside = np.abs(roots) > 1
    roots[outside] = 1 / roots[outside].conj()
    left, found = roots[np.argsort(-np.abs(roots))], list[float]()
    while len(found) < count and len(left) > 1:
        partner = 1 + int(np.argmin(np.abs(left[1:] - left[0])))
        found.append(np.angle(left[0] + left[partner]))
        left = np.delete(left, [0, partner])
    return np.array(found)
