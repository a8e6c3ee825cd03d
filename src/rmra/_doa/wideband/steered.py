"""Steered response power with the phase transform, over angle and range, on onsets alone.

The *match* of an onset z with a place whose steering vector is a is |aᴴz / N|⁸, for N sensors:
1 for a clean wave from there, and near 0 for any other. Sources are taken one by one, each at the
place that most raises Σ weight · (the onset's best match with any source).

Steered response power: J. H. DiBiase, "A high-accuracy, low-latency technique for talker
localization in reverberant environments using microphone arrays", Brown University, 2000.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rmra._doa.directions import DirectionGrid, Floats
from rmra._doa.recording.onsets import Onsets
from rmra._doa.wavefronts import Phasors, Wavefronts, phasors

# Limits on time and memory.
_ENOUGH_PLACES, _MOST_PLACES = 5000, 40_000
_MOST_MATCHES, _MOST_SEARCHED = 1 << 23, 2000  # Places times onsets, and onsets.
_ROWS = 64  # At a time, so that they stay in the cache.
_MOST_STEPS = 20  # Of Gauss-Newton.
# Empirical, checked by `doa_sound.py sources` and `doa_rooms.py`.
EXPONENT = 8  # Of a match.
TONE_WIDTH, FEW_TONES_WIDTH = 3.5, 6  # The most bins that one tone fills, and that a few do.
_GRID_RADIANS = 0.7  # The RMS phase between neighbouring places, at the grid's frequency.
_FEWEST_DIRECTIONS = {1: 61, 2: 21}  # Along each axis, of a line and of a plane.
# The nearness that is searched, in 1 / the array's length: as a rule, and for a close source.
_NEAR, _CLOSE = 1.5, 6.0
_BEYOND = 1.5  # Times that, to which a peak is followed.
_SHARES = (0.6, 1.2)  # With wider limits, a few sensors would match any sound beside them.
_UNEVEN = 1.25  # Levels differ by 1.5 or more for a source that the usual search cannot follow.
_PROBED, _WORTH_A_SEARCH = 200, 0.1  # Onsets that show a close source; its share of the score.
_LOW_SHARE = 0.25  # Of the onsets' weight, that a coarse grid must still serve.
_PROMINENCE, _DEVIATIONS, _FEWEST_ONSETS = 2.0, 8.0, 5  # For a peak to stand out.


class Search:
    """The grid of places for an array, fine enough for the frequencies up to `top`.

    The grid of a long or planar array would be very large, so it is made for the lower of the
    `onsets`, and the higher ones only refine the result. If it is large even so, as for a narrow
    band, it leaves out the nearest places.
    """

    def __init__(self, wavefronts: Wavefronts, top: float, onsets: Onsets, is_close: bool) -> None:
        self.is_close = is_close
        self.wavefronts, axes = wavefronts, min(wavefronts.sensors.shape[1], 2)
        spread = np.sqrt((wavefronts.slopes(np.zeros(axes + 1)) ** 2).mean(axis=1))
        frame, sphere = wavefronts.frame, 1.0
        if frame.is_solid:  # The grid must serve it from its widest side, and all round.
            spread[:2], sphere = (
                np.sqrt(np.linalg.eigvalsh(np.cov(wavefronts.sensors.T, bias=True))[-1]),
                np.pi**2 / 2,
            )
        spread += 1e-6 * np.append([wavefronts.span] * axes, wavefronts.span**2)  # It may be 0.
        order = np.argsort(onsets.centres)
        is_low = np.cumsum(onsets.weights[order]) <= _LOW_SHARE * onsets.weights.sum()
        lowest = 1.25 * onsets.centres[order][is_low].max(initial=0)
        while True:
            self.top, self.steps = top, _GRID_RADIANS / (2 * np.pi * top * spread)
            counts = np.maximum(2 * np.ceil(1 / self.steps[:-1]) + 1, _FEWEST_DIRECTIONS[axes])
            nearness, directions = self._shells(), sphere * counts.prod()
            top /= 1.2
            if directions * len(nearness) <= _ENOUGH_PLACES or top < lowest:
                break
        most = int(max(1, _MOST_PLACES // directions))
        self.nearest = (_CLOSE if is_close else _NEAR) / wavefronts.span
        if len(nearness) > most:
            self.nearest, nearness = nearness[most], nearness[:most]
        self.directions = DirectionGrid.covering(frame, counts)
        self.grid = np.stack(np.meshgrid(*self.directions.axes, nearness, indexing="ij"), axis=-1)
        self.is_visible = (np.linalg.norm(self.grid[..., :-1], axis=-1) <= 1) | frame.is_solid
        self.places = self.grid[self.is_visible]
        self._leads = wavefronts.leads(self.places).T
        self._shares = shares(wavefronts, self.places).T if is_close else None
        self._tables: dict[float, Phasors] = {}

    @classmethod
    def of(cls, wavefronts: Wavefronts, top: float, onsets: Onsets) -> "Search":
        """Close places double the work, so a quick look at the lower octaves says if they count."""
        levels = onsets.weights @ onsets.magnitudes
        if levels.max() <= _UNEVEN * levels.min():
            return cls(wavefronts, top, onsets, is_close=False)
        probe = cls(wavefronts, top / 2, onsets, is_close=True)
        scan = Scan(probe, onsets[onsets.centres <= probe.top].sample(_PROBED))
        first = scan.scores(np.zeros(len(scan.searched)))
        second = scan.scores(scan.table[:, first.argmax()].astype(float))
        peaks = [
            each.argmax() for each in (first, second) if each.max() > _WORTH_A_SEARCH * first.max()
        ]
        is_close = (probe.places[peaks, -1] * wavefronts.span > _NEAR).any()
        return cls(wavefronts, top, onsets, bool(is_close))

    def is_past_reach(self, place: Floats) -> bool:
        """Whether a peak was followed to the end, and so lies nearer still."""
        return bool(self.is_close and place[-1] >= 0.99 * _BEYOND * self.nearest)

    def _shells(self) -> Floats:
        """The nearness of each shell of places. Close to the array, it changes the phases less."""
        span, step = self.wavefronts.span, self.steps[-1]
        shells = list(np.arange(0, _NEAR / span, step))
        while self.is_close and shells[-1] < _CLOSE / span:
            shells.append(shells[-1] + min(step * (1 + (shells[-1] * span / 3) ** 2), 2 / span))
        return np.minimum(shells, _CLOSE / span)

    def matches(self, onsets: Onsets) -> NDArray[np.float32]:
        """A row for each onset and a column for each place. Each bin is taken at its centre."""
        table = np.empty((len(onsets), len(self.places)), dtype=np.float32)
        for centre in np.unique(onsets.centres):
            rows = onsets.centres == centre
            table[rows] = match(onsets.phases[rows] @ self._steering(centre), len(self._leads))
        return table

    def sample(self, onsets: Onsets) -> Onsets:
        """Those that the grid is fine enough for, and as many as its search can afford."""
        low = onsets[onsets.centres <= self.top]
        return low.sample(min(_MOST_SEARCHED, _MOST_MATCHES // len(self.places)))

    def _steering(self, frequency: float) -> Phasors:
        """Faults and windows search many times, so the tables are kept while memory allows."""
        if frequency in self._tables:
            return self._tables[frequency]
        table = phasors(-frequency * self._leads)
        if self._shares is not None:
            table *= self._shares
        if (len(self._tables) + 1) * table.size <= _MOST_MATCHES:
            self._tables[frequency] = table
        return table


def shares(wavefronts: Wavefronts, places: Floats) -> NDArray[np.float32]:
    """What each sensor counts for a place, with a mean of 1.

    The direct sound of a close source falls with distance and its echo does not, so there a sensor
    counts by its level. That sets in gradually, past the nearness that is searched as a rule.
    """
    if places.ndim == 1 and places[-1] * wavefronts.span <= _NEAR:
        return np.ones(len(wavefronts.sensors), dtype=np.float32)
    closeness = np.clip(places[..., -1:] * wavefronts.span / _NEAR - 1, 0, 1)
    levels = wavefronts.levels(places)
    levels = np.clip(levels / levels.mean(axis=-1, keepdims=True), *_SHARES) ** closeness
    return np.asarray(levels / levels.mean(axis=-1, keepdims=True), dtype=np.float32)


def match(sums: Phasors, sensors: int) -> NDArray[np.float32]:
    """|sum / N|⁸, for sums of the aligned phasors of N sensors."""
    values = np.abs(sums)
    values /= sensors
    np.maximum(values, 1e-3, out=values)  # Its power would be denormal, which is very slow.
    for _ in range(3):
        values *= values
    return values


@dataclass(frozen=True)
class Beam:
    """A place, and the onsets as they look from there.

    `rivals` has each onset's best match with any other source.
    """

    wavefronts: Wavefronts
    onsets: Onsets
    place: Floats
    rivals: Floats

    @cached_property
    def aligned(self) -> Phasors:
        """The onsets' phasors without the delays of this place: alike, if they come from it."""
        steering = self.wavefronts.steering(self.place, self.onsets.frequencies)
        return self.onsets.phases * steering.conj()

    @cached_property
    def shares(self) -> NDArray[np.float32]:
        return shares(self.wavefronts, self.place)

    @cached_property
    def match(self) -> Floats:
        return match(self.aligned @ self.shares, len(self.wavefronts.sensors)).astype(float)

    @property
    def claims(self) -> Floats:
        """What each onset counts for this source: nothing if another source matches it better."""
        return self.onsets.weights * self.match * (self.match > self.rivals)

    @property
    def gains(self) -> Floats:
        """What each onset adds to the score through this source."""
        return self.onsets.weights * np.maximum(self.match - self.rivals, 0)

    @property
    def width(self) -> float:
        """The number of bins that it fills in effect: up to 3 for a tone."""
        by_bin = np.bincount(np.unique(self.onsets.centres, return_inverse=True)[1], self.gains)
        return float(by_bin.sum() ** 2 / (by_bin @ by_bin + 1e-300))

    @property
    def times(self) -> tuple[float, float]:
        """The mean and the standard deviation of the times at which it is heard."""
        times, claims = self.onsets.times, self.claims + 1e-100
        mean = np.average(times, weights=claims)
        return float(mean), float(np.sqrt(np.average((times - mean) ** 2, weights=claims)))

    def residuals(self) -> Floats:
        """For each onset and sensor, the phase in radians that the place leaves, if it is small."""
        mean = (self.aligned @ self.shares)[:, None] / len(self.shares)
        turns = (self.aligned * mean.conj()).imag * self.shares
        return np.asarray(turns / (np.abs(mean) ** 2 + 1e-9), float)


