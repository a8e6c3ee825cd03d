"""Find one sensor with the wrong gain or phase, or with noise, from the array's own redundancy.

With uncorrelated far sources, all sensors have one level, and all pairs at a lag have one
normalised correlation r. From T snapshots, each sensor gets three scores. A score is a squared
deviation over the variance that chance and calibration give it, so a healthy one is about 1:

    level     (ln P - the median of ln P)² / (1/T + the variance of a healthy level)
    factor    |Σ (r - m)·conj(m)|² / (Σ |m|²/T + (the phase variance)·(Σ |m|²)²)
    scatter   the mean of |r - m|² / (1/T + 2·(the phase variance)·|r|²)

P is the sensor's power. The sums run over its pairs, and m is the mean of r at a pair's lag. The
factor is the first step of a least-squares fit of the sensor's complex gain, as in the
redundant-baseline calibration that `by_lags.py` cites.

A sensor is blamed only if it stands out, the others agree without it, and its own pairs are off by
one common factor, as a wrong gain, phase or noise makes them.
"""

import numpy as np

from rmra._doa.diagnosis.repair import INVERTED, Verdict
from rmra._doa.directions import Complexes, Floats, Indices
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, FEWEST_SNAPSHOTS
from rmra._doa.recording.channels import Defect
from rmra._doa.recording.recording import Recording
from rmra._doa.redundancy import Redundancy, leniency
from rmra._doa.result import Kind

# What a healthy array is allowed, as variances: 6° of phase and 0.6 dB of gain in each sensor.
_PHASE_SCATTER = np.radians(6) ** 2
_LEVEL_SCATTER = (0.06 * np.log(10)) ** 2
_CANDIDATES = 8  # A limit on time.
# Empirical: set by simulation, on scenes that are not on record. Checked by
# `doa_rates.py faults`.
_LIMITS = np.array([[18.0], [16.0], [6.0]])  # For the level, the factor and the scatter.
_CONTRASTS = np.array([[40.0], [30.0], [4.0]])  # A suspect over the typical sensor.
_MARGIN = 3.0  # A suspect over the worst of the others.
_MISFIT, _GOOD_FIT = 3.0, 2.0  # The mean over the sensors.
_FEWEST_LEVELS, _EVEN, _UNEVEN = 5, 2.6, 4.0  # So many within so many dB, and one so far off.
_STEADY = 0.3  # The room for chance that the scatter of very many bins needs, against one.
_NOISY = 0.75  # A smaller common factor shows noise, which no gain or phase would add.


def outlier(recording: Recording) -> Verdict:
    covariances, snapshots = recording.covariances, recording.worth
    numbers = recording.channels.manifold.numbers
    if snapshots is None:
        snapshots = _implied_snapshots(covariances, numbers)
    if snapshots.sum() < FEWEST_SNAPSHOTS:
        return Verdict()
    whole = _Scores(covariances, numbers, snapshots)
    if whole.misfit < _MISFIT and whole.excess().max() < 1:
        return Verdict()
    culprits, in_echo, is_checked = [], [], False
    for index in whole.worst():
        rest = _Scores(*_without(index, covariances, numbers), snapshots)
        if max(rest.misfit, whole.unexplained(index) / 2) < _GOOD_FIT:
            if _stands_out(whole.excess()[index], rest.excess()):
                culprits.append(index)
                is_checked = rest.has_pairs
        # Echo spoils the fit in any room, but over a band it does not single out one sensor.
        elif len(covariances) > 1 and _stands_out(whole.excess(rest)[index], rest.excess(rest)):
            in_echo.append(index)
    if len(culprits) == 1 and not is_checked:  # Others that share no lag agree by default.
        return Verdict(fits=False)
    suspects = [Defect(whole.kind(index), (index,)) for index in sorted(culprits or in_echo)]
    return Verdict.among(suspects, fits=bool(culprits))


def off_level(covariances: Complexes) -> tuple[Defect, ...]:
    """Without shared lags: the one channel whose level is far off, where the others agree.

    Coherent or near sources would give the others different levels too.
    """
    powers = np.einsum("bii->bi", covariances).real + 1e-300
    levels = 10 * np.log10(powers).mean(axis=0)
    worst = int(np.abs(levels - np.median(levels)).argmax())
    others = np.delete(levels, worst)
    excess = levels[worst] - others.mean()
    if len(others) < _FEWEST_LEVELS or np.ptp(others) > _EVEN or abs(excess) < _UNEVEN:
        return ()
    # A wrong gain scales its correlations with the others too, and noise does not.
    squares = np.abs(covariances * (1 - np.eye(len(levels)))) ** 2
    shared = 10 * np.log10(squares.sum(axis=2) + 1e-300).mean(axis=0)
    is_noisy = excess > 0 and shared[worst] - np.median(shared) < excess / 4
    return (Defect("noisy" if is_noisy else "gain", (worst,)),)


def _stands_out(own: float, others: Floats) -> bool:
    return bool(others.max() < 1 and own > _MARGIN * others.max() and own > 1)


def _without(index: int, covariances: Complexes, numbers: Indices) -> tuple[Complexes, Indices]:
    keep = np.delete(np.arange(len(numbers)), index)
    return covariances[:, keep[:, None], keep], numbers[keep]


