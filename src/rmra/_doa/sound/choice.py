"""Choose the model for a recording: far sources without echo, or near ones and a room."""

from dataclasses import replace

import numpy as np

from rmra._doa.channels import Channels
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.request import Request
from rmra._doa.sound import music, room, steady
from rmra._doa.sound.covariance_fit import stray
from rmra._doa.sound.interface import ANYWHERE, Finding, Hearing
from rmra._doa.sound.wavefront import separations

# Of `stray`. Gain and phase errors of a healthy array give about 0.01. Echo may start at the
# first value, MUSIC's model fails at the second, and its angles may be anything at the third.
_SOME_STRAY, _MOST_STRAY, _HOPELESS = 0.005, 0.025, 0.15
_SAME = 0.01  # Sines this close, about 0.6°, are one direction.
_MOST_UNASKED = 200  # Lags of a plane. With more, MUSIC in every bin takes long.


def capacity(request: Request, channels: Channels) -> int:
    """The most sources that steered power can place. More than any method can are an error."""
    most = len(channels.alive) - 1
    if request.names_music or (request.sources or 1) > most:
        request.require_lags(music.for_sound(request, channels), channels)
    return most


def choose(request: Request, hearing: Hearing, pairs_agree: bool) -> Finding:
    """Coarray MUSIC's finding, unless the sound shows it wrong and steered power does better.

    `pairs_agree` says whether the pairs of sensors at each lag have one correlation.
    """
    sources, most = request.sources, len(hearing.channels.alive) - 1
    coarray, near = music.for_sound(request, hearing.channels), None
    if (sources or 1) > coarray.lags:
        request.remarks.notes.append(
            f"Coarray MUSIC does not apply: {coarray.capacity_note(hearing.channels.failed)}."
        )
        return room.locate(hearing, sources, most)
    if not request.names_music and (sources or 1) <= most:
        near = room.locate(hearing, sources, most)
        near = near if near.is_clear.any() else None
    if near and isinstance(coarray, PlanarMusic) and coarray.lags > _MOST_UNASKED:
        request.remarks.notes.append("On so large a plane, coarray MUSIC runs only if it is named.")
        return near
    # Where the pairs disagree because a source is near, MUSIC need not be tried.
    if near and near.places[0, -1] and not pairs_agree and not near.misfit:
        return _with_reason(request, steady.with_hidden(hearing, near, sources, most))
    far = music.locate(hearing, sources, coarray, not pairs_agree)
    left = stray(hearing, far.places) if len(far.places) else 0.0
    if near and _is_better(hearing, near, far, left):
        return _with_reason(request, steady.with_hidden(hearing, near, sources, most))
    if left > _MOST_STRAY and pairs_agree:
        far = music.locate(hearing, sources, coarray, True)
    # Nearly as many plane waves as sensors explain any wavefront. Then only the pairs can tell.
    is_blind = len(far.places) >= most - 1 or request.names_music
    far = replace(far, misfit=left > _MOST_STRAY or (is_blind and not pairs_agree))
    if left > _HOPELESS or (far.misfit and hearing.bins.has_only_tones):
        return replace(far, margins=far.margins + ANYWHERE)
    return _with_ranges(far, near) if near and not far.misfit else far


def _is_better(hearing: Hearing, near: Finding, far: Finding, left: float) -> bool:
    """Whether steered power is to be preferred. `left` is the stray of MUSIC's finding."""
    near, far = near.only(near.is_clear), far.only(far.is_clear)
    if not len(far.places):
        return True
    if hearing.bins.is_steady:
        # Steady sources mix in every onset, and only a larger array can pull them apart.
        sensors = len(hearing.channels.alive)
        is_able = steady.FEWEST_SENSORS <= sensors > len(far.places) and not near.misfit
        return left > _MOST_STRAY and (is_able or stray(hearing, near.places) < left / 2)
    apart = separations(near.places, far.places).min(axis=1)
    is_missed = (apart > np.clip(near.margins.max(axis=1), _SAME, 2 * _SAME)).any()
    has_echo = left > _SOME_STRAY and len(far.places) != len(near.places)
    return bool(left > _MOST_STRAY or is_missed or has_echo)


def _with_ranges(far: Finding, near: Finding) -> Finding:
    """MUSIC's angles, with the range that steered power finds at each, if any."""
    apart = separations(far.places, near.places)
    places = far.places.copy()
    places[:, -1] = (near.places[:, -1] * near.is_clear)[apart.argmin(axis=1)]
    places[apart.min(axis=1) > _SAME, -1] = 0
    return replace(far, places=places)


def _with_reason(request: Request, finding: Finding) -> Finding:
    request.remarks.notes.append(
        "The sound is a short pulse, so the angles come from its onset."
        if finding.model == "pulse"
        else "The sound does not fit coarray MUSIC's far sources without echo, so the angles come "
        "from its onsets."
    )
    return finding
