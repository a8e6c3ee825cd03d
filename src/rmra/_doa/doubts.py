"""Stage 5: the warnings and notes that say why an angle may be wrong."""

import numpy as np

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.diagnosis.repair import Diagnosis
from rmra._doa.directions import Floats
from rmra._doa.estimate import Estimate
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, FEWEST_SNAPSHOTS, Manifold
from rmra._doa.recording.recording import Recording
from rmra._doa.request import Remarks, Request
from rmra._doa.sources import Sources
from rmra._doa.wideband.room import paths

# When to speak. These are choices, and move no angle.
_NEAR_WRAP = 0.998  # Of the edge of the view: at half a wavelength, 86.4°.
_IMPRECISE, _IMPRECISE_SOUND = 10.0, 8.0  # Degrees of uncertainty.
_COMPARABLE = 0.25  # A source this strong, against the weakest that is reported, might be meant.
_LOW = 0.85  # The cosine of about 30° above a plane.
_PATH = 3  # So many neighbours that are heard in turn are one source on its way.


def of_snapshots(
    request: Request, diagnosis: Diagnosis[Recording], estimate: Estimate, is_simulated: bool
) -> None:
    """A fault that is left has had its warning, and a simulation shows its errors by itself."""
    recording, found, remarks = diagnosis.recording, estimate.found, request.remarks
    observation = recording.observation
    if request.names_music and estimate.sought > 1:
        _of_few_snapshots(remarks, recording, estimate.sought)
    misleads_music = request.names_music and not (diagnosis.pairs_agree or observation.is_brief)
    if not diagnosis.is_unresolved:
        if misleads_music or not found.fits:
            _of_misfit(remarks, observation.snapshots)
        if found.fits and not is_simulated:
            _of_unclear(request, found, may_try_auto=request.names_music)
            _of_precision(remarks, estimate, observation.manifold)
            _of_others(request, estimate)
    if observation.manifold.is_lattice:
        _of_aliases(remarks, found.cosines, observation.manifold)


def _of_few_snapshots(remarks: Remarks, recording: Recording, sources: int) -> None:
    """Coarray MUSIC needs enough snapshots for the sources to look uncorrelated."""
    snapshots, worth = recording.snapshots, recording.observation.snapshots
    if snapshots is not None and snapshots < sources * FEWEST_SNAPSHOTS:
        remarks.warnings.append(
            f"With so few snapshots ({snapshots}) the sources look correlated, which coarray "
            "MUSIC assumes they are not; do not trust these angles."
        )
    elif worth is not None and worth < 2 * FEWEST_SNAPSHOTS:
        remarks.warnings.append(
            f"The signals change so slowly that the snapshots are worth about {worth:.0f}, and the "
            "sources look correlated; do not trust these angles."
        )


def _of_misfit(remarks: Remarks, snapshots: float | None) -> None:
    text = "The data do not fit the model of uncorrelated far sources, so the angles may be wrong."
    if not remarks.faults:
        text += " They fit no single fault either, so no sensor is blamed."
    text += " Coherent sources, coupling, a near source, several faults or rows in another order"
    text += " can do this."
    if snapshots is None:
        text += (
            f" So can fewer than {ASSUMED_SNAPSHOTS} snapshots; {arg('snapshots')} says how many."
        )
    remarks.warnings.append(text)


def _of_unclear(request: Request, found: Sources, may_try_auto: bool = False) -> None:
    if not found.is_clear.all():
        named = listing([_named(found, each) for each in found.cosines[~found.is_clear]], 10, ", ")
        advice = f" {arg('method', 'auto')} may place them." if may_try_auto else ""
        request.remarks.warnings.append(
            f"The data do not bear out a source at {named}: there may be fewer sources, or they "
            f"may be too weak or too close to place.{advice}"
        )


def _of_precision(remarks: Remarks, estimate: Estimate, manifold: Manifold) -> None:
    """A margin is too wide if it passes the main lobe of the longest lag that was used."""
    found, music = estimate.found, estimate.music
    extent = music.reach if music and found.method == music.method else manifold.extent
    degrees = found.firm_uncertainties.max(axis=1)
    is_past_lobe = (found.margins * extent * 2 * manifold.spacing > 1).any(axis=1)
    is_wide = found.is_clear & (is_past_lobe | (degrees > _IMPRECISE))
    if is_wide.any():
        worst = np.where(is_wide, degrees, 0).argmax()
        remarks.warnings.append(
            f"The angle {_named(found, found.cosines[worst])} is uncertain by "
            f"±{degrees[worst]:.3g}°."
        )


