"""Places as intervals: `5,17,40`, `48m:52m`, the pairs `(3,0) (4:6,1:2)`, or any array."""

import os
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from rmra._base.errors import RmraError, finite_number
from rmra._base.limits import MAX_CELLS, MAX_POSITION
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._input.arrays import ArrayInput, candidate_of, layouts_of
from rmra._input.decode import opened
from rmra._input.notation.numbers import NUMBER
from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._input.notation.wrapping import plain_characters
from rmra._input.plane import along, axes_spanned, coordinates_in
from rmra._input.tables.candidate import Candidate, is_bare

PlacesInput: TypeAlias = ArrayInput | str | int | os.PathLike[str] | BinaryIO

_MAX_TYPED = 2**17  # Characters. Linux takes no longer argument either.
_UNITS = "|".join(map(re.escape, sorted(LENGTH_UNITS, key=len, reverse=True)))
_VALUE = rf"(?!0\d\d)({NUMBER}) ?({_UNITS})?"  # "7,000" may be one number, so it is not taken.
_PAIR = re.compile(r"\(([^(),]{1,99}),([^(),]{1,99})\)")
_ITEM = re.compile(rf"{_VALUE}(?: ?(?::|\.\.) ?{_VALUE})?(?:[\s,;]+|$)", re.IGNORECASE)


class Interval(NamedTuple):
    """Both ends belong to it. It is in grid steps unless `in_metres`."""

    low: float
    high: float
    in_metres: bool = False


class Places(NamedTuple):
    """In a plane, `intervals` run along x, and each has one of `y` to make a rectangle.

    The grid step, if the input states one, is `pitch` metres or `spacing` wavelengths.
    """

    intervals: tuple[Interval, ...] = ()
    pitch: float | None = None
    spacing: float | None = None
    y: tuple[Interval, ...] = ()


def read_places(given: PlacesInput | None, name: str) -> Places:
    """Text, a file, an array, or a list of numbers, ranges, texts and files.

    Whole numbers with no unit count grid steps. `name` is the argument's, for messages.
    """
    try:
        parts = [_part(each) for each in _pieces(given)]
    except RmraError as error:
        raise RmraError(f"{arg(name)}: {error}") from None
    intervals = tuple(interval for part in parts for interval in part.intervals)
    pitch = next((part.pitch for part in parts if part.pitch), None)
    spacing = next((part.spacing for part in parts if part.spacing), None)
    return Places(intervals, pitch, spacing, tuple(each for part in parts for each in part.y))


def _pieces(given: Any) -> list[Any]:
    if given is None:
        return []
    is_whole = isinstance(given, str | range | dict) or any(
        hasattr(given, mark) for mark in ("positions", "shape", "read")
    )
    if is_whole or not isinstance(given, Iterable):
        return [given]
    pieces = list(islice(given, MAX_CELLS + 1))
    if len(pieces) > MAX_CELLS:
        raise RmraError(f"it has more than the limit of {MAX_CELLS:,} items")
    if all(map(is_bare, pieces)):
        return [_numbers(pieces)] if pieces else []
    return pieces


def _part(piece: Any) -> Places:
    if isinstance(piece, Places):
        return piece
    if is_bare(piece):
        return _numbers([piece])
    if isinstance(piece, range):
        if piece.step == 1:
            return Places((_interval(piece.start, piece.stop - 1, False),) if piece else ())
        return _part(_pieces(iter(piece))[0]) if piece else Places()
    if isinstance(piece, list | tuple):
        if len(piece) != 2:
            raise RmraError(f"a place in a plane has an x and a y, not {len(piece)} values")
        return _box(*map(_part, piece))
    if isinstance(piece, str):
        if len(piece) > _MAX_TYPED:
            raise RmraError(f"it has more characters than the limit of {_MAX_TYPED:,}; give a file")
        return _typed_pairs(piece) or _typed(piece) or _from_candidate(_chosen(piece))
    if isinstance(piece, os.PathLike) or hasattr(piece, "read"):
        with opened(piece) as data:
            return _from_candidate(_chosen(data))
    return _from_candidate(candidate_of(piece, ""))


def _typed_pairs(text: str) -> Places | None:
    text = plain_characters(text)
    if not (pairs := _PAIR.findall(text)) or _PAIR.sub("", text).strip(" \t\n,;[]"):
        return None
    boxes = [_box(_part(x), _part(y)) for x, y in pairs]
    xs, ys = zip(*((box.intervals[0], box.y[0]) for box in boxes), strict=True)
    return Places(xs, y=ys)


def _box(x: Places, y: Places) -> Places:
    if len(x.intervals) != 1 or len(y.intervals) != 1 or x.y or y.y:
        raise RmraError("the x and the y of a pair are each one value or one interval")
    (across,), (up,) = x.intervals, y.intervals
    return Places((across,), y=(up,))


