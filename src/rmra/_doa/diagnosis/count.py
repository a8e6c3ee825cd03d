"""How many sources the data hold, and whether they bear out the ones that were found.

The augmented matrix has a large eigenvalue for each source, also with more sources than sensors.
That finds the clear ones. The likelihood is far keener, and then decides on weak or close ones.
Both measure their own error in the data, so that a slightly miscalibrated array adds no source.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmra._doa.diagnosis.fault import ASSUMED_SNAPSHOTS
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.likelihood import Likelihood, Scene
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.subspace import eigenvalues
from rmra._doa.grid import wrapped
from rmra._doa.model import Complexes, Floats

_DEVIATIONS = 4.0
_ABOVE_NOISE = 0.3  # Real noise is never quite white.
_ENOUGH_PAIRS = 10
_CALIBRATION = 2e-3  # The variance that is assumed where too few pairs measure it.
_ROUNDING = 1e-12
_FALSE_ALARM = 1e-3
_LOOK_AHEAD = 4  # Sources that are still missing look like misfit, and can hide the next one.
_LARGEST_FIT = 500  # Sensors and sources together.
_QUICK_LAGS = 500  # Up to here, all the eigenvalues take a few milliseconds.
_WIDEST = 2.5  # Widening a measured error more would hide the last sources of a small array.
_NEAR = 0.8  # Radians of phase across the coarray: an eighth of a beamwidth.
_EXACT = 1e9  # The most snapshots that a covariance of unknown origin is worth.


def noise_ceiling(sensors: int, snapshots: float) -> float:
    """A sample covariance of noise has no eigenvalue above this, in units of the noise power."""
    return float(1.2 * (1 + np.sqrt(sensors / snapshots)) ** 2)


def clear_sources(
    music: Music, covariance: Complexes, pairs: Redundancy, snapshots: float | None
) -> int:
    """The eigenvalues that are farther above the rest than the entries' error can put them."""
    column = music.correlation(covariance)
    size, power = len(column), column[0].real
    values = eigenvalues(column)[:-1]
    noise = (size * power - np.cumsum(values)) / np.arange(size - 1, 0, -1)
    variance = max(pairs.variance(covariance) or 0, _ROUNDING)
    if len(pairs.weights) < _ENOUGH_PAIRS:
        variance = max(variance, 1 / (snapshots or ASSUMED_SNAPSHOTS), _CALIBRATION)
    taper = (1 - np.arange(size) / size) ** 2 / music.weights
    spread = power * np.sqrt(variance * (2 * taper.sum() - taper[0]))
    # The largest of many noise eigenvalues lies farther out than the largest of a few.
    margin = _DEVIATIONS * np.sqrt(np.log(size + 4) / 2) * spread
    is_clear = values - noise > np.maximum(margin, _ABOVE_NOISE * noise)
    return int(np.max(np.flatnonzero(is_clear) + 1, initial=0))


@dataclass(frozen=True)
class Review:
    """The estimates that the data do not bear out, by index, and whether sources are missing.

    `errors` are the standard errors of the other estimates' phases, where they are known.
    """

    doubtful: tuple[int, ...]
    has_more: bool
    errors: Floats | float = 0.0


class Census:
    """Questions about the sources in one covariance."""

    def __init__(
        self, music: Music, covariance: Complexes, positions: Sequence[int], snapshots: float | None
    ) -> None:
        self._music, self._covariance, self._positions = music, covariance, positions
        self._least_error = 1 / (snapshots or _EXACT)
        self._snapshots = snapshots
        self._likelihood = Likelihood(covariance, positions)
        # The best of about `aperture` directions gains this much by chance.
        self._threshold = np.log(self._likelihood.aperture / _FALSE_ALARM)

    def count(self) -> int:
        music, clear = self._music, self._clear()
        if not self._can_fit(clear):
            return clear
        phases = music.phases(music.null_polynomial(self._covariance, clear), clear)
        scene = self._likelihood.fit(phases)
        while self._can_fit(len(scene.phases)) and (larger := self._larger(scene)):
            scene = larger
        return int(self._is_needed(scene).sum())

    def review(self, phases: Floats) -> Review:
        """An estimate holds if a source that the fit needs is near, and no other one is nearer."""
        if not self._can_fit(len(phases)):
            clear = self._clear()
            return Review(tuple(range(len(phases))) * (clear < len(phases)), clear > len(phases))
        scene = self._likelihood.fit(phases)
        scene = self._larger(scene) or scene
        is_needed = self._is_needed(scene)
        needed = scene.phases[is_needed]
        # With many missing, the likelihood of a small array takes them all for misfit.
        is_quick = self._music.lags <= _QUICK_LAGS
        has_more = max(len(needed), self._clear() if is_quick else 0) > len(phases)
        if not len(needed):
            return Review(tuple(range(len(phases))), has_more)
        distance = np.abs(wrapped(np.subtract.outer(phases, needed)))
        is_mutual = distance.argmin(axis=0)[distance.argmin(axis=1)] == np.arange(len(phases))
        holds = is_mutual & (distance.min(axis=1) < _NEAR / self._music.lags)
        variances = self._likelihood.variances(scene)[is_needed] * self._error(scene)
        errors = np.sqrt(variances[distance.argmin(axis=1)]) * holds
        return Review(tuple(np.flatnonzero(~holds).tolist()), has_more, errors)

    def _can_fit(self, sources: int) -> bool:
        """Long lags past a hole give the likelihood false maxima, and a large fit takes long."""
        is_quick = len(self._positions) + sources <= _LARGEST_FIT
        return is_quick and self._likelihood.aperture <= 4 * self._music.lags

    def _clear(self) -> int:
        pairs = Redundancy(self._positions)
        clear = clear_sources(self._music, self._covariance, pairs, self._snapshots)
        if not 0 < 4 * clear < (size := len(self._positions)):
            return clear
        # Far fewer sources than sensors must also show in the rank of the covariance itself.
        values = np.linalg.eigvalsh(self._covariance)[::-1]
        ceiling = noise_ceiling(size, self._snapshots or _EXACT) * values[clear:].mean()
        return int((values[:clear] > ceiling).sum())

    def _larger(self, start: Scene) -> Scene | None:
        """The scene with the fewest more sources that fits markedly better."""
        scene = start
        for added in range(1, 1 + min(_LOOK_AHEAD, self._music.lags - len(start.phases))):
            last, scene = scene, self._likelihood.with_another(scene)
            if start.cost - scene.cost > added * self._threshold * self._error(scene):
                return scene
            if last.cost - scene.cost < self._threshold / 2 * self._least_error:
                break
        return None

    def _is_needed(self, scene: Scene) -> np.ndarray:
        """For each source, whether its loss would make the fit markedly worse."""
        return self._likelihood.worth(scene) > float(self._threshold * self._error(scene))

    def _error(self, scene: Scene) -> float:
        """That of the snapshots, and any beyond it, widened if few values are left to show it."""
        beyond = max(self._likelihood.dispersion(scene) - self._least_error, 0)
        ratio = min(2 * self._threshold / self._likelihood.freedom(scene), _WIDEST)
        return float(self._least_error + beyond * np.expm1(ratio) / ratio)
