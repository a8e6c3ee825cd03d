"""From numbers and lengths to grid steps."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, Literal, TypeAlias

from rmra._base.errors import RmraError, finite_number
from rmra._base.limits import MAX_POSITION
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._input.notation.numbers import clamped
from rmra._input.notation.quantities import LENGTH_UNITS, WAVELENGTHS, split_length
from rmra._input.tables.candidate import Candidate, Scale
from rmra._input.tables.names import wavelengths_in

# In grid steps. Metres printed to a few digits stay within it; a misplaced sensor does not.
PITCH_TOLERANCE = 0.02
_STEPS = "grid steps"

Xyz: TypeAlias = tuple[float, ...]
# Which whole numbers with no unit count grid steps although a pitch is given: see `as_steps`.
Steps: TypeAlias = Literal["whole", "dense"] | None


class OffGrid(RmraError):
    """The sensors do not lie on the grid, or it is not known what grid they would lie on."""


@dataclass(frozen=True)
class Layout:
    """Positions in grid steps, and the size of a step where the input settles it.

    `pitch` is the step in metres, and `spacing` in wavelengths. `from_lengths` says that the
    positions were lengths, which the step served to read, and not steps that came with their size.
    `measured` then has each sensor's x, y and z in metres, as they were given. Off a grid
    there are no `positions`.
    """

    positions: tuple[Any, ...]  # Whole numbers on a line, and (x, y) pairs of them in a plane.
    pitch: float | None = None
    from_lengths: bool = False
    spacing: float | None = None
    measured: tuple[Xyz, ...] | None = None
    groups: Sequence[Any] = ()

    @property
    def is_planar(self) -> bool:
        return bool(self.positions) and isinstance(self.positions[0], tuple)


def on_one_grid(lists: Sequence[Candidate], pitch: float | str | None, gaps: bool) -> list[Layout]:
    """Each list in steps of the pitch that is given, or else of the one that it states."""
    if pitch is None:
        return _on_their_own_grid(lists, gaps)
    if isinstance(pitch, str) and all(wavelengths_in(each.scale.unit) == 1 for each in lists):
        pitch = re.sub(r"(?i)λ|lambda|wavelengths?", "", pitch)
    number, size = split_length(pitch, arg("pitch"))
    lengths = [each for each in lists if not each.scale.in_steps]
    bare = [each for each in lengths if not each.scale.unit]
    step: float | None = number
    if size is None:
        size = _size_of_bare_pitch(lengths, number, gaps) if lengths else 1
    elif bare:
        step = _step_of_bare_numbers(bare, number, size, gaps)
    metres = None if size is None else number * size
    layouts = []
    for each in lists:
        own = None if each.scale.in_steps else step
        if each in lengths and each.scale.unit and size:
            if each.scale.unit not in LENGTH_UNITS:
                raise RmraError(
                    f"the positions are in wavelengths, so {arg('pitch')} cannot be a length; "
                    "leave it out"
                )
            own = number * (size / LENGTH_UNITS[each.scale.unit])
        layouts.append(_in_steps_of(own, each, gaps, metres))
    return layouts


def _on_their_own_grid(lists: Sequence[Candidate], gaps: bool) -> list[Layout]:
    layouts = [_as_stated(each, gaps, lists) for each in lists]
    for steps in ([each.pitch for each in layouts], [each.spacing for each in layouts]):
        stated = list(filter(None, steps))
        if stated and not math.isclose(min(stated), max(stated), rel_tol=1e-4):
            raise RmraError(f"the lists state different pitches; give one with {arg('pitch')}")
    return layouts


def as_steps(lists: Sequence[Candidate], which: Steps, gaps: bool) -> list[Candidate]:
    """Take whole numbers with no unit as grid steps, whatever the pitch.

    An `Array` takes all "whole" ones so. Direction finding takes "dense" ones, of which two differ
    by 1: as lengths they would give the same array, or one without lag 1, which resolves nothing.
    """
    bare = [each for each in lists if each.scale == Scale()]
    found = _fitted(bare, None, gaps)
    are_steps = found is not None and (which == "whole" or 1 in found)
    is_radar = len(bare) == 2 and not (gaps or bare[0].repeats)
    if found and len(found) < 1000 and is_radar and not are_steps:
        virtual = {round(t + r) for t in bare[0].values for r in bare[1].values}
        are_steps = any(position + 1 in virtual for position in virtual)
    return [
        replace(c, stated=Scale(in_steps=True)) if are_steps and c in bare else c for c in lists
    ]


def fits_some_grid(lists: Sequence[Candidate]) -> bool:
    """Whether lists in one unit lie on the grid of their least gap, or of a small part of it."""
    least = _least_gap(list(lists), False)
    return any(_fitted(list(lists), least / parts, False) is not None for parts in (1, 2, 3, 4))


def on_grid(values: Sequence[Any], step: float | None) -> tuple[int, ...]:
    """Numbers as grid steps. A grid of lengths that misses 0 is counted from its first sensor."""
    try:
        return tuple(_nearest(value, step) for value in values)
    except RmraError:
        with suppress(RmraError, OverflowError):
            if step is not None:
                first = min(finite_number(value, "a position") for value in values)
                return tuple(_nearest(value - first, step) for value in values)
        raise


def _placed(values: Sequence[float], step: float | None, gaps: bool) -> tuple[int, ...]:
    if not gaps:
        return on_grid(values, step)
    steps = [_nearest(value, step) for value in values]
    if steps and min(steps) < 1:
        raise RmraError(f"a gap must be at least 1, not {min(steps)}; are these positions?")
    return tuple(accumulate(steps, initial=0))


def _in_steps_of(
    step: float | None, each: Candidate, gaps: bool, pitch: float | None = None
) -> Layout:
    """The list on a grid whose step is in the list's own unit. With None it counts steps.

    `pitch` is that step in metres, if the caller knows it.
    """
    positions, unit = _placed(each.values, step, gaps), each.scale.unit
    if step is None:
        return Layout(positions, pitch)
    if pitch is None and unit in LENGTH_UNITS:
        pitch = step * LENGTH_UNITS[unit]
    waves, measured = wavelengths_in(unit), None
    if pitch and not gaps:
        on_axis = [float(axis == (each.axis or "x")) for axis in "xyz"]
        measured = tuple(tuple(v / step * pitch * on + 0.0 for on in on_axis) for v in each.values)
    return Layout(positions, pitch, True, waves and step * waves, measured)


def _as_stated(each: Candidate, gaps: bool, lists: Sequence[Candidate]) -> Layout:
    """With no pitch given: on the input's own grid, or else in steps of its unit."""
    unit, pitch, in_steps, needs_pitch, spacing = each.scale
    if in_steps or not (unit or pitch):
        return Layout(_placed(each.values, None, gaps), pitch, spacing=spacing)
    if pitch:
        return _in_steps_of(pitch, each, gaps)
    alike = [one for one in lists if one.scale.unit == unit]
    is_whole = not any(value % 1 for one in alike for value in one.values)
    if is_whole and not (needs_pitch and unit in LENGTH_UNITS):
        step = 1.0
    elif wavelengths_in(unit) == 1 and _fitted(alike, 0.5, gaps) is not None:
        step = 0.5
    else:
        example = f"{_least_gap(alike, gaps):.6g}{unit if unit in LENGTH_UNITS else ''}"
        raise OffGrid(
            f"the positions are lengths; give the grid spacing, such as {arg('pitch', example)}"
        )
    layout = _in_steps_of(step, each, gaps)
    size = f"{layout.spacing:g} {WAVELENGTHS}" if layout.spacing else f"1 {unit}"
    say = tell if _divisor(_fitted(alike, step, gaps) or ()) == 1 else warn
    if each is alike[0]:
        say(f"took the grid step to be {size}; give another with {arg('pitch')}")
    return layout


