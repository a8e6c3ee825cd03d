"""Find swapped or inverted channels, by trying each remedy on the covariance.

With uncorrelated far sources, all pairs at a lag have one correlation. The disagreement

    D = Σ |r_ij - the mean at the lag of i and j|², over the pairs that share a lag,

is what redundant-baseline calibration minimises (Liu, Tegmark and others, "Precision calibration
of radio interferometers using redundant baselines", 2010). The remedies are to exchange two
channels, or to turn the phase of one. In a healthy array, D comes from the N - 2 phase errors that
are no tilt, so a remedy that leaves D₁ is (D₂/D₁)^(N/2 - 1) times as likely as one that leaves D₂.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from rmra._core.lattice import Place
from rmra._doa.diagnosis.fault import INVERTED, Diagnosis, Fault, Kind, leniency
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.model import Complexes

_SUSPECTS = 13  # The sensors that disagree most are tried.
_ODDS, _RIVAL_ODDS = 4.0, 3.0  # Logarithms: over a healthy array, and over another remedy.
_LARGEST_RATIO = 8.0  # That a small array must show.
_STRIKING = 30.0  # At this ratio, even a small array's error need be no larger than a large one's.
_LEAST_FAULT = np.radians(24)  # A smaller error in one sensor passes as calibration.
_LEAST_PHASE, _WORST_PHASE = np.radians([3, 18])  # The standard deviations of healthy arrays.
_WORST_LEVEL = np.log(10) * 0.4  # A sensor 4 dB off the median shows that sources interfere.


def diagnose(
    covariance: Complexes, positions: Sequence[Place], snapshots: float
) -> Diagnosis | None:
    """None unless a swap or an inversion is among the best explanations."""
    pairs, size, powers = Redundancy(positions), len(positions), covariance.diagonal().real
    if pairs.freedom < 2 or np.abs(np.log(powers / np.median(powers))).max() > _WORST_LEVEL:
        return None
    unit = covariance / np.sqrt(np.outer(powers, powers))
    entries, chance = pairs.entries(unit), pairs.freedom / snapshots
    strength, before = np.mean(np.abs(entries) ** 2), pairs.disagreement(entries)
    # A phase error of ψ in every sensor adds this times ψ² to D, and in one sensor 1/N of it.
    sensitivity = 2 * strength * pairs.freedom
    least_gain = sensitivity / size * _LEAST_FAULT**2
    if before < least_gain + chance / 2:
        return None
    left, freedom = _remedies(unit, pairs, positions), (size - 2) / 2
    named = min(after for faults, after in left.items() if faults[0].kind != "phase")
    ratio = before / max(named - 0.7 * chance, 1e-12)
    least_gain *= 1 if ratio > _STRIKING else leniency(size) ** 2
    is_better = ratio > min(np.exp(_ODDS / freedom), _LARGEST_RATIO)
    is_enough = named < 2 * chance + sensitivity * _WORST_PHASE**2
    if not (is_better and is_enough and before - named > least_gain + 12 / snapshots):
        return None
    best = min(left.values())
    reach = max(best - chance, sensitivity * _LEAST_PHASE**2) * np.expm1(_RIVAL_ODDS / freedom)
    reach = min(reach + 2 * _RIVAL_ODDS / snapshots, (before - best) / 2)
    rivals = tuple(faults for faults, after in left.items() if after < best + reach)
    if all(faults[0].kind == "phase" for faults in rivals):
        return None
    return Diagnosis(rivals[0]) if len(rivals) == 1 else Diagnosis((), rivals, fits=False)


def _remedies(
    unit: Complexes, pairs: Redundancy, positions: Sequence[Place]
) -> dict[tuple[Fault, ...], float]:
    """The disagreement that is left if each explanation is the true one."""
    entries = pairs.entries(unit)
    scatter = pairs.sensor_sum(pairs.scatter(entries)) / (
        pairs.sensor_sum(np.ones(len(entries))) + 1
    )
    suspects = sorted(np.argsort(-scatter)[:_SUSPECTS].tolist(), key=positions.__getitem__)
    left: dict[tuple[Fault, ...], float] = {}
    for first, second in combinations(suspects, 2):
        order = np.arange(len(positions))
        order[[first, second]] = second, first
        swap = Fault(positions[first], "swapped"), Fault(positions[second], "swapped")
        left[swap] = pairs.disagreement(unit[order[pairs.upper], order[pairs.lower]])
    for sensor in suspects:
        sides = (pairs.upper == sensor).astype(int) - (pairs.lower == sensor)
        # D is a sum of two harmonics of the turn, so five values give it at every turn.
        samples = np.exp(2j * np.pi / 5 * np.outer(range(5), sides))
        harmonics = np.fft.rfft([pairs.disagreement(entries * each) for each in samples])
        by_turn = np.fft.irfft(harmonics, 3600) * 3600 / 5
        turn = np.angle(np.exp(2j * np.pi * by_turn.argmin() / 3600))
        kind: Kind = "inverted" if abs(turn) > INVERTED else "phase"
        left[(Fault(positions[sensor], kind),)] = float(by_turn.min())
    return left
