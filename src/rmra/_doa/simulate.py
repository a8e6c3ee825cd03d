"""`simulate`: snapshots of uncorrelated far sources of equal power, in white noise."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core.coupling import Coupling, coefficients
from rmra._doa.directions import Complexes, Floats
from rmra._input.arrays import ArrayInput
from rmra._input.notation.numbers import TypedPair
from rmra._model.array import Array, as_surveyed, frame_of, sites_of, spacing_in
from rmra._model.directions import Frame, checked_directions
from rmra._model.radar import HasAntennas, Radar, as_array_or_radar
from rmra._model.wave import HALF_WAVELENGTH, Wave, checked_spacing

Angles: TypeAlias = Iterable[float] | Iterable[tuple[float, float]] | float

DEFAULT_SNR, DEFAULT_SNAPSHOTS = 10.0, 1000  # Of every function that simulates.
# Limits on time and memory.
MAX_SENSORS, MAX_SOURCES, MAX_SNAPSHOTS = 2000, 3000, 10**7
MAX_SNR = 300  # In dB. Past it, the weaker of signal and noise is lost in rounding.
MAX_VALUES = 1 << 27  # That `simulate` returns: 2 GB.
_BATCH_VALUES = 1 << 20  # Drawn at once. A seed's numbers depend on it.


@public
def simulate(
    array: ArrayInput | HasAntennas,
    angles: Angles,
    *,
    snr: float = DEFAULT_SNR,
    snapshots: int = DEFAULT_SNAPSHOTS,
    seed: int = 0,
    coupling: Coupling | None = None,
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    horizontal: bool = False,
) -> Complexes:
    """Snapshots of independent Gaussian sources of power 1, in white noise.

    With the same seed, they are those that `doa` simulates.

    Args:
        array: An `Array` or a `Radar`, positions in grid steps, or a table or result with them.
        angles: Of the sources, in degrees from broadside; on a plane, pairs of azimuth and
            elevation.
        snr: Of each source at each sensor, in dB; inf for no noise. Default: 10.
        snapshots: How many to draw. Default: 1,000.
        seed: Of the random numbers. Default: 0.
        coupling: The mutual coupling between the sensors of a line. Default: none.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Default: what the array states.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: radio.
        horizontal: Whether angles run as in `doa` with it. Default: False, but a solid array
            always does.

    Returns:
        A complex matrix with a row for each channel, in order, and a column for each snapshot.

    Raises:
        RmraError: If an angle is out of range or repeated, or the matrix would pass 2 GB.

    Example:
        >>> x = rmra.simulate([0, 1, 4, 6], [-20, 35], snapshots=500, seed=1)
        >>> x.shape, [round(angle) for angle in rmra.doa([0, 1, 4, 6], data=x, sources=2).angles]
        ((4, 500), [-20, 35])
    """
    hardware = hardware_of(array, pitch)
    sensors = sensors_of(hardware)
    frame = frame_of(sensors, horizontal)
    truth = np.unique(source_directions(angles, frame), axis=0)
    spacing = grid_spacing(sensors, frame, spacing, frequency, medium)
    whole_number(
        len(sensors) * snapshot_count(snapshots), "channels times snapshots", 1, MAX_VALUES
    )
    mixing = response(hardware, frame, truth, spacing, coupling)
    return np.hstack(list(batches(mixing, snr, snapshots, seed)))


def hardware_of(given: Any, pitch: float | str | None) -> Array | Radar:
    """An `Array` is taken as it is, so that a virtual one may have several channels at a place."""
    if isinstance(given, Array) and pitch is None:
        return as_surveyed(given)
    return as_array_or_radar(given, pitch, or_steps=True, anywhere=True)


def sensors_of(hardware: Array | Radar) -> Array:
    """The channels that direction finding sees."""
    sensors = hardware.virtual if isinstance(hardware, Radar) else hardware
    whole_number(len(sensors), "the number of sensors for direction finding", 2, MAX_SENSORS)
    return sensors


def grid_spacing(
    array: Array,
    frame: Frame,
    spacing: float | None,
    frequency: float | str | None,
    medium: str | float | None,
    warnings: list[str] | None = None,
) -> float:
    """In wavelengths. One who gave a length but no wavelength is warned, or told in `warnings`."""
    given = None if spacing is None else checked_spacing(spacing)
    stated = spacing_in(array, frame, Wave.of(frequency, medium), given)
    if stated is None and array.pitch is not None:
        (warn if warnings is None else warnings.append)(
            "The grid step is assumed to be 0.5 wavelengths, and the angles are wrong if it is "
            f"not; give {arg('frequency')} or {arg('spacing')}."
        )
    return checked_spacing(stated or HALF_WAVELENGTH)


def source_directions(given: Any, frame: Frame) -> Floats:
    """A row for each source, as given: its angle, or on a plane its azimuth and elevation.

    Horizontal azimuths may come alone, and so lie at elevation 0.
    """
    axes = min(len(frame.basis), 2)
    items = list(islice(given, MAX_SOURCES + 1)) if np.iterable(given) else [given]
    if axes == 1 and len(items) == 1 and isinstance(items[0], TypedPair):
        items = list(items[0])  # On the command line, (-20,10) is two angles there.
    if axes == 2 and isinstance(given, tuple) and all(isinstance(each, Real) for each in items):
        items = [given]
    whole_number(len(items), "the number of sources", 1, MAX_SOURCES)
    if frame.is_horizontal and not any(map(np.iterable, items)):
        axes = 1
    if axes == 2 and not all(map(np.iterable, items)):
        raise RmraError("on a plane, give each source's azimuth and elevation, such as (-20,10)")
    items = [float(each) if isinstance(each, Fraction) else each for each in items]
    directions = checked_directions(items, axes)[:, :axes]
    worst = directions.flat[np.abs(directions).argmax()]
    if frame.is_horizontal:
        if abs(worst) > 360 or (np.abs(directions[:, 1:]) > 90).any():
            raise RmraError("an azimuth lies from 0° to 360°, and an elevation within ±90°")
        directions[:, 0] %= 360
    elif abs(worst) >= 90:
        raise RmraError(
            f"a source at {worst:g}° is out of range: the array cannot tell front from back, "
            "so angles lie strictly between -90° and 90° from broadside; "
            f"{arg('horizontal', True)} gives azimuths over 360°"
        )
    if len(np.unique(directions, axis=0)) < len(directions):
        raise RmraError("two sources have the same angle, so they cannot be told apart")
    return directions


def noise_power(snr: float) -> float:
    """Against sources of unit power. An infinite SNR means no noise."""
    if snr != np.inf and abs(finite_number(snr, arg("snr"))) > MAX_SNR:
        raise RmraError(f"the SNR must lie within ±{MAX_SNR} dB, or be inf for no noise")
    return float(10 ** (-snr / 10))


def snapshot_count(snapshots: Any) -> int:
    return whole_number(snapshots, arg("snapshots"), 1, MAX_SNAPSHOTS)


def response(
    hardware: Array | Radar,
    frame: Frame,
    directions: Floats,
    spacing: float,
    coupling: Coupling | None,
) -> Complexes:
    """The steering matrix as the receivers see it. A failed sensor still couples to the others."""
    sites, towards = sites_of(sensors_of(hardware), frame), frame.vectors(frame.cosines(directions))
    ideal = np.exp(2j * np.pi * spacing * (sites - sites.min(axis=0)) @ towards.T)
    if not coupling:
        return np.asarray(ideal)
    if isinstance(hardware, Radar) or sites.shape[1] > 1 or frame.axes is not None:
        raise RmraError(
            f"{arg('coupling')} is simulated only on a line, on a grid, and not for a radar"
        )
    return np.asarray(coefficients(coupling, sites - sites.T) @ ideal)


def batches(mixing: Complexes, snr: float, snapshots: int, seed: int) -> Iterator[Complexes]:
    """The snapshots of sources that reach the channels through `mixing`, some at a time."""
    (sensors, sources), noise = mixing.shape, np.sqrt(noise_power(snr))
    rng = np.random.default_rng(whole_number(seed, arg("seed"), 0))
    for drawn in gaussians(sources, sensors, snapshot_count(snapshots), rng):
        yield (mixing @ drawn[:sources] + noise * drawn[sources:]) / np.sqrt(2)


def gaussians(
    sources: int, sensors: int, snapshots: int, rng: np.random.Generator
) -> Iterator[Complexes]:
    """The sources' signals above the sensors' noises, all independent and of power 2."""
    batch = _BATCH_VALUES // max(sensors, sources)
    for start in range(0, snapshots, batch):
        shape = (sources + sensors, 2 * min(batch, snapshots - start))
        yield rng.standard_normal(shape).view(complex)
