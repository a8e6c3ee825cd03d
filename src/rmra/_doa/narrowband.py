"""From one covariance to angles, with every reason to doubt them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa import choice, grid
from rmra._doa.bound import rms
from rmra._doa.channels import Channels
from rmra._doa.data import Measurement
from rmra._doa.diagnosis import narrowband_faults, wavefront
from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.estimators import coherent
from rmra._doa.estimators.interface import Estimate, Fit, Observation
from rmra._doa.estimators.likelihood import least_squares_powers
from rmra._doa.estimators.music import Music
from rmra._doa.model import Floats
from rmra._doa.request import Request, misfit
from rmra._doa.result import DoaResult

_NEAR_WRAP = 0.998 * np.pi  # At half a wavelength, 86.4°.
_IMPRECISE = 8.0  # Degrees of uncertainty.
_NEAR = 0.8  # Radians of phase across the coarray: an eighth of a beamwidth.
_ONE_SIDED = 0.82  # A 95% margin on one side, over that on both.
_COMPARABLE = 0.25  # A source this strong, against the weakest that is reported, might be meant.


def estimate(
    request: Request, measured: Measurement, spacing: float, truth: Floats | None = None
) -> DoaResult:
    """A simulation has its `truth`, which shows its errors better than a review could."""
    earlier = len(request.remarks.warnings)
    measured, fit, agree = _examined(request, measured, spacing)
    is_explained = len(request.remarks.warnings) > earlier  # By a fault that is still in the data.
    observation, channels = measured.observation(spacing), measured.channels
    music, sources = request.music_for(channels), request.sources or int(fit.is_needed.sum())
    found, others = fit.only(fit.ranking[:sources]), fit.only(fit.ranking[sources:])
    polynomial = music.null_polynomial(observation.covariance, min(sources, music.lags))
    method = "ml"
    if request.method != "ml" and sources <= music.lags:
        by_music, is_right = _by_music(music.phases(polynomial, sources), fit, observation, music)
        if (is_right and len(by_music.powers) == sources) or request.names_music:
            found, method = by_music, music.method
        elif fit.model != coherent.MODEL:
            request.remarks.notes.append(
                "Coarray MUSIC misplaces a source here, so the angles are those of maximum "
                "likelihood."
            )
    is_music = method != "ml"
    if fit.model == coherent.MODEL and not request.names_music:
        request.remarks.notes.append(
            f"With so few snapshots ({measured.snapshots}), the sources are fitted as coherent."
            if (measured.snapshots or FEWEST_SNAPSHOTS) < FEWEST_SNAPSHOTS
            else "The sources are correlated, as echoes are, so they are fitted as coherent."
        )
    found = _in_view(request, found, spacing, truth)
    angles = grid.to_angles(found.phases[:, 0], spacing)
    uncertainties = _in_degrees(found, spacing)
    if request.names_music:
        _doubt_snapshots(request, measured, sources)
    is_judged = measured.worth is None or measured.worth >= FEWEST_SNAPSHOTS
    misleads_music = request.names_music and is_judged and not agree
    if (misleads_music or not fit.fits) and not is_explained:
        request.remarks.warnings.append(
            misfit(False, bool(channels.faults), measured.worth is None)
        )
    if fit.fits and truth is None and not is_explained:
        _review(request, found, others, observation, angles, uncertainties)
    aliases = _aliases(request, angles, spacing)
    powers = 10 * np.log10(found.powers) + measured.level
    is_coherent = fit.model == coherent.MODEL and not request.names_music
    most = coherent.capacity(observation.manifold) if is_coherent else max(sources, music.lags)
    is_limited_by_lags = is_music or (not is_coherent and sources <= music.lags)
    return request.result(
        channels,
        Estimate(
            coherent.MODEL if is_coherent else "uncorrelated",
            method,
            angles,
            powers,
            uncertainties,
            spectrum=None if is_limited_by_lags else coherent.spectrum(observation, found),
        ),
        music=music if is_limited_by_lags else None,
        max_sources=most,
        sources=sources,
        snapshots=measured.snapshots,
        true_angles=None if truth is None else tuple(truth.tolist()),
        rms_error=rms(angles - truth) if truth is not None and len(truth) == len(angles) else None,
        spacing=spacing,
        aliases=aliases,
        _polynomial=polynomial,
    )


def require_capacity(request: Request, channels: Channels) -> None:
    """Refuse more sources than the method can place."""
    sources = request.sources or 1
    if request.method == "ml" and sources > choice.MAX_FITTED_SOURCES:
        raise RmraError(f"{arg('method', 'ml')} has a limit of {choice.MAX_FITTED_SOURCES} sources")
    lags = request.music_for(channels).lags
    if request.names_music or sources > choice.ml_capacity(channels.manifold(), lags):
        request.music(channels)


def _examined(
    request: Request, measured: Measurement, spacing: float
) -> tuple[Measurement, Fit, bool]:
    """The data once their faults are dealt with, the best fit, and whether their lags agree."""

    def fitted(agree: bool) -> Fit:
        require_capacity(request, measured.channels)
        music = request.music_for(measured.channels)
        return choice.best_fit(measured.observation(spacing), request.sources, music, agree)

    found = narrowband_faults.diagnose(measured, spacing, request.sources)
    measured = measured.of(request.act_on(found, measured.channels))
    fit = fitted(agree := found.fits)
    # Where the lags could not judge, the fitted wavefronts may. A second fault shows after a first.
    for _ in range(0 if found.fits or found.rivals else 2):
        channels = measured.channels
        if channels.faults and not channels.is_auto:
            break
        found = wavefront.diagnose(measured.observation(spacing), channels, request.sources, fit)
        measured = measured.of(request.act_on(found, channels))
        if measured.channels.rows == channels.rows:
            break
        fit = fitted(False)
    return measured, fit, agree


def _by_music(phases: Floats, fit: Fit, observation: Observation, music: Music) -> tuple[Fit, bool]:
    """MUSIC's sources as the fit appraises them, and whether they have all that it needs.

    One of them holds if a source of the fit is near, and no other one is nearer to that source.
    Its margin is that source's, widened by the distance between them.
    """
    column = phases[:, None]
    if not len(phases):
        return fit.only(np.zeros(0, dtype=int)), not fit.is_needed.any()
    apart = np.abs(grid.wrapped(column - fit.phases[:, 0]))
    nearest = apart.argmin(axis=1)
    distance, margins = apart.min(axis=1), fit.margins[nearest, 0]
    near = _NEAR / music.lags if fit.model != coherent.MODEL or len(fit.powers) == 1 else 0
    tolerance = np.maximum(margins, min(near, grid.to_phases(np.array(1.0), 0.5).item()))
    is_mutual = apart.argmin(axis=0)[nearest] == np.arange(len(phases))
    is_close = is_mutual & (distance <= tolerance)
    holds = (
        is_mutual & fit.is_needed[nearest] & (distance <= np.maximum(margins, _NEAR / music.lags))
    )
    wanted = fit.ranking[: min(len(phases), fit.is_needed.sum())]
    appraised = replace(
        fit,
        phases=column,
        powers=np.where(holds, fit.powers[nearest], least_squares_powers(observation, column)),
        margins=np.maximum(margins, distance + _ONE_SIDED * margins)[:, None],
        is_needed=holds,
    )
    return appraised, bool(np.isin(wanted, nearest[is_close]).all())


def _in_view(request: Request, found: Fit, spacing: float, truth: Floats | None) -> Fit:
    """The sources at real angles, ascending."""
    is_visible: NDArray[np.bool_] = grid.is_visible(found.phases[:, 0], spacing)
    if not is_visible.all():
        request.remarks.warnings.append(
            f"A peak lies at no real angle for a grid step of {spacing:.4g} wavelengths: the step "
            "is larger than that, or there are fewer sources."
        )
    found = found.only(np.flatnonzero(is_visible))
    phases = grid.unaliased(found.phases[:, 0], spacing, truth)
    return replace(found, phases=phases[:, None]).only(np.argsort(phases))


def _in_degrees(found: Fit, spacing: float) -> Floats:
    """Each margin as an angle: the wider of its two sides."""
    phases, margins = found.phases[:, 0], found.margins[:, 0]
    low, middle, high = (grid.to_angles(phases + side * margins, spacing) for side in (-1, 0, 1))
    return np.asarray(np.maximum(middle - low, high - middle))


def _doubt_snapshots(request: Request, measured: Measurement, sources: int) -> None:
    """Coarray MUSIC needs enough snapshots for the sources to look uncorrelated."""
    snapshots, worth = measured.snapshots, measured.worth
    if snapshots is not None and 1 < sources > snapshots / FEWEST_SNAPSHOTS:
        request.remarks.warnings.append(
            f"With so few snapshots ({snapshots}) the sources look correlated, which coarray "
            "MUSIC assumes they are not; do not trust these angles."
        )
    elif sources > 1 and worth is not None and worth < 2 * FEWEST_SNAPSHOTS:
        request.remarks.warnings.append(
            f"The signals change so slowly that the snapshots are worth about {worth:.0f}, and the "
            "sources look correlated; do not trust these angles."
        )


def _review(
    request: Request,
    found: Fit,
    others: Fit,
    observation: Observation,
    angles: Floats,
    uncertainties: Floats,
) -> None:
    """Warn of each angle that is in doubt. `others` are the fit's sources that are not reported."""
    remarks, extent = request.remarks, observation.manifold.extent
    if not found.is_needed.all():
        named = listing([f"{angle:.1f}°" for angle in angles[~found.is_needed]], 10, ", ")
        advice = f" {arg('method', 'auto')} may place them." * request.names_music
        remarks.warnings.append(
            f"The data do not bear out a source at {named}: there may be fewer sources, or they "
            f"may be too weak or too close to place.{advice}"
        )
    is_wide = (uncertainties > _IMPRECISE) | (found.margins * extent > np.pi).any(axis=1)
    if (is_wide := is_wide & found.is_needed).any():
        worst = np.where(is_wide, uncertainties, 0).argmax()
        remarks.warnings.append(
            f"The angle {angles[worst]:.1f}° is uncertain by ±{uncertainties[worst]:.2g}°."
        )
    unreported = others.powers[others.is_needed]
    if len(unreported) and len(angles):
        more = f"The data hold more sources than {request.sources}"
        advice = f"{arg('sources', 'auto')} counts them"
        if unreported.max() > _COMPARABLE * found.powers.min():
            remarks.warnings.append(f"{more}, so the angles may be wrong; {advice}.")
        else:
            remarks.notes.append(f"{more}, but the others are weaker; {advice}.")


def _aliases(request: Request, angles: Floats, spacing: float) -> tuple[tuple[float, ...], ...]:
    aliases = tuple(grid.aliases(angle, spacing) for angle in angles)
    if any(aliases):
        request.remarks.warnings.append(
            f"With a grid step of {spacing:.4g} wavelengths, the data cannot tell an angle from "
            "its aliases."
        )
    elif (np.abs(grid.to_phases(angles, spacing)) > _NEAR_WRAP).any():
        request.remarks.warnings.append(
            "An angle is so near the edge of the view that its sign may be wrong."
        )
    return aliases