def _least_gap(lists: list[Candidate], gaps: bool) -> float:
    spacings: list[float] = []
    for each in lists:
        values = sorted(clamped(value) for value in each.values)
        noise = 1e-5 * each.spread if each.repeats else 0  # Between sensors of one row.
        spacings += values if gaps else [b - a for a, b in pairwise(values) if b - a > noise]
    return min((spacing for spacing in spacings if spacing > 0), default=1)


def _size_of_bare_pitch(lists: list[Candidate], number: float, gaps: bool) -> float | None:
    """A bare pitch is in the unit of the positions. This is that unit in metres, if known."""
    units = {each.scale.unit: LENGTH_UNITS.get(each.scale.unit or "") for each in lists}
    if len({*units.values()}) > 1:
        raise RmraError(f"the lists are in different units, so {arg('pitch')} needs its unit")
    unit, size = units.popitem()
    if size is None or size == 1:
        return size
    own, metric = _fitted(lists, number, gaps), _fitted(lists, number / size, gaps)
    in_metres = metric is not None and _divisor(metric) == 1 and (not own or _divisor(own) > 1)
    if in_metres or any(each.mixes_units for each in lists):
        raise RmraError(
            f"the positions have a unit and the pitch has none; write it as in "
            f"{arg('pitch', f'{number:g}m')} or {arg('pitch', f'{number:g}{unit}')}"
        )
    tell(f"took the pitch to be {number:g} {unit}, in the unit of the positions")
    return size


