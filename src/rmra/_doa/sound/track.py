"""Follow the sources through a recording, one window at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.request import Request
from rmra._doa.result import TrackPoint
from rmra._doa.sound import music, report, room
from rmra._doa.sound.bins import FEWEST_SAMPLES, analyse, runs_of_frames
from rmra._doa.sound.interface import Finding, Hearing
from rmra._input.recordings.sound import Sound

MAX_WINDOW_VALUES = 1 << 24  # Samples times channels.
_FEWEST_CYCLES = 100  # Of the band's top, in a window.
_MOST_STEP = 20.0  # Degrees from one window to the next. Farther off, it is another source.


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
    coarray = music.for_sound(request, channels)
    for time, excerpt in _windows(hearing.sound, request.window):
        heard = hearing.of(excerpt, analyse(excerpt, channels.rows, hearing.band, frame)[0])
        if request.names_music or (request.sources or 1) >= len(channels.alive):
            finding = music.locate(heard, request.sources, coarray, not pairs_agree)
        else:
            finding = room.locate(heard, None, request.sources or len(channels.alive) - 1)
        found = report.describe(heard, finding.only(finding.is_clear), request.sources, speed)
        values = (found.angles, found.powers, found.uncertainties)
        angles, powers, uncertainties = (tuple(each.tolist()) for each in values)
        points.append(TrackPoint(time, angles, powers, uncertainties, found.ranges))
    return tuple(points)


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
    sines = np.sin(np.radians(np.concatenate([point.angles for point in heard])))
    kept = finding.places[: max(at_once, 1), 0]
    apart = np.abs(sines[:, None] - kept)
    nearest = apart.argmin(axis=1)
    spans = [apart[nearest == k, k].max(initial=0) for k in range(len(kept))]
    fewer = finding.only(slice(len(kept)))
    return replace(fewer, margins=fewer.margins + spans, echoes=(), misfit=False), True


def _moves(track: list[TrackPoint]) -> bool:
    """Whether many angles lie near one of an earlier window, but farther than their errors."""
    for gap in (1, 4, 16, 64):
        steps = [
            min((abs(a - b), u + v) for b, v in zip(old.angles, old.uncertainties, strict=True))
            for old, new in zip(track, track[gap:], strict=False)
            for a, u in zip(new.angles, new.uncertainties, strict=True)
        ]
        if len(steps) > 1 and np.mean([error < step < _MOST_STEP for step, error in steps]) > 0.5:
            return True
    return False
