"""Turn what a caller hands in into validated sensor positions."""

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Protocol, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_APERTURE, MAX_POSITION, MAX_SENSORS
from rmra._base.spelling import arg, either
from rmra._base.summary import listing
from rmra._input.grid import Layout, OffGrid, Steps, as_steps, on_one_grid
from rmra._input.notation.quantities import LENGTH_UNITS, WAVELENGTHS
from rmra._input.off_grid import as_measured
from rmra._input.plane import along, axes_spanned, coordinates_in, from_pairs, on_plane
from rmra._input.tables.candidate import Candidate, Scale, is_bare
from rmra._input.tables.names import unit_named


class HasPositions(Protocol):
    """An `Array`, or any result that describes one."""

    @property
    def positions(self) -> tuple[Any, ...] | None: ...


class StepsInWavelengths(tuple[Any, ...]):
    """What `read_array` makes of positions in wavelengths: a tuple that keeps their `spacing`."""

    spacing: float


ArrayInput: TypeAlias = Iterable[Any] | HasPositions


def as_positions(array: ArrayInput, *, planar: bool = False, least: int = 2) -> tuple[Any, ...]:
    """Validate an array and return its grid positions, in the order and coordinates given.

    A planar array is an error, unless `planar` lets it through. Its positions are (x, y) pairs.
    """
    return as_layout(array, planar=planar, least=least).positions


def as_layout(
    array: ArrayInput,
    pitch: float | str | None = None,
    steps: Steps = None,
    *,
    planar: bool = False,
    least: int = 2,
    anywhere: bool = False,
) -> Layout:
    """As `as_positions`, with the size of a step where the array or `pitch` settles it."""
    if pitch is None and isinstance(array, tuple | list) and _are_steps(array):
        return Layout(
            checked_positions(tuple(array), least), spacing=getattr(array, "spacing", None)
        )
    if isinstance(array, Layout) and pitch is None and (planar or not array.is_planar):
        return array
    if isinstance(array, StepsInWavelengths) and pitch is not None:
        array = tuple(array)  # The caller says what a step is.
    lists = {"": candidate_of(array, "")}
    return layouts_of(lists, pitch, least=least, planar=planar, steps=steps, anywhere=anywhere)[0]


def as_layouts(
    arrays: Mapping[str, ArrayInput],
    pitch: float | str | None = None,
    steps: Steps = None,
    *,
    planar: bool = False,
    least: int = 2,
) -> list[Layout]:
    """Arrays of `least` sensors or more, on one grid. Their keys name them in messages."""
    lists = {name: candidate_of(array, name) for name, array in arrays.items()}
    return layouts_of(lists, pitch, least=least, planar=planar, steps=steps)


def radar_layouts(
    radar: Any, pitch: float | str | None = None, steps: Steps = None
) -> list[Layout] | None:
    """The transmitters and the receivers of an object, dict or table. None for one array."""
    if hasattr(radar, "tx") and hasattr(radar, "rx") and not is_table(radar):
        own = getattr(radar, "pitch", None)
        sides = {"tx": radar.tx, "rx": radar.rx}
        if own:
            sides = {name: Layout(tuple(side), own) for name, side in sides.items()}
        return as_layouts(sides, pitch, steps, least=1, planar=True)
    if not is_table(radar):
        return None
    from rmra._input.tables.choose import choose_array_or_radar
    from rmra._input.tables.selection import Selection
    from rmra._input.tables.sides import has_both_sides
    from rmra._input.tables.tree import tables_in

    tables, selection = tables_in(radar), Selection(options=False)
    lists = choose_array_or_radar(tables, selection) if has_both_sides(tables) else {}
    return layouts_of(lists, pitch, least=1, planar=True, steps=steps) if "tx" in lists else None


