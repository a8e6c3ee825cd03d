"""Follow the sources through a recording, one window at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.request import Request
from rmra._doa.result import TrackPoint
from rmra._doa.sound import music, report, room
from rmra._doa.sound.bins import FEWEST_SAMPLES, analyse, runs_of_frames
from rmra._doa.sound.interface import Finding, Hearing
from rmra._doa.sound.wavefront import degrees
from rmra._input.recordings.sound import Sound

MAX_WINDOW_VALUES = 1 << 24  # Samples times channels.
_FEWEST_CYCLES = 100  # Of the band's top, in a window.
_LEAST_STEP, _MOST_STEP = 1.0, 20.0  # Degrees. Past the second it is another source.
_ONWARDS = 0.7  # The share of a moving source's steps that keep their direction.


def check_window(window: float, sound: Sound, band: tuple[float, float]) -> None:
    rate = sound.sample_rate
    shortest = max(FEWEST_SAMPLES / rate, _FEWEST_CYCLES / band[1])
    longest = min(sound.length, MAX_WINDOW_VALUES // sound.channels) / rate
    if not shortest <= window <= longest:
        raise RmraError(
            f"{arg('window')} is in seconds, from {shortest:.3g} to {longest:.3g} for this "
            f"recording, not {window:g}"
        )


def follow(
    request: Request, hearing: Hearing, frame: float, speed: float, pairs_agree: bool
) -> tuple[TrackPoint, ...]:
    """A point for each window, with those sources that it bears out: none in a pause.

    `frame` is the length in seconds of the frames for the covariances.
    """
    assert request.window
    channels, points = hearing.channels, []
    most = len(channels.alive) - 1
    for time, excerpt in _windows(hearing.sound, request.window):
        heard = hearing.of(excerpt, analyse(excerpt, channels.rows, hearing.band, frame)[0])
        if request.names_music or (request.sources or 1) > most:
            coarray = music.for_sound(request, channels)
            finding = music.locate(heard, request.sources, coarray, not pairs_agree)
        else:
            finding = room.locate(heard, None, most)
        found = report.describe(heard, _joined(finding), request.sources, speed)
        values = (found.angles, found.powers, found.uncertainties)
        angles, powers, uncertainties = (tuple(each.tolist()) for each in values)
        upwards = found.elevations, found.elevation_uncertainties
        points.append(TrackPoint(time, angles, powers, uncertainties, found.ranges, *upwards))
    return _with_drift(points)


def _joined(finding: Finding) -> Finding:
    """The clear sources. One that moved within the window is put at the middle of its path."""
    paths = finding.paths()
    joined = finding.only(np.array([path[0] for path in paths], dtype=int))
    for row, path in enumerate(paths):
        low, high = finding.places[path, :-1].min(axis=0), finding.places[path, :-1].max(axis=0)
        joined.places[row, :-1] = (low + high) / 2
        joined.margins[row] += (high - low) / 2
    return joined


def _with_drift(track: list[TrackPoint]) -> tuple[TrackPoint, ...]:
    """Widen each uncertainty by half of the source's mean step to the windows on either side.

    The onsets may lie anywhere in a window, and so may the place that they show.
    """

    def widened(point: TrackPoint, sides: list[TrackPoint]) -> TrackPoint:
        margins: dict[str, Any] = {}
        for name, field in (("angles", "uncertainties"), ("elevations", "elevation_uncertainties")):
            near = [np.array(getattr(side, name)) for side in sides if side.angles]
            steps = [[abs(angle - each).min() for each in near] for angle in getattr(point, name)]
            drifts = [np.mean([s for s in each if s < _MOST_STEP] or [0]) / 2 for each in steps]
            margins[field] = tuple(np.add(getattr(point, field), drifts).tolist())
        return replace(point, **margins)

    return tuple(
        widened(point, track[max(at - 1, 0) : at] + track[at + 1 : at + 2])
        for at, point in enumerate(track)
    )


def _windows(sound: Sound, seconds: float) -> Iterator[tuple[float, Sound]]:
    """The middle of each window, and its sound. The last may be as short as half a window."""
    rate, rows = sound.sample_rate, list(range(sound.channels))
    size = round(seconds * rate)
    for index, samples in enumerate(runs_of_frames(sound, rows, 1, 1, size)):
        if (length := samples.shape[1]) >= max(size / 2, FEWEST_SAMPLES):
            yield (index * size + length / 2) / rate, Sound.of(samples, rate)


def beside(track: tuple[TrackPoint, ...], finding: Finding) -> tuple[Finding, bool]:
    """The finding for the whole recording, and whether the track shows that its sources move.

    One moving source looks like several to the whole recording. So only as many are kept as the
    windows hold at once, and each gets a margin that spans the angles of the track nearest to it.
    """
    heard = [point for point in track if point.angles]
    if not len(finding.places) or not _moves(heard):
        return finding, False
    at_once = int(np.quantile([len(point.angles) for point in heard], 0.8, method="higher"))
    fewer = finding.only(slice(at_once))
    sines = np.sin(np.radians(np.concatenate([point.angles for point in heard])))
    apart = np.abs(sines[:, None] - np.sin(np.radians(degrees(fewer.places[:, :-1])[:, 0])))
    spans = np.where(apart == apart.min(axis=1, keepdims=True), apart, 0).max(axis=0)
    return replace(fewer, margins=fewer.margins + spans[:, None], echoes=(), misfit=False), True


def _moves(track: list[TrackPoint]) -> bool:
    """Whether sources keep on their way: most steps go the way of the step before.

    Of the steps that errors alone make, a third do. A slow source shows over longer steps.
    """
    for gap in (1, 3, 9, 27):
        keeps_on = []
        for old, now, new in zip(track, track[gap:], track[2 * gap :], strict=False):
            for angle in now.angles:
                back, on = (min(np.subtract(at.angles, angle), key=abs) for at in (old, new))
                if max(abs(back), abs(on)) < _MOST_STEP:
                    keeps_on.append(back * on < 0 and abs(on - back) > _LEAST_STEP)
        if len(keeps_on) >= 2 * gap and np.mean(keeps_on) > _ONWARDS:
            return True
    return False
