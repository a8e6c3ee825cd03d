"""Turn what a caller hands in into validated sensor positions."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, Protocol, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_APERTURE, MAX_POSITION, MAX_SENSORS
from rmra._base.spelling import arg, either
from rmra._base.summary import listing
from rmra._input.grid import Layout, on_grid, on_one_grid, steps_if_dense
from rmra._input.notation.quantities import LENGTH_UNITS, WAVELENGTHS
from rmra._input.tables.candidate import Candidate, Scale, is_bare
from rmra._input.tables.names import unit_named


class HasPositions(Protocol):
    """Any result that describes one array."""

    @property
    def positions(self) -> tuple[int, ...]: ...


class Radar(Protocol):
    """Any result that describes a MIMO radar."""

    @property
    def tx(self) -> Any: ...
    @property
    def rx(self) -> Any: ...


class StepsInWavelengths(tuple[int, ...]):
    """What `read_array` makes of positions in wavelengths: a tuple that keeps their `spacing`."""

    spacing: float


ArrayInput: TypeAlias = Iterable[Any] | HasPositions


def as_positions(array: ArrayInput, pitch: float | str | None = None) -> tuple[int, ...]:
    """Validate an array and return its grid positions, in the order and coordinates given."""
    if pitch is None and isinstance(array, tuple | list) and _are_steps(array):
        return _checked(tuple(array), 2)
    return as_layout(array, pitch).positions


def as_layout(
    array: ArrayInput, pitch: float | str | None = None, or_steps: bool = False
) -> Layout:
    """As `as_positions`, with the pitch in metres where the array or `pitch` settles it."""
    if isinstance(array, Layout) and pitch is None:
        return array
    if isinstance(array, StepsInWavelengths) and pitch is not None:
        array = tuple(array)  # The caller says what a step is.
    return layouts_of({"": candidate_of(array, "")}, pitch, or_steps=or_steps)[0]


def as_layouts(
    arrays: Mapping[str, ArrayInput], pitch: float | str | None = None, least: int = 2
) -> list[Layout]:
    """Arrays of `least` sensors or more, on one grid. Their keys name them in messages."""
    candidates = {name: candidate_of(array, name) for name, array in arrays.items()}
    return layouts_of(candidates, pitch, least=least)


def radar_layouts(radar: Any, pitch: float | str | None = None) -> list[Layout] | None:
    """The transmitters and the receivers of a MIMO result, dict or table. None for one array."""
    if hasattr(radar, "tx") and hasattr(radar, "rx") and not _is_table(radar):
        own = getattr(radar, "pitch", None)
        sides = (getattr(radar, side) for side in ("tx", "rx"))
        tx, rx = (side if isinstance(side, Layout) else Layout(tuple(side), own) for side in sides)
        return [tx, rx] if pitch is None else as_layouts({"tx": tx, "rx": rx}, pitch, least=1)
    if not _is_table(radar):
        return None
    from rmra._input.tables.choose import choose_array_or_radar
    from rmra._input.tables.selection import Selection
    from rmra._input.tables.sides import has_both_sides
    from rmra._input.tables.tree import tables_in

    tables, selection = tables_in(radar), Selection(options=False)
    lists = choose_array_or_radar(tables, selection) if has_both_sides(tables) else {}
    return layouts_of(lists, pitch, least=1) if "tx" in lists else None


def layouts_of(
    lists: Mapping[str, Candidate],
    pitch: float | str | None,
    *,
    gaps: bool = False,
    least: int = 2,
    or_steps: bool = False,
    half_wave: float | None = None,
) -> list[Layout]:
    """Put chosen lists on one grid, and validate each. Their keys name them in messages.

    With `gaps` the numbers are the gaps between sensors. Each list needs `least` sensors. With
    `or_steps`, whole numbers may count grid steps although a pitch is given: see `steps_if_dense`.
    Lengths that come with no pitch lie on the grid of `half_wave`, in metres.
    """
    found = list(lists.values())
    scales = [each.scale for each in found]
    if half_wave and not pitch and any(s.unit in LENGTH_UNITS and not s.pitch for s in scales):
        pitch = f"{half_wave!r}m"
    if or_steps:
        found = [steps_if_dense(each, gaps) for each in found]
    elif gaps and pitch is not None and any(each.scale.in_steps for each in found):
        raise RmraError(f"IES powers count in grid steps, so they do not go with {arg('pitch')}")
    if len(axes := {each.axis for each in found if each.axis and each.spread}) > 1:
        raise RmraError(
            f"the layout is planar: {' and '.join(lists)} lie along different axes, "
            f"{' and '.join(sorted(axes))}. rmra handles line arrays along one axis"
        )
    layouts = on_one_grid(found, pitch, gaps)
    for name, layout in zip(lists, layouts, strict=True):
        try:
            _checked(layout.positions, least)
        except RmraError as error:
            raise RmraError(f"{arg(name)}: {error}" if name else str(error)) from None
    return layouts


def _are_steps(items: Sequence[Any]) -> bool:
    is_short = len(items) <= MAX_SENSORS
    return is_short and all(type(item) is int and abs(item) <= MAX_POSITION for item in items)


def _checked(positions: tuple[int, ...], least: int) -> tuple[int, ...]:
    if len(positions) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    if len(positions) < least:
        found = "it has only one" if positions else "it is empty"
        raise RmraError(f"an array needs at least {least} sensor{'s' * (least > 1)}, but {found}")
    if repeated := sorted(p for p, count in Counter(positions).items() if count > 1):
        ies = either(f"rmra.read_array with {arg('ies', True)}", arg("ies", True))
        if min(positions) > 0:
            hint = f". If these numbers are the gaps between sensors, use {ies}"
        elif len(positions) > 3 and set(positions) == {0, 1}:
            hint = ". If the ones mark the grid points that hold a sensor, give their places"
        else:
            mimo = either("rmra.mimo_check", "rmra mimo check")
            hint = f". If they are a MIMO radar's virtual array, use {mimo}" * (least > 1)
        raise RmraError(f"duplicate positions: {listing(repeated)}{hint}")
    if (aperture := max(positions) - min(positions)) > MAX_APERTURE:
        raise RmraError(f"the aperture is {aperture:,}, past the limit of {MAX_APERTURE:,}")
    return positions


def candidate_of(array: Any, name: str) -> Candidate:
    """A plain list as it is. A table, matrix or dict is read as the same one in a file would be."""
    scale = Scale()
    if isinstance(array, Layout | StepsInWavelengths) and array.spacing:
        scale = Scale(f"{array.spacing!r} {WAVELENGTHS}", 1)
        array = getattr(array, "positions", array)
    elif hasattr(array, "positions") and not hasattr(type(array), "columns"):
        pitch, unit = getattr(array, "pitch", None), getattr(array, "unit", None)
        if unit is None and pitch:
            scale = Scale(pitch=pitch, in_steps=True)
        elif isinstance(unit, str) and unit_named(unit):
            scale = Scale(unit_named(unit), pitch)
        array = array.positions
    if not _is_table(array):
        array = _items(array)
        if all(map(is_bare, array)):
            return Candidate(array, stated=scale)
    from rmra._input.tables.choose import choose
    from rmra._input.tables.selection import Selection
    from rmra._input.tables.tree import tables_in

    column = "positions" if hasattr(array, "positions") else None  # Any object's attribute wins.
    return choose(
        tables_in(array),
        Selection(column, side=name if name in ("tx", "rx") else None, options=False),
    )


def _is_table(array: Any) -> bool:
    is_frame = hasattr(type(array), "columns") or getattr(getattr(array, "dtype", 0), "names", None)
    return bool(is_frame) or isinstance(array, Mapping) or getattr(array, "ndim", 1) > 1


def failed_sensors(
    positions: tuple[int, ...], fail: Iterable[int] | int, least: int = 2
) -> tuple[int, ...]:
    """Validate the sensors to fail, and return them sorted. At least `least` must be left."""
    named = _items([fail] if isinstance(fail, Real) else fail)
    try:
        failed = set(on_grid(named, None))
    except RmraError as error:
        cause = str(error).partition("; if ")[0]  # A pitch would not help.
        raise RmraError(f"a sensor to fail is named by its place in grid steps: {cause}") from None
    if absent := sorted(failed.difference(positions)):
        raise RmraError(
            f"there is no sensor at {listing(absent)}; "
            f"the sensors are at {listing(sorted(positions))}"
        )
    if len(positions) - len(failed) < least:
        left = "fewer than 2 sensors, so no lag remains" if least > 1 else "no sensor"
        raise RmraError(f"these failures leave {left}")
    return tuple(sorted(failed))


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
    if len(items) == 1 and isinstance(items[0], list | tuple | range):
        items = list(items[0][: MAX_SENSORS + 1])
    if len(items) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    return [
        item[0] if isinstance(item, list | tuple) and len(item) == 1 else item for item in items
    ]
