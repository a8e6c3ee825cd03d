"""Which model snapshots bear out: uncorrelated sources, or coherent ones."""

from functools import cache
from typing import NamedTuple

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.directions import Complexes, Floats, Indices
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.music import Music
from rmra._doa.manifold import Manifold, Observation, noise_ceiling
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.recording import Recording
from rmra._doa.request import Request
from rmra._doa.sources import Sources

# Limits on time and memory.
MAX_FITTED_SOURCES, MAX_FITTED_CHANNELS, MAX_FITTED_APERTURE = 250, 200, 30_000
MAX_PLANAR_SITES = 128 * 128
_QUICK_LAGS = 500  # Up to here, all the eigenvalues take a few milliseconds.
_QUICK_SIMULATION = 100  # Sensors and sources. Past this, MUSIC's angles are only appraised.
_COHERENT = 0.5  # Halfway: the correlation between two sources from which they count as coherent.


class MusicRun:
    """Coarray MUSIC on one observation. Its answers are kept, as on a large array they are slow."""

    def __init__(self, music: Music, observation: Observation) -> None:
        self.music, self.observation = music, observation
        self._answers: dict[int, tuple[Complexes, Floats]] = {}

    def answer(self, sources: int) -> tuple[Complexes, Floats]:
        """The null polynomial for so many sources, and their cosines."""
        if sources not in self._answers:
            correlation = self.music.correlation(self.observation.covariance)
            polynomial = self.music.polynomial(correlation, sources)
            self._answers[sources] = polynomial, self.music.directions(polynomial, sources)
        return self._answers[sources]

    def count(self) -> int:
        """The clear sources. Far fewer than sensors must show in the covariance's own rank too."""
        covariance, snapshots = self.observation.covariance, self.observation.snapshots
        clear = self.music.count(covariance, snapshots) if self.music.capacity else 0
        if not 0 < 4 * clear < len(covariance):
            return clear
        values = np.linalg.eigvalsh(covariance)[::-1]
        ceiling = noise_ceiling(len(covariance), snapshots or np.inf) * values[clear:].mean()
        return int((values[:clear] > ceiling).sum())


class Model(NamedTuple):
    """The best fit, and the run of MUSIC that it started from."""

    fit: Sources
    run: MusicRun


def checked_music(request: Request, channels: Channels) -> Music:
    """MUSIC for these channels. More sources than the method can place are an error."""
    manifold = channels.manifold
    if request.method == "ml" and (request.sources or 1) > MAX_FITTED_SOURCES:
        raise RmraError(f"{arg('method', 'ml')} has a limit of {MAX_FITTED_SOURCES} sources")
    if manifold.axes > 1 and (manifold.extent + 1).prod() > MAX_PLANAR_SITES:
        raise RmraError(f"on a plane, the limit is a rectangle of {MAX_PLANAR_SITES:,} sites")
    music = request.music(manifold)
    if not callable(request.method):
        most = music.capacity if request.names_music else max(music.capacity, ml_capacity(music))
        request.require_capacity(most, music.capacity_note(channels.failed))
    return music


def ml_capacity(music: Music) -> int:
    """The most sources that the likelihood places on the sensors of this MUSIC.

    It uses the lags past a hole too, unless the sensors all lie on a coarser grid, which gives
    every direction aliases. The area of a cell of their grid is the divisor found here.
    """
    manifold = music.manifold
    steps = manifold.sites - manifold.sites[0]
    sizes = steps if manifold.axes == 1 else steps @ [[0, 1], [-1, 0]] @ steps.T
    is_usable = np.gcd.reduce(sizes.ravel()) == 1 and manifold.extent.max() <= MAX_FITTED_APERTURE
    by_likelihood = coherent.capacity(manifold) if is_usable else 0
    return min(max(music.capacity, by_likelihood), MAX_FITTED_SOURCES)


def fit_snapshots(
    request: Request, recording: Recording, pairs_agree: bool, is_simulated: bool
) -> Model:
    observation, sources = recording.observation, request.sources
    run = MusicRun(checked_music(request, recording.channels), observation)
    if callable(request.method) and sources:  # It may place more than any estimator here.
        sources = max(min(sources, ml_capacity(run.music)), 1)
    # A simulated array is ideal, so a search is needed only if MUSIC's answer does not fit.
    if is_simulated and request.names_music and sources and len(run.answer(sources)[1]) == sources:
        is_large = observation.manifold.size + sources > _QUICK_SIMULATION
        quick = uncorrelated.appraise if is_large else uncorrelated.confirm
        fit = quick(observation, run.answer(sources)[1])
        if fit is not None:
            return Model(fit, run)
    return Model(best_fit(run, sources, pairs_agree), run)


def best_fit(run: MusicRun, sources: int | None, pairs_agree: bool) -> Sources:
    """At least `sources`, and any others that the data need.

    The pairs at each lag agree for uncorrelated sources. The likelier model is fitted first, and
    the other only if that one leaves a doubt.
    """
    music, observation = run.music, run.observation
    part = observation.only(_fitted_rows(observation.manifold, music.capacity))

    @cache
    def as_uncorrelated() -> Sources:
        count = sources or 0
        if not sources or music.capacity <= _QUICK_LAGS:
            count = max(count, run.count())
        guess = run.answer(min(count, music.capacity))[1]
        if count > MAX_FITTED_SOURCES:
            return uncorrelated.appraise(part, guess)
        most = min(max(music.capacity, part.manifold.size // 2), MAX_FITTED_SOURCES)
        return uncorrelated.fit(part, sources, guess, max(count, most))

    if (sources or 1) > coherent.capacity(part.manifold):
        return as_uncorrelated()
    if observation.is_brief:
        return coherent.fit(part, sources)
    if pairs_agree and as_uncorrelated().fits and as_uncorrelated().is_clear.all():
        return as_uncorrelated()
    as_coherent = coherent.fit(part, sources)
    if as_coherent.fits and (as_coherent.correlation > _COHERENT or not as_uncorrelated().fits):
        return as_coherent
    return as_uncorrelated()


def _fitted_rows(manifold: Manifold, lags: int) -> Indices:
    """All the channels, or of a very large array as many as the likelihood can take."""
    offsets, rows = manifold.sites[:, 0], np.arange(manifold.size)
    if offsets.max() > MAX_FITTED_APERTURE:
        is_within = (offsets >= offsets[:, None]) & (offsets <= offsets[:, None] + 4 * lags)
        rows = rows[is_within[is_within.sum(axis=1).argmax()]]
    return np.sort(np.random.default_rng(0).permutation(rows)[:MAX_FITTED_CHANNELS])
