"""Which model sound bears out: far sources without echo, or near ones and a room."""

from dataclasses import replace

import numpy as np

from rmra._base.spelling import arg
from rmra._doa.directions import ANYWHERE
from rmra._doa.estimators.music import Music
from rmra._doa.model.snapshots import require_a_lattice
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.request import Request
from rmra._doa.sources import Sources
from rmra._doa.wideband import room, steady, votes
from rmra._doa.wideband.covariance_fit import unexplained

_MOST_UNASKED = 200  # A limit on time, in the lags of a plane, for MUSIC in every bin.
# Empirical, checked by `doa_rooms.py`. Of the share that plane waves leave `unexplained`, a healthy
# array's errors give about 0.01. Echo may start at the first value, MUSIC's model fails at the
# second, and its angles may be anything at the third.
_SOME_LEFT, _MOST_LEFT, _HOPELESS = 0.005, 0.025, 0.15
_SAME = 0.01  # Sines this close, about 0.6°, are one direction.


def checked_music(request: Request, channels: Channels) -> Music:
    """MUSIC for these channels. More sources than the method can place are an error."""
    music = replace(request, estimator="spectrum").music(channels.manifold, votes.MAX_LAGS)
    if request.names_music:
        require_a_lattice(channels.manifold, f"{arg('method', 'auto')}, which steers beams")
    if needs_music(request, channels):
        reason = "off a grid, there must be more working sensors than sources"
        note = music.capacity_note(channels.failed) if channels.manifold.is_lattice else reason
        request.require_capacity(music.capacity, note)
    return music


def needs_music(request: Request, channels: Channels) -> bool:
    """Steered power places fewer sources than there are sensors."""
    return request.names_music or (request.sources or 1) >= len(channels.working)


def fit_sound(
    request: Request, recording: SoundRecording, music: Music, pairs_agree: bool
) -> Sources:
    """Coarray MUSIC's sources, unless the sound shows them wrong and steered power does better."""
    sources, channels, notes = request.sources, recording.channels, request.remarks.notes
    if not channels.manifold.is_lattice:
        return steady.with_hidden(recording, room.locate(recording, sources), sources)
    if (sources or 1) > music.capacity:
        notes.append(f"Coarray MUSIC does not apply: {music.capacity_note(channels.failed)}.")
        return room.locate(recording, sources)
    near = None if needs_music(request, channels) else room.locate(recording, sources)
    near = near if near and near.is_clear.any() else None
    if near and music.manifold.axes > 1 and music.capacity > _MOST_UNASKED:
        notes.append("On so large a plane, coarray MUSIC runs only if it is named.")
        return near
    # Where the pairs disagree because a source is near, MUSIC need not be tried.
    if near and near.nearness[0] and near.fits and not pairs_agree:
        return _in_a_room(request, recording, near)
    far = votes.locate(recording, music, sources, has_echo=not pairs_agree)
    left = unexplained(recording, far.places) if far else 0.0
    if near and _is_better(recording, near[near.is_clear], far[far.is_clear], left):
        return _in_a_room(request, recording, near)
    if left > _MOST_LEFT and pairs_agree:
        far = votes.locate(recording, music, sources, has_echo=True)
    # Nearly as many plane waves as sensors explain any wavefront. Then only the pairs can tell.
    is_blind = len(far) >= len(channels.working) - 2 or request.names_music
    far = replace(far, fits=left <= _MOST_LEFT and (pairs_agree or not is_blind))
    if left > _HOPELESS or (not far.fits and recording.has_only_tones):
        return far.widened(ANYWHERE)
    if not (near and far.fits):
        return far
    # MUSIC's angles, with the range that steered power finds at each, if any.
    apart = far.separations(near)
    nearness = np.where(near.is_clear, near.nearness, 0)[apart.argmin(axis=1)]
    return replace(far, nearness=np.where(apart.min(axis=1) > _SAME, 0, nearness))


def _is_better(recording: SoundRecording, near: Sources, far: Sources, left: float) -> bool:
    """Whether steered power is to be preferred. `left` is what MUSIC's sources leave."""
    if not far:
        return True
    if recording.is_steady:
        # Steady sources mix in every onset, and only a larger array can pull them apart.
        is_able = steady.FEWEST_SENSORS <= len(recording.channels.working) > len(far) and near.fits
        return left > _MOST_LEFT and (is_able or unexplained(recording, near.places) < left / 2)
    apart = near.separations(far).min(axis=1)
    is_missed = (apart > np.clip(near.margins.max(axis=1), _SAME, 2 * _SAME)).any()
    has_echo = left > _SOME_LEFT and len(far) != len(near)
    return bool(left > _MOST_LEFT or is_missed or has_echo)


def _in_a_room(request: Request, recording: SoundRecording, near: Sources) -> Sources:
    request.remarks.notes.append(
        "The sound is a short pulse, so the angles come from its onset."
        if near.model == "pulse"
        else "The sound does not fit coarray MUSIC's far sources without echo, so the angles come "
        "from its onsets."
    )
    return steady.with_hidden(recording, near, request.sources)
