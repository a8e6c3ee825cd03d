"""Near sources, in a room or not, and short pulses: which peaks of the steered power are sources.

An echo makes a peak too. A peak is a source of its own if there are moments in which it outweighs
every stronger peak, as a talker does while the others pause, or else if its sound is unlike theirs.
"""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from rmra._doa.model import Floats
from rmra._doa.sound.echoes import Echoes
from rmra._doa.sound.interface import ANYWHERE, IN_TURN, NEIGHBOURS, Finding, Hearing
from rmra._doa.sound.onsets import frame_seconds
from rmra._doa.sound.precision import Precision
from rmra._doa.sound.steered import Scan, Source, best_match, refined
from rmra._doa.sound.wavefront import by_angle

METHOD = "steered-power"
_PATIENCE = 4  # The search ends after so many peaks in a row that are no sources.
_MOMENT = 12  # Frames: 0.1 s of speech, in which early echoes meet their source.
_OWN_MOMENTS, _OWN_BINS = 0.3, 0.6  # The share of a source's score that it wins outright there.
# Of likeness. In simulated rooms, separate sources lie near 0.09, and echoes near 0.4.
_UNLIKE, _ALIKE, _TWINS, _EASED = 0.13, 0.25, 0.6, 0.4
_FAINTEST, _FAINT, _STRONG = 0.005, 0.03, 0.25  # Of the first source's score.
_PULSE = 0.8  # The share of its score that a pulse has within one moment.


@dataclass(frozen=True)
class _Peak:
    """`parent` is the source that this is an echo of, by `delay` seconds, and so alike."""

    source: Source
    is_clear: bool
    parent: "_Peak | None" = None
    delay: float = 0.0
    likeness: float = 0.0

    @property
    def score(self) -> float:
        return float(self.source.gains.sum())


def locate(hearing: Hearing, sources: int | None, most: int) -> Finding:
    """Without a number of `sources`, up to `most` are counted."""
    scan = Scan(hearing.search, hearing.onsets)
    peaks = _peaks(hearing, scan, sources or 0, (sources or most) + 1)
    clear = [peak for peak in peaks if peak.is_clear]
    # Echoes make up the number asked for. Those of a pulse are targets; others stay in doubt.
    is_pulse = bool(clear) and _is_pulse(hearing, clear[0].source)
    strong = _STRONG * peaks[0].score if peaks and not is_pulse else 0
    echoes = [p for p in peaks if p.delay and (p.score > strong or p.likeness > _TWINS)]
    ranked = clear + echoes + [p for p in peaks if not any(p is q for q in clear + echoes)]
    count = max(sources or 0, min(len(clear), most))
    places = [peak.source.place for peak in ranked]
    chosen, times = [], []
    for index in range(min(count, len(ranked))):
        others = places[:index] + places[index + 1 : max(count, len(clear + echoes))]
        rivals = best_match(hearing.geometry, hearing.onsets, others)
        source = refined(hearing.search, hearing.onsets, places[index], rivals)
        places[index] = source.place
        chosen.append(Precision.of(scan, source, others))
        times.append(_times(source))
    axes = hearing.geometry.sensors.shape[1]
    return Finding(
        "pulse" if is_pulse else "room",
        METHOD,
        np.reshape([each.place for each in chosen], (-1, axes + 1)),
        np.reshape([each.margins + ANYWHERE * each.misfit for each in chosen], (-1, axes)),
        np.arange(len(chosen)) < len(clear) + len(echoes) * is_pulse,
        _spectrum(scan, np.reshape(places[: len(chosen)], (-1, axes + 1))),
        np.reshape(times, (-1, 2)),
        tuple((p.source.place, p.parent.source.place, p.delay) for p in echoes if p.parent),
        bool(chosen) and chosen[0].misfit,
    )


