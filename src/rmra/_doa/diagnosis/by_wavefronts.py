"""Find a dead, inverted or swapped part against the fitted wavefronts, where the lags cannot judge.

Coherent sources and single snapshots give every sensor another level, so a quiet sensor may just
lie where they cancel. Here each explanation gets its own fit. They all have as many parameters, so
one that leaves the power C₁ unexplained is (C₂/C₁)^f times as likely as one that leaves C₂, for
the f complex numbers that a fit does not use up.
"""

from itertools import chain

import numpy as np

from rmra._doa.diagnosis.repair import Verdict, rewirings
from rmra._doa.directions import Complexes, Floats, Indices
from rmra._doa.estimators import coherent
from rmra._doa.manifold import Observation
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.recording.recording import Recording
from rmra._doa.sources import RIVAL_ODDS, Sources

# Limits on time.
_TRIED = 3  # Parts of each kind, as each takes a search.
_MOST_SWAPPED = 40  # Sensors, as every pair is screened.
_MOST_LEFT_OUT = 24  # Parts, as each takes a search.
# Empirical, checked by `doa_rates.py radar` and the coherent row of `faults`.
_ODDS = 6.0  # A logarithm: over a healthy array.
_QUIET, _CANCELLED = 0.25, 0.15  # Of the mean power: a part that may be dead, or lie in a null.
_HEALTHY, _MOST_UNEXPLAINED = 0.02, 0.15  # Of the power: left by calibration, and by any true fit.
_FEWEST_FREE = 2  # Complex numbers, to judge a fit by.


def misfitting(recording: Recording, sources: int | None, fit: Sources) -> Verdict:
    """`fit` is the best one to the recording as it is."""
    observation, parts = recording.observation, recording.channels.parts
    manifold, count = observation.manifold, sources or len(fit)
    if not count or (sources or 1) > coherent.capacity(manifold) or not coherent.is_quick(manifold):
        return Verdict()
    x = coherent.Signals.of(observation).columns
    power, by_power = float(np.vdot(x, x).real), fit.cosines[np.argsort(-fit.powers)]
    strongest = by_power[: min(count, coherent.capacity(manifold))]
    usual = _HEALTHY * power * (1 - count / len(x))
    if coherent.unexplained(manifold, x, strongest) < usual:
        return Verdict()
    odds: dict[Defect, float] = {}
    lefts: dict[Defect, float] = {}

    def weigh(defect: Defect) -> None:
        rest = _others(observation, defect.members, sources)
        if defect in lefts or rest is None:
            return
        found = coherent.directions(observation.only(rest), sources)[0]
        freedom = len(x) - len(found) - found.size / 2
        if not len(found) or freedom < _FEWEST_FREE:
            return
        if defect.kind == "dead":
            left = coherent.unexplained(manifold.only(rest), x[rest], found)
            left += (np.abs(x[list(defect.members)]) ** 2).sum()
        else:
            left = coherent.unexplained(manifold, defect.undone(x), found)
        lefts[defect] = left
        if left < _MOST_UNEXPLAINED * power:
            starts = (found, by_power[: len(found)])
            healthy = min(coherent.unexplained(manifold, x, start) for start in starts)
            # Exact data would give any odds, so no fit counts as better than good hardware's.
            odds[defect] = freedom * np.log(healthy / max(left, _HEALTHY * power / 10) + 1e-300)

    repairs = rewirings(parts, may_swap=not recording.channels.radar and len(x) <= _MOST_SWAPPED)
    for defect in _quietest(parts, x) + _most_helpful(observation, x, repairs, [strongest]):
        weigh(defect)
    # On a small array a fault can lead the fit at hand astray, but not the fit without that part.
    if min(lefts.values(), default=power) > 2 * usual and len(parts) <= _MOST_LEFT_OUT:
        rests = (_others(observation, part.members, sources) for part in parts)
        answers = [
            coherent.directions(observation.only(r), sources) for r in rests if r is not None
        ]
        for defect in _most_helpful(observation, x, repairs, list(chain.from_iterable(answers))):
            weigh(defect)
    if max(odds.values(), default=0) < _ODDS:
        return Verdict()
    return Verdict.of_best(odds, RIVAL_ODDS)


def should_hear(observation: Observation, parts: list[Part], sources: int | None) -> list[Part]:
    """Those of these silent parts at which the sources that the others see do not cancel."""
    rest = _others(observation, tuple(chain.from_iterable(p.members for p in parts)), sources)
    if rest is None or not coherent.is_quick(observation.manifold.only(rest)):
        return parts
    heard = observation.only(rest)
    a = observation.manifold.steering(coherent.directions(heard, sources)[0])
    field = a @ np.linalg.lstsq(a[rest], coherent.Signals.of(heard).columns, rcond=None)[0]
    powers = (np.abs(field) ** 2).sum(axis=1)
    return [p for p in parts if powers[list(p.members)].mean() >= _CANCELLED * powers[rest].mean()]


def _quietest(parts: list[Part], x: Complexes) -> list[Defect]:
    """The parts that may be dead."""
    levels = (np.abs(x) ** 2).sum(axis=1)
    share = {part: levels[list(part.members)].mean() / levels.mean() + 1e-300 for part in parts}
    # The chance that a healthy part is so quiet falls with the number of its channels.
    quiet = sorted(parts, key=lambda part: len(part.members) * np.log(share[part]))[:_TRIED]
    return [Defect("dead", part.members) for part in quiet if share[part] < _QUIET]


def _most_helpful(
    observation: Observation, x: Complexes, repairs: list[Defect], guesses: list[Floats]
) -> list[Defect]:
    """The few that leave least unexplained, each at the guess of directions that suits it best."""
    mended, power, lefts = np.array([each.undone(x) for each in repairs]), np.vdot(x, x).real, []
    for cosines in guesses:
        basis = np.linalg.qr(observation.manifold.steering(cosines))[0].conj().T
        freedom = max(len(x) - len(cosines) - cosines.size / 2, 0.5)
        lefts.append((power - (np.abs(basis @ mended) ** 2).sum(axis=(1, 2))) / freedom)
    return [repairs[at] for at in np.argsort(np.min(lefts, axis=0))[:_TRIED]] if lefts else []


def _others(
    observation: Observation, members: tuple[int, ...], sources: int | None
) -> Indices | None:
    """The channels but these, if they can place the sources."""
    rest = np.setdiff1d(np.arange(observation.manifold.size), members)
    is_enough = len(rest) > 1 and (sources or 1) <= coherent.capacity(
        observation.manifold.only(rest)
    )
    return rest if is_enough else None
