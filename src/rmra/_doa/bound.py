"""The stochastic Cramér-Rao bound for uncorrelated sources."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._core.lattice import Place
from rmra._doa import model
from rmra._doa.estimators.likelihood import fisher
from rmra._doa.grid import spacing_or_half
from rmra._input.arrays import ArrayInput, failed_sensors

_SINGULAR = 1e-12
_HIGHEST_SNR = 100  # Past it, the covariance is singular to working precision.


@public
def crb(
    array: ArrayInput,
    angles: Iterable[float] | float,
    *,
    snr: float = 10.0,
    snapshots: int = 1000,
    fail: Iterable[int] | int = (),
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> tuple[float, ...]:
    """The least standard deviation, in degrees, of an unbiased estimate of each angle, in turn.

    The source powers and the noise power count as unknown, and the sources are known to be
    uncorrelated, so there may be more of them than sensors. The bound is infinite where the
    angles cannot be identified.

    Args:
        array: The sensors' positions in grid steps, or a table or result that holds them.
        angles: Of the sources, in degrees from broadside. They are equally strong.
        snr: Of each source at each sensor, in dB, at most 100. Default: 10.
        snapshots: How many independent ones there are. Default: 1,000.
        fail: The positions, in grid steps, of sensors to leave out. Default: none.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Default: what the array states.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: radio.

    Example:
        >>> [round(bound, 3) for bound in rmra.crb([0, 1, 2, 3, 5, 6], [0, 60])]
        [0.026, 0.052]
    """
    layout = model.sensor_layout(array, pitch)
    alive = sorted(set(layout.positions).difference(failed_sensors(layout.positions, fail)))
    spacing = spacing_or_half(layout, spacing, frequency, medium)
    theta = model.source_angles(angles)
    return _bounds(alive, theta, spacing, snr, snapshots)


def _bounds(
    alive: list[Place], theta: model.Floats, spacing: float, snr: float, snapshots: int
) -> tuple[float, ...]:
    noise = model.noise_power(snr)
    if snr > _HIGHEST_SNR:
        raise RmraError(f"the bound needs noise: an SNR of at most {_HIGHEST_SNR} dB")
    information = model.snapshot_count(snapshots) * _fisher(alive, theta, spacing, noise)
    scale = np.sqrt(np.maximum(np.diag(information), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    if values[0] <= _SINGULAR * values[-1]:
        return (np.inf,) * theta.size
    variance = (vectors**2 @ (1 / values) / scale**2)[: theta.size]
    return tuple(np.degrees(np.sqrt(variance)).tolist())


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def rms_bound(
    positions: list[Place], angles: model.Floats, spacing: float, snr: float, snapshots: int
) -> float | None:
    """The bound on the RMS error over all sources, if it is finite."""
    if snr > _HIGHEST_SNR:
        return None
    bound = rms(_bounds(positions, angles, spacing, snr, snapshots))
    return bound if np.isfinite(bound) else None


def _fisher(
    positions: list[Place], angles: model.Floats, spacing: float, noise: float
) -> model.Floats:
    a = model.steering(positions, angles, spacing)
    points = np.reshape(positions, (len(positions), -1))
    centred, radians = points - points.mean(axis=0), np.radians(angles).reshape(len(angles), -1).T
    slopes = np.outer(centred[:, 0], np.cos(radians).prod(axis=0))[..., None]
    if len(radians) == 2:  # The derivative of x·sin a·cos e + y·sin e by the elevation.
        upward = centred @ [-np.sin(radians).prod(axis=0), np.cos(radians[1])]
        slopes = np.dstack([slopes, upward])
    d = (2j * np.pi * spacing * slopes * a[..., None]).reshape(len(a), -1)
    inverse = np.linalg.inv(a @ a.conj().T + noise * np.eye(len(positions)))
    u, v = np.hstack([a.repeat(len(radians), axis=1), a / 2]), np.hstack([d, a])
    return fisher(u, v, np.ones(len(a)), np.asarray(inverse, dtype=complex))
