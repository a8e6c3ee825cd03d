"""Near sources, in a room or not, and short pulses: which peaks of the steered power are sources.

An echo makes a peak too. A peak is a source of its own if there are moments in which it outweighs
every stronger peak, as a talker does while the others pause, or else if its sound is unlike theirs.
"""

from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter

import numpy as np

from rmra._doa.directions import ANYWHERE, Floats, Indices
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.sources import Sources, tabulated
from rmra._doa.wideband.echoes import ALIKE, chance_likeness, likeness
from rmra._doa.wideband.precision import METHOD, MODEL, assessed
from rmra._doa.wideband.steered import Beam, Scan, best_match, refined

# Empirical, checked by `doa_sound.py sources` and `pulses`.
_PATIENCE = 4  # The search ends after so many peaks in a row that are no sources.
_MOMENT = 12  # Frames: 0.1 s of speech, in which early echoes meet their source.
_OWN_MOMENTS, _OWN_BINS = 0.3, 0.6  # The share of a source's score that it wins outright there.
_UNLIKE, _TWINS = 0.13, 0.6  # The likeness of a source of its own, and of a source split in two.
_EASED = 0.4  # How much more likeness a source may have if it wins all its score outright.
_FAINTEST, _FAINT, _STRONG = 0.005, 0.03, 0.25  # Of the first source's score.
_PULSE = 0.8  # The share of its score that a pulse has within one moment.
_NEIGHBOURS = 0.2  # Sines this close, about 12°, may be one source that has moved.
_IN_TURN = 0.7  # Two halves of an even sound lie 1.7 times their summed deviations apart.


@dataclass(frozen=True, eq=False)
class _Peak:
    """`parent` is the source that this is an echo of, by `delay` seconds, and so alike."""

    source: Beam
    is_clear: bool
    parent: "_Peak | None" = None
    delay: float = 0.0
    likeness: float = 0.0

    @property
    def score(self) -> float:
        return float(self.source.gains.sum())


def locate(recording: SoundRecording, sources: int | None) -> Sources:
    """The surest first. Without a number of `sources`, fewer than there are sensors are counted."""
    scan, most = Scan(recording.search, recording.onsets), len(recording.channels.working) - 1
    peaks = _peaks(recording, scan, sources or 0, (sources or most) + 1)
    clear = [peak for peak in peaks if peak.is_clear]
    # Echoes make up the number asked for. Those of a pulse are targets; others stay in doubt.
    is_pulse = bool(clear) and _is_pulse(recording, clear[0].source)
    strong = _STRONG * peaks[0].score if peaks and not is_pulse else 0
    echoes = [p for p in peaks if p.delay and (p.score > strong or p.likeness > _TWINS)]
    ranked = clear + echoes + [peak for peak in peaks if peak not in clear + echoes]
    count = max(sources or 0, min(len(clear), most))
    places = [peak.source.place for peak in ranked]
    none = np.zeros((0, recording.channels.manifold.axes))
    found, fits = (
        Sources.of("pulse" if is_pulse else MODEL, METHOD, recording.channels.frame, none),
        [],
    )
    for index in range(min(count, len(ranked))):
        others = places[:index] + places[index + 1 : max(count, len(clear + echoes))]
        rivals = best_match(recording.wavefronts, recording.onsets, others)
        source = refined(recording.search, recording.onsets, places[index], rivals)
        places[index], one = source.place, assessed(scan, source, others)
        found += one if one.fits else one.widened(ANYWHERE)
        fits.append(one.fits)
    return replace(
        found,
        is_clear=np.arange(len(found)) < len(clear + echoes if is_pulse else clear),
        fits=all(fits[:1]),
        echoes=tuple(
            (p.source.place[:-1], p.parent.source.place[:-1], p.delay) for p in echoes if p.parent
        ),
        spectrum=partial(tabulated, *_spectrum(scan, places[: len(found)])),
    )


def paths(found: Sources) -> list[Indices]:
    """The clear sources, in groups that may each be one moving source.

    Two belong together if they lie close, and one is heard after the other.
    """
    from scipy.sparse.csgraph import connected_components

    means, spreads = found.times.T
    in_turn = np.abs(means[:, None] - means) > _IN_TURN * (spreads[:, None] + spreads)
    is_next = in_turn & (found.separations(found) < _NEIGHBOURS)
    labels = connected_components(is_next & found.is_clear & found.is_clear[:, None])[1]
    return [np.flatnonzero(labels == each) for each in np.unique(labels[found.is_clear])]


