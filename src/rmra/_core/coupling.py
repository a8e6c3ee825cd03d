"""Mutual coupling in the B-banded model."""

import cmath
import math
from dataclasses import dataclass
from numbers import Complex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.limits import MAX_APERTURE
from rmra._base.spelling import arg
from rmra._core.lattice import Lattice


@dataclass(frozen=True)
class Coupling:
    """Sensors l apart couple by c1·exp(-j(l-1)·phase_step)/l, up to l = band. Radians."""

    c1: complex = 0.3 * cmath.exp(1j * math.pi / 3)
    phase_step: float = math.pi / 8
    band: int = 100

    def __post_init__(self) -> None:
        if not isinstance(self.c1, Complex) or not abs(self.c1) < 1:
            raise RmraError(f"{arg('c1')} must be a number of magnitude below 1, not {self.c1}")
        finite_number(self.phase_step, arg("phase_step"))
        whole_number(self.band, arg("band"), 0, MAX_APERTURE)


def coefficients(coupling: Coupling, lags: ArrayLike) -> NDArray[np.complex128]:
    """The coupling between sensors these distances apart; 1 at distance 0."""
    distance = np.abs(np.asarray(lags))
    decayed = np.exp(-1j * (distance - 1) * coupling.phase_step) / np.maximum(distance, 1)
    return np.where(distance == 0, 1, np.where(distance <= coupling.band, coupling.c1 * decayed, 0))


def leakage(
    weights: NDArray[np.int32], coupling: Coupling, lattice: Lattice | None = None
) -> float:
    """‖C - diag C‖ / ‖C‖ in the Frobenius norm, for the coupling matrix C of these weights.

    With no `lattice` they are a line's. In a plane, l is the straight distance between two sensors.
    """
    lattice = lattice or Lattice.around([0, len(weights) - 1])
    near = weights[1 : coupling.band * lattice.stride + 1]
    distances = np.hypot(*lattice.steps(np.arange(1, len(near) + 1)))
    off_diagonal = 2 * near @ np.abs(coefficients(coupling, distances)) ** 2
    return math.sqrt(off_diagonal / (weights[0] + off_diagonal))
