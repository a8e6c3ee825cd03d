"""What the estimators take and give.

Each narrowband estimator is a function `fit(observation, sources, ...) -> Fit` in a file of its
own. It works in phases per grid step. An `Estimate` is the answer in degrees, and is also what
the estimators for sound give.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.model import Complexes, Floats

STANDARD_ERRORS = 2.1  # In a margin: it holds 96% of normal errors, so 90% where they are not.
_FALSE_ALARM = 1e-3


def noise_ceiling(sensors: int, snapshots: float) -> float:
    """A sample covariance of noise has no eigenvalue above this, in units of the noise power.

    It is the edge (1 + √(N/T))² of the Marchenko-Pastur law, with a fifth to spare.
    """
    return float(1.2 * (1 + np.sqrt(sensors / snapshots)) ** 2)


@dataclass(frozen=True)
class Observation:
    """A covariance of mean power near 1, and its worth in independent snapshots, if known."""

    manifold: Manifold
    covariance: Complexes
    snapshots: float | None

    @property
    def is_brief(self) -> bool:
        """Whether the snapshots are too few for any sources to look uncorrelated."""
        return self.snapshots is not None and self.snapshots < FEWEST_SNAPSHOTS

    @property
    def threshold(self) -> float:
        """The log-likelihood that a source must add.

        By chance one direction adds more than t with probability exp(-t), and an aperture of L
        steps has about L directions. So t = ln(L/α) gives a false source with probability α.
        A search in two coordinates meets some eight times as many peaks as a plane has sites.
        """
        directions = np.prod(self.manifold.extent) * 8 ** (self.manifold.axes - 1)
        return float(np.log(directions / _FALSE_ALARM))

    def only(self, rows: NDArray[np.int_]) -> "Observation":
        """The same for some of the channels."""
        if len(rows) == self.manifold.size:
            return self
        covariance = self.covariance[np.ix_(rows, rows)]
        return Observation(self.manifold.only(rows), covariance, self.snapshots)


@dataclass(frozen=True)
class Fit:
    """The sources that a model finds, a row for each.

    `margins` are the half-widths of the intervals that hold the true phases. `is_needed` says of
    each source whether the fit would be markedly worse without it. `fits` says whether the model
    explains the data, up to the errors that real hardware has. `correlation` is the largest
    between two sources that are needed.
    """

    model: str
    phases: Floats
    powers: Floats
    margins: Floats
    is_needed: NDArray[np.bool_]
    fits: bool
    correlation: float = 0.0

    @property
    def ranking(self) -> NDArray[np.int_]:
        """The sources that are needed, from the strongest down, and then the others."""
        return np.lexsort((-self.powers, ~self.is_needed))

    def reaching(self, rival: Floats, manifold: Manifold) -> "Fit":
        """With each margin widened to take in the nearest of a rival answer's phases."""
        if not (len(rival) and len(self.phases)):
            return self
        nearest = rival[manifold.separation(self.phases, rival).argmin(axis=1)]
        return replace(self, margins=np.maximum(self.margins, 1.1 * np.abs(self.phases - nearest)))

    def only(self, rows: NDArray[np.int_]) -> "Fit":
        """The same for some of the sources."""
        return replace(
            self,
            phases=self.phases[rows],
            powers=self.powers[rows],
            margins=self.margins[rows],
            is_needed=self.is_needed[rows],
        )


@dataclass(frozen=True)
class Estimate:
    """The sources in the order of their `angles`, which are in degrees and ascend.

    A power is in dB, of the source's mean square at one sensor in the data's own unit. An angle
    plus or minus its uncertainty holds the truth in at least nine cases of ten. A range is in
    metres from the middle of the array, and None for a far source. `spectrum` has angles, and the
    level at each in dB below the peak. On a plane the angles are azimuths, and have `elevations`.
    """

    model: str
    method: str
    angles: Floats
    powers: Floats
    uncertainties: Floats
    ranges: tuple[float | None, ...] = ()
    spectrum: tuple[Floats, Floats] | None = None
    elevations: tuple[float, ...] = ()
    elevation_uncertainties: tuple[float, ...] = ()
