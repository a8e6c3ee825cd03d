"""Which model the data bear out: uncorrelated sources, or coherent ones."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from rmra._doa.diagnosis.count import clear_count
from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.estimators import coherent, uncorrelated
from rmra._doa.estimators.interface import Fit, Observation
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.estimators.music import Music

MAX_FITTED_SOURCES = 250
MAX_FITTED_CHANNELS = 300
MAX_FITTED_APERTURE = 30_000
_COHERENT = 0.5  # The correlation between two sources from which they count as coherent.
_QUICK_LAGS = 500  # Up to here, all the eigenvalues take a few milliseconds.


def best_fit(observation: Observation, sources: int | None, music: Music, agree: bool) -> Fit:
    """At least `sources`, and any others that the data need.

    `agree` says whether the pairs at each lag agree, as they do for uncorrelated sources. The
    likelier model is fitted first, and the other only if that one leaves a doubt.
    """
    part = observation.only(fitted_rows(observation, music))
    snapshots = observation.snapshots
    is_brief = snapshots is not None and snapshots < FEWEST_SNAPSHOTS
    can_cohere = (sources or 1) <= coherent.capacity(part.manifold)

    @cache
    def as_uncorrelated() -> Fit:
        count = sources or 0
        if not sources or music.lags <= _QUICK_LAGS:
            count = max(count, clear_count(music, observation))
        guess = music.locate(observation.covariance, min(count, music.lags))[:, None]
        if count > MAX_FITTED_SOURCES:
            return uncorrelated.appraise(part, guess)
        return uncorrelated.fit(part, sources, guess, max(count, _most_sources(part, music)))

    if not can_cohere:
        return as_uncorrelated()
    if agree and not is_brief and _leaves_no_doubt(as_uncorrelated()):
        return as_uncorrelated()
    as_coherent = coherent.fit(part, sources)
    return as_coherent if is_brief or _wins(as_coherent, as_uncorrelated) else as_uncorrelated()


def ml_capacity(manifold: Manifold, lags: int) -> int:
    """The most sources that the likelihood places, on a line that is contiguous up to `lags`.

    It uses the lags past a hole too, unless they share a factor, which gives every angle aliases.
    """
    is_usable = (
        np.gcd.reduce(manifold.offsets[:, 0]) == 1 and manifold.extent[0] <= MAX_FITTED_APERTURE
    )
    return min(max(lags, coherent.capacity(manifold) if is_usable else 0), MAX_FITTED_SOURCES)


def _most_sources(observation: Observation, music: Music) -> int:
    """That the likelihood seeks by itself: as many as MUSIC, or past a hole half the channels."""
    return min(max(music.lags, observation.manifold.size // 2), MAX_FITTED_SOURCES)


def fitted_rows(observation: Observation, music: Music) -> NDArray[np.int_]:
    """All the channels, or of a very large array as many as the likelihood can take."""
    offsets = observation.manifold.offsets[:, 0]
    rows = np.arange(len(offsets))
    if offsets.max() > MAX_FITTED_APERTURE:
        is_within = (offsets >= offsets[:, None]) & (offsets <= offsets[:, None] + 4 * music.lags)
        rows = rows[is_within[is_within.sum(axis=1).argmax()]]
    return np.sort(np.random.default_rng(0).permutation(rows)[:MAX_FITTED_CHANNELS])


def _leaves_no_doubt(fit: Fit) -> bool:
    return fit.fits and bool(fit.is_needed.all())


def _wins(as_coherent: Fit, as_uncorrelated: Callable[[], Fit]) -> bool:
    if not as_coherent.fits:
        return False
    return as_coherent.correlation > _COHERENT or not as_uncorrelated().fits
