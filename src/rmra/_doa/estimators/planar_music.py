"""Coarray MUSIC on a plane, on the largest rectangle of lags that has no hole.

The mean correlations at those lags make the covariance of a filled array of the rectangle's size,
as they make a Toeplitz matrix on a line. See `music.py` for the sources.
"""

from collections.abc import Sequence

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._core.lattice import Lattice, Places, Point
from rmra._doa import grid
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.estimators.music import Augmentation, Estimator, after_failure
from rmra._doa.model import Complexes, Floats

MAX_FILLED = 1024  # Sensors of the filled array, whose covariance is decomposed.
_STEPS = 20


class PlanarMusic:
    """As `Music`. `reach` is the longest lag along each axis, and `lags` the most sources."""

    estimator = "spectrum"

    def __init__(
        self, positions: Sequence[Point], method: Augmentation, estimator: Estimator, spacing: float
    ) -> None:
        if estimator == "root":
            raise RmraError(f"{arg('estimator', 'root')} works on a line, and not on a plane")
        self.method, lattice = method, Lattice.around(positions)
        numbers = np.array(lattice.numbers(positions))
        self._lag_of = np.subtract.outer(numbers, numbers).ravel() + lattice.longest
        self._weights = np.bincount(self._lag_of, minlength=2 * lattice.longest + 1)
        holes = np.flatnonzero(self._weights[lattice.longest :] == 0)
        sides = np.array(lattice.unbroken(holes)) + 1
        while sides.prod() > MAX_FILLED:
            sides[sides.argmax()] -= 1
        self.reach, self.lags = sides - 1, int(sides.prod() - sides.max())
        filled = np.argwhere(np.ones(sides))
        self._filled, numbers = Manifold(filled, spacing), filled @ [lattice.stride, 1]
        self._cells = np.subtract.outer(numbers, numbers) + lattice.longest

    @property
    def error_gain(self) -> float:
        """The variance of an eigenvalue over that of an entry of the covariance."""
        shares = np.bincount(self._cells.ravel(), minlength=len(self._weights)) / len(self._cells)
        return float((shares**2 / np.maximum(self._weights, 1)).sum())

    def eigenvalues(self, covariance: Complexes) -> Floats:
        """Those of the filled array's covariance, descending."""
        return np.asarray(np.linalg.eigvalsh(self._augmented(covariance))[::-1], dtype=float)

    def null_polynomial(self, covariance: Complexes, sources: int) -> Complexes:
        """The projector P on the noise subspace. aᴴ·P·a is the null spectrum."""
        values, vectors = np.linalg.eigh(self._augmented(covariance))
        strongest = np.argsort(-np.abs(values) if self.method == "smoothing" else -values)[:sources]
        signal = vectors[:, strongest]
        return np.asarray(np.eye(len(signal)) - signal @ signal.conj().T, dtype=complex)

    def phases(self, projector: Complexes, sources: int) -> Floats:
        """The deepest nulls, refined off the grid by Gauss-Newton. There may be too few."""
        filled = self._filled
        found = filled.peaks(-filled.scan(projector), 2 * sources)[0]
        for _ in range(_STEPS if sources else 0):
            a = filled.steering(found)
            slopes = filled.slopes(a)
            outside = (projector @ slopes).reshape(len(a), -1, 2)
            curvature = np.einsum("nki,nkj->kij", outside.conj(), outside).real + 1e-9 * np.eye(2)
            pull = np.einsum("nki,nk->ki", outside.conj(), a).real
            step = filled.within_lobe(np.linalg.solve(curvature, pull[..., None])[..., 0])
            found = found - step
            if np.abs(step).max() < 1e-9:
                break
        found = found[np.argsort(np.linalg.norm(projector @ filled.steering(found), axis=0))]
        is_repeat = np.tril(filled.separation(found, found) < 0.05, -1).any(axis=1)
        return grid.wrapped(found[~is_repeat][:sources])

    def spectrum(self, projector: Complexes) -> tuple[Floats, Floats]:
        return self._filled.levels(1 / np.maximum(self._filled.scan(projector), 1e-9))

    def capacity_note(self, failed: Places = ()) -> str:
        return (
            f"{after_failure(failed)}the coarray has no hole up to lag ({self.reach[0]},"
            f"{self.reach[1]}), so it can resolve at most {self.lags:,} sources"
        )

    def _augmented(self, covariance: Complexes) -> Complexes:
        real, imaginary = (
            np.bincount(self._lag_of, part.ravel(), len(self._weights))
            for part in (covariance.real, covariance.imag)
        )
        return np.asarray(((real + 1j * imaginary) / np.maximum(self._weights, 1))[self._cells])
