"""Find inverted, swapped and dead channels from the wavefronts of the onsets.

Echo and near talkers spoil the agreement between the pairs at a lag, on which the tests for
snapshots rest. Here each possible fault is undone in turn, and is real if the sources then match
the onsets markedly better.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from rmra._doa.diagnosis.fault import Diagnosis, Fault
from rmra._doa.model import Complexes, Floats
from rmra._doa.sound.onsets import Onsets
from rmra._doa.sound.steered import EXPONENT, FEW_TONES_WIDTH, Scan, Search, Source, match

_ONSETS, _SOURCES = 1000, 2  # As many as the test takes.
# Up to this many sensors a fault can move the sources far, so each repair gets a new search.
# With more, only the repairs that do best at the sources' present places get one.
SMALL, _FINALISTS = 7, 3
# A repair that turns two of N phases by δ raises the score by a share of 8δ²/N. The limits are
# such shares times N. Phase errors of ±10° give at most 1.
_BETTER, _AS_GOOD = 1.3, 0.35
_DEVIATIONS = 4.0  # Of the gain by chance, that a repair must pass.
_PERFECT = 12.0  # Times the misfit that a repair leaves: a gain that is enough, too.
_DEAD = 0.3  # Of the median sensor's level or `agreement`.
_VAGUE, _CLEAR = 0.55, 0.85  # The `agreement` with a wavefront that is barely or clearly heard.
_MOST_REPAIRS = 3
_CLEAN_TONE = 0.85  # The match that phase errors of ±10° leave, with a little noise.

# The index of an inverted channel, or those of two swapped ones.
Repair = tuple[int, ...]


def diagnose(search: Search, onsets: Onsets, positions: Sequence[int]) -> Diagnosis:
    """`positions` are those of the working sensors."""

    def named(repair: Repair) -> tuple[Fault, ...]:
        return tuple(Fault(positions[i], "swapped" if repair[1:] else "inverted") for i in repair)

    faults: tuple[Fault, ...] = ()
    onsets = onsets.sample(_ONSETS)
    if len(positions) < 3 or not len(search.sample(onsets)):
        return Diagnosis()
    sources, is_sure = _fit(search, onsets)
    touched: set[int] = set()
    for _ in range(_MOST_REPAIRS if len(positions) > SMALL else 1):
        best = _best_repairs(search, onsets, sources)
        if len(best) > 1:
            return Diagnosis(faults, tuple(map(named, best)))
        if not best or touched.intersection(best[0]):
            break
        touched.update(best[0])
        faults, onsets = faults + named(best[0]), _repaired(onsets, best[0])
        sources, is_sure = _fit(search, onsets)
    dead = sorted(set(_dead(sources[0]) if is_sure else ()) - touched)
    return Diagnosis(faults + tuple(Fault(positions[index], "dead") for index in dead))


def _fit(search: Search, onsets: Onsets) -> tuple[list[Source], bool]:
    """The strongest sources, and whether the first is sure enough to judge the channels by.

    A room gives a tone any phase at each sensor, and some repair always helps that. So a tone
    counts only if it fits its wavefront almost perfectly.
    """
    # Two sources would fit the few phases of a very small array whatever its faults.
    count = _SOURCES if len(search.geometry.sensors) > 3 else 1
    found = list(islice(Scan(search, onsets).candidates(), count))
    first, stands_out = found[0]
    stands_out &= np.median(np.abs(agreement(first))) > _VAGUE
    is_clean = first.claims @ first.match > _CLEAN_TONE * first.claims.sum()
    is_wide = first.width > FEW_TONES_WIDTH
    return [source for source, _ in found], stands_out and (is_clean or is_wide)


def _scores(sources: list[Source]) -> Floats:
    return np.asarray(sum(source.gains for source in sources))


def _repaired(onsets: Onsets, repair: Repair) -> Onsets:
    phases = onsets.phases.copy()
    phases[:, list(repair)] = phases[:, list(repair[::-1])] * (1 if repair[1:] else -1)
    return replace(onsets, phases=phases)


def _best_repairs(search: Search, onsets: Onsets, sources: list[Source]) -> list[Repair]:
    """The repair that helps most, with any that do as well. Empty if none helps markedly."""
    size, before = len(search.geometry.sensors), _scores(sources)
    repairs: list[Repair] = [*((each,) for each in range(size)), *combinations(range(size), 2)]
    if size > SMALL:
        scores = _in_place(sources)
        best = np.argsort(-scores)[:_FINALISTS]
        repairs = [repairs[at] for at in best if scores[at] > before.sum() * (1 + 0.3 / size)]
    fits = {repair: _fit(search, _repaired(onsets, repair)) for repair in repairs}
    after = {repair: _scores(found) for repair, (found, is_sure) in fits.items() if is_sure}
    top = max(after.values(), key=np.sum, default=before)
    gain = top - before
    # A repair that leaves almost no misfit is real, even if the usual errors could hide its gain.
    left = onsets.weights.sum() - top.sum()
    better = min(_BETTER / size * before.sum(), _PERFECT * left)
    chance = _DEVIATIONS * np.linalg.norm(gain)
    if gain.sum() <= max(better, _AS_GOOD / size * before.sum(), chance):
        return []
    as_good = top.sum() - min(_AS_GOOD / size * top.sum(), _PERFECT / 4 * left)
    return [repair for repair in after if after[repair].sum() >= as_good - 1e-3 * top.sum()]


def _in_place(sources: list[Source]) -> Floats:
    """The score after each inversion and then after each swap, if the sources stay in place."""
    onsets, size = sources[0].onsets, len(sources[0].geometry.sensors)
    phases = onsets.phases
    # For each source: the aligned phasors, their sum, and what turns a phasor into line.
    views = [
        (s.aligned, s.aligned.sum(axis=1, keepdims=True), s.aligned * phases.conj())
        for s in sources
    ]
    inverted = [total - 2 * aligned for aligned, total, _ in views]
    scores = [onsets.weights @ np.max([match(each, size) for each in inverted], axis=0)]
    for first in range(size - 1):
        one, rest = slice(first, first + 1), slice(first + 1, None)
        change = phases[:, rest] - phases[:, one]
        swapped = [total + change * (turn[:, one] - turn[:, rest]) for _, total, turn in views]
        scores.append(onsets.weights @ np.max([match(each, size) for each in swapped], axis=0))
    return np.concatenate(scores)


def agreement(source: Source) -> Complexes:
    """For each channel, its mean phasor against the wavefront that the others agree on.

    That is near 1 if it is healthy, and near 0 if it is dead.
    """
    aligned, size = source.aligned, len(source.geometry.sensors)
    others = (aligned.sum(axis=1, keepdims=True) - aligned) / (size - 1)
    # The channel under test has no say in which onsets count.
    weights = source.onsets.weights[:, None] * np.abs(others) ** EXPONENT + 1e-100
    terms = aligned * np.exp(-1j * np.angle(others))
    return np.asarray((weights * terms).sum(axis=0) / weights.sum(axis=0))


def _dead(source: Source) -> list[int]:
    """The channels that do not follow a clear wavefront, even that of a single pulse.

    A pulse has too few snapshots to show coherence, and noise can follow its few onsets by chance.
    So a channel that is faint in them counts as dead unless it follows them closely.
    """
    follows, level = np.abs(agreement(source)), source.claims @ source.onsets.magnitudes
    limit = np.where(level < _DEAD * np.median(level), _CLEAR, _DEAD) * np.median(follows)
    return np.flatnonzero((follows < limit) & (np.median(follows) > _CLEAR)).tolist()
