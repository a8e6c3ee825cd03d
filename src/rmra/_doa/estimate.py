"""Stage 4: the directions that are reported, held against the model that was fitted."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rmra._doa.directions import ANYWHERE, Complexes, Flags, Floats, is_visible, nearest_aliases
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.likelihood import least_squares_powers
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.own import for_own_method, name_of, own_directions
from rmra._doa.manifold import FEWEST_SNAPSHOTS
from rmra._doa.model.snapshots import Model
from rmra._doa.recording.recording import Recording
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.request import Remarks, Request
from rmra._doa.sources import Sources
from rmra._doa.wideband.covariance_fit import powers
from rmra._model.array import Array, only_channels

_NEAR = 0.8  # Radians of phase across the coarray: an eighth of a beamwidth.
_ONE_DEGREE = 0.055  # Radians of phase per step: π·sin 1°, as at broadside and half a wavelength.
_ONE_SIDED = 0.82  # A 95% margin on one side, over that on both: 1.645 / 2.


class Estimate(NamedTuple):
    """The sources to report, by angle, of so many `sought`; and the model's `others`.

    `music` is set if the spectrum and the limit on sources are those of coarray MUSIC.
    """

    found: Sources
    sought: int
    others: Sources
    music: Music | None


def of_snapshots(
    request: Request, recording: Recording, model: Model, truth: Floats | None
) -> Estimate:
    """A named method's angles; or else MUSIC's where the fit bears them out, and the fit's."""
    fit, music, remarks = model.fit, model.music, request.remarks
    sought, spacing = request.sources or int(fit.is_clear.sum()), recording.channels.spacing
    manifold = recording.channels.manifold
    found = fit[fit.ranking[:sought]]
    is_coherent = fit.model == coherent.MODEL and not request.names_music
    if callable(request.method):
        if sought:
            own = own_directions(request.method, *_as_given(recording), sought)
            found = _as_fitted(own, model, manifold.extent)[0]
        found = replace(found, method=name_of(request.method))
    elif request.method != "ml" and manifold.is_lattice and sought <= music.capacity:
        by_music, is_right = _as_fitted(model.by_music(sought)[1], model, music.reach)
        if request.names_music or (is_right and len(by_music) == sought):
            found = replace(by_music, method=music.method)
        elif not is_coherent:
            remarks.notes.append(
                "Coarray MUSIC misplaces a source here, so the angles are those of maximum "
                "likelihood."
            )
    if is_coherent:
        remarks.notes.append(_why_coherent(recording))
    found = _visible(found, spacing if manifold.is_lattice else None, remarks)
    if truth is not None and manifold.axes == 1 and manifold.is_lattice:
        true = manifold.frame.cosines(truth)[:, 0]
        sines = nearest_aliases(found.cosines[:, 0], true, manifold.coarsest_spacing)
        found = replace(found, cosines=sines[:, None])

    is_musics = sought <= music.capacity and (not is_coherent or found.method == music.method)
    is_musics &= manifold.is_lattice
    if is_musics:
        spectrum = partial(music.spectrum, model.by_music(sought)[0])
    else:
        signals = coherent.Signals.of(model.observation).columns
        spectrum = partial(coherent.spectrum, model.observation.manifold, signals, found.cosines)
    named = coherent.MODEL if is_coherent else uncorrelated.MODEL
    found = replace(found.by_angle(), model=named, spectrum=spectrum)
    return Estimate(found, sought, fit[fit.ranking[sought:]], music if is_musics else None)


def _visible(found: Sources, spacing: float | None, remarks: Remarks) -> Sources:
    """Without the peaks that belong to no direction. Horizontal ones are put on the horizon."""
    if found.frame.is_solid:
        return found
    cosines, is_horizontal = found.cosines, found.frame.is_horizontal
    if is_horizontal:  # Sources lie there, and half of them come out beyond it.
        cosines = np.maximum(np.abs(cosines) - 2 * found.margins, 0)
    if not is_visible(cosines).all():
        remarks.warnings.append(
            f"A peak lies at no real angle for a grid step of {spacing:.4g} wavelengths: the step "
            "is larger than that, or there are fewer sources."
            if spacing
            else "A peak lies at no real angle: the wavelength is shorter than was given, or there "
            "are fewer sources."
        )
    return found if is_horizontal else found[is_visible(cosines)]


def _as_given(recording: Recording) -> tuple[Array, Complexes]:
    """The working sensors, and their covariance in the data's own unit if a float can hold that."""
    channels, scale = recording.channels, 10 ** np.clip(recording.unit / 10, -300, 300)
    array = only_channels(channels.array, channels.working)
    return for_own_method(array, channels.frame, channels.spacing), scale * recording.covariances[0]


def _as_fitted(cosines: Floats, model: Model, reach: np.ndarray) -> tuple[Sources, bool]:
    """Another estimator's directions as the fit sees them, and whether they are right.

    One of them is clear if a clear source of the fit is near, and has no nearer one. Its margin
    is that source's, widened by the distance between them. They are right if each of the fit's
    strongest sources has one within its margin, or for uncorrelated sources near enough to serve.
    `reach` is the longest lag that the estimator used.
    """
    fit, observation = model.fit, model.observation
    if not len(cosines):
        return fit[:0], True
    manifold, apart = observation.manifold, observation.manifold.separation(cosines, fit.cosines)
    nearest = apart.argmin(axis=1)
    matched, distances = fit[nearest], manifold.to_nearest(cosines, fit.cosines)
    is_mutual = apart.argmin(axis=0)[nearest] == np.arange(len(cosines))

    def is_within(phase_per_step: Floats | float) -> Flags:
        tolerance = np.maximum(matched.margins, phase_per_step / (2 * np.pi * manifold.spacing))
        return np.asarray(is_mutual & (distances <= tolerance).all(axis=1))

    is_clear = is_within(_NEAR / reach) & matched.is_clear
    is_musics_model = fit.model == uncorrelated.MODEL or len(fit) == 1
    is_close = is_within(np.minimum(_NEAR / reach, _ONE_DEGREE) if is_musics_model else 0)
    strongest = fit.ranking[: min(len(cosines), fit.is_clear.sum())]
    seen = replace(
        matched,
        cosines=cosines,
        powers=np.where(is_clear, matched.powers, least_squares_powers(observation, cosines)),
        margins=np.maximum(matched.margins, distances + _ONE_SIDED * matched.margins),
        is_clear=is_clear,
    )
    return seen, bool(np.isin(strongest, nearest[is_close]).all())


def _why_coherent(recording: Recording) -> str:
    worth = recording.observation.snapshots
    if worth is None or worth >= FEWEST_SNAPSHOTS:
        return "The data do not fit uncorrelated sources, so they are fitted as coherent ones."
    count = f"{worth:.0f}" if worth == recording.snapshots else f"{worth:.0f} independent"
    return f"With so few snapshots ({count}), the sources are fitted as coherent ones."


def of_sound(request: Request, recording: SoundRecording, fit: Sources, music: Music) -> Estimate:
    """The surest of the fit's sources, with their powers. One that is not clear may be anywhere."""
    sought = request.sources or len(fit)
    found = replace(fit, powers=powers(recording, fit.places), errors_add=True)[:sought]
    found = found.widened(np.where(found.is_clear, 0, ANYWHERE)[:, None]).by_angle()
    return Estimate(found, sought, fit[sought:], music if fit.method == music.method else None)
