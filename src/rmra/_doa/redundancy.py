"""The pairs of sensors that share a lag, and how well they agree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._doa.directions import Complexes, Floats, Indices


class Redundancy:
    """Values come one for each such pair, along their last axis, as `entries` gives them."""

    def __init__(self, numbers: Indices) -> None:
        """`numbers` are those of `Manifold`."""
        differences = np.subtract.outer(numbers, numbers)
        upper, lower = np.nonzero(differences > 0)
        lags = differences[upper, lower]
        counts = np.unique(lags, return_counts=True)[1]
        shared = np.argsort(lags, kind="stable")[np.repeat(counts > 1, counts)]
        self.upper, self.lower, self._counts = upper[shared], lower[shared], counts[counts > 1]
        self.weights = np.repeat(self._counts, self._counts)
        self._size = len(numbers)
        self.freedom = len(self.weights) - len(self._counts)  # Pairs, less one for each lag.

    def entries(self, covariances: Complexes) -> Complexes:
        return covariances[..., self.upper, self.lower]

    def lag_sum(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each pair, the sum over the pairs of its lag."""
        sums = np.add.reduceat(values, np.cumsum(self._counts) - self._counts, axis=-1)
        return np.repeat(sums, self._counts, axis=-1)

    def sensor_sum(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each sensor, the sum over its pairs, each taken as from the other sensor to it."""
        sums = np.zeros(self._size, dtype=values.dtype)
        np.add.at(sums, self.upper, values)
        np.add.at(sums, self.lower, values.conj())
        return sums

    def scatter(self, values: Complexes) -> Floats:
        """For each pair, an unbiased estimate of its variance about its lag's true value."""
        residual = values - self.lag_sum(values) / self.weights
        return np.asarray(np.abs(residual) ** 2 * self.weights / (self.weights - 1))

    def disagreement(self, values: Complexes) -> float:
        """The sum of each pair's squared distance from the mean of its lag."""
        return float((np.abs(values - self.lag_sum(values) / self.weights) ** 2).sum())

    def variance(self, covariance: Complexes) -> float | None:
        """The mean scatter of the entries over the squared power: at most about 1/snapshots."""
        if not len(self.weights):
            return None
        power = np.diag(covariance).real.mean()
        return float(self.scatter(self.entries(covariance) / power).mean())


def leniency(sensors: int) -> float:
    """By what factor an error must be larger to count as a fault on an array of this size.

    A few sensors measure the usual error poorly, and one of them stands out by chance. The curve
    is empirical, and checked by the rows of 4 and 6 sensors in `doa_rates.py faults`.
    """
    return float(max(1, 7.5 / sensors) ** 1.7)
