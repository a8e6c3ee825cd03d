"""From one covariance to angles: deal with the faults, fit a model, and check MUSIC against it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa import choice, doubts, grid
from rmra._doa.bound import rms
from rmra._doa.channels import Channels
from rmra._doa.data import Measurement
from rmra._doa.diagnosis import narrowband_faults, wavefront
from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.interface import Estimate, Fit
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.result import DoaResult, Remarks

_MOST_RIVALS = 4
_QUICK_SIMULATION = 100  # Sensors and sources. Past this, MUSIC's angles are only appraised.


class _Examined(NamedTuple):
    """The data once their faults are dealt with, and the best fit to them.

    `agree` says whether the pairs at each lag agree, and `is_faulty` that a fault is still in.
    """

    measured: Measurement
    run: choice.MusicRun
    fit: Fit
    agree: bool
    is_faulty: bool


def estimate(
    request: Request, measured: Measurement, spacing: float, truth: Floats | None = None
) -> DoaResult:
    """A simulation has its `truth`, a row for each source, which shows its errors by itself."""
    measured, run, fit, agree, is_faulty = _examined(request, measured, spacing, truth is not None)
    observation, music, remarks = run.observation, run.music, request.remarks
    sources = request.sources or int(fit.is_needed.sum())
    found, others = fit.only(fit.ranking[:sources]), fit.only(fit.ranking[sources:])
    is_coherent = fit.model == coherent.MODEL and not request.names_music
    method = "ml"
    if request.method != "ml" and sources <= music.lags:
        by_music, is_right = choice.appraised(run, sources, fit)
        if request.names_music or is_right:
            found, method = by_music, music.method
        elif not is_coherent:
            remarks.notes.append(
                "Coarray MUSIC misplaces a source here, so the angles are those of maximum "
                "likelihood."
            )
    if is_coherent:
        remarks.notes.append(_why_coherent(measured))
    found = _in_view(remarks, found, spacing, truth)

    if request.names_music:
        doubts.of_snapshots(remarks, measured, sources)
    misleads_music = request.names_music and not agree and not observation.is_brief
    if (misleads_music or not fit.fits) and not is_faulty:
        doubts.of_model(remarks, measured)
    if fit.fits and truth is None and not is_faulty:
        extent = observation.manifold.extent if method == "ml" else music.reach
        doubts.of_sources(request, found, others, spacing, extent)
    doubts.of_aliases(remarks, found.phases, spacing)

    # The spectrum and the limit on sources are MUSIC's wherever its model and its lags serve.
    is_musics = method != "ml" or (not is_coherent and sources <= music.lags)
    spectrum = None if is_musics else coherent.spectrum(observation, found)
    if is_musics and isinstance(music, PlanarMusic):
        spectrum = music.spectrum(run.polynomial(sources))
    directions = grid.to_directions(found.phases, spacing)
    uncertainties = grid.to_uncertainties(found.phases, found.margins, spacing)
    return request.result(
        measured.channels,
        Estimate(
            coherent.MODEL if is_coherent else uncorrelated.MODEL,
            method,
            directions[:, 0],
            10 * np.log10(found.powers) + measured.level,
            uncertainties[:, 0],
            spectrum=spectrum,
            elevations=tuple(directions[:, 1:].ravel().tolist()),
            elevation_uncertainties=tuple(uncertainties[:, 1:].ravel().tolist()),
        ),
        music=music if is_musics else None,
        max_sources=coherent.capacity(observation.manifold),
        sources=sources,
        snapshots=measured.snapshots,
        spacing=spacing,
        aliases=tuple(
            grid.aliases(each[0], spacing) if len(each) == 1 else () for each in directions
        ),
        _polynomial=None if spectrum else run.polynomial(sources),
        **({} if truth is None else _against(truth, directions)),
    )


def require_capacity(request: Request, channels: Channels) -> None:
    """Refuse more sources than the method can place."""
    sources, manifold = request.sources or 1, channels.manifold()
    if request.method == "ml" and sources > choice.MAX_FITTED_SOURCES:
        raise RmraError(f"{arg('method', 'ml')} has a limit of {choice.MAX_FITTED_SOURCES} sources")
    if channels.is_planar and (manifold.extent + 1).prod() > choice.MAX_PLANAR_SITES:
        raise RmraError(
            f"on a plane, the limit is a rectangle of {choice.MAX_PLANAR_SITES:,} sites"
        )
    music = _music(request, channels, grid.HALF_WAVELENGTH)
    if request.names_music or sources > choice.ml_capacity(manifold, music.lags):
        request.require_lags(music, channels)


def _music(request: Request, channels: Channels, spacing: float) -> Music | PlanarMusic:
    if channels.is_planar:
        return PlanarMusic(channels.alive, request.augmentation, request.estimator, spacing)
    return request.music_for(channels)


def _examined(
    request: Request, measured: Measurement, spacing: float, is_simulated: bool
) -> _Examined:
    def fitted(measured: Measurement, agree: bool) -> tuple[choice.MusicRun, Fit]:
        channels, sources = measured.channels, request.sources
        require_capacity(request, channels)
        run = choice.MusicRun(_music(request, channels, spacing), measured.observation(spacing))
        # A simulated array is ideal, so a search is needed only if MUSIC's answer does not fit.
        if is_simulated and request.names_music and sources and len(run.phases(sources)) == sources:
            is_large = len(channels.rows) + sources > _QUICK_SIMULATION
            quick = uncorrelated.appraise if is_large else uncorrelated.confirm
            if fit := quick(run.observation, run.phases(sources)):
                return run, fit
        return run, choice.best_fit(run, sources, agree)

    earlier = len(request.remarks.warnings)
    found = narrowband_faults.diagnose(measured, spacing, request.sources)
    measured = measured.of(request.act_on(found, measured.channels))
    run, fit = fitted(measured, agree := found.fits)
    # Where the lags could not judge, the fitted wavefronts may. A second fault shows after a first.
    for _ in range(0 if found.fits or found.rivals else 2):
        channels = measured.channels
        if channels.faults and not channels.is_auto:
            break
        found = wavefront.diagnose(run.observation, channels, request.sources, fit)
        measured = measured.of(request.act_on(found, channels))
        if measured.channels.rows == channels.rows:
            break
        run, fit = fitted(measured, False)
    # The sources may lie wherever one of the explanations that are left open would put them.
    for faults in found.rivals[:_MOST_RIVALS]:
        with suppress(RmraError):  # It may leave too few sensors.
            mended = replace(measured.channels, is_auto=True).with_faults(faults)
            fit = fit.reaching(
                fitted(measured.of(mended), True)[1].phases, run.observation.manifold
            )
    return _Examined(measured, run, fit, agree, len(request.remarks.warnings) > earlier)


def _why_coherent(measured: Measurement) -> str:
    if measured.worth is None or measured.worth >= FEWEST_SNAPSHOTS:
        return "The data do not fit uncorrelated sources, so they are fitted as coherent ones."
    count = f"{measured.worth:.0f}" + " independent" * (measured.worth != measured.snapshots)
    return f"With so few snapshots ({count}), the sources are fitted as coherent ones."


def _in_view(remarks: Remarks, found: Fit, spacing: float, truth: Floats | None) -> Fit:
    """The sources that lie in a real direction, by ascending angle."""
    is_visible = grid.is_visible(np.linalg.norm(found.phases, axis=1), spacing)
    if not is_visible.all():
        remarks.warnings.append(
            f"A peak lies at no real angle for a grid step of {spacing:.4g} wavelengths: the step "
            "is larger than that, or there are fewer sources."
        )
    found = found.only(np.flatnonzero(is_visible))
    if truth is not None and truth.shape[1] == 1:
        found = replace(
            found, phases=grid.unaliased(found.phases[:, 0], spacing, truth[:, 0])[:, None]
        )
    return found.only(np.argsort(grid.to_directions(found.phases, spacing)[:, 0]))


def _against(truth: Floats, directions: Floats) -> dict[str, Any]:
    """The result's fields for a simulation. On a plane, each truth is matched to its estimate."""
    is_complete = len(truth) == len(directions)
    if is_complete and truth.shape[1] > 1:
        from scipy.optimize import linear_sum_assignment

        truth = truth[linear_sum_assignment(np.square(directions[:, None] - truth).sum(axis=2))[1]]
    return {
        "true_angles": tuple(truth[:, 0].tolist()),
        "true_elevations": tuple(truth[:, 1:].ravel().tolist()),
        "rms_error": rms(directions - truth) if is_complete else None,
    }
