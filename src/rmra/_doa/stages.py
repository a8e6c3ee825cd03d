"""The stages in turn, for snapshots and for sound, and the result that they come to."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa import doubts, estimate
from rmra._doa.bound import matched, rms
from rmra._doa.diagnosis.health import health
from rmra._doa.diagnosis.repair import Diagnosis
from rmra._doa.diagnosis.snapshots import diagnose_snapshots
from rmra._doa.diagnosis.sound import diagnose_sound
from rmra._doa.directions import ANYWHERE, Floats, aliases
from rmra._doa.estimators import coherent
from rmra._doa.estimators.music import Music
from rmra._doa.manifold import Manifold
from rmra._doa.model import sound as sound_model
from rmra._doa.model.snapshots import Model, checked_music, ml_capacity
from rmra._doa.recording.bins import analyse, read_sound
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.recording import Recording
from rmra._doa.recording.sound import SoundRecording, aliasing_limit, step_of
from rmra._doa.request import Remarks, Request
from rmra._doa.result import DoaResult, TrackPoint
from rmra._doa.sources import Sources
from rmra._doa.wideband import precision, room, track, votes
from rmra._input.recordings.sound import Sound
from rmra._model.array import sensor_names
from rmra._model.directions import Frame
from rmra._model.wave import Wave

_MOST_RIVALS = 4  # A limit on time, as each takes a fit.
# Empirical, checked only by the tests of sound.
_LOWEST = 0.05  # Of the band's top. Below it the array resolves little, and there is hum.
_MOST_ABOVE = 6  # Times the aliasing limit: the highest sound that is tried unasked.
_LEAST_SHARE = 0.01  # Of the sound's power. With less in the band, the sound lies elsewhere.


def from_snapshots(
    request: Request, recording: Recording, truth: Floats | None = None
) -> DoaResult:
    """A simulation has its `truth`, in degrees."""

    @cache  # The diagnosis may need the fit too.
    def fitted(recording: Recording, pairs_agree: bool) -> Model:
        music = checked_music(request, recording.channels)
        return Model(request, recording.observation, music, pairs_agree, truth is not None)

    diagnosis = diagnose_snapshots(request, recording, lambda each: fitted(each, False).fit)
    recording = diagnosis.recording
    model = fitted(recording, diagnosis.pairs_agree)
    # The sources may lie wherever one of the explanations that are left open would put them.
    for defect in diagnosis.rivals[:_MOST_RIVALS]:
        with suppress(RmraError):  # It may leave too few sensors.
            mended = diagnosis.mended.using(diagnosis.mended.channels.mended([defect]))
            model.widen_to(fitted(mended, True).fit)
    answer = estimate.of_snapshots(request, recording, model, truth)
    doubts.of_snapshots(request, diagnosis, answer, truth is not None)

    channels, found = recording.channels, answer.found
    manifold = channels.manifold
    most = coherent.capacity(manifold) if manifold.is_lattice else ml_capacity(model.music)
    spacing = channels.spacing if channels.array.pitch or channels.array.positions else None
    result = _result(request, diagnosis, answer, most)
    result = replace(result, spacing=spacing, aliases=_aliases(found, manifold))
    return result if truth is None else _beside(truth, found.degrees, channels.frame, result)


def _aliases(found: Sources, manifold: Manifold | None = None) -> tuple[tuple[float, ...], ...]:
    """On a line, the other angles that give the same data: a lattice's, and those behind it."""
    frame, others = found.frame, []
    for cosines in found.cosines if len(frame.basis) == 1 else ():
        sines = aliases(cosines[0], manifold.coarsest_spacing if manifold else 0)
        angles = frame.degrees(np.append(cosines, sines)[:, None])[:, 0]
        if frame.is_horizontal:
            angles = np.append(angles, (2 * frame.degrees(np.ones(1)) - angles) % 360)
        others.append(tuple(sorted(angles[1:].tolist())))
    return tuple(others) or ((),) * len(found)


def from_sound(request: Request, sound: Sound, channels: Channels, wave: Wave) -> DoaResult:
    """In the wave's band; or else up to the aliasing limit, and above it if the sound is there."""
    if wave.band:
        return _in_band(request, _read(request, sound, channels, wave))
    limit, nyquist = aliasing_limit(channels, wave), sound.sample_rate / 2
    remarks, top = request.remarks, min(limit, nyquist)
    again = replace(request, remarks=Remarks([*remarks.notes], [*remarks.warnings]))
    recording = _read(request, sound, channels, replace(wave, band=(_LOWEST * top, top)))
    is_elsewhere = recording.share < _LEAST_SHARE
    if is_elsewhere:
        for each in (remarks, again.remarks):
            each.warnings.append(
                f"Almost none of the sound lies in the band of {_LOWEST * top:.0f} to {top:.0f} "
                f"Hz; check the unit of {arg('pitch')}, or give {arg('frequencies')}."
            )
    result = _in_band(request, recording)
    has_doubts = len(remarks.warnings) > len(again.remarks.warnings)
    is_found = result.angles and not (is_elsewhere and has_doubts)
    if is_found or request.names_music or nyquist < 1.1 * limit:
        return result
    # Ultrasonic transducers are wider than half a wavelength, so their sound lies above the limit.
    again.remarks.notes.append("No clear source was found below the aliasing limit.")
    higher = replace(wave, band=(top, min(_MOST_ABOVE * limit, nyquist)))
    with suppress(RmraError):  # So many bins may pass the limit on memory.
        above = _in_band(again, _read(again, sound, channels, higher))
        return above if above.angles else result
    return result


