"""Which model snapshots bear out: uncorrelated sources, or coherent ones."""

from dataclasses import replace
from functools import cache

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.directions import Complexes, Floats, Indices
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.likelihood import LOADING
from rmra._doa.estimators.music import Music
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, Manifold, Observation, noise_ceiling
from rmra._doa.recording.channels import Channels
from rmra._doa.request import Request
from rmra._doa.sources import Sources

# Limits on time and memory.
MAX_FITTED_SOURCES, MAX_FITTED_CHANNELS, MAX_FITTED_APERTURE = 250, 200, 30_000
MAX_PLANAR_SITES = 128 * 128
_QUICK_LAGS = 500  # Up to here, all the eigenvalues take a few milliseconds.
_QUICK_SIMULATION = 100  # Sensors and sources. Past this, MUSIC's angles are only appraised.
_COHERENT = 0.5  # Halfway: the correlation between two sources from which they count as coherent.


class Model:
    """The best `fit` to an observation, and the answers of coarray MUSIC that it starts from.

    The fit has at least the sources that were asked for, and any others that the data need.
    """

    def __init__(
        self,
        request: Request,
        observation: Observation,
        music: Music,
        pairs_agree: bool,
        is_simulated: bool = False,
    ) -> None:
        self.observation, self.music, sources = observation, music, request.sources
        self._answers: dict[int, tuple[Complexes, Floats]] = {}
        if callable(request.method) and sources:  # It may place more than any estimator here.
            sources = max(min(sources, ml_capacity(music)), 1)
        # A simulated array is ideal, so a search is needed only if MUSIC's answer does not fit.
        fit = None
        is_quick = is_simulated and request.names_music
        if is_quick and sources and len(self.by_music(sources)[1]) == sources:
            is_large = observation.manifold.size + sources > _QUICK_SIMULATION
            quick = uncorrelated.appraise if is_large else uncorrelated.confirm
            fit = quick(observation, self.by_music(sources)[1])
        self.fit = fit or self._best_fit(sources, pairs_agree)

    def by_music(self, sources: int) -> tuple[Complexes, Floats]:
        """The null polynomial and the cosines. They are kept, as on a large array they are slow."""
        if sources not in self._answers:
            correlation = self.music.correlation(self.observation.covariance)
            polynomial = self.music.polynomial(correlation, sources)
            self._answers[sources] = polynomial, self.music.directions(polynomial, sources)
        return self._answers[sources]

    def widen_to(self, rival: Sources) -> None:
        """Let each margin take in the nearest source of another answer, with a tenth to spare."""
        if self.fit and rival:
            apart = self.observation.manifold.separation(self.fit.cosines, rival.cosines)
            reach = 1.1 * np.abs(self.fit.cosines - rival.cosines[apart.argmin(axis=1)])
            self.fit = replace(self.fit, margins=np.maximum(self.fit.margins, reach))

    def _best_fit(self, sources: int | None, pairs_agree: bool) -> Sources:
        """The likelier model is fitted first, and the other only if that one leaves a doubt."""
        observation, capacity = self.observation, self.music.capacity
        part = observation.only(_fitted_rows(observation.manifold, capacity))

        @cache
        def as_uncorrelated() -> Sources:
            count = sources or 0
            if capacity and (not sources or capacity <= _QUICK_LAGS):
                count = max(count, self._count())
            guess = self.by_music(min(count, capacity))[1]
            if not part.manifold.is_lattice:
                guess = _by_subspace(part, sources)
            if count > MAX_FITTED_SOURCES:
                return uncorrelated.appraise(part, guess)
            most = min(max(capacity, part.manifold.size // 2, len(guess)), MAX_FITTED_SOURCES)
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

    def _count(self) -> int:
        """MUSIC's. Far fewer sources than sensors must show in the covariance's own rank too."""
        covariance, snapshots = self.observation.covariance, self.observation.snapshots
        clear = self.music.count(covariance, snapshots)
        if not 0 < 4 * clear < len(covariance):
            return clear
        values = np.linalg.eigvalsh(covariance)[::-1]
        ceiling = noise_ceiling(len(covariance), snapshots or np.inf) * values[clear:].mean()
        return int((values[:clear] > ceiling).sum())


def checked_music(request: Request, channels: Channels) -> Music:
    """MUSIC for these channels. More sources than the method can place are an error."""
    manifold = channels.manifold
    if request.method == "ml" and (request.sources or 1) > MAX_FITTED_SOURCES:
        raise RmraError(f"{arg('method', 'ml')} has a limit of {MAX_FITTED_SOURCES} sources")
    if request.names_music:
        require_a_lattice(manifold, arg("method", "ml"))
    if (
        manifold.is_lattice
        and manifold.axes > 1
        and (manifold.extent + 1).prod() > MAX_PLANAR_SITES
    ):
        raise RmraError(f"on a plane, the limit is a rectangle of {MAX_PLANAR_SITES:,} sites")
    music = request.music(manifold)
    if not callable(request.method):
        most = music.capacity if request.names_music else max(music.capacity, ml_capacity(music))
        reason = f"off a grid, {manifold.size} working sensors place at most {most}"
        note = music.capacity_note(channels.failed) if manifold.is_lattice else reason
        request.require_capacity(most, note)
    return music


def require_a_lattice(manifold: Manifold, other: str) -> None:
    if not manifold.is_lattice:
        raise RmraError(f"coarray MUSIC needs sensors on a grid, and these are not; use {other}")


def _by_subspace(observation: Observation, sources: int | None) -> Floats:
    """The peaks of plain MUSIC (Schmidt, 1986), which takes any geometry."""
    manifold, (values, vectors) = observation.manifold, np.linalg.eigh(observation.covariance)
    ceiling = noise_ceiling(manifold.size, observation.snapshots or ASSUMED_SNAPSHOTS)
    noises = np.maximum(np.cumsum(values) / np.arange(1, manifold.size + 1), LOADING)
    count = max(sources or 1, int((values > ceiling * noises).sum()))
    count = max(min(count, manifold.size - manifold.axes), sources or 1)
    vectors = vectors[:, -count:]
    return manifold.grid.cosines(manifold.grid.peaks(manifold.scan(vectors, vectors), count))


def ml_capacity(music: Music) -> int:
    """The most sources that the likelihood places on the sensors of this MUSIC.

    It uses the lags past a hole too. Off a lattice it starts from the signal subspace.
    """
    manifold = music.manifold
    if not manifold.is_lattice:
        return min(
            max(coherent.capacity(manifold), manifold.size - manifold.axes), MAX_FITTED_SOURCES
        )
    is_usable = manifold.cell is not None and manifold.extent.max() <= MAX_FITTED_APERTURE
    by_likelihood = coherent.capacity(manifold) if is_usable else 0
    return min(max(music.capacity, by_likelihood), MAX_FITTED_SOURCES)


def _fitted_rows(manifold: Manifold, lags: int) -> Indices:
    """All the channels, or of a very large array as many as the likelihood can take."""
    offsets, rows = manifold.sites[:, 0], np.arange(manifold.size)
    if manifold.is_lattice and offsets.max() > MAX_FITTED_APERTURE:
        is_within = (offsets >= offsets[:, None]) & (offsets <= offsets[:, None] + 4 * lags)
        rows = rows[is_within[is_within.sum(axis=1).argmax()]]
    return np.sort(np.random.default_rng(0).permutation(rows)[:MAX_FITTED_CHANNELS])
