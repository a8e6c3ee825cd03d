"""From a sound recording to its sources, with every reason to doubt them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import count
from typing import Any

from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.spelling import arg
from rmra._doa.channels import Channels
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.request import Request
from rmra._doa.result import DoaResult
from rmra._doa.sound import choice, faults, music, report, track, votes
from rmra._doa.sound.bins import analyse
from rmra._doa.sound.interface import ANYWHERE, Hearing
from rmra._input.notation.quantities import hertz
from rmra._input.recordings.sound import Sound

_LOWEST = 0.05  # Of the band's top. Below it the array resolves little, and there is hum.
_MOST_ABOVE = 6  # Times the aliasing limit: the highest sound that is tried unasked.
_LEAST_SHARE, _ELSEWHERE = 0.01, "Almost none of the sound lies in the band"
# A frame has so many bins below the aliasing limit, and then lasts 8 times the delay across the
# coarray.
_BINS_PER_LAG, _FEWEST_BINS = 4, 128


def estimate_in_sound(
    request: Request,
    sound: Sound,
    channels: Channels,
    pitch: float,
    speed: float,
    frequencies: Iterable[float | str] | str | None,
    progress: Progress | None,
) -> DoaResult:
    """`pitch` is in metres, and `speed` in metres per second."""
    if request.estimator == "root" or request.method == "ml":
        named = arg("method", "ml") if request.method == "ml" else arg("estimator", "root")
        raise RmraError(f"{named} works at one frequency, and not on sound; leave it out")
    sound = _with_progress(sound, progress) if progress else sound
    limit, nyquist = speed / pitch / 2, sound.sample_rate / 2
    band, spare = _band(frequencies, limit, nyquist), deepcopy(request)
    result = _within(request, sound, channels, pitch, speed, band, frequencies is None)
    if frequencies is not None or request.names_music or nyquist < 1.1 * limit:
        return result
    is_elsewhere = [each for each in result.warnings if each.startswith(_ELSEWHERE)]
    if result.angles and not (is_elsewhere and len(result.warnings) > 1):
        return result
    # Ultrasonic transducers are wider than half a wavelength, so their sound lies above the limit.
    band = band[1], min(_MOST_ABOVE * limit, nyquist)
    spare.remarks.notes.append("No clear source was found below the aliasing limit.")
    spare.remarks.warnings += is_elsewhere
    with suppress(RmraError):  # So many bins may pass the limit on memory.
        above = _within(spare, sound, channels, pitch, speed, band, False)
        return above if above.angles else result
    return result


def _within(
    request: Request,
    sound: Sound,
    channels: Channels,
    pitch: float,
    speed: float,
    band: tuple[float, float],
    is_default_band: bool,
) -> DoaResult:
    warnings, limit = request.remarks.warnings, speed / pitch / 2
    if band[1] > 1.005 * limit:
        warnings.append(
            f"The band passes the aliasing limit of {limit:.0f} Hz. A source with little power "
            "below that may show at an alias."
        )
    if request.window:
        track.check_window(request.window, sound, band)
    choice.capacity(request, channels)  # Too many sources are refused before any work.
    coarray = music.for_sound(request, channels)
    lags = int(coarray.reach.max()) if isinstance(coarray, PlanarMusic) else coarray.lags
    seconds = max(_FEWEST_BINS, _BINS_PER_LAG * lags) / limit
    bins, levels = analyse(sound, channels.rows, band, seconds)
    if is_default_band and bins.share < _LEAST_SHARE:
        warnings.append(
            f"{_ELSEWHERE} of {band[0]:.0f} to {band[1]:.0f} Hz; "
            f"check the unit of {arg('pitch')}, or give {arg('frequencies')}."
        )
    hearing = Hearing(sound, channels, pitch / speed, band, bins)
    hearing, pairs_agree, is_misleading = faults.examine(request, hearing, levels)
    most = choice.capacity(request, hearing.channels)
    finding = choice.choose(request, hearing, pairs_agree)
    points = track.follow(request, hearing, seconds, speed, pairs_agree) if request.window else ()
    finding, is_moving = track.beside(points, finding)
    answer = report.describe(hearing, finding, request.sources, speed)
    report.doubts(request, finding, answer, is_moving)
    if is_misleading:
        anywhere = replace(finding, margins=finding.margins + ANYWHERE)
        answer = report.describe(hearing, anywhere, request.sources, speed)
    is_music = finding.model == votes.MODEL
    return request.result(
        hearing.channels,
        answer,
        music=music.for_sound(request, hearing.channels) if is_music else None,
        max_sources=most,
        snapshots=bins.frames,
        spacing=None,
        frequencies=band,
        track=points,
    )


def _with_progress(sound: Sound, progress: Progress) -> Sound:
    """The same sound, which reports how far each pass through it has come."""
    passes = count(1)

    def blocks(size: int) -> Iterator[NDArray[Any]]:
        number, done = next(passes), 0
        for block in sound.blocks(size):
            yield block
            done += block.shape[1]
            progress("reading" + f", pass {number}" * (number > 1), min(1, done / sound.length))

    return replace(sound, blocks=blocks)


def _band(
    frequencies: Iterable[float | str] | str | None, limit: float, nyquist: float
) -> tuple[float, float]:
    if frequencies is None:
        return _LOWEST * min(limit, nyquist), min(limit, nyquist)
    edges = frequencies.split(":") if isinstance(frequencies, str) else list(frequencies)
    try:
        low, high = (0.0 if re.fullmatch(r"\s*0\.?0*", str(e)) else hertz(e) for e in edges)
    except ValueError:
        low = high = 0
    if low >= high:
        raise RmraError(
            f"{arg('frequencies')} takes a band from low to high, such as 300:3.4kHz, "
            f"not {frequencies!r}"
        )
    # In 1:4kHz the unit may be meant for both.
    if re.fullmatch(r"[\s\d.]+:.*k(hz)?\s*", str(frequencies), re.I) and 0 < low < high / 1000:
        raise RmraError(f"give both ends of {arg('frequencies', frequencies)} their unit")
    if low >= nyquist:
        raise RmraError(f"{arg('frequencies')} lies above the recording's {nyquist:g} Hz")
    return low, min(high, nyquist)
