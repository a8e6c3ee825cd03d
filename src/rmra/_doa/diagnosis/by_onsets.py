"""Find inverted, swapped and dead channels from the wavefronts of the onsets.

Echo and near talkers spoil the agreement between the pairs at a lag, on which the tests for
snapshots rest. Here each possible fault is undone in turn, and is real if the sources then match
the onsets markedly better.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from rmra._doa.diagnosis.repair import Verdict, rewirings
from rmra._doa.diagnosis.silence import DEAD
from rmra._doa.directions import Complexes, Floats
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.recording.onsets import Onsets
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.wideband.steered import EXPONENT, FEW_TONES_WIDTH, Beam, Scan, Search, match

# Limits on time. Up to `SMALL` sensors a fault can move the sources far, so each repair gets a new
# search. With more, only the finalists do: those that do best at the sources' present places.
SMALL, _FINALISTS, _ONSETS, _SOURCES = 7, 3, 1000, 2
# A repair that turns two of N phases by δ raises the score by a share of 8δ²/N. The limits are
# such shares times N. Phase errors of ±10° give at most 1.
_BETTER, _AS_GOOD = 1.3, 0.35
# Empirical, checked by `doa_sound.py faults`.
_DEVIATIONS = 4.0  # Of the gain by chance, that a repair must pass.
_PERFECT = 12.0  # Times the misfit that a repair leaves: a gain that is enough, too.
_VAGUE, _CLEAR = 0.55, 0.85  # The `agreement` with a wavefront that is barely or clearly heard.
_MOST, _IN_PHASE = 0.75, np.radians(20)  # The share leaves room for faults that are still to come.
_CLEAN_TONE = 0.85  # The match that phase errors of ±10° leave, with a little noise.


def mismatching(recording: SoundRecording, may_rewire: bool) -> Verdict:
    """The repair that helps most, or else the channels that follow no wavefront."""
    search, parts = recording.search, recording.channels.parts
    onsets = recording.onsets.sample(_ONSETS)
    if len(parts) < 3 or not len(search.sample(onsets)):
        return Verdict()
    sources, is_sure = _fit(search, onsets)
    verdict = _best_repair(search, onsets, sources, parts) if may_rewire else Verdict()
    if verdict != Verdict() or not is_sure or not (dead := _dead(sources[0])):
        return verdict
    if not _rest_fit(search, sources[0], dead):
        return Verdict(fits=False)
    return Verdict(tuple(Defect("dead", (index,)) for index in dead))


def _rest_fit(search: Search, source: Beam, blamed: list[int]) -> bool:
    """Whether the search has reached the source, and most other channels are in phase with it."""
    phases = np.abs(np.angle(np.delete(agreement(source), blamed)))
    return bool(np.quantile(phases, _MOST) < _IN_PHASE and not search.is_past_reach(source.place))


def _fit(search: Search, onsets: Onsets) -> tuple[list[Beam], bool]:
    """The strongest sources, and whether the first is sure enough to judge the channels by.

    A room gives a tone any phase at each sensor, and some repair always helps that. So a tone
    counts only if it fits its wavefront almost perfectly.
    """
    # Two sources would fit the few phases of a very small array whatever its faults.
    count = _SOURCES if len(search.wavefronts.sensors) > 3 else 1
    found = list(islice(Scan(search, onsets).candidates(), count))
    first, stands_out = found[0]
    stands_out &= np.median(np.abs(agreement(first))) > _VAGUE
    is_clean = first.claims @ first.match > _CLEAN_TONE * first.claims.sum()
    is_wide = first.width > FEW_TONES_WIDTH
    return [source for source, _ in found], stands_out and (is_clean or is_wide)


def _scores(sources: list[Beam]) -> Floats:
    return np.asarray(sum(source.gains for source in sources))


def _best_repair(search: Search, onsets: Onsets, sources: list[Beam], parts: list[Part]) -> Verdict:
    """The repair that helps most, with any that do as well, if one helps markedly."""
    size, before, repairs, after = len(parts), _scores(sources), rewirings(parts), {}
    firsts = {}
    if size > SMALL:
        scores = _in_place(sources)
        best = np.argsort(-scores)[:_FINALISTS]
        repairs = [repairs[at] for at in best if scores[at] > before.sum() * (1 + 0.3 / size)]
    for repair in repairs:
        found, is_sure = _fit(search, replace(onsets, phases=repair.undone(onsets.phases.T).T))
        if is_sure:
            after[repair], firsts[repair] = _scores(found), found[0]
    top = max(after.values(), key=np.sum, default=before)
    gain = top - before
    # A repair that leaves almost no misfit is real, even if the usual errors could hide its gain.
    left = onsets.weights.sum() - top.sum()
    better = min(_BETTER / size * before.sum(), _PERFECT * left)
    chance = _DEVIATIONS * np.linalg.norm(gain)
    if gain.sum() <= max(better, _AS_GOOD / size * before.sum(), chance):
        return Verdict()
    if not _rest_fit(search, firsts[max(after, key=lambda each: after[each].sum())], []):
        return Verdict(fits=False)
    reach = min(_AS_GOOD / size * top.sum(), _PERFECT / 4 * left) + 1e-3 * top.sum()
    return Verdict.of_best({repair: scores.sum() for repair, scores in after.items()}, reach)


def _in_place(sources: list[Beam]) -> Floats:
    """The score after each of the `rewirings`, if the sources stay in place."""
    onsets, size = sources[0].onsets, len(sources[0].wavefronts.sensors)
    phases = onsets.phases
    # For each source: the aligned phasors, their sum, and what turns a phasor into line.
    weighted = [source.aligned * source.shares for source in sources]
    views = [(each, each.sum(axis=1, keepdims=True), each * phases.conj()) for each in weighted]
    inverted = [total - 2 * aligned for aligned, total, _ in views]
    scores = [onsets.weights @ np.max([match(each, size) for each in inverted], axis=0)]
    for first in range(size - 1):
        one, rest = slice(first, first + 1), slice(first + 1, None)
        change = phases[:, rest] - phases[:, one]
        swapped = [total + change * (turn[:, one] - turn[:, rest]) for _, total, turn in views]
        scores.append(onsets.weights @ np.max([match(each, size) for each in swapped], axis=0))
    return np.concatenate(scores)


def agreement(source: Beam) -> Complexes:
    """For each channel, its mean phasor against the wavefront that the others agree on.

    That is near 1 if it is healthy, and near 0 if it is dead.
    """
    aligned, size = source.aligned, len(source.wavefronts.sensors)
    others = (aligned.sum(axis=1, keepdims=True) - aligned) / (size - 1)
    # The channel under test has no say in which onsets count.
    weights = source.onsets.weights[:, None] * np.abs(others) ** EXPONENT + 1e-100
    terms = aligned * np.exp(-1j * np.angle(others))
    return np.asarray((weights * terms).sum(axis=0) / weights.sum(axis=0))


def _dead(source: Beam) -> list[int]:
    """The channels that do not follow a clear wavefront, even that of a single pulse.

    A pulse has too few snapshots to show coherence, and noise can follow its few onsets by chance.
    So a channel that is faint in them counts as dead unless it follows them closely.
    """
    follows, level = np.abs(agreement(source)), source.claims @ source.onsets.magnitudes
    level = level / source.wavefronts.levels(source.place)
    limit = np.where(level < DEAD * np.median(level), _CLEAR, DEAD) * np.median(follows)
    return np.flatnonzero((follows < limit) & (np.median(follows) > _CLEAR)).tolist()
