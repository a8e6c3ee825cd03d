"""The stochastic Cramér-Rao bound for uncorrelated sources."""

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._doa import simulate
from rmra._doa.directions import Floats, to_cosines
from rmra._doa.estimators.likelihood import fisher
from rmra._doa.manifold import Manifold
from rmra._input.arrays import ArrayInput
from rmra._model.array import failed_channels, steps, without_channels
from rmra._model.naming import Failed
from rmra._model.radar import HasAntennas

_SINGULAR = 1e-12  # Of the largest eigenvalue. Below it, an eigenvalue is rounding.
_HIGHEST_SNR = 100  # Past it, the covariance is singular to working precision.


@public
def crb(
    array: ArrayInput | HasAntennas,
    angles: simulate.Angles,
    *,
    snr: float = simulate.DEFAULT_SNR,
    snapshots: int = simulate.DEFAULT_SNAPSHOTS,
    fail: Failed = (),
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> tuple[float, ...]:
    """The least standard deviation, in degrees, of an unbiased estimate of each angle.

    The source powers and the noise power count as unknown, and the sources are known to be
    uncorrelated, so there may be more of them than sensors.

    Args:
        array: An `Array` or a `Radar`, positions in grid steps, or a table or result with them.
        angles: Of the sources, in degrees from broadside; on a plane, pairs of azimuth and
            elevation. They are equally strong.
        snr: Of each source at each sensor, in dB, at most 100. Default: 10.
        snapshots: How many independent ones there are. Default: 1,000.
        fail: The sensors to leave out, as `Array.without` takes them. Default: none.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Default: what the array states.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: radio.

    Returns:
        A bound for each angle, in their order: on a plane, for each azimuth and then its elevation.
        They are infinite where the angles cannot be identified.

    Raises:
        RmraError: If an angle is out of range or repeated, or fewer than 2 sensors are left.

    Example:
        >>> [round(bound, 3) for bound in rmra.crb([0, 1, 2, 3, 5, 6], [0, 60])]
        [0.026, 0.052]
    """
    sensors = simulate.sensors_of(simulate.hardware_of(array, pitch))
    working = without_channels(sensors, failed_channels(sensors, fail))
    manifold = Manifold(steps(working), simulate.grid_spacing(sensors, spacing, frequency, medium))
    return _bounds(manifold, simulate.source_directions(angles, sensors), snr, snapshots)


def _bounds(
    manifold: Manifold, directions: Floats, snr: float, snapshots: int
) -> tuple[float, ...]:
    noise, axes = simulate.noise_power(snr), manifold.axes
    if snr > _HIGHEST_SNR:
        raise RmraError(f"the bound needs noise: an SNR of at most {_HIGHEST_SNR} dB")
    a = manifold.steering(to_cosines(directions))
    # Each cosine is a sinusoid of each angle, so its slope is half its change over half a turn.
    turns = [to_cosines(directions + t) - to_cosines(directions - t) for t in 90 * np.eye(axes)]
    by_cosine = manifold.slopes(a).reshape(*a.shape, axes)
    slopes = np.einsum("nkc,akc->nka", by_cosine, np.divide(turns, 2)).reshape(len(a), -1)
    inverse = np.linalg.inv(a @ a.conj().T + noise * np.eye(len(a))).astype(complex)
    u, v = np.hstack([a.repeat(axes, axis=1), a / 2]), np.hstack([slopes, a])
    information = simulate.snapshot_count(snapshots) * fisher(u, v, np.ones(len(a)), inverse)
    scale = np.sqrt(np.maximum(np.diag(information), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    if values[0] <= _SINGULAR * values[-1]:
        return (np.inf,) * directions.size
    variance = (vectors**2 @ (1 / values) / scale**2)[: directions.size]
    return tuple(np.degrees(np.sqrt(variance)).tolist())


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def rms_bound(manifold: Manifold, directions: Floats, snr: float, snapshots: int) -> float | None:
    """The bound on the RMS error over all sources, if it is finite."""
    if snr > _HIGHEST_SNR:
        return None
    bound = rms(_bounds(manifold, directions, snr, snapshots))
    return bound if np.isfinite(bound) else None
