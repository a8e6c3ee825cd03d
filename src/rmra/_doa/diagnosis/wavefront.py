"""Find a dead, inverted or swapped part against the fitted wavefronts, where the lags cannot judge.

Coherent sources and single snapshots give every sensor another level, so a quiet sensor may just
lie where they cancel. Here each explanation gets its own fit. They all have as many parameters, so
one that leaves the power C₁ unexplained is (C₂/C₁)^f times as likely as one that leaves C₂, for
the f complex numbers that a fit does not use up.
"""

from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmra._doa.channels import Channels
from rmra._doa.diagnosis.fault import Diagnosis, Fault, Part
from rmra._doa.estimators import coherent
from rmra._doa.estimators.interface import Fit, Observation
from rmra._doa.model import Complexes, Floats

_ODDS, _RIVAL_ODDS = 6.0, 3.0  # Logarithms: over a healthy array, and over another explanation.
_QUIET = 0.25  # Of the mean power. A louder part is not dead.
_TRIED = 3  # Parts of each kind, as each takes a search.
_HEALTHY = 0.02  # Of the power. Calibration alone leaves this much unexplained.
_MOST_UNEXPLAINED = 0.15
_CANCELLED = 0.15  # Of the mean power.
_FEWEST_FREE = 2
_MOST_SWAPPED = 40  # Sensors, as every pair is screened.
_MOST_LEFT_OUT = 24  # Parts, as each takes a search.


class _Explanation(NamedTuple):
    """Faults in these `rows`, and the data once they are mended, or None if they cannot be."""

    faults: tuple[Fault, ...]
    rows: list[int]
    mended: Complexes | None


def diagnose(
    observation: Observation, channels: Channels, sources: int | None, fit: Fit
) -> Diagnosis:
    """`fit` is the best one to the data as they are."""
    manifold, count = observation.manifold, sources or len(fit.powers)
    if not count or (sources or 1) > coherent.capacity(manifold) or not coherent.is_quick(manifold):
        return Diagnosis()
    x = coherent.Signals.of(observation).columns
    power, strongest = float(np.vdot(x, x).real), fit.phases[np.argsort(-fit.powers)]
    strongest = strongest[: min(count, coherent.capacity(manifold))]
    usual = _HEALTHY * power * (1 - count / len(x))
    if coherent.unexplained(manifold, x, strongest) < usual:
        return Diagnosis()
    odds: dict[tuple[Fault, ...], float] = {}
    lefts: dict[tuple[Fault, ...], float] = {}

    def weigh(explanations: list[_Explanation]) -> None:
        for faults, rows, mended in explanations:
            rest = np.setdiff1d(np.arange(len(x)), rows)
            if faults in lefts or not _can_place(observation, rest, sources):
                continue
            phases = coherent.directions(observation.only(rest), sources)[0]
            freedom = len(x) - len(phases) - phases.size / 2
            if not len(phases) or freedom < _FEWEST_FREE:
                continue
            if mended is None:
                left = coherent.unexplained(manifold.only(rest), x[rest], phases)
                left += (np.abs(x[rows]) ** 2).sum()
            else:
                left = coherent.unexplained(manifold, mended, phases)
            starts = (phases, fit.phases[np.argsort(-fit.powers)][: len(phases)])
            healthy = min(coherent.unexplained(manifold, x, start) for start in starts)
            lefts[faults] = left
            if left < _MOST_UNEXPLAINED * power:
                # Exact data would give any odds, so no fit counts as better than good hardware's.
                least = _HEALTHY * power / 10
                odds[faults] = freedom * np.log(healthy / max(left, least) + 1e-300)

    remedies = _remedies(channels, x)
    weigh(_quietest(channels, x) + _most_helpful(observation, remedies, [strongest]))
    # On a small array a fault can lead the fit at hand astray, but not the fit without that part.
    if min(lefts.values(), default=power) > 2 * usual and len(channels.parts) <= _MOST_LEFT_OUT:
        rests = [_others(observation, [part]) for part in channels.parts]
        rests = [rest for rest in rests if _can_place(observation, rest, sources)]
        answers = (coherent.directions(observation.only(rest), sources) for rest in rests)
        weigh(_most_helpful(observation, remedies, list(chain.from_iterable(answers))))
    if (best := max(odds.values(), default=0)) < _ODDS:
        return Diagnosis()
    rivals = tuple(faults for faults, each in odds.items() if each > best - _RIVAL_ODDS)
    return Diagnosis(rivals[0]) if len(rivals) == 1 else Diagnosis((), rivals, fits=False)


