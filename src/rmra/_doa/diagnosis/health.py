"""A row for each channel: what it holds, how it differs from the others, and the verdict."""

import numpy as np

from rmra._doa.diagnosis.by_onsets import agreement
from rmra._doa.diagnosis.repair import Diagnosis
from rmra._doa.diagnosis.silence import squared_coherences
from rmra._doa.directions import Complexes, Flags
from rmra._doa.estimators import coherent
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, FEWEST_SNAPSHOTS
from rmra._doa.recording.recording import Recording
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.result import ChannelHealth
from rmra._doa.sources import Sources
from rmra._doa.wideband.steered import Beam
from rmra._model.array import sensor_names

_ONSETS = 1000  # A limit on time.


def health(diagnosis: Diagnosis[Recording], found: Sources) -> tuple[ChannelHealth, ...]:
    """The channels are as they were recorded, so a swap shows in their phases."""
    recording, verdicts = diagnosis.as_read, diagnosis.verdicts
    channels = recording.channels
    is_ok = np.array([channel not in verdicts for channel in channels.working])
    if is_ok.sum() < 2:
        is_ok[:] = True
    powers = np.einsum("bii->i", recording.covariances).real
    levels = recording.unit + 10 * np.log10(powers + 1e-300)
    coherences = np.full(len(powers), np.nan)
    worth = np.array([ASSUMED_SNAPSHOTS]) if recording.worth is None else recording.worth
    if worth.sum() >= FEWEST_SNAPSHOTS:
        squares = squared_coherences(recording.covariances, worth)[0] @ is_ok
        coherences = np.sqrt(np.clip(squares / (is_ok.sum() - is_ok), 0, 1))
    gains, found = np.full(len(powers), np.nan, dtype=complex), found[found.is_clear]
    if found and isinstance(diagnosis.audible, SoundRecording):
        gains[channels.indices(diagnosis.audible.channels)] = _of_onsets(diagnosis.audible, found)
    elif found:
        gains = _of_snapshots(recording, found, is_ok)
    if (usual := gains[is_ok & np.isfinite(gains)]).any():
        gains = gains / np.median(np.abs(usual)) * np.exp(-1j * np.angle(usual.sum()))
    decibels, degrees = 20 * np.log10(np.abs(gains) + 1e-15), np.degrees(np.angle(gains))
    values = np.column_stack([levels, decibels, degrees, coherences])
    rows = dict(zip(channels.working, values.tolist(), strict=True))
    table = []
    for channel, name in enumerate(sensor_names(channels.array)):
        usual_verdict = "ok" if channel in rows else "left out"
        verdict = "dead" if channel in channels.empty else verdicts.get(channel, usual_verdict)
        measured = rows.get(channel, [np.nan] * 4)
        level, gain, phase, coherence = (None if np.isnan(x) else x for x in measured)
        phase = None if verdict == "dead" else phase
        table.append(ChannelHealth(channel + 1, name, level, gain, phase, coherence, verdict))
    return tuple(table)


def _of_snapshots(recording: Recording, found: Sources, is_ok: Flags) -> Complexes:
    """The factor that best turns each one's modelled correlations with the others into its own."""
    covariance, a = (
        recording.observation.covariance,
        recording.channels.manifold.steering(found.cosines),
    )
    if found.model == coherent.MODEL:
        inverse = np.linalg.pinv(a[is_ok], 1e-6)
        model = a @ (inverse @ covariance[np.ix_(is_ok, is_ok)] @ inverse.conj().T) @ a.conj().T
    else:
        model = a * found.powers @ a.conj().T
    model *= is_ok & ~np.eye(len(a), dtype=bool)
    return np.asarray(
        (covariance * model.conj()).sum(axis=1) / ((np.abs(model) ** 2).sum(axis=1) + 1e-300)
    )


def _of_onsets(recording: SoundRecording, found: Sources) -> Complexes:
    """Each one's level and phase against the wavefront of the strongest source."""
    onsets, place = recording.onsets.sample(_ONSETS), found.places[found.ranking[0]]
    source = Beam(recording.wavefronts, onsets, place, np.zeros(len(onsets)))
    if not source.claims.sum():
        return np.full(len(recording.channels.working), np.nan, dtype=complex)
    levels = source.claims @ onsets.magnitudes / recording.wavefronts.levels(place)
    return np.asarray(levels * np.exp(1j * np.angle(agreement(source))))
