"""Coarray MUSIC over a band: each frequency bin votes for the directions in its signal subspace.

This is incoherent wideband MUSIC (M. Wax, T.-J. Shan and T. Kailath, "Spatio-temporal spectral
analysis by eigenstructure methods", IEEE Trans. ASSP, 1984), on the coarray. It takes the sources
to be far and free of echo, and in return it can place more of them than there are sensors.
"""

from dataclasses import replace

import numpy as np

from rmra._doa.channels import Channels
from rmra._doa.diagnosis.count import clear_sources
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.interface import STANDARD_ERRORS
from rmra._doa.estimators.music import Music, null_spectrum
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.sound.bins import Bins
from rmra._doa.sound.covariance_fit import stray
from rmra._doa.sound.interface import Finding, Hearing
from rmra._doa.sound.wavefront import far_places

MODEL = "uncorrelated"
MAX_LAGS = 128  # Four to eight times as many bins each have an eigendecomposition.
_STEP = 0.02  # Degrees.
_ANGLES = np.arange(-4500, 4501) / 50
_SINES = np.sin(np.radians(_ANGLES))
# A direction with this share of its steering vector outside a bin's signal subspace gets a quarter
# of the bin's vote. Echo bends the subspace and adds dimensions, so it takes softer votes.
_SOFTNESS, _ECHO_SOFTNESS, _ECHO_SOURCES = 0.06, 0.7, 3
_PROMINENT = 0.1  # A source's peak, over the most prominent.


def for_sound(request: Request, channels: Channels) -> Music:
    return replace(request, estimator="spectrum").music_for(channels, MAX_LAGS)


def locate(hearing: Hearing, sources: int | None, music: Music, has_echo: bool) -> Finding:
    """With `has_echo` the votes are softer, for sound that does not fit the model."""
    pairs, transit = Redundancy(hearing.channels.alive), hearing.transit
    by_bin = _votes(hearing.bins, music, pairs, transit, has_echo)
    votes = by_bin.sum(axis=0)
    peaks, prominent = _peaks(votes)
    peaks = peaks[: max(sources or 0, min(prominent, music.lags))]
    places = far_places(_SINES[peaks])

    # Errors of the sensors, near sources and echo all bend the wavefronts, in every bin alike.
    sensors = len(hearing.channels.alive)
    if len(peaks) < sensors - 2:
        bend = stray(hearing, places) * sensors / (sensors - 1 - len(peaks))
    elif not len(pairs.weights):  # Two or three sensors show nothing but their coherence.
        values = hearing.bins.active.values
        bend = float(np.mean(values[:, 0] / values[:, -1])) * 4 if len(values) else 0
    else:  # So many plane waves explain any wavefront, but the pairs at a lag can still disagree.
        active = zip(hearing.bins.active.units, hearing.bins.active.snapshots, strict=True)
        scatter = [(pairs.variance(unit) or 0) - 0.8 / snapshots for unit, snapshots in active]
        bend = float(np.mean(scatter or [0])) * len(peaks) / 2
    leverage = (hearing.geometry.slopes(np.zeros(2))[0] ** 2).sum()
    errors = [_error(hearing, by_bin, at, max(bend, 0), leverage) for at in peaks]
    return Finding(
        MODEL,
        music.method,
        places,
        STANDARD_ERRORS * np.reshape(errors, (-1, 1)),
        np.arange(len(peaks)) < prominent,
        (_ANGLES.copy(), votes),
        np.zeros((len(peaks), 2)),
    )


def _votes(bins: Bins, music: Music, pairs: Redundancy, transit: float, has_echo: bool) -> Floats:
    """For each bin that holds more than noise, its votes for all the angles.

    No bin counts by its power, so a loud source drowns no other. Higher bins resolve more and
    count more, except in echo, which does most harm to them.
    """
    softness = _ECHO_SOFTNESS if has_echo else _SOFTNESS
    fewest = min(_ECHO_SOURCES, (music.lags + 1) // 2) if has_echo else 1
    votes = []
    for unit, frequency, snapshots in zip(*bins.active[:3], strict=True):
        sources = max(fewest, clear_sources(music, unit, pairs, snapshots))
        phases, null = null_spectrum(music.null_polynomial(unit, sources))
        seen = (2 * np.pi * frequency * transit * _SINES + np.pi) % (2 * np.pi) - np.pi
        outside = np.interp(seen, phases, null) / (music.lags + 1)
        votes.append((1 if has_echo else frequency) * (softness / (outside + softness)) ** 2)
    return np.reshape(votes, (-1, len(_ANGLES)))


def _peaks(votes: Floats) -> tuple[np.ndarray, int]:
    """Their indices from the most prominent down, and how many are prominent as a source is."""
    from scipy.signal import find_peaks

    last = len(votes) - 1  # Mirrored at both ends, so that a source at endfire is a peak too.
    at, shape = find_peaks(np.pad(votes, last, "reflect"), prominence=0)
    is_own = (at >= last) & (at <= 2 * last)
    at, prominence = at[is_own] - last, shape["prominences"][is_own]
    prominent = prominence > _PROMINENT * prominence.max(initial=0)
    return at[np.argsort(-prominence)], int(prominent.sum())


def _error(hearing: Hearing, votes: Floats, at: int, bend: float, leverage: float) -> float:
    """The standard error of the sine at a peak, from four causes.

    The bins disagree: if their votes have the slopes g and curvatures h there, the variance is
    Σg² / (Σh)², and twice that as neighbours overlap. The wavefronts are bent by a variance of
    `bend` in each sensor's phase, which gives bend / (ω²·Σx²). A few bins, as of a tone, have
    their noise in common. And the angles lie on a grid.
    """
    active = hearing.bins.active
    weights = votes[:, at] ** 2 / active.frequencies + 1e-300
    omega = 2 * np.pi * float(np.average(active.frequencies, weights=weights))
    step = 0.05 / (omega * hearing.geometry.span)
    middle = np.clip(_SINES[at], step - 1, 1 - step)
    around = np.interp(middle + step * np.array([-1, 0, 1]), _SINES, np.arange(len(_SINES)))
    low = np.minimum(around.astype(int), len(_SINES) - 2)
    before, peak, after = (votes[:, low] + (around - low) * (votes[:, low + 1] - votes[:, low])).T
    slopes, curvature = (after - before) / 2, abs((before + after - 2 * peak).sum()) + 1e-300
    scatter = 2 * (slopes**2).sum() / curvature**2 * step**2

    values, snapshots = active.values[weights.argmax()], active.snapshots[weights.argmax()]
    noise = len(values) * max(values[0], 0) / (2 * snapshots * values[-1])
    noise *= min(1, 3 * weights.max() / weights.sum())
    grid = np.radians(_STEP) * np.cos(np.radians(_ANGLES[at])) / 3
    return float(np.sqrt(scatter + (bend + noise) / (omega**2 * leverage) + grid**2))