def best_match(wavefronts: Wavefronts, onsets: Onsets, places: list[Floats]) -> Floats:
    """For each onset, its match with the best of these places."""
    nothing = np.zeros(len(onsets))
    matches = [Beam(wavefronts, onsets, each, nothing).match for each in places]
    return np.asarray(np.max([nothing, *matches], axis=0))


def refined(search: Search, onsets: Onsets, place: Floats, rivals: Floats) -> Beam:
    """The source at the nearest peak of the score. Each octave leads into the next one's peak."""
    top = search.top
    while top < onsets.centres.max():
        is_low = onsets.centres <= top
        place, top = _climb(search, onsets[is_low], place, rivals[is_low]), 2 * top
    return Beam(search.wavefronts, onsets, _climb(search, onsets, place, rivals), rivals)


def _climb(search: Search, onsets: Onsets, place: Floats, rivals: Floats) -> Floats:
    """Gauss-Newton steps on the phases that the place leaves, each onset counting by its claim."""
    claims = Beam(search.wavefronts, onsets, place, rivals).claims
    keep = claims * len(claims) > 0.02 * claims.sum()
    if not keep.any():
        return place
    onsets, rivals = onsets[keep], rivals[keep]
    omega = 2 * np.pi * onsets.frequencies
    for _ in range(_MOST_STEPS):
        source = Beam(search.wavefronts, onsets, place, rivals)
        slopes, claims = search.wavefronts.slopes(place) * search.steps[:, None], source.claims
        slopes -= slopes @ source.shares[:, None] / len(source.shares)
        curvature = slopes * source.shares @ slopes.T * (claims @ omega**2) + 1e-12 * np.eye(
            len(place)
        )
        pull = slopes @ ((claims * omega) @ source.residuals())
        step = np.linalg.solve(curvature, pull)
        # The nearness stays within its limits, and the direction makes up for what it cannot do.
        nearness = np.clip(place[-1] + step[-1] * search.steps[-1], 0, _BEYOND * search.nearest)
        step[-1] = (nearness - place[-1]) / search.steps[-1]
        step[:-1] = np.linalg.solve(curvature[:-1, :-1], pull[:-1] - curvature[:-1, -1] * step[-1])
        place = place + step * search.steps
        place[:-1] = search.wavefronts.frame.clipped(place[:-1])
        if np.abs(step).max() < 3e-3:
            break
    return place


