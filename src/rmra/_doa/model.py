"""Uncorrelated narrowband sources of equal power, in white noise.

Angles are in degrees from broadside, and a sensor at s sees exp(+j·2π·spacing·s·sin θ), for a grid
step of `spacing` wavelengths.
"""

import reprlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.spelling import arg
from rmra._core.coupling import Coupling, coefficients
from rmra._core.lattice import Place
from rmra._input.arrays import ArrayInput, as_layout, as_layouts
from rmra._input.grid import Layout
from rmra._input.notation.numbers import TypedPair
from rmra._input.notation.quantities import metres
from rmra._model.array import Array

Complexes: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]

MAX_DOA_SENSORS = 2000
MAX_SOURCES = 3000
MAX_SNAPSHOTS = 10**7
MAX_SNR = 300
_BATCH_VALUES = 1 << 20


def sensor_layout(array: ArrayInput, pitch: float | str | None, planar: bool = False) -> Layout:
    """The grid positions, and the pitch in metres if anything states it.

    Whole numbers of which two are neighbours are grid steps, whatever the pitch. Read as lengths
    they would give the same array, or one without lag 1, which can resolve nothing.
    """
    layout = as_layout(
        array, None if isinstance(array, Layout | Array) else pitch, "dense", planar=planar
    )
    size = len(layout.positions)
    whole_number(size, "the number of sensors for direction finding", 2, MAX_DOA_SENSORS)
    return _with_pitch(layout, pitch)


def radar_sides(tx: Any, rx: Any, pitch: float | str | None) -> list[Layout]:
    """As `sensor_layout`, for a radar's transmitters and receivers."""
    sides = [tx, rx]
    if not all(isinstance(side, Layout) for side in sides):
        sides = as_layouts({"tx": tx, "rx": rx}, pitch, "dense", least=1, planar=True)
    return [_with_pitch(side, pitch) for side in sides]


def _with_pitch(layout: Layout, pitch: float | str | None) -> Layout:
    if pitch is None or layout.pitch or layout.spacing:
        return layout
    return replace(layout, pitch=metres(pitch, arg("pitch")))


def common_grid(layouts: Collection[Layout]) -> Layout:
    """A layout with no sensors, and with the size of the step that these state."""

    def agreed(values: Iterable[float | None]) -> float | None:
        stated = [value for value in values if value]
        if stated and max(stated) > 1.001 * min(stated):
            raise RmraError(
                "the arrays of a study share one grid, but these state different pitches"
            )
        return stated[0] if stated else None

    pitch = agreed(layout.pitch for layout in layouts)
    return Layout((), pitch, spacing=agreed(layout.spacing for layout in layouts))


def numbers(values: Iterable[float] | float) -> list[float]:
    """One number or several, as a list."""
    if isinstance(values, str) or not isinstance(values, Iterable | Real):
        raise RmraError(f"expected a number or a list of numbers, not {values!r}")
    listed = list(values) if isinstance(values, Iterable) else [values]
    if wrong := [value for value in listed if not isinstance(value, Real)]:
        raise RmraError(f"expected a number, not {reprlib.repr(wrong[0])}")
    return listed


def source_angles(angles: Iterable[float] | float) -> Floats:
    """Validated angles, in the order given."""
    values = np.array([finite_number(angle, "an angle") for angle in numbers(angles)])
    whole_number(len(values), "the number of sources", 1, MAX_SOURCES)
    if abs(worst := max(values, key=abs)) >= 90:
        raise RmraError(
            f"a source at {worst:g}° is out of range: the array cannot tell front from back, "
            "so angles lie strictly between -90° and 90° from broadside"
        )
    if (np.diff(np.sort(values)) == 0).any():
        raise RmraError("two sources have the same angle, so they cannot be told apart")
    return values


def source_directions(sources: Any, is_planar: bool) -> Floats:
    """A row for each source, ascending: its angle, or on a plane its azimuth and elevation."""
    items = list(sources) if isinstance(sources, Iterable) else [sources]
    if not is_planar:
        if len(items) == 1 and isinstance(items[0], TypedPair):  # (-20,10) is two angles there.
            items = list(items[0])
        if any(isinstance(item, tuple) for item in items):
            raise RmraError("a line array sees no elevation, so give one angle for each source")
        return np.sort(source_angles(items))[:, None]
    if isinstance(sources, tuple) and all(isinstance(item, Real) for item in items):
        items = [sources]
    are_pairs = [isinstance(item, Sequence | np.ndarray) and len(item) == 2 for item in items]
    if not (items and all(are_pairs)):
        example = arg("simulate", [(-20, 10), (35, 0)])
        raise RmraError(f"on a plane, give each source's azimuth and elevation, as in {example}")
    whole_number(len(items), "the number of sources", 1, MAX_SOURCES)
    directions = np.array([[source_angles(angle).item() for angle in item] for item in items])
    if len(ascending := np.unique(directions, axis=0)) < len(directions):
        raise RmraError("two sources have the same direction, so they cannot be told apart")
    return ascending


def noise_power(snr: float) -> float:
    """Against sources of unit power. An infinite SNR means no noise."""
    if snr != np.inf and abs(finite_number(snr, arg("snr"))) > MAX_SNR:
        raise RmraError(f"the SNR must lie within ±{MAX_SNR} dB, or be inf for no noise")
    return float(10 ** (-snr / 10))


def snapshot_count(snapshots: int) -> int:
    return whole_number(snapshots, arg("snapshots"), 1, MAX_SNAPSHOTS)


def steering(positions: Sequence[Place], directions: Floats, spacing: float) -> Complexes:
    """`directions` has the angles on a line, and on a plane a row of azimuth and elevation each."""
    points = np.reshape(positions, (len(positions), -1))
    offsets = points - points.min(axis=0)  # A common phase changes no covariance.
    radians = np.radians(directions).reshape(len(directions), -1)
    sines = np.sin(radians)
    sines[:, 0] *= np.cos(radians[:, 1:]).prod(axis=1)
    return np.asarray(np.exp(2j * np.pi * spacing * (offsets @ sines.T)))


def response(
    positions: Sequence[Place], angles: Floats, spacing: float, coupling: Coupling | None
) -> Complexes:
    """The steering matrix as the receivers see it. A failed sensor still couples to the others."""
    ideal = steering(positions, angles, spacing)
    if coupling is None:
        return ideal
    return coefficients(coupling, np.subtract.outer(positions, positions)) @ ideal


def padded(rows: list[Floats], width: int) -> Floats:
    """The rows as a matrix, with NaN after the end of each short one."""
    matrix = np.full((len(rows), width), np.nan)
    for place, row in zip(matrix, rows, strict=True):
        place[: len(row)] = row
    return matrix


def simulate_covariance(
    mixing: Complexes, noise: float, snapshots: int, rng: np.random.Generator
) -> Complexes:
    """The sample covariance of Gaussian snapshots, drawn in batches to bound the memory."""

    def gaussian(rows: int, columns: int) -> Complexes:
        return np.asarray(rng.standard_normal((rows, 2 * columns)).view(complex) / np.sqrt(2))

    sensors, sources = mixing.shape
    total = np.zeros((sensors, sensors), dtype=complex)
    batch = _BATCH_VALUES // max(sensors, sources)
    for start in range(0, snapshots, batch):
        count = min(batch, snapshots - start)
        data = mixing @ gaussian(sources, count) + np.sqrt(noise) * gaussian(sensors, count)
        total += data @ data.conj().T
    return np.asarray(total / snapshots, dtype=complex)
