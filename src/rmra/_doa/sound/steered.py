"""Steered response power with the phase transform, over angle and range, on onsets alone.

The *match* of an onset z with a place whose steering vector is a is |aᴴz / N|⁸, for N sensors:
1 for a clean wave from there, and near 0 for any other. Sources are taken one by one, each at the
place that most raises Σ weight · (the onset's best match with any source).

Steered response power: J. H. DiBiase, "A high-accuracy, low-latency technique for talker
localization in reverberant environments using microphone arrays", Brown University, 2000.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from rmra._doa.model import Floats
from rmra._doa.sound.onsets import Onsets
from rmra._doa.sound.wavefront import Geometry, Phasors, phasors

EXPONENT = 8
_GRID_RADIANS = 0.7  # The RMS phase between neighbouring places, at the top of the band.
_FEWEST_DIRECTIONS = 61
_NEAREST = 1.5  # In 1 / the array's length.
_MOST_STEERING = 1 << 26  # Places times bins times sensors.
_MOST_MATCHES, _MOST_SEARCHED = 1 << 23, 2000  # Places times onsets, and onsets.
_WIDE_BINS = 6
_ROWS = 64  # At a time, so that they stay in the cache.
_PROMINENCE, _DEVIATIONS, _FEWEST_ONSETS = 2.0, 8.0, 5
_MOST_STEPS, _USUAL_BINS = 20, 34


class Search:
    """The grid of places, for one array and band."""

    def __init__(self, geometry: Geometry, top: float) -> None:
        self.geometry = geometry
        axes = geometry.sensors.shape[1]
        spread = np.sqrt((geometry.slopes(np.zeros(axes + 1)) ** 2).mean(axis=1))
        spread[-1] += 1e-6 * geometry.span**2  # Two sensors see no curvature at all.
        self.steps = _GRID_RADIANS / (2 * np.pi * top * spread)
        counts = np.maximum(2 * np.ceil(1 / self.steps[:-1]) + 1, _FEWEST_DIRECTIONS).astype(int)
        cosines = [np.linspace(-1, 1, count) for count in counts]
        # A very long array looks for no source as near as its own length: that would take minutes.
        frequencies = max(2 * geometry.span * top, 1)
        most = max(1, _MOST_STEERING // (counts.prod() * frequencies * len(geometry.sensors)))
        self.nearest = min(_NEAREST / geometry.span, most * self.steps[-1])
        nearness = np.arange(0, self.nearest, self.steps[-1])
        places = np.stack(np.meshgrid(*cosines, nearness), axis=-1).reshape(-1, axes + 1)
        self.places = places[np.linalg.norm(places[:, :-1], axis=1) <= 1]
        leads = geometry.leads(self.places).T
        # Faults and windows search many times, so small tables are kept.
        is_small = leads.size * max(frequencies, _USUAL_BINS) <= _MOST_MATCHES
        keep = lru_cache(_MOST_MATCHES // leads.size * is_small)
        self._steering = keep(lambda frequency: phasors(-frequency * leads))

    def matches(self, onsets: Onsets) -> NDArray[np.float32]:
        """A row for each onset and a column for each place. Each bin is taken at its centre."""
        table = np.empty((len(onsets), len(self.places)), dtype=np.float32)
        for centre in np.unique(onsets.centres):
            rows = onsets.centres == centre
            table[rows] = match(onsets.phases[rows] @ self._steering(centre), self._size)
        return table

    def sample(self, onsets: Onsets) -> Onsets:
        """As many as the search of the grid can afford."""
        return onsets.sample(min(_MOST_SEARCHED, _MOST_MATCHES // len(self.places)))

    @property
    def _size(self) -> int:
        return len(self.geometry.sensors)


def match(sums: Phasors, sensors: int) -> NDArray[np.float32]:
    """|sum / N|⁸, for sums of the aligned phasors of N sensors."""
    values = np.abs(sums)
    values /= sensors
    np.maximum(values, 1e-3, out=values)  # Its power would be denormal, which is very slow.
    for _ in range(3):
        values *= values
    return values


@dataclass(frozen=True)
class Source:
    """A place, and the onsets as they look from there.

    `rivals` has each onset's best match with any other source.
    """

    geometry: Geometry
    onsets: Onsets
    place: Floats
    rivals: Floats

    @cached_property
    def aligned(self) -> Phasors:
        """The onsets' phasors without the delays of this place: alike, if they come from it."""
        steering = self.geometry.steering(self.place, self.onsets.frequencies)
        return self.onsets.phases * steering.conj()

    @cached_property
    def match(self) -> Floats:
        return match(self.aligned.sum(axis=1), len(self.geometry.sensors)).astype(float)

    @property
    def claims(self) -> Floats:
        """What each onset counts for this source: nothing if another source matches it better."""
        return self.onsets.weights * self.match * (self.match > self.rivals)

    @property
    def gains(self) -> Floats:
        """What each onset adds to the score through this source."""
        return self.onsets.weights * np.maximum(self.match - self.rivals, 0)

    @property
    def is_tone(self) -> bool:
        """Whether it lies in few bins, in which its echo does not average out."""
        by_bin = np.bincount(np.unique(self.onsets.centres, return_inverse=True)[1], self.gains)
        return bool(by_bin.sum() ** 2 < _WIDE_BINS * (by_bin @ by_bin))

    def residuals(self) -> Floats:
        """For each onset and sensor, the phase in radians that the place leaves, if it is small."""
        mean = self.aligned.mean(axis=1, keepdims=True)
        return np.asarray((self.aligned * mean.conj()).imag / (np.abs(mean) ** 2 + 1e-9), float)