class Scan:
    """The matches of some onsets with every place of the grid."""

    def __init__(self, search: Search, onsets: Onsets) -> None:
        self.search, self.onsets = search, onsets
        self.searched = search.sample(onsets)
        self.table = search.matches(self.searched)

    def scores(self, rivals: Floats) -> Floats:
        """What a source at each place would add, if the searched onsets have these matches."""
        best, weights = rivals.astype(np.float32), self.searched.weights.astype(np.float32)
        scores = np.zeros(self.table.shape[1])
        for start in range(0, len(best), _ROWS):
            rows = slice(start, start + _ROWS)
            scores += weights[rows] @ np.maximum(self.table[rows] - best[rows, None], 0)
        return scores

    def by_direction(self, others: list[Floats]) -> Floats:
        """For each direction of the grid, the most that a source would add beside the others."""
        scores = np.zeros(self.search.is_visible.shape)
        rivals = best_match(self.search.wavefronts, self.searched, others)
        scores[self.search.is_visible] = self.scores(rivals)
        return np.asarray(scores.max(axis=-1))

    def candidates(self) -> Iterator[tuple[Beam, bool]]:
        """Sources from the strongest down, each with those before it as its rivals.

        With each comes whether it stands out: it must add several times what the median place
        would, more than onsets from random directions give by chance, and through several onsets.
        """
        rivals, searched_rivals = np.zeros(len(self.onsets)), np.zeros(len(self.searched))
        some = np.ascontiguousarray(self.table[:, :: self.table.shape[1] // 48 + 1])
        is_free = np.ones(len(self.search.places), dtype=bool)
        while len(self.searched) and is_free.any():
            scores = self.scores(searched_rivals)
            start = np.where(is_free, scores, -1).argmax()
            usual = np.median(scores)
            spread = np.maximum(some - searched_rivals[:, None], 0).var(axis=1)
            chance = np.sqrt(self.searched.weights**2 @ spread)
            stands_out = scores[start] > max(_PROMINENCE * usual, usual + _DEVIATIONS * chance)
            source = refined(self.search, self.onsets, self.search.places[start], rivals)
            rivals = np.maximum(rivals, source.match)
            found = best_match(self.search.wavefronts, self.searched, [source.place])
            searched_rivals = np.maximum(searched_rivals, found)
            apart = source.wavefronts.frame.offsets(self.search.places[:, :-1], source.place[:-1])
            is_free &= np.linalg.norm(apart / self.search.steps[:-1], axis=1) > 1
            gains = source.gains
            yield source, bool(stands_out and gains.sum() ** 2 > _FEWEST_ONSETS * (gains @ gains))
