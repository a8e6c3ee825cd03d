"""Find swapped or inverted channels, by trying each remedy on the covariance.

With uncorrelated far sources, all pairs at a lag have one correlation. The disagreement

    D = Σ |r_ij - the mean at the lag of i and j|², over the pairs that share a lag,

is what redundant-baseline calibration minimises (Liu, Tegmark and others, "Precision calibration
of radio interferometers using redundant baselines", 2010). The remedies are to exchange two
channels, or to turn the phase of one. In a healthy array, D comes from the N - 2 phase errors that
are no tilt, so a remedy that leaves D₁ is (D₂/D₁)^(N/2 - 1) times as likely as one that leaves D₂.
"""

import numpy as np

from rmra._doa.diagnosis.repair import INVERTED, Verdict, rewirings
from rmra._doa.directions import Complexes
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, Observation
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.redundancy import Redundancy, leniency
from rmra._doa.sources import RIVAL_ODDS

_SUSPECTS = 13  # A limit on time. The sensors that disagree most are tried.
# Empirical, checked by `doa_rates.py faults`.
_ODDS = 4.0  # A logarithm: over a healthy array.
_LARGEST_RATIO = 8.0  # That a small array must show.
_STRIKING = 30.0  # At this ratio, even a small array's error need be no larger than a large one's.
_LEAST_FAULT = np.radians(24)  # A smaller error in one sensor passes as calibration.
_LEAST_PHASE, _WORST_PHASE = np.radians([3, 18])  # The standard deviations of healthy arrays.
_WORST_LEVEL = np.log(10) * 0.4  # A sensor 4 dB off the median shows that sources interfere.


def miswired(observation: Observation, parts: list[Part]) -> Verdict | None:
    """None unless a swap or an inversion is among the best explanations."""
    covariance, snapshots = observation.covariance, observation.snapshots or ASSUMED_SNAPSHOTS
    pairs = Redundancy(observation.manifold.numbers)
    size, powers = len(covariance), covariance.diagonal().real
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
    left, freedom = _left_by_each(unit, pairs, parts), (size - 2) / 2
    named = min(after for defect, after in left.items() if defect.kind != "phase")
    ratio = before / max(named - 0.7 * chance, 1e-12)
    least_gain *= 1 if ratio > _STRIKING else leniency(size) ** 2
    is_better = ratio > min(np.exp(_ODDS / freedom), _LARGEST_RATIO)
    is_enough = named < 2 * chance + sensitivity * _WORST_PHASE**2
    if not (is_better and is_enough and before - named > least_gain + 12 / snapshots):
        return None
    best = min(left.values())
    reach = max(best - chance, sensitivity * _LEAST_PHASE**2) * np.expm1(RIVAL_ODDS / freedom)
    reach = min(reach + 2 * RIVAL_ODDS / snapshots, (before - best) / 2)
    verdict = Verdict.of_best({defect: -after for defect, after in left.items()}, reach)
    return None if all(each.kind == "phase" for each in verdict.suspects) else verdict


def _left_by_each(unit: Complexes, pairs: Redundancy, parts: list[Part]) -> dict[Defect, float]:
    """The disagreement that is left if each explanation is the true one."""
    entries, left = pairs.entries(unit), {}
    counts = pairs.sensor_sum(np.ones(len(entries))) + 1
    worst = np.argsort(-pairs.sensor_sum(pairs.scatter(entries)) / counts)[:_SUSPECTS]
    for defect in rewirings([parts[index] for index in sorted(worst)]):
        if defect.kind == "swapped":
            order = defect.undone(np.arange(len(unit)))
            left[defect] = pairs.disagreement(unit[order[pairs.upper], order[pairs.lower]])
            continue
        # An inversion is tried at every turn. D is a sum of two harmonics of that: five values.
        sides = (pairs.upper == defect.members).astype(int) - (pairs.lower == defect.members)
        samples = np.exp(2j * np.pi / 5 * np.outer(range(5), sides))
        harmonics = np.fft.rfft([pairs.disagreement(entries * each) for each in samples])
        by_turn = np.fft.irfft(harmonics, 3600) * 3600 / 5
        turn = np.angle(np.exp(2j * np.pi * by_turn.argmin() / 3600))
        left[defect if abs(turn) > INVERTED else defect._replace(kind="phase")] = by_turn.min()
    return left