def _read(request: Request, sound: Sound, channels: Channels, wave: Wave) -> SoundRecording:
    """What cannot be done is refused before any work."""
    assert wave.band
    if request.window:
        track.check_window(request.window, sound, wave.band)
    lags = _lags(sound_model.checked_music(request, channels), channels, wave)
    return read_sound(sound, channels, wave, lags, request.remarks)


def _lags(music: Music, channels: Channels, wave: Wave) -> int:
    """The longest delay that a frame must span, in half periods of the aliasing limit."""
    if music.manifold.is_lattice:
        return int(music.reach.max())
    transit = step_of(channels) / wave.speed
    return int(music.manifold.extent.max() * transit * aliasing_limit(channels, wave))


def _in_band(request: Request, recording: SoundRecording) -> DoaResult:
    diagnosis = diagnose_sound(request, recording)
    recording = diagnosis.recording
    music = sound_model.checked_music(request, recording.channels)
    fit = sound_model.fit_sound(request, recording, music, diagnosis.pairs_agree)
    windows, points = _track(request, diagnosis, music) if request.window else ([], ())
    is_moving = bool(fit) and track.moves(windows)
    fit = track.spanning(fit, windows) if is_moving else fit
    answer = estimate.of_sound(request, recording, fit, music)
    doubts.of_sound(request, answer, is_moving)
    if diagnosis.is_misleading:
        answer = answer._replace(found=answer.found.widened(ANYWHERE))
    result = _result(request, diagnosis, answer, len(recording.channels.working) - 1)
    return replace(result, spacing=None, frequencies=recording.band, track=points)


def _track(
    request: Request, diagnosis: Diagnosis[SoundRecording], music: Music
) -> tuple[list[Sources], tuple[TrackPoint, ...]]:
    """For each window, the sources that it bears out: none in a pause."""
    assert request.window
    whole, windows, moments = diagnosis.recording, [], []
    lags = _lags(music, whole.channels, whole.wave)
    for time, excerpt in track.windows(whole.sound, request.window):
        recording = analyse(excerpt, whole.channels, whole.wave, lags)[0]
        vars(recording)["search"] = whole.search  # Its tables take longer than a short search.
        if sound_model.needs_music(request, whole.channels):
            fit = votes.locate(recording, music, request.sources, not diagnosis.pairs_agree)
        else:
            fit = room.locate(recording, None)
        found = estimate.of_sound(request, recording, track.joined(fit), music).found
        windows.append(replace(found, spectrum=None))
        moments.append((time, recording.level))
    points = (
        TrackPoint(time, **_fields(found, level, whole.wave))
        for found, (time, level) in zip(track.with_drift(windows), moments, strict=True)
    )
    return windows, tuple(points)


def _fields(found: Sources, level: float, wave: Wave | None) -> dict[str, Any]:
    """In degrees, dB and metres, as a result and a track have them."""
    degrees, uncertainties = found.degrees, found.uncertainties
    ranges: tuple[float | None, ...] = ()
    if wave and (found.method == precision.METHOD or found.nearness.any()):
        ranges = tuple(wave.speed / each if each else None for each in found.nearness.tolist())
    return {
        "angles": tuple(degrees[:, 0].tolist()),
        "powers": tuple((level + 10 * np.log10(found.powers)).tolist()),
        "uncertainties": tuple(uncertainties[:, 0].tolist()),
        "ranges": ranges,
        "elevations": tuple(degrees[:, 1:].ravel().tolist()),
        "elevation_uncertainties": tuple(uncertainties[:, 1:].ravel().tolist()),
    }


def _result(
    request: Request, diagnosis: Diagnosis[Any], answer: estimate.Estimate, most: int
) -> DoaResult:
    """`most` is the limit on sources where it is not MUSIC's."""
    remarks, recording, (found, sought, others, music) = (
        request.remarks,
        diagnosis.recording,
        answer,
    )
    channels = recording.channels
    if music:
        most, capacity = music.capacity, music.capacity_note(channels.failed)
        remarks.notes.insert(0, f"{capacity[0].upper()}{capacity[1:]}.")
    doubts.of_count(request, answer, most)
    doubts.of_table_top(remarks, found)
    positions = sensor_names(channels.array)
    wave = recording.wave if isinstance(recording, SoundRecording) else None
    return DoaResult(
        **_fields(found, recording.level, wave),
        sources=sought,
        max_sources=most,
        positions=tuple(sorted(set(positions))) if channels.radar else positions,
        failed=channels.failed,
        model=found.model,
        method=found.method,
        estimator=music.estimator if music and found.method == music.method else "search",
        snapshots=recording.snapshots,
        notes=(*remarks.notes, *remarks.warnings),
        warnings=tuple(remarks.warnings),
        aliases=_aliases(found),
        horizontal=channels.frame.is_horizontal,
        metres=None if channels.array.positions else channels.array._measured,
        faults=tuple(remarks.faults),
        health=health(diagnosis, found + others),
        suspect=remarks.suspects(None),
        suspect_tx=remarks.suspects("tx"),
        suspect_rx=remarks.suspects("rx"),
        failed_tx=channels.failed_antennas("tx"),
        failed_rx=channels.failed_antennas("rx"),
        _spectrum=found.spectrum,
        _hardware=channels.radar or channels.array,
    )


def _beside(truth: Floats, found: Floats, frame: Frame, result: DoaResult) -> DoaResult:
    """With the truth of a simulation, each source matched to its estimate."""
    error = None
    if len(truth) == len(found):
        order, errors = matched(found, truth, frame)
        truth, error = truth[order], rms(errors)
    return replace(
        result,
        true_angles=tuple(truth[:, 0].tolist()),
        true_elevations=tuple(truth[:, 1:].ravel().tolist()),
        rms_error=error,
    )
