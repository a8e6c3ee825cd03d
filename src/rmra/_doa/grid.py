"""The grid step in wavelengths, and the angles that a phase per step stands for."""

import numpy as np

from rmra._base.errors import RmraError, positive_number
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._doa.model import Floats
from rmra._input.grid import Layout
from rmra._input.notation.quantities import hertz, wave_speed

HALF_WAVELENGTH = 0.5
MIN_SPACING, MAX_SPACING = 0.001, 20.0
_PAST_ENDFIRE = 1.02  # Noise can push the sine of a source near ±90° this far.


def grid_spacing(
    spacing: float | None,
    pitch: float | None,
    frequency: float | str | None,
    medium: str | float | None,
) -> float | None:
    """The step in wavelengths, if the arguments state it. `pitch` is in metres."""
    if medium is not None and frequency is None:
        raise RmraError(f"{arg('medium')} needs {arg('frequency')}")
    advice = ""
    if frequency is not None:
        if spacing is not None:
            raise RmraError(f"give {arg('spacing')} or {arg('frequency')}, not both")
        if pitch is None:
            raise RmraError(f"{arg('frequency')} needs the length of a grid step, {arg('pitch')}")
        speed = wave_speed("radio" if medium is None else medium)
        spacing = pitch * hertz(frequency) / speed
        advice = (
            f"; it is {pitch:g} m at {hertz(frequency):g} Hz and {speed:g} m/s, so check the unit "
            f"of {arg('pitch')}, and {arg('medium')}, which is radio by default"
        )
    if spacing is None:
        return None
    if not MIN_SPACING <= positive_number(spacing, arg("spacing")) <= MAX_SPACING:
        raise RmraError(
            f"a grid step of {spacing:.3g} wavelengths is outside the limits of {MIN_SPACING:g} "
            f"to {MAX_SPACING:g}{advice}"
        )
    return float(spacing)


def assumption() -> str:
    """What to say to one who gave a length, but no wavelength to compare it with."""
    return (
        "The grid step is assumed to be 0.5 wavelengths, and the angles are wrong if it is not; "
        f"give {arg('frequency')} or {arg('spacing')}."
    )


def stated_spacing(
    layout: Layout, spacing: float | None, frequency: float | str | None, medium: str | float | None
) -> float | None:
    """As `grid_spacing`. Positions that came in wavelengths state the step at any frequency."""
    if layout.spacing:
        return grid_spacing(layout.spacing_or(spacing), None, None, None)
    return grid_spacing(spacing, layout.pitch, frequency, medium)


def spacing_or_half(
    layout: Layout, spacing: float | None, frequency: float | str | None, medium: str | float | None
) -> float:
    stated = stated_spacing(layout, spacing, frequency, medium)
    if stated is None and layout.pitch is not None:
        warn(assumption())
    return stated or HALF_WAVELENGTH


def is_visible(phases: Floats, spacing: float) -> np.ndarray:
    """Below half a wavelength, some phases belong to no direction."""
    return np.abs(phases) <= _PAST_ENDFIRE * 2 * np.pi * spacing


def to_angles(phases: Floats, spacing: float) -> Floats:
    return np.asarray(np.degrees(np.arcsin(np.clip(phases / (2 * np.pi * spacing), -1, 1))))


def to_phases(angles: Floats, spacing: float) -> Floats:
    return np.asarray(2 * np.pi * spacing * np.sin(np.radians(angles)))


def to_directions(phases: Floats, spacing: float) -> Floats:
    """A row for each source: its angle, or on a plane its azimuth a and elevation e, in degrees.

    On a plane the phases per step are 2π·spacing·(sin a·cos e, sin e).
    """
    if phases.shape[-1] == 1:
        return to_angles(phases, spacing)
    elevations = to_angles(phases[..., 1], spacing)
    azimuths = to_angles(phases[..., 0] / np.cos(np.radians(elevations)), spacing)
    return np.stack([azimuths, elevations], axis=-1)


def to_uncertainties(phases: Floats, margins: Floats, spacing: float) -> Floats:
    """The margins of phases in degrees. Each counts by its wider side, and they add in squares."""
    turns = np.eye(phases.shape[1])[:, None] * margins
    moved = to_directions(np.array([phases - turns, phases + turns]), spacing)
    return np.asarray(
        np.linalg.norm(np.abs(moved - to_directions(phases, spacing)).max(axis=0), axis=0)
    )


def wrapped(phases: Floats) -> Floats:
    return np.asarray(np.angle(np.exp(1j * phases)))


def aliases(angle: float, spacing: float) -> tuple[float, ...]:
    """The other angles that give the same data, ascending."""
    turns = np.arange(1, 2 * spacing)
    sines = np.sin(np.radians(angle)) + np.concatenate([-turns[::-1], turns]) / spacing
    return tuple(np.degrees(np.arcsin(sines[np.abs(sines) < 1])).tolist())


def unaliased(phases: Floats, spacing: float, truth: Floats | None = None) -> Floats:
    """Of each phase and its aliases, the nearest to broadside.

    In a simulation it is the nearest to its source, so that an error measures precision and not
    the ambiguity. It takes stacks too.
    """
    if spacing <= HALF_WAVELENGTH or truth is None or len(truth) != phases.shape[-1]:
        return phases
    true, order = to_phases(truth, spacing), np.argsort(phases)
    true = true[np.argsort(wrapped(true))]
    ascending = np.take_along_axis(phases, order, axis=-1)
    # A source near ±π may have been found at the other end of the list.
    matches = np.array([np.roll(true, shift) for shift in (0, -1, 1)])
    misses = np.square(wrapped(ascending[..., None, :] - matches)).sum(axis=-1)
    match = matches[misses.argmin(axis=-1)]
    return np.take_along_axis(match + wrapped(ascending - match), np.argsort(order), axis=-1)


def estimates(phases: Floats, spacing: float, truth: Floats) -> Floats:
    """The angles of each row of phases, ascending. A phase that has none gives NaN."""
    visible = np.where(is_visible(phases, spacing), phases, np.nan)
    return np.sort(to_angles(unaliased(visible, spacing, truth), spacing))
