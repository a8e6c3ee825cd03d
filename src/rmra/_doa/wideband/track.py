"""Sources that move: a recording's windows, and what their sources show together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.recording.bins import FEWEST_SAMPLES
from rmra._doa.recording.samples import runs_of_frames
from rmra._doa.sources import Sources
from rmra._doa.wideband.room import paths
from rmra._input.recordings.sound import Sound
from rmra._model.directions import turn_between

MAX_WINDOW_VALUES = 1 << 24  # Samples times channels: a limit on memory.
# Empirical, checked by `doa_sound.py moving`.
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


def joined(found: Sources) -> Sources:
    """The clear sources. One that moved within the window is put at the middle of its path."""
    ways = paths(found)
    whole = found[np.array([path[0] for path in ways], dtype=int)]
    for row, path in enumerate(ways):
        offsets = found.frame.offsets(found.cosines[path], whole.cosines[row])
        low, high = offsets.min(axis=0), offsets.max(axis=0)
        whole.cosines[row] += (low + high) / 2
        whole.margins[row] += (high - low) / 2
    return whole


def with_drift(track: list[Sources]) -> Iterator[Sources]:
    """Widen each margin by half of the source's mean step to the windows on either side.

    The onsets may lie anywhere in a window, and so may the place that they show.
    """
    for at, found in enumerate(track):
        total, count = np.zeros((2, *found.cosines.shape))
        for side in filter(len, track[max(at - 1, 0) : at] + track[at + 1 : at + 2]):
            turns = turn_between(found.degrees[:, None], side.degrees)
            is_same = np.abs(turns).min(axis=1) < _MOST_STEP
            steps = found.frame.offsets(found.cosines[:, None], side.cosines)
            total += np.where(is_same, np.abs(steps).min(axis=1), 0)
            count += is_same
        yield found.widened(total / np.maximum(count, 1) / 2)


def windows(sound: Sound, seconds: float) -> Iterator[tuple[float, Sound]]:
    """The middle of each window, and its sound. The last may be as short as half a window."""
    rate, rows = sound.sample_rate, list(range(sound.channels))
    size = round(seconds * rate)
    for index, samples in enumerate(runs_of_frames(sound, rows, 1, 1, size)):
        length = samples.shape[1]
        if length >= max(size / 2, FEWEST_SAMPLES):
            yield (index * size + length / 2) / rate, Sound.of(samples, rate)


def spanning(found: Sources, track: list[Sources]) -> Sources:
    """The sources of the whole recording, where the track shows that they move.

    One moving source looks like several to the whole recording. So only as many are kept as the
    windows hold at once, and each gets a margin that spans the angles of the track nearest to it.
    """
    heard = [each for each in track if len(each)]
    fewer = found[: int(np.quantile(list(map(len, heard)), 0.8, method="higher"))]
    points = np.concatenate([each.cosines for each in heard])
    apart = np.abs(found.frame.offsets(points[:, None], fewer.cosines))
    distances = np.linalg.norm(apart, axis=2, keepdims=True)
    spans = np.where(distances == distances.min(axis=1, keepdims=True), apart, 0).max(axis=0)
    return replace(fewer.widened(spans), echoes=(), fits=True)


def moves(track: list[Sources]) -> bool:
    """Whether sources keep on their way: most steps go the way of the step before.

    Of the steps that errors alone make, a third do. A slow source shows over longer steps.
    """
    heard = [each.degrees[:, 0] for each in track if len(each)]
    for gap in (1, 3, 9, 27):
        keeps_on = []
        for old, now, new in zip(heard, heard[gap:], heard[2 * gap :], strict=False):
            for angle in now:
                back, on = (min(turn_between(angles, angle), key=abs) for angles in (old, new))
                if max(abs(back), abs(on)) < _MOST_STEP:
                    keeps_on.append(back * on < 0 and abs(on - back) > _LEAST_STEP)
        if len(keeps_on) >= 2 * gap and np.mean(keeps_on) > _ONWARDS:
            return True
    return False
