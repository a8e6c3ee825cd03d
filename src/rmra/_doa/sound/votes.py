"""What coarray MUSIC over a band shares between a line and a plane: votes, and their errors."""

from collections.abc import Callable

import numpy as np

from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.interface import STANDARD_ERRORS
from rmra._doa.model import Floats
from rmra._doa.sound.covariance_fit import powers, stray
from rmra._doa.sound.interface import Finding, Hearing

MODEL = "uncorrelated"
PROMINENT = 0.1  # A source's peak, over the most prominent.
_SOFTNESS = 0.06
_FAINTEST = 50  # Decibels below the loudest source. A fainter peak is a side lobe of the votes.
_GRID = 2.5e-4  # The error in a sine that the grid of angles and the votes of neighbours leave.

# For a source, an axis and a step along it: each bin's vote a step before, at and after the peak.
Around = Callable[[int, int, float], Floats]


def vote(outside: Floats, softness: float = _SOFTNESS) -> Floats:
    """A bin's vote for a direction with this share of its power outside the signal subspace.

    That is 1 for none, and a quarter if the share is the `softness`.
    """
    return (softness / (outside + softness)) ** 2


def finding_of(
    hearing: Hearing,
    method: str,
    places: Floats,
    prominent: int,
    sources: int | None,
    around: Around,
    spectrum: tuple[Floats, Floats],
) -> Finding:
    """From the peaks of the votes, of which the first are `prominent` enough to be sources."""
    count, axes = len(places), places.shape[1] - 1
    bend, levels = _bend(hearing, places), powers(hearing, places)
    errors = [_error(hearing, around, k, axis, bend) for k in range(count) for axis in range(axes)]
    is_clear = (np.arange(count) < prominent) & (levels > levels.max(initial=-np.inf) - _FAINTEST)
    margins, times = STANDARD_ERRORS * np.reshape(errors, (-1, axes)), np.zeros((count, 2))
    found = Finding(MODEL, method, places, margins, is_clear, spectrum, times)
    return found.only(is_clear | (np.arange(count) < (sources or 0)))


def _bend(hearing: Hearing, places: Floats) -> float:
    """The variance of a sensor's phase about the plane waves, in radians squared.

    Errors of the sensors, near sources and echo all bend the wavefronts, in every bin alike.
    """
    active, sensors = hearing.bins.active, len(hearing.channels.alive)
    if not len(places):
        return 0.0
    if len(places) < sensors - 2:
        return max(stray(hearing, places), 0) * sensors / (sensors - 1 - len(places))
    # So many plane waves explain any wavefront, but the pairs at a lag can still disagree.
    if len((pairs := Redundancy(hearing.channels.alive)).weights):
        scatter = np.array([pairs.variance(unit) for unit in active.units]) - 0.8 / active.snapshots
        return max(float(scatter.mean()), 0) * len(places) / 2
    # Two or three sensors show nothing but their coherence.
    return 4 * max(float(np.mean(active.values[:, 0] / active.values[:, -1])), 0)


def _error(hearing: Hearing, around: Around, source: int, axis: int, bend: float) -> float:
    """The standard error of a direction cosine at a peak, from three causes and the grid.

    The bins disagree: if their votes have the slopes g and curvatures h there, the variance is
    Σg² / (Σh)², and twice that as neighbours overlap. The wavefronts are bent, which gives
    bend / (ω²·Σx²) for sensors at x. And a few bins, as of a tone, have their noise in common.
    """
    active, along = hearing.bins.active, hearing.geometry.sensors[:, axis]
    step = 0.05 / (2 * np.pi * active.frequencies.max() * np.ptp(along))
    before, peak, after = around(source, axis, step)
    slopes, curvature = (after - before) / 2, abs((before + after - 2 * peak).sum()) + 1e-100
    scatter = 2 * (slopes**2).sum() / curvature**2 * step**2

    weights = peak**2 / active.frequencies + 1e-300
    omega = 2 * np.pi * float(np.average(active.frequencies, weights=weights))
    values, snapshots = active.values[weights.argmax()], active.snapshots[weights.argmax()]
    noise = len(values) * max(values[0], 0) / (2 * snapshots * values[-1])
    noise *= min(1, 3 * weights.max() / weights.sum())
    return float(
        np.sqrt(scatter + (bend + noise) / (omega**2 * len(along) * along.var()) + _GRID**2)
    )
