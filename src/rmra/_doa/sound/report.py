"""Turn a finding in sound into degrees, metres and dB, and say what is in doubt."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.estimators.interface import Estimate
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.sound import votes
from rmra._doa.sound.covariance_fit import powers
from rmra._doa.sound.interface import ANYWHERE, Finding, Hearing
from rmra._doa.sound.wavefront import degrees

_IMPRECISE = 8.0  # Degrees of uncertainty.
_PATH = 3  # So many neighbours that are heard in turn are one source on its way.


def describe(hearing: Hearing, finding: Finding, sources: int | None, speed: float) -> Estimate:
    """The first `sources` of a finding, or all. One that is not borne out may be anywhere."""
    order = _order(finding, sources)
    shown = finding.only(order)
    cosines, margins = shown.places[:, :-1], shown.margins + ANYWHERE * ~shown.is_clear[:, None]
    angles = degrees(cosines)
    corners = np.array(list(product((-1, 1), repeat=cosines.shape[1])))[:, None]
    uncertainties = np.abs(degrees(cosines + corners * margins) - angles).max(axis=0)
    ranges = tuple(float(speed / each) if each else None for each in shown.places[:, -1])
    at, scores = finding.spectrum
    return Estimate(
        finding.model,
        finding.method,
        angles[:, 0],
        powers(hearing, finding.places)[order],
        uncertainties[:, 0],
        ranges if any(ranges) or finding.model != votes.MODEL else (),
        (at, 10 * np.log10((scores + 1e-12) / (scores.max() + 1e-12))),
        elevations=tuple(angles[:, 1:].ravel().tolist()),
        elevation_uncertainties=tuple(uncertainties[:, 1:].ravel().tolist()),
    )


def _order(finding: Finding, sources: int | None) -> NDArray[np.int_]:
    return np.argsort(degrees(finding.places[:sources, :-1])[:, 0])


def _named(place: Floats) -> str:
    angles = [f"{angle:.1f}°" for angle in degrees(place[:-1])]
    return f"({', '.join(angles)})" if angles[1:] else angles[0]


def doubts(request: Request, finding: Finding, estimate: Estimate, is_moving: bool) -> None:
    """Add the notes and warnings on the sources."""
    notes, warnings, count = request.remarks.notes, request.remarks.warnings, len(estimate.angles)
    shown = finding.only(_order(finding, count))
    for echo, source, delay in finding.echoes:
        notes.append(
            f"The sound from {_named(echo)} is an echo of that from {_named(source)}, "
            f"{1000 * delay:.{1 + (delay < 1e-3) * 2}f} ms later."
        )
    if finding.misfit:
        warnings.append(_misfit(request, finding))
        return  # That puts everything in doubt.
    if not shown.is_clear.all():
        named = listing([_named(place) for place in shown.places[~shown.is_clear]], 10, ", ")
        warnings.append(
            f"The data do not bear out a source at {named}: there may be fewer sources, or they "
            "may be too weak or too close to place."
        )
    if is_moving:
        notes.append("The sources move, so their uncertainties span the track.")
        return
    if not request.window and max(map(len, finding.paths()), default=0) >= _PATH:
        warnings.append(
            f"A source seems to move, and shows at several angles; {arg('window')} follows it."
        )
    elif finding.is_clear[count:].any():
        warnings.append(
            f"The data hold more sources than {count}, or one that moves, so the angles may be "
            f"wrong; {arg('sources', 'auto')} counts them, and {arg('window')} follows them."
        )
    for name, angles, uncertainties in (
        ("azimuth" if estimate.elevations else "angle", estimate.angles, estimate.uncertainties),
        ("elevation", estimate.elevations, estimate.elevation_uncertainties),
    ):
        if len(angles) and (wide := shown.is_clear * uncertainties).max() > _IMPRECISE:
            warnings.append(
                f"The {name} {angles[wide.argmax()]:.1f}° may be off by {wide.max():.0f}°."
            )


def _misfit(request: Request, finding: Finding) -> str:
    setup = (
        f"a wrong {arg('pitch')} or {arg('medium')}, several faults or channels in another order"
    )
    if finding.model != votes.MODEL:
        return (
            "The sound fits no one wavefront, so the angles may be wrong. Echo of a steady sound "
            f"can do this, or {setup}."
        )
    advice = f" Without {arg('method')}, a model for rooms is tried too." * request.names_music
    return (
        "The sound does not fit plane waves from these directions, so the angles may be wrong. "
        f"Echo or a near source can do this, or {setup}.{advice}"
    )