def layouts_of(
    lists: Mapping[str, Candidate],
    pitch: float | str | None,
    *,
    gaps: bool = False,
    least: int = 2,
    steps: Steps = None,
    half_wave: float | None = None,
    planar: bool = False,
    anywhere: bool = False,
) -> list[Layout]:
    """Put chosen lists on one grid, and validate each. Their keys name them in messages.

    With `gaps` the numbers are the gaps between sensors. Each list needs `least` sensors. With
    `steps`, whole numbers may count grid steps although a pitch is given: see `as_steps`.
    Lengths that come with no pitch lie on the grid of `half_wave`, in metres. If the lists
    together span a plane, which `planar` must allow, all their positions are pairs. With
    `anywhere`, the lengths of one array are kept as they are if they do not fit the grid.
    """
    if anywhere and "" in lists and not gaps:
        try:
            if steps and pitch is None and _has_no_grid_of_its_own(lists[""]):
                raise OffGrid("the positions are lengths")
            return layouts_of(lists, pitch, least=least, steps=steps, planar=planar)
        except OffGrid as error:
            return [replace(as_measured(lists[""], pitch, error), groups=lists[""].groups)]
    found, is_plane = _coordinates(list(lists.values()), gaps, planar)
    scales = [each.scale for each in found]
    if half_wave and not pitch and any(s.unit in LENGTH_UNITS and not s.pitch for s in scales):
        pitch = f"{half_wave!r}m"
    if steps:
        found = as_steps(found, steps, gaps)
    elif gaps and pitch is not None and any(each.scale.in_steps for each in found):
        raise RmraError(f"IES powers count in grid steps, so they do not go with {arg('pitch')}")
    layouts = on_plane(found, pitch) if is_plane else on_one_grid(found, pitch, gaps)
    for name, layout in zip(lists, layouts, strict=True):
        try:
            checked_positions(layout.positions, least)
        except RmraError as error:
            raise RmraError(f"{arg(name)}: {error}" if name else str(error)) from None
    return [replace(each, groups=c.groups) for each, c in zip(layouts, lists.values(), strict=True)]


def _coordinates(lists: list[Candidate], gaps: bool, planar: bool) -> tuple[list[Candidate], bool]:
    """Each list along the one axis that they span, or two for each if they span a plane."""
    axes = axes_spanned(lists)
    if len(axes) < 2:
        return [along(each, axes[0]) or each for each in lists] if axes else lists, False
    if gaps or not planar:
        cause = "it cannot be given as gaps" if gaps else "this works only on a line array"
        raise RmraError(f"the array is planar: it spreads in {' and '.join(axes)}, and {cause}")
    return [part for each in lists for part in coordinates_in(each, axes)], True


def _has_no_grid_of_its_own(each: Candidate) -> bool:
    """Whether they are lengths, for which a step of one unit would only be how they are rounded.

    Whole lengths keep that step if they use it, as their sensors are named so. A plane uses it if
    two sensors are neighbours.
    """
    if each.scale.unit not in LENGTH_UNITS or each.scale.pitch or each.scale.in_steps:
        return False
    axes = axes_spanned([each])
    if len(axes) > 2:
        return True
    if len(axes) == 2:
        points = set(zip(*(part.values for part in coordinates_in(each, axes)), strict=True))
        return not any((x + 1, y) in points or (x, y + 1) in points for x, y in points)
    values = _coordinates([each], False, False)[0][0].values
    return math.gcd(*(round(value - values[0]) for value in values)) > 1


def _are_steps(items: Sequence[Any]) -> bool:
    is_short = len(items) <= MAX_SENSORS
    return is_short and all(type(item) is int and abs(item) <= MAX_POSITION for item in items)


def checked_positions(positions: tuple[Any, ...], least: int) -> tuple[Any, ...]:
    """Positions in grid steps, if there are enough, they differ, and they are within limits."""
    if len(positions) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    if len(positions) < least:
        found = "it has only one" if positions else "it is empty"
        needed = f"{least} sensors" if least > 1 else "1 sensor"
        raise RmraError(f"an array needs at least {needed}, but {found}")
    if repeated := sorted(p for p, count in Counter(positions).items() if count > 1):
        ies = either(f"rmra.read_array with {arg('ies', True)}", arg("ies", True))
        if isinstance(positions[0], tuple):
            hint = ""
        elif min(positions) > 0:
            hint = f". If these numbers are the gaps between sensors, use {ies}"
        elif len(positions) > 3 and set(positions) == {0, 1}:
            hint = ". If the ones mark the grid points that hold a sensor, give their places"
        else:
            mimo = either("rmra.mimo_check", "rmra mimo check")
            hint = f". If they are a MIMO radar's virtual array, use {mimo}" if least > 1 else ""
        raise RmraError(f"duplicate positions: {listing(repeated)}{hint}")
    if isinstance(positions[0], tuple):
        width, height = (max(axis) - min(axis) for axis in zip(*positions, strict=True))
        lags = (2 * height + 1) * width + height
        if lags > MAX_APERTURE:
            raise RmraError(
                f"an aperture of {width:,} by {height:,} has {lags:,} lags, past the limit of "
                f"{MAX_APERTURE:,}"
            )
    elif (aperture := max(positions) - min(positions)) > MAX_APERTURE:
        raise RmraError(f"the aperture is {aperture:,}, past the limit of {MAX_APERTURE:,}")
    return positions