def _of_others(request: Request, estimate: Estimate) -> None:
    unreported = estimate.others.powers[estimate.others.is_clear]
    if len(unreported) and estimate.found:
        more = f"The data hold more sources than {request.sources}"
        advice = f"{arg('sources', 'auto')} counts them"
        if unreported.max() > _COMPARABLE * estimate.found.powers.min():
            request.remarks.warnings.append(f"{more}, so the angles may be wrong; {advice}.")
        else:
            request.remarks.notes.append(f"{more}, but the others are weaker; {advice}.")


def _of_aliases(remarks: Remarks, cosines: Floats, manifold: Manifold) -> None:
    spacing, periods = manifold.coarsest_spacing, manifold.periods
    nearest = cosines[:, None] + np.vstack([periods, -periods])
    if spacing > 0.5 + 1e-9 and (np.linalg.norm(nearest, axis=-1) < 1).any():
        between = "" if np.isclose(spacing, manifold.spacing) else " between the working sensors"
        remarks.warnings.append(
            f"With a grid step of {spacing:.4g} wavelengths{between}, the data cannot tell an "
            "angle from its aliases."
        )
    elif (2 * manifold.spacing * np.abs(cosines) > _NEAR_WRAP).any():
        remarks.warnings.append(
            "An angle is so near the edge of the view that its sign may be wrong."
        )


def of_sound(request: Request, estimate: Estimate, is_moving: bool) -> None:
    found, notes, warnings = estimate.found, request.remarks.notes, request.remarks.warnings
    for echo, source, delay in found.echoes:
        later = f"{1000 * delay:.3f}" if delay < 1e-3 else f"{1000 * delay:.1f}"
        notes.append(
            f"The sound from {_named(found, echo)} is an echo of that from "
            f"{_named(found, source)}, {later} ms later."
        )
    if not found.fits:  # That puts everything in doubt.
        warnings.append(_sound_misfit(request, estimate))
        return
    _of_unclear(request, found)
    if is_moving:
        notes.append("The sources move, so their uncertainties span the track.")
        return
    if not request.window and any(len(path) >= _PATH for path in paths(found + estimate.others)):
        warnings.append(
            f"A source seems to move, and shows at several angles; {arg('window')} follows it."
        )
    elif estimate.others.is_clear.any():
        warnings.append(
            f"The data hold more sources than {len(found)}, or one that moves, so the angles may "
            f"be wrong; {arg('sources', 'auto')} counts them, and {arg('window')} follows them."
        )
    clear = found[found.is_clear]
    names = ("angle",) if found.cosines.shape[1] == 1 else ("azimuth", "elevation")
    for name, angles, margins in zip(
        names, clear.degrees.T, clear.firm_uncertainties.T, strict=False
    ):
        if margins.max(initial=0) > _IMPRECISE_SOUND:
            worst = margins.argmax()
            warnings.append(f"The {name} {angles[worst]:.1f}° may be off by {margins[worst]:.0f}°.")


def _sound_misfit(request: Request, estimate: Estimate) -> str:
    setup = (
        f"a wrong {arg('pitch')} or {arg('medium')}, several faults or channels in another order"
    )
    if not estimate.music:
        return (
            "The sound fits no one wavefront, so the angles may be wrong. Echo of a steady sound "
            f"or a very near source can do this, or {setup}."
        )
    advice = f" Without {arg('method')}, a model for rooms is tried too."
    return (
        "The sound does not fit plane waves from these directions, so the angles may be wrong. "
        f"Echo or a near source can do this, or {setup}.{advice if request.names_music else ''}"
    )


def of_count(request: Request, estimate: Estimate, most: int) -> None:
    """`most` is the limit on the number of sources."""
    notes, warnings, sought = request.remarks.notes, request.remarks.warnings, estimate.sought
    if len(estimate.found) < sought:
        warnings.append(f"The spectrum has only {len(estimate.found)} peaks for {sought} sources.")
    if not sought:
        warnings.append("No source stands clear of the noise; very many can look like none.")
    elif request.sources is None:
        notes.append(f"The data hold {sought} {'sources' if sought > 1 else 'source'}.")
        if sought == most:
            warnings.append("That is as many sources as it can count, so there may be more.")
        elif sought > 2 / 3 * most:
            notes.append("So near its limit, the count can be off by a few.")


def of_table_top(remarks: Remarks, found: Sources) -> None:
    """Angles from broadside say little of a source that lies in the array's plane."""
    frame = found.frame
    is_level = frame.axes is not None and len(frame.axes) == 2 and not frame.axes[:, 2].any()
    if (
        is_level
        and not frame.is_horizontal
        and (np.linalg.norm(found.cosines, axis=1) > _LOW).any()
    ):
        remarks.notes.append(
            f"A source lies near the array's plane; {arg('horizontal', True)} gives its azimuth "
            "over 360°."
        )


def _named(found: Sources, cosines: Floats) -> str:
    text = ", ".join(f"{angle:.1f}°" for angle in found.frame.degrees(cosines))
    return text if len(cosines) == 1 else f"({text})"