def _typed(text: str) -> Places | None:
    """A plain list of values and intervals. None leaves the text to the reader of arrays."""
    text, items, at = plain_characters(text).strip(), [], 0
    while at < len(text) and (item := _ITEM.match(text, at)):
        items.append(item)
        at = item.end()
    if at < len(text) or not items:
        if re.search(rf"\d ?({_UNITS}) ?[-:]|\d-\d", text) and "\n" not in text:
            raise RmraError(f"write an interval as 10:12 or 48m:52m, not {text[:40]!r}")
        return None
    if not any(item[2] or item[3] for item in items[:-1]) and not items[-1][3]:
        size = LENGTH_UNITS.get(
            (items[-1][2] or "").lower()
        )  # In `0 4 8 cm` it is the unit of all.
        if size and len(items) > 1:
            tell(f"took all of {text[:40]!r} to be in {items[-1][2]}")
        return _numbers([float(item[1]) for item in items], size)
    return Places(tuple(map(_item, items)))


def _item(item: re.Match[str]) -> Interval:
    """In `48:52m` the unit belongs to both ends."""
    low, low_unit, high, high_unit = item.groups()
    low_size = LENGTH_UNITS.get((low_unit or high_unit or "").lower())
    high_size = LENGTH_UNITS.get((high_unit or low_unit or "").lower())
    ends = float(low) * (low_size or 1), float(high or low) * (high_size or 1)
    if ends[0] > ends[1]:
        raise RmraError(f"the interval {item[0].strip(' ,;')} is empty; its lower end comes first")
    return _interval(*ends, in_metres=low_size is not None)


def _chosen(source: str | bytes) -> Candidate:
    from rmra._input.reader import parse
    from rmra._input.tables.choose import choose
    from rmra._input.tables.selection import Selection

    return choose(parse(source, False), Selection(options=False))


def _from_candidate(found: Candidate) -> Places:
    if found.fault:
        raise RmraError(found.fault)
    if len(axes := axes_spanned([found])) < 2:
        return _one_axis((axes and along(found, axes[0])) or found)
    if (unit := found.scale.unit) and unit not in LENGTH_UNITS:  # Wavelengths.
        layout = layouts_of({"": found}, None, least=1, planar=True)[0]
        x, y = map(_numbers, zip(*layout.positions, strict=True))
        return x._replace(spacing=layout.spacing, y=y.intervals)
    x, y = map(_one_axis, coordinates_in(found, axes))
    return x._replace(y=y.intervals)


def _one_axis(found: Candidate) -> Places:
    unit, pitch, in_steps = found.scale[:3]
    if size := None if in_steps else LENGTH_UNITS.get(unit or ""):
        return _numbers(found.values, size)._replace(pitch=pitch and pitch * size)
    if in_steps or not (unit or pitch):
        return _numbers(found.values)._replace(pitch=pitch)
    layout = layouts_of({"": found}, None, least=1)[0]
    return _numbers(layout.positions)._replace(pitch=layout.pitch, spacing=layout.spacing)


def _numbers(values: Iterable[Any], size: float | None = None) -> Places:
    """Single places, in a unit of `size` metres."""
    numbers = [_finite(value) for value in values]
    if size is None and (broken := [n for n in numbers if abs(n - round(n)) > 1e-6]):
        tell(
            f"{broken[0]:g} is no whole number of grid steps, so its list is taken to be in metres"
        )
        size = 1
    places = (number * size if size else round(number) for number in numbers)
    return Places(tuple(_interval(place, place, size is not None) for place in places))


def _finite(value: Any) -> float:
    if abs(value) > MAX_POSITION:
        raise RmraError(f"a position is past the limit of ±{MAX_POSITION:,}")
    return finite_number(value, "a position")


def _interval(low: float, high: float, in_metres: bool) -> Interval:
    for end in map(_finite, (low, high)):
        if end % 1 and not in_metres:
            raise RmraError(f"{end:g} is no whole number of grid steps; give a length its unit")
    return Interval(low, high, in_metres)


def two_sides(value: Any, name: str) -> tuple[Any, Any] | None:
    """The sides of a rectangle such as "31x7", "120mmx30mm" or (31, 7). None for one value."""
    sides = re.split(r"(?i)\s*(?:[x×*]|by)\s*", value) if isinstance(value, str) else value
    if not isinstance(sides, Iterable) or getattr(sides, "ndim", 1) == 0:
        return None
    sides = list(islice(sides, 3))
    if len(sides) == 2 and all(isinstance(side, str) or is_bare(side) for side in sides):
        return sides[0], sides[1]
    if isinstance(value, str) and len(sides) == 1:
        return None
    raise RmraError(f"{arg(name)} takes one value for a line, or two for a plane, as in 31x7")