def _implied_snapshots(covariances: Complexes, numbers: Indices) -> Floats:
    """A cautious count, from the scatter that is left without the worst sensor."""
    least = np.array([float(ASSUMED_SNAPSHOTS)])
    worst = int(_Scores(covariances, numbers, least).excess().argmax())
    (rest,), others = _without(worst, covariances, numbers)
    variance = Redundancy(others).variance(rest)
    return least if variance is None else np.maximum(least, 0.25 / (variance + 1e-12))


class _Scores:
    """How far each sensor is from the others."""

    def __init__(self, covariances: Complexes, numbers: Indices, snapshots: Floats) -> None:
        self._pairs = pairs = Redundancy(numbers)
        power = np.maximum(np.einsum("bii->bi", covariances).real, 1e-150)
        unit = covariances / np.sqrt(power[:, :, None] * power[:, None, :])
        # A bin counts by its coherence, as one that holds only noise can show no fault.
        share = np.maximum((np.abs(unit) ** 2).sum(axis=(1, 2)) - len(numbers), 1e-12)
        self._share = share = share / share.sum()
        self._entries = entries = pairs.entries(unit)
        # Chance averages out over the bins, of which about three in a row share theirs.
        alone = min(1, 3 * share @ share)
        sampling, weights = 1 / snapshots[:, None], pairs.weights

        level = share @ np.log(power)
        self._levels = level - np.median(level)
        levels = self._levels**2 / (alone * share @ sampling + _LEVEL_SCATTER)

        mean = pairs.lag_sum(entries) / weights
        unbias, strength = weights / (weights - 1), np.abs(mean) ** 2
        pull = pairs.sensor_sum(share @ ((entries - mean) * unbias * mean.conj()))
        chance = alone * pairs.sensor_sum(share @ (strength * sampling * unbias))
        allowed = _PHASE_SCATTER * pairs.sensor_sum(share @ strength) ** 2
        factors = np.abs(pull) ** 2 / (chance + allowed + 1e-300)

        strength = pairs.lag_sum(np.abs(entries) ** 2) / weights
        by_chance = (_STEADY + (1 - _STEADY) * np.sqrt(alone)) * sampling
        self._expected = by_chance + 2 * _PHASE_SCATTER * strength
        # One imaginary pair that agrees keeps a sensor with few from standing out by chance.
        scatter = pairs.sensor_sum(share @ (pairs.scatter(entries) / self._expected))
        scatter /= pairs.sensor_sum(np.ones(len(weights))) + 1

        self._scores = np.array([levels, factors, scatter])
        self._limits = _LIMITS * leniency(len(numbers)) ** 2
        self.has_pairs = len(weights) > 0
        self.misfit = float(max(scatter.mean(), levels.mean() / 2))

    def excess(self, usual: "_Scores | None" = None) -> Floats:
        """Above 1 for a sensor that is past a limit, and far from the typical one of `usual`."""
        typical = 0 if usual is None else np.median(usual._scores, axis=1, keepdims=True)
        return np.asarray(
            (self._scores / np.maximum(self._limits, _CONTRASTS * typical)).max(axis=0)
        )

    def worst(self) -> list[int]:
        """A few of the sensors that are past a limit, the farthest first."""
        excess = self.excess()
        return [int(index) for index in np.argsort(-excess)[:_CANDIDATES] if excess[index] > 1]

    def unexplained(self, index: int) -> float:
        """The score of a sensor's pairs against the others', after the best factor in each bin."""
        seen, reference, weight = self._against_others(index)
        if seen.shape[1] < 2:
            return 0.0
        left = (weight * np.abs(seen - self._factors(index)[:, None] * reference) ** 2).sum(axis=1)
        return float(self._share @ left / (seen.shape[1] - 1))

    def kind(self, index: int) -> Kind:
        """What is wrong with a sensor, by its level and by the common factor of its pairs."""
        factors = self._factors(index)
        size, turn = self._share @ np.abs(factors), abs(np.angle(self._share @ factors))
        if size > _NOISY and turn > INVERTED:
            return "inverted"
        if self._scores[0, index] > _LIMITS[0, 0] and (size > _NOISY or self._levels[index] < 0):
            return "gain"
        return "phase" if size > _NOISY else "noisy"

    def _factors(self, index: int) -> Complexes:
        """In each bin, what best turns the others' correlations into those of this sensor."""
        seen, reference, weight = self._against_others(index)
        overlap = (weight * seen * reference.conj()).sum(axis=1)
        return np.asarray(overlap / ((weight * np.abs(reference) ** 2).sum(axis=1) + 1e-300))

    def _against_others(self, index: int) -> tuple[Complexes, Complexes, Floats]:
        """A sensor's pairs, the mean of the others' at each of those lags, and 1/variance."""
        pairs = self._pairs
        is_other = (pairs.upper != index) & (pairs.lower != index)
        count = pairs.lag_sum(is_other.astype(float))
        own = ~is_other & (count > 0)
        reference = pairs.lag_sum(self._entries * is_other)[:, own] / count[own]
        both = np.array([self._entries[:, own], reference])
        seen, reference = np.where(pairs.upper[own] == index, both, both.conj())
        return seen, reference, 1 / (self._expected[:, own] * (1 + 1 / count[own]))
