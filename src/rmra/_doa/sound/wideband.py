"""Coarray MUSIC over a band: each frequency bin votes for the directions in its signal subspace."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.spelling import arg
from rmra._doa.channels import Channels
from rmra._doa.diagnosis.count import Review, clear_sources, noise_ceiling
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.interface import Estimate
from rmra._doa.estimators.music import Music, null_spectrum
from rmra._doa.model import Complexes, Floats
from rmra._doa.request import Request
from rmra._doa.result import DoaResult
from rmra._doa.sound.bins import Bins, analyse
from rmra._input.notation.quantities import hertz
from rmra._input.recordings.sound import Sound

MAX_LAGS = 128  # Four to eight times as many bins each have an eigendecomposition.
_ANGLES = np.arange(-4500, 4501) / 50
_LOWEST = 0.05  # Of the band's top. Below it the array resolves little, and there is hum.
_LEAST_SHARE = 0.01
_BINS_PER_LAG, _FEWEST_BINS = 4, 128  # A frame then lasts 8 times the delay across the coarray.
# A direction this far outside a bin's subspace gets a quarter of its vote. Echo bends the subspace,
# and adds to it.
_SOFTNESS, _ECHO_SOFTNESS, _ECHO_SOURCES = 0.06, 0.7, 3
_MOST_STRAY = 0.025  # Gain and phase errors of a healthy array give about 0.01.
_PROMINENT = 0.1  # A source's peak, over the most prominent.


def estimate(
    request: Request,
    sound: Sound,
    channels: Channels,
    transit: float,
    frequencies: Iterable[float | str] | str | None,
    progress: Progress | None,
) -> DoaResult:
    """`transit` is the time that sound takes over one grid step."""
    if request.estimator == "root":
        raise RmraError(f"{arg('estimator', 'root')} works at one frequency, and not on sound")
    if request.estimator == "auto":
        request = replace(request, estimator="spectrum")
    limit = 0.5 / transit
    band = _band(frequencies, limit, sound.sample_rate / 2)
    if band[1] > 1.005 * limit:
        request.remarks.warnings.append(
            f"The band passes the aliasing limit of {limit:.0f} Hz. A source with little power "
            "below that may show at an alias."
        )
    seconds = max(_FEWEST_BINS, _BINS_PER_LAG * request.music(channels, MAX_LAGS).lags) / limit
    bins, faults = analyse(sound, channels.rows, band, seconds, progress)
    working = channels.without_broken(faults, request.remarks.notes)
    if frequencies is None and bins.share < _LEAST_SHARE:
        request.remarks.warnings.append(
            f"Almost none of the sound lies in the band of {band[0]:.0f} to {band[1]:.0f} Hz; "
            f"check the unit of {arg('pitch')}, or give {arg('frequencies')}."
        )
    channels, covariances, fits = request.examine(
        working, channels.reduced(bins.covariances, working), bins.snapshots
    )
    music = request.music(channels, MAX_LAGS)
    bins = replace(bins, covariances=covariances)
    votes = _votes(bins, music, channels.alive, transit, fits)
    peaks, prominent = _peaks(votes)
    found = peaks[: max(prominent, request.sources or 0)]
    if fits and len(found) and _stray(bins, channels.alive, transit, found) > _MOST_STRAY:
        request.remarks.warnings.append(
            "The sound does not fit plane waves from these directions, so the angles may be "
            f"wrong. Echo or a near source can do this, or a wrong {arg('pitch')} or "
            f"{arg('medium')}."
        )
        fits, votes = False, _votes(bins, music, channels.alive, transit, False)
        peaks, prominent = _peaks(votes)
    sources = request.sources or min(prominent, music.lags)
    order = np.argsort(peaks[:sources])
    if fits:
        doubtful = tuple(np.flatnonzero(order >= prominent).tolist())
        request.report(Review(doubtful, prominent > sources), peaks[order])
    spectrum = _ANGLES.copy(), 10 * np.log10((votes + 1e-12) / (votes.max() + 1e-12))
    return request.result(
        channels,
        Estimate(
            "uncorrelated", music.method, peaks[order], np.zeros(0), np.zeros(0), (), spectrum
        ),
        music=music,
        sources=sources,
        snapshots=bins.frames,
        spacing=None,
        frequencies=band,
    )


def _band(
    frequencies: Iterable[float | str] | str | None, limit: float, nyquist: float
) -> tuple[float, float]:
    if frequencies is None:
        return _LOWEST * min(limit, nyquist), min(limit, nyquist)
    edges = frequencies.split(":") if isinstance(frequencies, str) else list(frequencies)
    try:
        low, high = (0.0 if re.fullmatch(r"\s*0\.?0*", str(e)) else hertz(e) for e in edges)
    except ValueError:
        low = high = 0
    if low >= high:
        raise RmraError(
            f"{arg('frequencies')} takes a band from low to high, such as 300:3.4kHz, "
            f"not {frequencies!r}"
        )
    # In 1:4kHz the unit may be meant for both.
    if re.fullmatch(r"[\s\d.]+:.*k(hz)?\s*", str(frequencies), re.I) and 0 < low < high / 1000:
        raise RmraError(f"give both ends of {arg('frequencies', frequencies)} their unit")
    if low >= nyquist:
        raise RmraError(f"{arg('frequencies')} lies above the recording's {nyquist:g} Hz")
    return low, min(high, nyquist)


def _votes(
    bins: Bins, music: Music, positions: Sequence[int], transit: float, fits: bool
) -> Floats:
    """No bin counts by its power, so a loud source drowns no other.

    Higher bins resolve more and count more, unless the model fails: it fails most in them.
    """
    pairs, sines = Redundancy(positions), np.sin(np.radians(_ANGLES))
    softness = _SOFTNESS if fits else _ECHO_SOFTNESS
    fewest = 1 if fits else min(_ECHO_SOURCES, (music.lags + 1) // 2)
    votes = np.zeros(len(_ANGLES))
    for unit, frequency, snapshots in _active(bins):
        sources = max(fewest, clear_sources(music, unit, pairs, snapshots))
        phases, null = null_spectrum(music.null_polynomial(unit, sources))
        seen = (2 * np.pi * frequency * transit * sines + np.pi) % (2 * np.pi) - np.pi
        outside = np.interp(seen, phases, null) / (music.lags + 1)
        votes += (frequency if fits else 1) * (softness / (outside + softness)) ** 2
    return votes


def _stray(bins: Bins, positions: Sequence[int], transit: float, angles: Floats) -> float:
    """The share of each bin's strongest wavefront that no mix of these plane waves explains.

    Echo can leave the pairs of a small array in agreement, but it shows here.
    """
    delays = transit * np.outer(np.subtract(positions, min(positions)), np.sin(np.radians(angles)))
    strays, weights = [0.0], [1e-9]
    for unit, frequency, snapshots in _active(bins):
        values, vectors = np.linalg.eigh(unit)
        waves = np.linalg.qr(np.exp(2j * np.pi * frequency * delays))[0]
        outside = 1 - np.linalg.norm(waves.conj().T @ vectors, axis=0) ** 2
        # By chance, the first eigenvector takes up this much of each of the others.
        top, rest = values[-1], values[:-1]
        mixed = top * rest / np.maximum(top - rest, top / 4) ** 2 / snapshots
        strays.append(outside[-1] - mixed @ outside[:-1])
        weights.append(frequency * top**2)
    return float(np.average(strays, weights=weights))


def _active(bins: Bins) -> Iterator[tuple[Complexes, float, float]]:
    """Each bin that holds more than noise: its covariance at unit power, frequency, snapshots."""
    for covariance, frequency, snapshots in zip(
        bins.covariances, bins.frequencies, bins.snapshots, strict=True
    ):
        power = np.diag(covariance).real.mean()
        if np.linalg.eigvalsh(covariance)[-1] > power * noise_ceiling(len(covariance), snapshots):
            yield covariance / power, frequency, snapshots


def _peaks(votes: Floats) -> tuple[Floats, int]:
    """Their angles from the most prominent down, and how many are prominent enough for a source."""
    from scipy.signal import find_peaks

    last = len(votes) - 1  # Mirrored at both ends, so that a source at endfire is a peak too.
    at, shape = find_peaks(np.pad(votes, last, "reflect"), prominence=0)
    is_own = (at >= last) & (at <= 2 * last)
    at, prominence = at[is_own] - last, shape["prominences"][is_own]
    prominent = prominence > _PROMINENT * prominence.max(initial=0)
    return _ANGLES[at[np.argsort(-prominence)]], int(prominent.sum())