def _peaks(recording: SoundRecording, scan: Scan, least: int, most: int) -> list[_Peak]:
    """At `least` so many peaks, the strongest first, until `most` are sources or no more come."""
    moments = recording.onsets.times / (_MOMENT * recording.onset_frame)
    peaks: list[_Peak] = []
    misses = 0
    for source, stands_out in scan.candidates():
        peak, earlier = _Peak(source, stands_out), [each.source for each in peaks]
        if peaks and stands_out:
            # Two ways to cut the time, as an echo may lie just across a cut from its source.
            shares = [_own_share(source, earlier, (moments + s).astype(int)) for s in (0, 0.5)]
            if min(shares) < _OWN_MOMENTS or peak.score < _FAINT * peaks[0].score:
                peak = _by_likeness(recording, peak, peaks, sum(shares) / 2)
            elif any(_is_twin(recording, source, each.source) for each in peaks if each.is_clear):
                peak = _Peak(source, False)
        misses = 0 if peak.is_clear else misses + 1
        peaks.append(peak)
        if peak.parent and peak.delay < 0 and peak.score > _STRONG * peak.parent.score:
            # It arrives first, so the stronger peak is the echo.
            at, first = peaks.index(peak.parent), _Peak(source, True)
            peaks[at], peaks[-1] = first, _Peak(peak.parent.source, False, first, -peak.delay)
        is_done = misses >= _PATIENCE and len(peaks) >= least
        if is_done or sum(each.is_clear for each in peaks) == most:
            break
    return peaks


def _own_share(source: Beam, earlier: list[Beam], groups: Indices) -> float:
    """The share of a source's score that is left if each group of onsets goes to one source."""
    own, *rivals = (np.bincount(groups, s.onsets.weights * s.match) for s in (source, *earlier))
    return float(np.maximum(own - np.max(rivals, axis=0), 0).sum() / source.gains.sum())


def _is_twin(recording: SoundRecording, source: Beam, other: Beam) -> bool:
    """Whether echo has split one source in two: they lie close, and sound alike at one time."""
    (mean, spread), (other_mean, other_spread) = source.times, other.times
    one, two = source.wavefronts.frame.vectors(np.array([source.place, other.place])[:, :-1])
    return bool(
        np.linalg.norm(one - two) < _NEIGHBOURS
        and abs(mean - other_mean) < _IN_TURN * (spread + other_spread)
        and likeness(recording, other.place, source.place)[0] > _TWINS
    )


def _by_likeness(
    recording: SoundRecording, peak: _Peak, peaks: list[_Peak], in_time: float
) -> _Peak:
    """A peak that seldom outweighs the others, as a steady source, must sound unlike them.

    `in_time` is the share of its score that it wins outright. The more, the less unlike will do.
    """
    if not any(each.is_clear for each in peaks) or peak.score < _FAINTEST * peaks[0].score:
        return replace(peak, is_clear=False)
    # The earlier peaks that are no sources count too, as they hold the sound of those that are.
    found = [(*likeness(recording, each.source.place, peak.source.place), each) for each in peaks]
    alike, delay, parent = max((f for f in found if f[2].is_clear), key=itemgetter(0))
    chance = chance_likeness(recording)
    if alike > max(ALIKE, chance):
        return _Peak(peak.source, False, parent, delay, alike)
    is_own = max(each[0] for each in found) < max(_UNLIKE + _EASED * in_time, chance)
    if recording.is_steady and recording.has_only_tones:
        # Tones are unlike in all the bins that they leave empty, so each needs bins of its own.
        bins = np.unique(recording.onsets.centres, return_inverse=True)[1]
        is_own &= _own_share(peak.source, [each.source for each in peaks], bins) > _OWN_BINS
    return replace(peak, is_clear=is_own)


def _is_pulse(recording: SoundRecording, source: Beam) -> bool:
    """Whether nearly all that is heard of a source lies within one moment."""
    at = (source.onsets.times / recording.onset_frame).astype(int)
    within = np.convolve(np.bincount(at, source.claims), np.ones(_MOMENT))
    return bool(within.max() > _PULSE * source.claims.sum())


def _spectrum(scan: Scan, places: list[Floats]) -> tuple[Floats, Floats]:
    """The score of one source at each angle, at its best range."""
    search, searched = scan.search, scan.searched
    frame = search.wavefronts.frame
    angles, scores = search.directions.spectrum(scan.by_direction([]), frame)
    for place in places:  # The grid can miss the top of a peak, so each source adds its own.
        angles = np.append(angles, frame.degrees(place[:-1])[0])
        scores = np.append(
            scores, searched.weights @ best_match(search.wavefronts, searched, [place])
        )
    return np.sort(angles), scores[np.argsort(angles)]