def best_match(geometry: Geometry, onsets: Onsets, places: list[Floats]) -> Floats:
    """For each onset, its match with the best of these places."""
    nothing = np.zeros(len(onsets))
    matches = [Source(geometry, onsets, each, nothing).match for each in places]
    return np.asarray(np.max([nothing, *matches], axis=0))


def refined(search: Search, onsets: Onsets, place: Floats, rivals: Floats) -> Source:
    """The source at the nearest peak of the score, by Gauss-Newton steps on the phases."""
    whole = Source(search.geometry, onsets, place, rivals)
    keep = whole.claims > 0.02 * whole.claims.mean()
    onsets_kept, rivals_kept = onsets[keep], rivals[keep]
    omega = 2 * np.pi * onsets_kept.frequencies
    for _ in range(_MOST_STEPS * bool(keep.any())):
        source = Source(search.geometry, onsets_kept, place, rivals_kept)
        slopes, claims = search.geometry.slopes(place) * search.steps[:, None], source.claims
        curvature = slopes @ slopes.T * (claims @ omega**2) + 1e-12 * np.eye(len(place))
        pull = slopes @ ((claims * omega) @ source.residuals())
        step = np.linalg.solve(curvature, pull)
        # The nearness stays within its limits, and the direction makes up for what it cannot do.
        nearness = np.clip(place[-1] + step[-1] * search.steps[-1], 0, 1.5 * search.nearest)
        step[-1] = (nearness - place[-1]) / search.steps[-1]
        step[:-1] = np.linalg.solve(curvature[:-1, :-1], pull[:-1] - curvature[:-1, -1] * step[-1])
        place = place + step * search.steps
        place[:-1] /= max(1, float(np.linalg.norm(place[:-1])))
        if np.abs(step).max() < 3e-3:
            break
    return Source(search.geometry, onsets, place, rivals)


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

    def profile(self, places: list[Floats]) -> tuple[Floats, Floats]:
        """The sines of the grid, and the most that one more source would add at each."""
        sines, column = np.unique(self.search.places[:, 0], return_inverse=True)
        scores, rivals = (
            np.zeros(len(sines)),
            best_match(self.search.geometry, self.searched, places),
        )
        np.maximum.at(scores, column, self.scores(rivals))
        return sines, scores

    def candidates(self) -> Iterator[tuple[Source, bool]]:
        """Sources from the strongest down, each with those before it as its rivals.

        With each comes whether it stands out: it must add several times what the median place
        would, more than onsets from random directions give by chance, and through several onsets.
        """
        rivals, searched_rivals = np.zeros(len(self.onsets)), np.zeros(len(self.searched))
        some = np.ascontiguousarray(self.table[:, :: self.table.shape[1] // 48 + 1])
        is_free = np.ones(len(self.search.places), dtype=bool)
        while len(self.onsets) and is_free.any():
            scores = self.scores(searched_rivals)
            start = np.where(is_free, scores, -1).argmax()
            usual = np.median(scores)
            spread = np.maximum(some - searched_rivals[:, None], 0).var(axis=1)
            chance = np.sqrt(self.searched.weights**2 @ spread)
            stands_out = scores[start] > max(_PROMINENCE * usual, usual + _DEVIATIONS * chance)
            source = refined(self.search, self.onsets, self.search.places[start], rivals)
            rivals = np.maximum(rivals, source.match)
            found = best_match(self.search.geometry, self.searched, [source.place])
            searched_rivals = np.maximum(searched_rivals, found)
            apart = (self.search.places - source.place)[:, :-1] / self.search.steps[:-1]
            is_free &= np.linalg.norm(apart, axis=1) > 1
            gains = source.gains
            yield source, bool(stands_out and gains.sum() ** 2 > _FEWEST_ONSETS * (gains @ gains))