def _step_of_bare_numbers(
    lists: list[Candidate], number: float, size: float, gaps: bool
) -> float | None:
    """The pitch in the unit of numbers that state none: the only unit in which they fit the grid.

    The pitch's own unit needs only to fit. Metres must also use the grid, with no common factor.
    Other units and plain steps fit too easily for that, so they must have two neighbours.
    """
    own = next(name for name, each in LENGTH_UNITS.items() if each == size)
    readings: dict[str, float | None] = {}
    arrays = set()
    for unit in dict.fromkeys((own, "m", "cm", "mm", _STEPS)):
        step = None if unit == _STEPS else number * (size / LENGTH_UNITS[unit])
        found = _fitted(lists, step, gaps)
        if found is None:
            continue
        likely = unit == own or (_divisor(found) == 1 if unit == "m" else 1 in found)
        if likely and found not in arrays:
            readings[unit] = step
            arrays.add(found)
    if len(readings) > 1:
        bare = (arg("pitch", f"{step or 1:.10g}") for step in readings.values())
        raise RmraError(
            f"the positions have no unit, and fit the grid in {' and in '.join(readings)}; "
            f"write their unit after them, or the pitch in their unit: {' or '.join(bare)}"
        )
    if not readings:
        for each in lists:
            _placed(each.values, number, gaps)  # Its error names a length that is off the grid.
        if all(each.repeats or len({*each.values}) == len(each.values) for each in lists):
            raise OffGrid("the positions fit the grid in no unit")
    unit, step = readings.popitem() if readings else (own, number)
    tell(f"the positions have no unit; took them to be in {unit}")
    return step


def _fitted(lists: list[Candidate], step: float | None, gaps: bool) -> tuple[int, ...] | None:
    """The gaps of all the lists on this grid, if every sensor has a point of its own."""
    try:
        arrays = [sorted(_placed(each.values, step, gaps)) for each in lists]
    except RmraError:
        return None
    found = tuple(b - a for array in arrays for a, b in pairwise(array))
    if any(each.repeats for each in lists):  # Unless all of a plane falls on one point.
        return tuple(filter(None, found)) or None
    return None if 0 in found else found


def _divisor(gaps: tuple[int, ...]) -> int:
    return math.gcd(*gaps) or 1


def _nearest(value: Any, step: float | None) -> int:
    too_far = f"a position is past the limit of ±{MAX_POSITION:,} grid steps"
    try:
        steps = finite_number(value, "a position") / (1 if step is None else step)
    except (OverflowError, ZeroDivisionError):
        raise RmraError(too_far) from None
    if abs(steps) > MAX_POSITION:
        raise RmraError(too_far)
    nearest = round(steps)
    if step is None and abs(steps - nearest) > 1e-6:
        raise OffGrid(
            f"position {value} is not a whole number of grid steps; "
            f"if the positions are lengths, give the grid spacing with {arg('pitch')}"
        )
    if abs(steps - nearest) > PITCH_TOLERANCE:
        raise OffGrid(f"position {value} is off the grid of pitch {step:g}: {steps:.6g} steps")
    return nearest
