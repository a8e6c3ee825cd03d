"""The stochastic Cramér-Rao bound for uncorrelated sources."""

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._doa import simulate
from rmra._doa.directions import Floats, Indices
from rmra._doa.estimators.likelihood import fisher
from rmra._doa.manifold import Manifold
from rmra._input.arrays import ArrayInput
from rmra._model.array import failed_channels, frame_of, sites_of
from rmra._model.directions import Frame, turn_between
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
    horizontal: bool = False,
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
        horizontal: Whether angles run as in `doa` with it; azimuths alone then get a bound each.
            Default: False, but a solid array always does.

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
    frame = frame_of(sensors, horizontal)
    step = simulate.grid_spacing(sensors, frame, spacing, frequency, medium)
    sites = np.delete(sites_of(sensors, frame), failed_channels(sensors, fail), axis=0)
    directions = simulate.source_directions(angles, frame)
    return _bounds(Manifold(sites, step, frame=frame), directions, snr, snapshots)


def _bounds(manifold: Manifold, given: Floats, snr: float, snapshots: int) -> tuple[float, ...]:
    """An elevation that is not given is 0, and unknown to the estimator like any other."""
    noise, axes, frame = simulate.noise_power(snr), manifold.axes, manifold.frame
    if snr > _HIGHEST_SNR:
        raise RmraError(f"the bound needs noise: an SNR of at most {_HIGHEST_SNR} dB")
    directions = np.pad(given, ((0, 0), (0, axes - given.shape[1])))
    if frame.is_flat_and_horizontal:  # In its own plane a slope is 0, and only its limit serves.
        directions[directions[:, 1] == 0, 1] = 1e-7
    a = manifold.steering(frame.cosines(directions))
    # Each cosine is a sinusoid of each angle, so its slope is half its change over half a turn.
    turns = [
        frame.vectors(frame.cosines(directions + t)) - frame.vectors(frame.cosines(directions - t))
        for t in 90 * np.eye(axes)
    ]
    rates = np.einsum("nc,akc->nka", manifold.phases, np.divide(turns, 2))
    slopes = (1j * a[..., None] * rates).reshape(len(a), -1)
    inverse = np.linalg.inv(a @ a.conj().T + noise * np.eye(len(a))).astype(complex)
    u, v = np.hstack([a.repeat(axes, axis=1), a / 2]), np.hstack([slopes, a])
    information = simulate.snapshot_count(snapshots) * fisher(u, v, np.ones(len(a)), inverse)
    scale = np.sqrt(np.maximum(np.diag(information), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    if values[0] <= _SINGULAR * values[-1]:
        return (np.inf,) * given.size
    variance = (vectors**2 @ (1 / values) / scale**2)[: directions.size].reshape(-1, axes)
    bounds = np.degrees(np.sqrt(variance))
    if frame.is_flat_and_horizontal:
        bounds[bounds > 360] = np.inf
    return tuple(bounds[:, : given.shape[1]].ravel().tolist())


def matched(found: Floats, truth: Floats, frame: Frame) -> tuple[Indices, Floats]:
    """Which source each estimate is of, and its error in each angle that the truth states.

    A source on the side that a flat array cannot tell counts at its mirror image.
    """
    if not frame.is_horizontal and truth.shape[1] == 1:
        return np.arange(len(truth)), found - truth
    from scipy.optimize import linear_sum_assignment

    seen = frame.degrees(frame.cosines(truth)) if frame.is_horizontal else truth
    errors = turn_between(found[:, None], seen)[..., : truth.shape[1]]
    rows, order = linear_sum_assignment(np.square(errors).sum(axis=2))
    return order, errors[rows, order]


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def rms_bound(manifold: Manifold, directions: Floats, snr: float, snapshots: int) -> float | None:
    """The bound on the RMS error over all sources, if it is finite."""
    if snr > _HIGHEST_SNR:
        return None
    bound = rms(_bounds(manifold, directions, snr, snapshots))
    return bound if np.isfinite(bound) else None
