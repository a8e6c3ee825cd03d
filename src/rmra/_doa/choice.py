"""Which model the data bear out, uncorrelated sources or coherent ones, and whether MUSIC holds."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from rmra._doa import grid
from rmra._doa.diagnosis.count import clear_count
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.interface import Fit, Observation
from rmra._doa.estimators.likelihood import least_squares_powers
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.model import Floats

MAX_FITTED_SOURCES = 250
MAX_FITTED_CHANNELS = 200
MAX_FITTED_APERTURE = 30_000
MAX_PLANAR_SITES = 128 * 128
_COHERENT = 0.5  # The correlation between two sources from which they count as coherent.
_QUICK_LAGS = 500  # Up to here, all the eigenvalues take a few milliseconds.
_NEAR = 0.8  # Radians of phase across the coarray: an eighth of a beamwidth.
_ONE_DEGREE = 0.055  # Radians of phase per step, at broadside and half a wavelength.
_ONE_SIDED = 0.82  # A 95% margin on one side, over that on both.


class MusicRun:
    """Coarray MUSIC on one observation. Its answers are kept, as on a large array they are slow."""

    def __init__(self, music: Music | PlanarMusic, observation: Observation) -> None:
        self.music, self.observation = music, observation
        self.polynomial = cache(partial(music.null_polynomial, observation.covariance))
        self.phases = cache(self._phases)

    def _phases(self, sources: int) -> Floats:
        found = self.music.phases(self.polynomial(sources), sources) if sources else np.zeros(0)
        return found.reshape(-1, self.observation.manifold.axes)


def best_fit(run: MusicRun, sources: int | None, agree: bool) -> Fit:
    """At least `sources`, and any others that the data need.

    `agree` says whether the pairs at each lag agree, as they do for uncorrelated sources. The
    likelier model is fitted first, and the other only if that one leaves a doubt.
    """
    music, observation = run.music, run.observation
    part = observation.only(_fitted_rows(observation.manifold, music.lags))

    @cache
    def as_uncorrelated() -> Fit:
        count = sources or 0
        if not sources or music.lags <= _QUICK_LAGS:
            count = max(count, clear_count(music, observation))
        guess = run.phases(min(count, music.lags))
        if count > MAX_FITTED_SOURCES:
            return uncorrelated.appraise(part, guess)
        most = min(max(music.lags, part.manifold.size // 2), MAX_FITTED_SOURCES)
        return uncorrelated.fit(part, sources, guess, max(count, most))

    if (sources or 1) > coherent.capacity(part.manifold):
        return as_uncorrelated()
    if observation.is_brief:
        return coherent.fit(part, sources)
    if agree and as_uncorrelated().fits and as_uncorrelated().is_needed.all():
        return as_uncorrelated()
    as_coherent = coherent.fit(part, sources)
    if as_coherent.fits and (as_coherent.correlation > _COHERENT or not as_uncorrelated().fits):
        return as_coherent
    return as_uncorrelated()


def appraised(run: MusicRun, sources: int, fit: Fit) -> tuple[Fit, bool]:
    """MUSIC's sources as the fit sees them, and whether they are right.

    One of them is needed if a needed source of the fit is near, and has no nearer one. Its margin
    is that source's, widened by the distance between them. They are right if each of the fit's
    strongest sources has one within its margin, or for uncorrelated sources near enough to serve.
    """
    phases, observation = run.phases(sources), run.observation
    if not len(phases):
        return fit.only(np.zeros(0, dtype=int)), not sources
    apart = observation.manifold.separation(phases, fit.phases)
    nearest = apart.argmin(axis=1)
    distances, margins = np.abs(grid.wrapped(phases - fit.phases[nearest])), fit.margins[nearest]
    is_mutual = apart.argmin(axis=0)[nearest] == np.arange(len(phases))

    def is_within(tolerance: Floats | float) -> NDArray[np.bool_]:
        return np.asarray(is_mutual & (distances <= np.maximum(margins, tolerance)).all(axis=1))

    near = _NEAR / run.music.reach
    is_needed = is_within(near) & fit.is_needed[nearest]
    is_musics_model = fit.model == uncorrelated.MODEL or len(fit.powers) == 1
    is_close = is_within(np.minimum(near, _ONE_DEGREE) if is_musics_model else 0)
    strongest = fit.ranking[: min(len(phases), fit.is_needed.sum())]
    by_music = replace(
        fit,
        phases=phases,
        powers=np.where(is_needed, fit.powers[nearest], least_squares_powers(observation, phases)),
        margins=np.maximum(margins, distances + _ONE_SIDED * margins),
        is_needed=is_needed,
    )
    return by_music, len(phases) == sources and bool(np.isin(strongest, nearest[is_close]).all())


def ml_capacity(manifold: Manifold, by_music: int) -> int:
    """The most sources that the likelihood places, where MUSIC places `by_music`.

    It uses the lags past a hole too, unless the sensors all lie on a coarser grid, which gives
    every direction aliases. The area of a cell of their grid is the divisor found here.
    """
    steps = manifold.offsets - manifold.offsets[0]
    sizes = steps if manifold.axes == 1 else steps @ [[0, 1], [-1, 0]] @ steps.T
    is_usable = np.gcd.reduce(sizes.ravel()) == 1 and manifold.extent.max() <= MAX_FITTED_APERTURE
    return min(max(by_music, coherent.capacity(manifold) if is_usable else 0), MAX_FITTED_SOURCES)


def _fitted_rows(manifold: Manifold, lags: int) -> NDArray[np.int_]:
    """All the channels, or of a very large array as many as the likelihood can take."""
    offsets, rows = manifold.offsets[:, 0], np.arange(manifold.size)
    if offsets.max() > MAX_FITTED_APERTURE:
        is_within = (offsets >= offsets[:, None]) & (offsets <= offsets[:, None] + 4 * lags)
        rows = rows[is_within[is_within.sum(axis=1).argmax()]]
    return np.sort(np.random.default_rng(0).permutation(rows)[:MAX_FITTED_CHANNELS])
