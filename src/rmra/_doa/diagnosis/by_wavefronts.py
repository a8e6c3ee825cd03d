"""Find faulty parts against the fitted wavefronts, where the lags cannot judge.

Coherent sources and single snapshots give every sensor another level, so a quiet sensor may just
lie where they cancel. Off a grid, no two pairs share a lag. Here each *explanation*, a few defects,
is undone and gets its own fit. If one leaves the variance v₁ and another v₂, the first is
(v₂/v₁)^f times as likely, for the f complex numbers that a fit does not use up.

A channel's errors of gain and phase grow with what it holds. So a quiet channel counts for more in
a fit, and what the others predict for it is all the sharper.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from rmra._doa.diagnosis.repair import INVERTED, Verdict, rewirings
from rmra._doa.directions import Complexes, Floats, Indices
from rmra._doa.estimators import coherent
from rmra._doa.manifold import Manifold, Observation
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.recording.recording import Recording
from rmra._doa.sources import RIVAL_ODDS, Sources

# Limits on time.
_QUIETEST, _FINALISTS = 3, 6  # Parts that may be dead; explanations that get a fit of their own.
_MOST_SWAPPED = 40  # Sensors, as every pair is screened.
_MOST_PRODUCTS = 1 << 26  # Directions times the numbers in all the trials, for a quick search.
_MOST_LEFT_OUT = 24  # Parts, as each takes a search.
# Shares of the power, as variances. Errors of ±1 dB and ±10° leave the first.
_USUAL, _HEALTHY = 0.015, 0.02
_WORST, _WORST_WITH_NOISE = 0.09, 0.2  # No part is blamed unless the rest then fit so well.
# Fitted on `doa_rates.py faults` and `radar`, and `doa_anywhere.py faults`, with seed 100.
_ODDS = {"dead": 3.0, "inverted": 4.0, "swapped": 5.0, "gain": 8.0, "phase": 8.0}  # Logarithms.
_SOURCE_ODDS = 6.0  # Against one more source.
_PRIOR = 1.0  # So many numbers count as seen, with the usual variance.
_FLOOR = 0.05  # Of the mean power: errors that do not fall with a channel's level, as of coupling.
_QUIET, _CANCELLED = 0.25, 0.15  # Of the mean power: a part that may be dead, or lie in a null.
_FEWEST_FREE = 2  # Complex numbers, to judge a fit by.
_LEAST_GAIN, _LEAST_PHASE = 2.5, np.radians(24)  # In dB and radians. Less passes as calibration.

Explanation = tuple[Defect, ...]


class _Trial(NamedTuple):
    """The data with an explanation undone: the rows that are left, and what the dead ones held."""

    defects: Explanation
    x: Complexes
    weights: Floats
    in_dead: float


class _Fit(NamedTuple):
    score: float
    variance: float
    sources: int


class _Judge:
    """Scores explanations: the lower, the likelier. `best` has each one's best fit."""

    def __init__(self, recording: Recording, count: int) -> None:
        signals = coherent.Signals.of(recording.observation)
        self.manifold, self.x = recording.observation.manifold, signals.columns
        self.best: dict[Explanation, _Fit] = {}
        self._mean = float(np.vdot(self.x, self.x).real) / len(self.x)
        # Few snapshots do not show how much is noise, and a radar's errors are its antennas'.
        self.is_weighted = signals.noise is not None and not recording.channels.radar
        self._floor = _FLOOR * self._mean + (signals.noise or 0) * self.x.shape[1] / _USUAL
        rank = min(self.x.shape[1], count) if self.is_weighted else 1
        self.freedom = len(self.x) - count / rank - count * self.manifold.axes / 2

    def trial(self, defects: Explanation, x: Complexes | None = None) -> _Trial:
        x = self.x if x is None else x
        for defect in defects:
            x = defect.undone(x) if defect.kind in ("inverted", "swapped") else x
        powers = (x.real**2 + x.imag**2).sum(axis=1)
        weights = 1 / (powers + self._floor) if self.is_weighted else 0 * powers + 1 / self._mean
        dead = [row for defect in defects if defect.kind == "dead" for row in defect.members]
        in_dead = float(weights[dead] @ powers[dead])
        weights[dead] = 0
        return _Trial(defects, x, np.sqrt(weights * self._mean)[:, None], in_dead)

    def variance(self, trial: _Trial, left: float, sources: int) -> float:
        """Of a channel's errors, from the weighted power that a fit leaves."""
        unused = len(self.x) - sources * (1 + self.manifold.axes / 2 / self.x.shape[1])
        return float((left / self._mean + trial.in_dead) / max(unused, 0.5))

    def score(self, trial: _Trial, variance: float, sources: int) -> float:
        pooled = (self.freedom * variance + _PRIOR * _USUAL) / (self.freedom + _PRIOR)
        odds = sum(_ODDS[defect.kind] for defect in trial.defects) + sources * _SOURCE_ODDS
        return float((self.freedom + _PRIOR) * np.log(pooled) + odds)

    def fit(self, trial: _Trial, cosines: Floats) -> None:
        manifold = self.manifold.weighted(trial.weights)
        left = coherent.unexplained(manifold, trial.weights * trial.x, cosines)
        variance = self.variance(trial, left, len(cosines))
        found = _Fit(self.score(trial, variance, len(cosines)), variance, len(cosines))
        self.best[trial.defects] = min(found, self.best.get(trial.defects, found))

    def weigh(self, trials: list[_Trial], guesses: list[Floats]) -> None:
        """Screen each trial at each guess of the directions, and fit the most promising."""
        screened: dict[Explanation, tuple[float, _Trial, Floats]] = {}
        for index, cosines in enumerate(guesses):
            a = self.manifold.steering(cosines)
            each = trials + list(self._misadjusted(a) if index < _FINALISTS else ())
            for trial, left in zip(each, self._lefts(each, a, cosines), strict=True):
                if left < screened.get(trial.defects, (np.inf,))[0]:
                    screened[trial.defects] = left, trial, cosines
        finalists = sorted(screened.values(), key=lambda each: each[0])[:_FINALISTS]
        for _, trial, cosines in finalists:
            self.fit(trial, cosines)
        for cosines in (screened[()][2], finalists[0][2]) if guesses else ():
            self.fit(trials[0], cosines)

    def _lefts(self, trials: list[_Trial], a: Complexes, cosines: Floats) -> list[float]:
        """What each leaves for each free number, if the sources may move a little."""
        if a.shape[1] * (1 + self.manifold.axes) + 2 * _FEWEST_FREE <= len(a):
            a = np.hstack([a, self.manifold.slopes(a, cosines)])
        # Full weights would blame a rough guess on the quietest channel.
        weights = np.minimum([trial.weights for trial in trials], 1)
        x, a = weights * np.array([trial.x for trial in trials]), weights * a
        adjoint = a.conj().swapaxes(1, 2)
        pulls = adjoint @ x
        inside = pulls.conj() * np.linalg.solve(adjoint @ a + 1e-6 * np.eye(a.shape[2]), pulls)
        lefts = (np.abs(x) ** 2).sum(axis=(1, 2)) - inside.real.sum(axis=(1, 2))
        return list(lefts / max(a.shape[1] - a.shape[2], 0.5) * 1.3 ** len(cosines))

    def _misadjusted(self, a: Complexes) -> Iterator[_Trial]:
        """Each channel over its own factor, if that is far from what the others predict."""
        # On a small lattice, a free factor would explain what its lags have shown to be no fault.
        if not self.is_weighted or (self.manifold.is_lattice and self.freedom <= 2 * _FEWEST_FREE):
            return
        weights = self.trial(()).weights
        basis = np.linalg.qr(weights * a)[0]
        spare = np.maximum(1 - (np.abs(basis) ** 2).sum(axis=1, keepdims=True), 1e-6)
        fitted = basis @ (basis.conj().T @ (weights * self.x)) / weights
        predicted = self.x - (self.x - fitted) / spare
        factors = (self.x * predicted.conj()).sum(axis=1)
        factors /= (np.abs(predicted) ** 2).sum(axis=1) + 1e-300
        gains, phases = np.abs(20 * np.log10(np.abs(factors) + 1e-300)), np.abs(np.angle(factors))
        excess = np.array([gains / _LEAST_GAIN, phases / _LEAST_PHASE])
        for row in np.flatnonzero((excess.max(axis=0) > 1) & (gains < 12) & (phases < INVERTED)):
            x = self.x.copy()
            x[row] /= factors[row]
            yield self.trial(
                (Defect("phase" if excess[:, row].argmax() else "gain", (int(row),)),), x
            )

    @property
    def ranked(self) -> list[Explanation]:
        return sorted(self.best, key=self.best.__getitem__)

    @property
    def least_variance(self) -> float:
        return min(self.best.values()).variance

    def is_settled(self, sources: int) -> bool:
        """Whether the best explanation fits, with no factor or spare source to hide a fault."""
        defects, fit = self.ranked[0], min(self.best.values())
        has_factor = self.x.shape[1] == 1 and any(d.kind in ("gain", "phase") for d in defects)
        return fit.variance < 1.5 * _HEALTHY and fit.sources <= sources and not has_factor