def should_hear(observation: Observation, parts: list[Part], sources: int | None) -> list[Part]:
    """Those of these silent parts at which the sources that the others see do not cancel."""
    rest = _others(observation, parts)
    heard = observation.only(rest)
    if (sources or 1) > coherent.capacity(heard.manifold) or not coherent.is_quick(heard.manifold):
        return parts
    a = observation.manifold.steering(coherent.directions(heard, sources)[0])
    field = a @ np.linalg.lstsq(a[rest], coherent.Signals.of(heard).columns, rcond=None)[0]
    powers = (np.abs(field) ** 2).sum(axis=1)
    return [
        part for part in parts if powers[list(part.rows)].mean() >= _CANCELLED * powers[rest].mean()
    ]


def _quietest(channels: Channels, x: Complexes) -> list[_Explanation]:
    """The parts that may be dead."""
    parts, levels = channels.parts, (np.abs(x) ** 2).sum(axis=1)
    share = {part: levels[list(part.rows)].mean() / levels.mean() + 1e-300 for part in parts}
    # The chance that a healthy part is so quiet falls with the number of its channels.
    quiet = sorted(parts, key=lambda part: len(part.rows) * np.log(share[part]))[:_TRIED]
    return [
        _Explanation((p.fault("dead"),), list(p.rows), None) for p in quiet if share[p] < _QUIET
    ]


def _remedies(channels: Channels, x: Complexes) -> list[_Explanation]:
    """Every inversion and every swap."""
    remedies = []
    for part in channels.parts:
        mended, rows = x.copy(), list(part.rows)
        mended[rows] *= -1
        remedies.append(_Explanation((part.fault("inverted"),), rows, mended))
    can_swap = channels.is_one_per_sensor and len(x) <= _MOST_SWAPPED
    for first, second in combinations(channels.parts * can_swap, 2):
        mended, rows = x.copy(), [*first.rows, *second.rows]
        mended[rows] = x[rows[::-1]]
        remedies.append(
            _Explanation((first.fault("swapped"), second.fault("swapped")), rows, mended)
        )
    return remedies


def _most_helpful(
    observation: Observation, remedies: list[_Explanation], guesses: list[Floats]
) -> list[_Explanation]:
    """The few that leave least unexplained, each at the guess of the phases that suits it best."""
    mended, lefts = np.array([each.mended for each in remedies]), []
    power = (np.abs(mended[0]) ** 2).sum()
    for phases in guesses:
        basis = np.linalg.qr(observation.manifold.steering(phases))[0].conj().T
        freedom = max(mended.shape[1] - len(phases) - phases.size / 2, 0.5)
        lefts.append((power - (np.abs(basis @ mended) ** 2).sum(axis=(1, 2))) / freedom)
    return [remedies[at] for at in np.argsort(np.min(lefts, axis=0))[:_TRIED]] if lefts else []


def _can_place(observation: Observation, rows: NDArray[np.int_], sources: int | None) -> bool:
    return len(rows) > 1 and (sources or 1) <= coherent.capacity(observation.manifold.only(rows))


def _others(observation: Observation, parts: list[Part]) -> NDArray[np.int_]:
    rows = [row for part in parts for row in part.rows]
    return np.setdiff1d(np.arange(observation.manifold.size), rows)
