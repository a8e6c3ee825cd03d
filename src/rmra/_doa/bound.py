"""The stochastic Cramér-Rao bound for uncorrelated sources."""

from collections.abc import Iterable

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._core.positions import ArrayInput, failed_sensors
from rmra._doa import model

_SINGULAR = 1e-12


@public
def crb(
    array: ArrayInput,
    angles: Iterable[float] | float,
    *,
    snr: float = 10.0,
    snapshots: int = 1000,
    fail: Iterable[int] | int = (),
) -> tuple[float, ...]:
    """The least standard deviation, in degrees, of an unbiased estimate of each angle, ascending.

    The source powers and the noise power count as unknown, and the sources are known to be
    uncorrelated, so there may be more of them than sensors. The bound is infinite where the
    angles cannot be identified.
    """
    positions = model.sensor_positions(array)
    alive = sorted(set(positions).difference(failed_sensors(positions, fail)))
    theta, noise = model.source_angles(angles), model.noise_power(snr)
    if not has_bound(snr):
        raise RmraError("the bound needs noise: an SNR of at most 100 dB")
    fisher = model.snapshot_count(snapshots) * _fisher(alive, theta, noise)
    scale = np.sqrt(np.maximum(np.diag(fisher), 1e-300))
    values, vectors = np.linalg.eigh(fisher / np.outer(scale, scale))
    if values[0] <= _SINGULAR * values[-1]:
        return (np.inf,) * len(theta)
    variance = (vectors**2 @ (1 / values) / scale**2)[: len(theta)]
    return tuple(np.degrees(np.sqrt(variance)).tolist())


def has_bound(snr: float) -> bool:
    """Past 100 dB the covariance is singular to working precision."""
    return snr <= 100


def _fisher(positions: list[int], angles: model.Floats, noise: float) -> model.Floats:
    """tr(R⁻¹·∂R·R⁻¹·∂R) for one snapshot, over the angles, the powers and the noise power."""
    a = model.steering(positions, angles)
    centred = np.array(positions) - np.mean(positions)
    d = 1j * np.pi * np.outer(centred, np.cos(np.radians(angles))) * a
    inverse = np.linalg.inv(a @ a.conj().T + noise * np.eye(len(positions)))
    ra, rd = inverse @ a, inverse @ d
    aa, ad, dd = a.conj().T @ ra, a.conj().T @ rd, d.conj().T @ rd
    angle_angle = 2 * (ad * ad.T + aa * dd.T).real
    angle_power = 2 * (aa * ad.T).real
    angle_noise = 2 * (ra.conj() * rd).sum(axis=0).real[:, None]
    power_noise = (np.abs(ra) ** 2).sum(axis=0)[:, None]
    return np.block(
        [
            [angle_angle, angle_power, angle_noise],
            [angle_power.T, np.abs(aa) ** 2, power_noise],
            [angle_noise.T, power_noise.T, np.array([[(np.abs(inverse) ** 2).sum()]])],
        ]
    )