def misfitting(recording: Recording, sources: int | None, fit: Sources) -> Verdict:
    """`fit` is the best one to the recording as it is."""
    observation, parts = recording.observation, recording.channels.parts
    manifold, count = observation.manifold, sources or len(fit)
    if not count or (sources or 1) > coherent.capacity(manifold) or not coherent.is_quick(manifold):
        return Verdict()
    by_power = fit.cosines[np.argsort(-fit.powers)][: coherent.capacity(manifold)]
    judge = _Judge(recording, min(count, len(by_power)))
    if judge.freedom < _FEWEST_FREE:
        return Verdict()
    # More sources than this, if they were counted, may stand for a fault.
    likely = sources or max(manifold.size // 4, judge.x.shape[1] if judge.is_weighted else 0)
    guesses = [by_power[:length] for length in {min(count, len(by_power)), len(by_power)}]
    judge.fit(judge.trial(()), min(guesses, key=len))
    if judge.least_variance < _HEALTHY and count <= likely:
        return Verdict()

    quiet = _quietest(parts, judge.x)
    repairs = rewirings(parts, not recording.channels.radar and manifold.size <= _MOST_SWAPPED)
    explanations = [each for n in range(len(quiet) + 1) for each in combinations(quiet, n)]
    explanations += [(repair,) for repair in repairs]
    explanations += [
        (*quiet[:1], r) for r in repairs if quiet and not {*r.members} & {*quiet[0].members}
    ]
    trials = list(map(judge.trial, explanations))

    def without(left_out: Iterable[tuple[int, ...]]) -> list[Floats]:
        """A fault can lead the fit at hand astray, but not the fit without that part."""
        rests = (_others(observation, members, sources) for members in left_out)
        found = [coherent.directions(observation.only(r), sources) for r in rests if r is not None]
        return [each for answers in found for each in answers if len(each)]

    def searches() -> Iterator[list[Floats]]:
        """Guesses of the directions, the quickest to find first."""
        yield guesses + without(accumulate(defect.members for defect in quiet))
        yield _greedy(manifold, trials, min(count, likely))
        yield without(each[-1].members for each in judge.ranked[:_QUIETEST] if each)
        yield without(part.members for part in parts if len(parts) <= _MOST_LEFT_OUT)

    for done, found in enumerate(searches(), 1):
        judge.weigh(trials, found)
        # On a circle, a fault can look just like its opposite's with the source elsewhere.
        if (done > 1 or manifold.is_lattice) and judge.is_settled(likely):
            break
    most = _WORST if judge.is_weighted else _WORST_WITH_NOISE
    return _verdict(judge.best) if judge.least_variance < most else Verdict()


def _greedy(manifold: Manifold, trials: list[_Trial], count: int) -> list[Floats]:
    """The directions of the trials that fit best, when each gets a quick search of its own.

    Sources are added one by one, and each is then placed anew in what the others leave (J. Li and
    P. Stoica, "Efficient mixed-spectrum estimation", 1996).
    """
    grid = manifold.grid.points[manifold.grid.is_visible]
    left = np.array([trial.x * (trial.weights > 0) for trial in trials], dtype=np.complex64)
    if not count or len(grid) * left.size > _MOST_PRODUCTS:
        return []
    a = (manifold.steering(grid) / np.sqrt(manifold.size)).astype(np.complex64)
    each, waves = np.arange(len(left)), np.zeros((count, *left.shape), dtype=np.complex64)
    cells = np.zeros((len(left), count), dtype=int)
    for last in range(count):
        for source in (last, *range(last), last):
            left += waves[source]
            beams = np.tensordot(left, a.conj(), (1, 0))
            cells[:, source] = at = (beams.real**2 + beams.imag**2).sum(axis=1).argmax(axis=1)
            waves[source] = a.T[at, :, None] * beams[each, None, :, at]
            left -= waves[source]
    return list(grid[cells[np.argsort(np.linalg.norm(left, axis=(1, 2)))[: 2 * _FINALISTS]]])


def _verdict(scored: dict[Explanation, _Fit]) -> Verdict:
    """A defect is certain if every explanation that comes near the best blames the same parts."""
    ranked = sorted(scored, key=scored.__getitem__)
    best = ranked[0]
    if not best:
        return Verdict()
    near = [
        each for each in ranked if each and scored[each].score < scored[best].score + RIVAL_ODDS
    ]
    certain = [d for d in best if all(d.members in [o.members for o in each] for each in near)]
    rivals = {each[-1].members: each[-1] for each in reversed(near)}
    return Verdict(tuple(certain)) if certain else Verdict.among(list(rivals.values())[::-1])


def should_hear(observation: Observation, parts: list[Part], sources: int | None) -> list[Part]:
    """Those of these silent parts that are surely dead, and do not lie where the sources cancel.

    Such a part is noisier than the rest, or these fit well and predict a signal for it.
    """
    members = sum((part.members for part in parts), ())
    rest = _others(observation, members, sources)
    if rest is None or not coherent.is_quick(observation.manifold.only(rest)):
        return parts
    heard = observation.only(rest)
    a = observation.manifold.steering(coherent.directions(heard, sources)[0])
    x = coherent.Signals.of(heard).columns
    field = a @ np.linalg.lstsq(a[rest], x, rcond=None)[0]
    powers = (np.abs(field) ** 2).sum(axis=1)
    is_heard = powers >= _CANCELLED * powers[rest].mean()
    # Another fault may have spoilt that prediction. `misfitting` weighs the two together.
    is_poor = (np.abs(field[rest] - x) ** 2).sum() > _HEALTHY * powers[rest].sum()
    is_poor |= a.shape[1] > (sources or len(a) // 4)
    freedom = len(a) - (sources or a.shape[1]) * (1 + observation.manifold.axes / 2)
    if is_poor and freedom >= _FEWEST_FREE and len(parts) <= _QUIETEST and x.shape[1] < a.shape[1]:
        is_heard[:] = False
    # What no other channel predicts is its own noise: over 6 dB more than theirs is a fault.
    covariance = observation.covariance
    shared = covariance[:, rest] @ np.linalg.pinv(heard.covariance, hermitian=True)
    own = (covariance.diagonal() - (shared * covariance[:, rest].conj()).sum(axis=1)).real
    is_heard |= own > 4 * max(np.median(np.linalg.eigvalsh(heard.covariance)), 1e-3)
    return [part for part in parts if is_heard[list(part.members)].mean() >= 0.5]


def _quietest(parts: list[Part], x: Complexes) -> list[Defect]:
    """The parts that may be dead, without the channels of an antenna that may be."""
    levels = (np.abs(x) ** 2).sum(axis=1)
    share = {part: levels[list(part.members)].mean() / levels.mean() + 1e-300 for part in parts}
    # The chance that a healthy part is so quiet falls with the number of its channels.
    quiet: list[Defect] = []
    for part in sorted(parts, key=lambda part: len(part.members) * np.log(share[part])):
        if share[part] < _QUIET and not any({*part.members} <= {*d.members} for d in quiet):
            quiet.append(Defect("dead", part.members))
    return quiet[:_QUIETEST]


def _others(
    observation: Observation, members: tuple[int, ...], sources: int | None
) -> Indices | None:
    """The channels but these, if they can place the sources."""
    rest = np.setdiff1d(np.arange(observation.manifold.size), members)
    is_enough = len(rest) > 1 and (sources or 1) <= coherent.capacity(
        observation.manifold.only(rest)
    )
    return rest if is_enough else None