def candidate_of(array: Any, name: str) -> Candidate:
    """A plain list as it is. A table, matrix or dict is read as the same one in a file would be."""
    array, scale = _with_its_scale(array)
    if name in ("tx", "rx") and getattr(array, "shape", ())[1:] == (2,) and hasattr(array, "flat"):
        array = array.tolist()  # A radar's side may have so few antennas that the shape is unclear.
    if not is_table(array):
        is_nested = isinstance(array, list | tuple) and len(array) == 1 and _is_pair(array[0])
        array = _items(array)
        if all(map(is_bare, array)):
            return Candidate(array, stated=scale, may_be_point=is_nested)
        # Three rows that repeat one another are the x, y and z of two sensors.
        are_pairs = all(map(_is_pair, array))
        if are_pairs and (len(array) > 3 or len({*map(tuple, array)}) == len(array)):
            return from_pairs(array, scale)
    from rmra._input.tables.choose import choose
    from rmra._input.tables.selection import Selection
    from rmra._input.tables.tree import tables_in

    column = "positions" if hasattr(array, "positions") else None  # Any object's attribute wins.
    return choose(
        tables_in(array),
        Selection(column, side=name if name in ("tx", "rx") else None, options=False),
    )


def _with_its_scale(array: Any) -> tuple[Any, Scale]:
    """The `positions` of a result, a `Layout` or an `Array`, and what it says of their size."""
    positions = getattr(array, "positions", array)
    if positions is None and array is not None:
        raise RmraError("the sensors do not lie on a grid, and this needs one")
    if hasattr(type(array), "columns"):
        return array, Scale()
    pitch, unit = getattr(array, "pitch", None), getattr(array, "unit", None)
    has_size = isinstance(array, StepsInWavelengths) or hasattr(array, "pitch")
    if has_size and not pitch and getattr(array, "spacing", None):
        return positions, Scale(f"{array.spacing!r} {WAVELENGTHS}", 1)
    if positions is not array and unit is None and pitch:
        return positions, Scale(pitch=pitch, in_steps=True, spacing=getattr(array, "spacing", None))
    if positions is not array and isinstance(unit, str) and unit_named(unit):
        return positions, Scale(unit_named(unit), pitch)
    return positions, Scale()


def _is_pair(item: Any) -> bool:
    is_vector = isinstance(item, list | tuple) or getattr(item, "ndim", 0) == 1
    return is_vector and len(item) == 2 and all(map(is_bare, item))


def is_table(array: Any) -> bool:
    is_frame = hasattr(type(array), "columns") or getattr(getattr(array, "dtype", 0), "names", None)
    return bool(is_frame) or isinstance(array, Mapping) or getattr(array, "ndim", 1) > 1


def _items(array: Any) -> list[Any]:
    """The items of a vector, a single row or a single column."""
    if isinstance(array, str | bytes):
        raise RmraError("expected a sequence of positions, not text; rmra.read_array reads text")
    if hasattr(array, "flat"):  # NumPy, which a search should not have to wait for.
        if sum(length != 1 for length in array.shape) > 1:
            raise RmraError(f"expected one row or one column of positions, not shape {array.shape}")
        array = array.flat
    if not isinstance(array, Iterable):
        raise RmraError(f"expected a sequence of positions, not {reprlib.repr(array)}")
    items = list(islice(array, MAX_SENSORS + 1))
    if len(items) == 1 and (isinstance(items[0], list | tuple | range) or _is_pair(items[0])):
        items = list(items[0][: MAX_SENSORS + 1])
    if len(items) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    return [
        item[0] if isinstance(item, list | tuple) and len(item) == 1 else item for item in items
    ]
