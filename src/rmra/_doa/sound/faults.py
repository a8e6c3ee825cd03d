"""Examine the channels of a sound recording, with the direct tests first."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from rmra._base.summary import listing
from rmra._doa.channels import Channels
from rmra._doa.diagnosis import outliers
from rmra._doa.diagnosis.direct import dead_rows, dropout_rows
from rmra._doa.diagnosis.fault import Diagnosis, Fault
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.sound import wiring
from rmra._doa.sound.interface import Hearing
from rmra._doa.sound.levels import Levels
from rmra._doa.sound.steered import Scan

_LEVEL, _PHASE = 3.0, np.radians(25)  # Decibels and radians that no healthy sensor is off by.


class Examination(NamedTuple):
    """What is heard once the faults are dealt with.

    `pairs_agree` if the pairs at each lag have one correlation, as for far sources without echo.
    `is_misleading` if a fault is left that can put the sources anywhere.
    """

    hearing: Hearing
    pairs_agree: bool
    is_misleading: bool


def examine(request: Request, hearing: Hearing, levels: Levels) -> Examination:
    """Say what is wrong with the channels, and with `fail="auto"` mend it."""
    read = hearing.channels
    empty = {read.rows[index]: fault for index, fault in levels.empty().items()}
    working = read.without_broken(empty, request.remarks.notes)
    overloads, copies = _sample_warnings(levels, read, working)
    request.remarks.warnings += overloads + copies

    # Each test sees the channels as the tests before it would have them mended.
    mended = hearing.by(replace(working, is_auto=True))
    faults = _silent(mended, levels.by_block[read.indices(working)])
    mended = mended.by(mended.channels.with_faults(faults))
    wired = wiring.diagnose(mended.search, mended.onsets, mended.channels.alive)
    mended = mended.by(mended.channels.with_faults(wired.faults))
    pairs = _outlier(mended, may_blame=not (wired.rivals or overloads or copies))
    found = Diagnosis(faults + wired.faults + pairs.faults, wired.rivals or pairs.rivals)
    working = request.act_on(found, working)
    is_misleading = bool(wired.rivals or copies)
    if found.faults and not read.is_auto:
        is_misleading |= bool(wired.faults) and len(working.alive) <= wiring.SMALL
        return Examination(hearing.by(working), False, is_misleading)
    return Examination(mended.by(working), pairs.fits and not found.rivals, is_misleading)


def _silent(hearing: Hearing, by_block: Floats) -> tuple[Fault, ...]:
    """The dead channels, and those that drop out."""
    alive = hearing.channels.alive
    sound, sensors = hearing.sound, hearing.geometry.sensors
    # A sensor far from all others hears another part of the sound in each frame, and is not dead.
    nearest = np.sort(np.linalg.norm(sensors[:, None] - sensors, axis=2), axis=1)[:, 1]
    is_judged = nearest < sound.length / sound.sample_rate / hearing.bins.frames / 3
    dead = [i for i in dead_rows(hearing.bins.covariances, hearing.bins.snapshots) if is_judged[i]]
    rest = [index for index in range(len(alive)) if index not in dead]
    dropouts = [rest[index] for index in dropout_rows(by_block[rest])]
    if len(dead + dropouts) > len(alive) - 2:  # No pair is left to judge the others by.
        return ()
    return (
        *(Fault(alive[i], "dead") for i in dead),
        *(Fault(alive[i], "dropout") for i in dropouts),
    )


def _outlier(hearing: Hearing, may_blame: bool) -> Diagnosis:
    """A sensor that the pairs at each lag single out, for its gain or its phase.

    Among few sensors, echo and the usual errors single one out by chance. There its level, or its
    phase against the wavefront of the onsets, must be far off as well.
    """
    bins, alive = hearing.bins, hearing.channels.alive
    found = outliers.diagnose(bins.covariances, alive, bins.snapshots)
    suspects = [fault for each in (found.faults, *found.rivals) for fault in each]
    # A room gives a tone any level and phase, so a tone counts only if the others fit without echo.
    may_be_echo = not len(bins.active.units) or (bins.has_only_tones and not found.fits)
    if not suspects or not may_blame or may_be_echo:
        return Diagnosis(fits=found.fits and not suspects)
    if len(alive) > wiring.SMALL:
        return found
    levels = 10 * np.log10(np.einsum("bii->bi", bins.active.units).real + 1e-30).mean(axis=0)
    is_off = np.abs(levels - np.median(levels)) > _LEVEL
    for source, _ in islice(Scan(hearing.search, hearing.onsets).candidates(), 1):
        is_off |= np.abs(np.angle(wiring.agreement(source))) > _PHASE
    faults = tuple(fault for fault in suspects if is_off[alive.index(fault.position)])
    if len(faults) > 1:
        return Diagnosis(rivals=tuple((fault,) for fault in faults), fits=False)
    return Diagnosis(faults, fits=found.fits and bool(faults))


def _sample_warnings(
    levels: Levels, read: Channels, working: Channels
) -> tuple[list[str], list[str]]:
    """Of overloaded, and of identical channels. `read` are those that `levels` has."""
    keep, numbers = read.indices(working), np.add(working.rows, 1)

    def named(is_meant: np.ndarray) -> str:
        if is_meant.all():
            return "All channels are"
        listed = listing(numbers[is_meant], 8, ", ")
        return f"Channels {listed} are" if is_meant.sum() > 1 else f"Channel {listed} is"

    warnings = []
    causes = ("clipped", "clipped by integer overflow, which wraps loud samples around")
    for is_overloaded, cause in zip(levels.overloads(), causes, strict=True):
        if is_overloaded[keep].any():
            warnings.append(
                f"{named(is_overloaded[keep])} {cause}. Clipping can add false sources; record "
                "with less gain."
            )
    copies = levels.copies()[np.ix_(keep, keep)]
    if (is_copy := copies[copies.sum(axis=1).argmax()]).sum() < 2:
        return warnings, []
    return warnings, [
        f"{named(is_copy)} identical, as when one channel was copied to the others. Copies look "
        "like a source at 0°, wherever the sound came from."
    ]
