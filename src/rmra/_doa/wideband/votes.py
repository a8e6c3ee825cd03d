"""Coarray MUSIC over a band: each frequency bin votes for the directions in its signal subspace.

This is incoherent wideband MUSIC (M. Wax, T.-J. Shan and T. Kailath, "Spatio-temporal spectral
analysis by eigenstructure methods", IEEE Trans. ASSP, 1984), on the coarray. It takes the sources
to be far and free of echo, and in return it can place more of them than there are sensors.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from rmra._doa.directions import DirectionGrid, Floats
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.uncorrelated import MODEL
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.redundancy import Redundancy
from rmra._doa.sources import STANDARD_ERRORS, Sources, tabulated
from rmra._doa.wideband.covariance_fit import powers, unexplained

MAX_LAGS = 128  # A limit on time: four to eight times as many bins each have an eigendecomposition.
_BATCH_VALUES = 1 << 17  # Of the matrices that are decomposed together: a limit on memory.
# Of the grid along each axis, by the number of axes. A vote is about 0.3 / lags wide in the sine.
_PER_LAG, _FEWEST_POINTS, _ZOOMS = {1: 16, 2: 8}, {1: 1025, 2: 41}, 4
# Empirical, checked by `tests/doa/test_sound.py` and the free field of `doa_rooms.py`.
_PROMINENT = 0.1  # A source's peak, over the most prominent.
_SOFTNESS = 0.06  # A direction with this share of its power outside the subspace gets 1/4 vote.
_ECHO_SOFTNESS, _ECHO_SOURCES = 0.7, 3  # Echo bends the subspace, and adds dimensions to it.
_BEAMS = 1.3  # For each of very many sources, that a bin must have across the array.
_FAINTEST = 1e-5  # Of the loudest source's power. A fainter peak is a side lobe of the votes.
_NEIGHBOURS = 2.5e-4  # The error in a sine that the votes for other sources leave.


class _Votes:
    """Those of each bin that holds more than noise.

    No bin counts by its power, so a loud source drowns no other. Higher bins resolve more and
    count more, except in echo, which does most harm to them.
    """

    def __init__(
        self, recording: SoundRecording, music: Music, sources: int | None, has_echo: bool
    ) -> None:
        active, fewest = recording.active, 1
        self._weights, self._softness = active.frequencies, _SOFTNESS
        if has_echo:
            fewest = min(_ECHO_SOURCES, (music.capacity + 1) // 2)
            self._weights, self._softness = np.ones(len(active.units)), _ECHO_SOFTNESS
        elif sources and 2 * sources > music.manifold.size:
            # Eigenvalues show only some of so many, and bins with too few beams blur the rest.
            beams = (1 + 2 * recording.transit * np.outer(active.frequencies, music.reach)).prod(1)
            is_sharp = beams >= min(_BEAMS * (sources - 1), 0.8 * beams.max(initial=0))
            fewest, self._weights = sources, np.where(is_sharp, active.frequencies, 0)
        # The null polynomials, with the lag (dx, dy) at [dx, bin, dy]. A line has only dy = 0.
        height = int(music.reach[1:].sum())
        terms = np.zeros((len(active.units), height + len(music.lags)), dtype=complex)
        counts = np.maximum(fewest, list(map(music.count, active.units, active.snapshots)))
        for count in np.unique(counts).tolist():
            rows = np.flatnonzero(counts == count)
            batches = len(rows) * music.filled.size**2 // _BATCH_VALUES
            for some in np.array_split(rows, min(batches + 1, len(rows))):
                polynomials = music.polynomial(music.correlation(active.units[some]), count)
                terms[some, height:] = 2 * polynomials / music.filled.size
        terms[:, height] /= 2
        self._terms = terms.reshape(len(terms), music.reach[0] + 1, 2 * height + 1).swapaxes(0, 1)
        self._dy = np.arange(-height, height + 1)
        self._turns = -2j * np.pi * recording.transit * active.frequencies[:, None, None]

    def at(self, along_x: Floats, along_y: Floats | None = None) -> Floats:
        """For each bin, its votes for every combination of these cosines."""
        up = np.exp(self._turns * np.outer(self._dy, 0 if along_y is None else along_y))
        across = np.exp(self._turns * along_x[:, None])
        outside = np.polynomial.polynomial.polyval(across, self._terms[:, :, None] @ up, False).real
        votes = self._weights[:, None, None] * (self._softness / (outside + self._softness)) ** 2
        return np.asarray(votes[..., 0] if along_y is None else votes)


def locate(recording: SoundRecording, music: Music, sources: int | None, has_echo: bool) -> Sources:
    """The most prominent first. With `has_echo`, for sound that does not fit, votes are softer."""
    from scipy.ndimage import maximum_filter

    votes, axes = _Votes(recording, music, sources, has_echo), music.manifold.axes
    lags = music.reach * max(1, round(2 * recording.transit * recording.band[1]))
    points = np.maximum(_PER_LAG[axes] * lags + 1, _FEWEST_POINTS[axes])
    grid = DirectionGrid([np.linspace(-1, 1, count) for count in points])
    # A part of the grid at a time, as all the bins' votes for all of it would fill the memory.
    parts = np.array_split(grid.axes[0], 16)
    total = np.concatenate([votes.at(part, *grid.axes[1:]).sum(axis=0) for part in parts])
    heights = np.min([np.apply_along_axis(_prominences, a, total) for a in range(axes)], axis=0)
    heights[(total < maximum_filter(total, 3)) | ~grid.is_visible] = 0
    prominent = min(int((heights > _PROMINENT * heights.max()).sum()), music.capacity)
    count = min(max(sources or 0, prominent), int((heights > 0).sum()))
    starts = grid.cosines(np.argsort(-heights, axis=None)[:count])
    cosines = np.reshape([_zoomed(votes, start, grid.steps) for start in starts], (-1, axes))

    found = Sources.of(MODEL, music.method, music.manifold.frame, cosines)
    bend, levels = _bend(recording, found.places), powers(recording, found.places)
    errors = [[_error(recording, votes, each, a, bend) for a in range(axes)] for each in cosines]
    found = replace(
        found,
        margins=STANDARD_ERRORS * np.reshape(errors, (-1, axes)),
        is_clear=(np.arange(count) < prominent) & (levels > _FAINTEST * levels.max(initial=0)),
        spectrum=partial(tabulated, *grid.spectrum(total, found.frame)),
    )
    return found[found.is_clear | (np.arange(count) < (sources or 0))]


def _prominences(votes: Floats) -> Floats:
    """Of each peak along one axis, and 0 elsewhere. Mirrored ends make endfire a peak too."""
    from scipy.signal import find_peaks

    last = len(votes) - 1
    at, shape = find_peaks(np.pad(votes, last, "reflect"), prominence=0)
    return np.bincount(at, shape["prominences"], 3 * len(votes))[last : 2 * last + 1].astype(float)


def _zoomed(votes: _Votes, peak: Floats, steps: Floats) -> Floats:
    """The top of a peak, by ever finer grids around it."""
    for zoom in range(_ZOOMS):
        near = DirectionGrid(list(peak[:, None] + np.outer(steps / 4**zoom, np.linspace(-1, 1, 9))))
        (peak,) = near.cosines(np.array([votes.at(*near.axes).sum(axis=0).argmax()]))
    return np.asarray(peak / max(1, float(np.linalg.norm(peak))))


def _bend(recording: SoundRecording, places: Floats) -> float:
    """The variance of a sensor's phase about the plane waves, in radians squared.

    Errors of the sensors, near sources and echo all bend the wavefronts, in every bin alike.
    """
    active, sensors = recording.active, len(recording.channels.working)
    if not len(places):
        return 0.0
    if len(places) < sensors - 2:
        return max(unexplained(recording, places), 0) * sensors / (sensors - 1 - len(places))
    # So many plane waves explain any wavefront, but the pairs at a lag can still disagree.
    pairs = Redundancy(recording.channels.manifold.numbers)
    if len(pairs.weights):
        scatter = np.array([pairs.variance(unit) for unit in active.units]) - 0.8 / active.snapshots
        return max(float(scatter.mean()), 0) * len(places) / 2
    # Two or three sensors show nothing but their coherence.
    return 4 * max(float(np.mean(active.values[:, 0] / active.values[:, -1])), 0)


def _error(
    recording: SoundRecording, votes: _Votes, cosines: Floats, axis: int, bend: float
) -> float:
    """The standard error of a direction cosine at a peak, from three causes.

    The bins disagree: if their votes have the slopes g and curvatures h there, the variance is
    Σg² / (Σh)², and twice that as neighbours overlap. The wavefronts are bent, which gives
    bend / (ω²·Σx²) for sensors at x. And a few bins, as of a tone, have their noise in common.
    """
    active, along = recording.active, recording.wavefronts.sensors[:, axis]
    step = 0.05 / (2 * np.pi * active.frequencies.max() * np.ptp(along))
    around = list(cosines[:, None])
    around[axis] = around[axis] + [-step, 0, step]
    before, peak, after = votes.at(*around).reshape(-1, 3).T
    slopes, curvature = (after - before) / 2, abs((before + after - 2 * peak).sum()) + 1e-100
    scatter = 2 * (slopes**2).sum() / curvature**2 * step**2

    weights = peak**2 / active.frequencies + 1e-300
    omega = 2 * np.pi * float(np.average(active.frequencies, weights=weights))
    values, snapshots = active.values[weights.argmax()], active.snapshots[weights.argmax()]
    noise = len(values) * max(values[0], 0) / (2 * snapshots * values[-1])
    noise *= min(1, 3 * weights.max() / weights.sum())
    shared = (bend + noise) / (omega**2 * len(along) * along.var())
    return float(np.sqrt(scatter + shared + _NEIGHBOURS**2))
