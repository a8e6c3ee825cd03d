"""The tests for faults in sound, in the order in which each clears the next."""

from functools import partial
from itertools import islice

import numpy as np

from rmra._doa.diagnosis import by_onsets
from rmra._doa.diagnosis.outliers import off_level, outlier
from rmra._doa.diagnosis.repair import Diagnosis, Verdict
from rmra._doa.diagnosis.silence import dead_rows, dropout_rows
from rmra._doa.recording.channels import Defect
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.request import Request
from rmra._doa.wideband.steered import Scan

_MOST_REPAIRS = 3  # A limit on time.
# Empirical, checked by `doa_sound.py faults`: dB and radians that no healthy sensor is off by.
_LEVEL, _PHASE = 3.0, np.radians(25)


def diagnose_sound(request: Request, recording: SoundRecording) -> Diagnosis[SoundRecording]:
    diagnosis = Diagnosis(recording, request.remarks)
    diagnosis.run(_silent)
    diagnosis.audible = diagnosis.mended
    # On a small array, a second repair would fit whatever the first one leaves.
    is_small = len(diagnosis.mended.channels.working) <= by_onsets.SMALL
    most, is_miswired = 1 if is_small else _MOST_REPAIRS, False
    for repairs in range(most + 1):
        verdict = diagnosis.run(partial(by_onsets.mismatching, may_rewire=repairs < most))
        is_miswired |= bool(verdict.defects)
        if not (verdict.fits or verdict.rivals):
            request.remarks.warnings.append(
                "Some channels do not follow the wavefront, but the rest do not fit it well "
                "either, so none is blamed. A very near source or wrong positions can do this."
            )
        if all(defect.kind == "dead" for defect in verdict.defects):
            break
    diagnosis.is_misleading = bool(diagnosis.rivals) or recording.has_copies
    # The pairs at a lag do not agree on a close source, nor the levels.
    is_close = diagnosis.mended.search.is_close
    may_blame = not (diagnosis.is_misleading or recording.is_clipped or is_close)
    fits = diagnosis.run(partial(_outlier, may_blame=may_blame)).fits
    diagnosis.pairs_agree = fits and not diagnosis.is_unresolved
    if is_miswired and len(recording.channels.working) <= by_onsets.SMALL:
        diagnosis.is_misleading |= not recording.channels.is_auto
    return diagnosis


def _silent(recording: SoundRecording) -> Verdict:
    """The dead channels, and those that drop out."""
    sound, sensors = recording.sound, recording.wavefronts.sensors
    # A sensor far from all others hears another part of the sound in each frame, and is not dead.
    nearest = np.sort(np.linalg.norm(sensors[:, None] - sensors, axis=2), axis=1)[:, 1]
    is_judged = nearest < sound.length / sound.sample_rate / recording.snapshots / 3
    dead = [i for i in dead_rows(recording.covariances, recording.worth) if is_judged[i]]
    rest = [index for index in range(len(sensors)) if index not in dead]
    dropouts = [rest[index] for index in dropout_rows(recording.block_powers[rest], has_echo=True)]
    if len(rest) - len(dropouts) < 2:  # No pair is left to judge the others by.
        return Verdict()
    return Verdict((Defect("dead", tuple(dead)), Defect("dropout", tuple(dropouts))))


def _outlier(recording: SoundRecording, may_blame: bool) -> Verdict:
    """A sensor that the pairs at each lag single out, for its gain or its phase.

    Among few sensors, echo and the usual errors single one out by chance. There its level, or its
    phase against the wavefront of the onsets, must be far off as well.
    """
    units = recording.active.units
    if not recording.channels.manifold.is_lattice:
        may_blame &= not recording.has_only_tones
        return Verdict(off_level(units) if may_blame else (), fits=False)
    found = outlier(recording)
    # A room gives a tone any level and phase, so a tone counts only if the others fit without echo.
    may_be_echo = not len(units) or (recording.has_only_tones and not found.fits)
    if not found.suspects or not may_blame or may_be_echo:
        return Verdict(fits=found.fits and not found.suspects)
    if len(recording.channels.working) > by_onsets.SMALL:
        return found
    levels = 10 * np.log10(np.einsum("bii->bi", units).real + 1e-30).mean(axis=0)
    is_off = np.abs(levels - np.median(levels)) > _LEVEL
    for source, _ in islice(Scan(recording.search, recording.onsets).candidates(), 1):
        is_off |= np.abs(np.angle(by_onsets.agreement(source))) > _PHASE
    suspects = [defect for defect in found.suspects if is_off[defect.members]]
    return Verdict.among(suspects, fits=found.fits and bool(suspects))
