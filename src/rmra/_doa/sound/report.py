"""Turn a finding in sound into degrees, metres and dB, and say what is in doubt."""

import numpy as np

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.estimators.interface import Estimate
from rmra._doa.request import Request
from rmra._doa.sound import music
from rmra._doa.sound.covariance_fit import powers
from rmra._doa.sound.interface import ANYWHERE, Finding, Hearing
from rmra._doa.sound.wavefront import degrees

_IMPRECISE = 5.0  # Degrees of uncertainty.


def describe(hearing: Hearing, finding: Finding, sources: int | None, speed: float) -> Estimate:
    """The first `sources` of a finding, or all. One that is not borne out may be anywhere."""
    order = np.argsort(finding.places[:sources, 0])
    shown = finding.only(order)
    sines = shown.places[:, 0]
    margins = np.where(shown.is_clear, shown.margins, ANYWHERE)
    angles, low, high = (degrees(sines + sign * margins) for sign in (0, -1, 1))
    ranges = tuple(float(speed / each) if each else None for each in shown.places[:, -1])
    at, scores = finding.spectrum
    return Estimate(
        finding.model,
        finding.method,
        angles,
        powers(hearing, finding.places)[order],
        np.maximum(high - angles, angles - low),
        ranges if any(ranges) or finding.model != music.MODEL else (),
        (at, 10 * np.log10((scores + 1e-12) / (scores.max() + 1e-12))),
    )


def doubts(request: Request, finding: Finding, estimate: Estimate, is_moving: bool) -> None:
    """Add the notes and warnings on the sources."""
    notes, warnings, shown = request.remarks.notes, request.remarks.warnings, len(estimate.angles)
    for echo, source, delay in finding.echoes:
        notes.append(
            f"The sound from {degrees(np.array(echo)):.1f}° is an echo of that from "
            f"{degrees(np.array(source)):.1f}°, {1000 * delay:.3g} ms later."
        )
    if finding.misfit:
        warnings.append(_misfit(request, finding))
        return  # That puts everything in doubt.
    is_clear = finding.is_clear[np.argsort(finding.places[:shown, 0])]
    if not is_clear.all():
        named = listing([f"{angle:.1f}°" for angle in estimate.angles[~is_clear]], 10, ", ")
        warnings.append(
            f"The data do not bear out a source at {named}: there may be fewer sources, or they "
            "may be too weak or too close to place."
        )
    if is_moving:
        notes.append("The sources move, so their uncertainties span the track.")
        return
    if finding.is_clear[shown:].any():
        warnings.append(
            f"The data hold more sources than {shown}, or one that moves, so the angles may be "
            f"wrong; {arg('sources', 'auto')} counts them, and {arg('window')} follows them."
        )
    wide = estimate.uncertainties * is_clear
    if wide.max(initial=0) > _IMPRECISE:
        warnings.append(
            f"The angle {estimate.angles[wide.argmax()]:.1f}° may be off by {wide.max():.0f}°."
        )


def _misfit(request: Request, finding: Finding) -> str:
    setup = (
        f"a wrong {arg('pitch')} or {arg('medium')}, several faults or channels in another order"
    )
    if finding.model != music.MODEL:
        return (
            "The sound fits no one wavefront, so the angles may be wrong. Echo of a steady sound "
            f"can do this, or {setup}."
        )
    advice = f" Without {arg('method')}, a model for rooms is tried too." * request.names_music
    return (
        "The sound does not fit plane waves from these directions, so the angles may be wrong. "
        f"Echo or a near source can do this, or {setup}.{advice}"
    )