def _peaks(hearing: Hearing, scan: Scan, least: int, most: int) -> list[_Peak]:
    """At `least` so many peaks, the strongest first, until `most` are sources or no more come."""
    echoes = Echoes(hearing)
    moments = hearing.onsets.times / (_MOMENT * _frame(hearing))
    peaks: list[_Peak] = []
    misses = 0
    for source, stands_out in scan.candidates():
        peak, earlier = _Peak(source, stands_out), [each.source for each in peaks]
        if peaks and stands_out:
            # Two ways to cut the time, as an echo may lie just across a cut from its source.
            shares = [_own_share(source, earlier, (moments + s).astype(int)) for s in (0, 0.5)]
            if min(shares) < _OWN_MOMENTS or peak.score < _FAINT * peaks[0].score:
                peak = _by_likeness(hearing, peak, peaks, echoes, sum(shares) / 2)
            elif any(_is_twin(source, each.source, echoes) for each in peaks if each.is_clear):
                peak = _Peak(source, False)
        misses = 0 if peak.is_clear else misses + 1
        peaks.append(peak)
        if peak.parent and peak.delay < 0 and peak.score > _STRONG * peak.parent.score:
            # It arrives first, so the stronger peak is the echo.
            at = next(index for index, each in enumerate(peaks) if each is peak.parent)
            first = _Peak(source, True)
            peaks[at], peaks[-1] = first, _Peak(peak.parent.source, False, first, -peak.delay)
        is_done = misses >= _PATIENCE and len(peaks) >= least
        if is_done or sum(each.is_clear for each in peaks) == most:
            break
    return peaks


def _own_share(source: Source, earlier: list[Source], groups: NDArray[np.int_]) -> float:
    """The share of a source's score that is left if each group of onsets goes to one source."""
    own, *rivals = (np.bincount(groups, s.onsets.weights * s.match) for s in (source, *earlier))
    return float(np.maximum(own - np.max(rivals, axis=0), 0).sum() / source.gains.sum())


def _is_twin(source: Source, other: Source, echoes: Echoes) -> bool:
    """Whether echo has split one source in two: they lie close, and sound alike at one time."""
    (mean, spread), (other_mean, other_spread) = _times(source), _times(other)
    return bool(
        np.linalg.norm(source.place[:-1] - other.place[:-1]) < NEIGHBOURS
        and abs(mean - other_mean) < IN_TURN * (spread + other_spread)
        and echoes.between(other.place, source.place)[0] > _TWINS
    )


def _by_likeness(
    hearing: Hearing, peak: _Peak, peaks: list[_Peak], echoes: Echoes, in_time: float
) -> _Peak:
    """A peak that seldom outweighs the others, as a steady source, must sound unlike them.

    `in_time` is the share of its score that it wins outright. The more, the less unlike will do.
    """
    if not any(each.is_clear for each in peaks) or peak.score < _FAINTEST * peaks[0].score:
        return replace(peak, is_clear=False)
    # The earlier peaks that are no sources count too, as they hold the sound of those that are.
    found = [(*echoes.between(each.source.place, peak.source.place), each) for each in peaks]
    likeness, delay, parent = max((f for f in found if f[2].is_clear), key=itemgetter(0))
    if likeness > max(_ALIKE, echoes.chance):
        return _Peak(peak.source, False, parent, delay, likeness)
    is_own = max(each[0] for each in found) < max(_UNLIKE + _EASED * in_time, echoes.chance)
    if hearing.bins.is_steady and hearing.bins.has_only_tones:
        # Tones are unlike in all the bins that they leave empty, so each needs bins of its own.
        bins = np.unique(hearing.onsets.centres, return_inverse=True)[1]
        is_own &= _own_share(peak.source, [each.source for each in peaks], bins) > _OWN_BINS
    return replace(peak, is_clear=is_own)


def _frame(hearing: Hearing) -> float:
    return frame_seconds(hearing.band[1], hearing.geometry.span)


def _is_pulse(hearing: Hearing, source: Source) -> bool:
    """Whether nearly all that is heard of a source lies within one moment."""
    at = (source.onsets.times / _frame(hearing)).astype(int)
    within = np.convolve(np.bincount(at, source.claims), np.ones(_MOMENT))
    return bool(within.max() > _PULSE * source.claims.sum())


def _times(source: Source) -> tuple[float, float]:
    times, claims = source.onsets.times, source.claims + 1e-100
    mean = np.average(times, weights=claims)
    return float(mean), float(np.sqrt(np.average((times - mean) ** 2, weights=claims)))


def _spectrum(scan: Scan, places: Floats) -> tuple[Floats, Floats]:
    """The score of one source at each angle, at its best range."""
    search, searched = scan.search, scan.searched
    is_visible = search.is_visible[..., 0]
    cosines = np.concatenate([search.grid[is_visible][:, 0, :-1], places[:, :-1]])
    # The grid can miss the top of a peak, so each source adds its own.
    peaks = [searched.weights @ best_match(search.geometry, searched, [each]) for each in places]
    return by_angle(cosines, np.append(scan.by_direction([])[is_visible], peaks))
