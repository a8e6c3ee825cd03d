"""Find a dead, inverted or swapped part against the fitted wavefronts, where the lags cannot judge.

Coherent sources and single snapshots give every sensor another level, so a quiet sensor may just
lie where they cancel. Here each explanation gets its own fit. They all have as many parameters, so
one that leaves the power C₁ unexplained is (C₂/C₁)^f times as likely as one that leaves C₂, for
the f complex numbers that a fit does not use up.
"""

from itertools import combinations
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
    if coherent.unexplained(manifold, x, strongest) < _HEALTHY * power * (1 - count / len(x)):
        return Diagnosis()
    odds: dict[tuple[Fault, ...], float] = {}
    for faults, rows, mended in _candidates(observation, channels, x, strongest):
        rest = np.setdiff1d(np.arange(len(x)), rows)
        if len(rest) < 2 or (sources or 1) > coherent.capacity(manifold.only(rest)):
            continue
        phases = coherent.directions(observation.only(rest), sources)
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
        if left < _MOST_UNEXPLAINED * power:
            # Exact data would give any odds, so no fit counts as better than good hardware's.
            odds[faults] = freedom * np.log(healthy / max(left, _HEALTHY * power / 10) + 1e-300)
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
    a = observation.manifold.steering(coherent.directions(heard, sources))
    field = a @ np.linalg.lstsq(a[rest], coherent.Signals.of(heard).columns, rcond=None)[0]
    powers = (np.abs(field) ** 2).sum(axis=1)
    return [
        part for part in parts if powers[list(part.rows)].mean() >= _CANCELLED * powers[rest].mean()
    ]


def _candidates(
    observation: Observation, channels: Channels, x: Complexes, phases: Floats
) -> list[_Explanation]:
    """The quietest parts as dead, and the inversions and swaps that help the fit at hand most."""
    parts, levels = channels.parts, (np.abs(x) ** 2).sum(axis=1)
    share = {part: levels[list(part.rows)].mean() / levels.mean() + 1e-300 for part in parts}
    # The chance that a healthy part is so quiet falls with the number of its channels.
    quiet = sorted(parts, key=lambda part: len(part.rows) * np.log(share[part]))[:_TRIED]
    dead = [
        _Explanation((p.fault("dead"),), list(p.rows), None) for p in quiet if share[p] < _QUIET
    ]
    remedies = []
    for part in parts:
        mended, rows = x.copy(), list(part.rows)
        mended[rows] *= -1
        remedies.append(_Explanation((part.fault("inverted"),), rows, mended))
    can_swap = channels.is_one_per_sensor and len(x) <= _MOST_SWAPPED
    for first, second in combinations(parts * can_swap, 2):
        mended, rows = x.copy(), [*first.rows, *second.rows]
        mended[rows] = x[rows[::-1]]
        remedies.append(
            _Explanation((first.fault("swapped"), second.fault("swapped")), rows, mended)
        )
    basis = np.linalg.qr(observation.manifold.steering(phases))[0].conj().T
    remedies.sort(key=lambda each: -np.linalg.norm(basis @ np.asarray(each.mended)))
    return dead + remedies[:_TRIED]


def _others(observation: Observation, parts: list[Part]) -> NDArray[np.int_]:
    rows = [row for part in parts for row in part.rows]
    return np.setdiff1d(np.arange(observation.manifold.size), rows)
