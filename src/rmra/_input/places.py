"""Places as intervals: `5,17,40`, `48m:52m`, the pairs `(3,0) (4:6,1:2)`, or any array."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise, takewhile
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from rmra._base.errors import RmraError, finite_number
from rmra._base.limits import MAX_CELLS, MAX_POSITION
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.arrays import ArrayInput, candidate_of, is_table, layouts_of
from rmra._input.decode import decode, opened
from rmra._input.notation.numbers import NUMBER
from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._input.notation.wrapping import plain_characters, plain_text, typed_pairs
from rmra._input.plane import along, axes_spanned, coordinates_in
from rmra._input.tables.candidate import Candidate, is_bare
from rmra._input.tables.names import is_words, meaning
from rmra._input.tables.table import DataTable

PlacesInput: TypeAlias = ArrayInput | str | int | os.PathLike[str] | BinaryIO

_MAX_TYPED = 2**17  # Characters. Linux takes no longer argument either.
_UNITS = "|".join(map(re.escape, sorted(LENGTH_UNITS, key=len, reverse=True)))
_VALUE = rf"(?!0\d\d)({NUMBER}) ?({_UNITS})?"  # "7,000" may be one number, so it is not taken.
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
    groups: tuple[Any, ...] = ()  # A label for each that came with one.

    @property
    def is_mask(self) -> bool:
        """Positions do not repeat, so three or more zeros and ones mark sites."""
        are_bits = {*self.intervals} <= {Interval(0, 0), Interval(1, 1)}
        return are_bits and len(self.intervals) > 2 and not self.y


def read_places(given: PlacesInput | None, name: str) -> Places:
    """Text, a file, an array, or a list of numbers, ranges, texts and files.

    Whole numbers with no unit count grid steps. `name` is the argument's, for messages.
    """
    try:
        parts = [_part(each, name) for each in _pieces(given)]
        places = Places(
            tuple(interval for part in parts for interval in part.intervals),
            next((part.pitch for part in parts if part.pitch), None),
            next((part.spacing for part in parts if part.spacing), None),
            tuple(interval for part in parts for interval in part.y),
            tuple(label for part in parts for label in part.groups),
        )
        if name == "forbid":
            _check_corners(places)
    except RmraError as error:
        raise RmraError(f"{arg(name)}: {error}") from None
    repeated = [_written(each) for each, count in Counter(places.intervals).items() if count > 1]
    if places.is_mask and name != "sites":
        tell(
            f"took {arg(name)} as a mask, with a value for each of {len(places.intervals):,} sites"
        )
    elif repeated and not (places.y or places.is_mask):
        warn(f"{arg(name)} holds {listing(repeated, 12)} more than once")
    return places


def _written(interval: Interval) -> str:
    unit = "m" if interval.in_metres else ""
    return ":".join(f"{end:.10g}{unit}" for end in dict.fromkeys(interval[:2]))


def _check_corners(places: Places) -> None:
    """Single places that outline an area would keep out its corners alone."""
    sides = (places.intervals, places.y)
    if len(places.y) != len(places.intervals) or any(i.low < i.high for i in sum(sides, ())):
        return
    points = list(zip(*sides, strict=True))
    xs, ys = (sorted(set(side)) for side in sides)
    if min(len(xs), len(ys)) < 2:
        return
    x, y = (side[0]._replace(high=side[-1].high) for side in (xs, ys))
    sites = (x.high - x.low + 1) * (y.high - y.low + 1)
    if sites <= len({*points}) and not (x.in_metres or y.in_metres):
        return
    area = f"({_written(x)},{_written(y)})"
    # Along an outline, x and y change in turn, or the last point repeats the first.
    moves = [(a[0] != b[0], a[1] != b[1]) for a, b in pairwise([*points, points[0]])]
    turns = all({*pair} == {(True, False), (False, True)} for pair in pairwise(moves))
    if turns or (len(points) > 3 and points[0] == points[-1]):
        raise RmraError(
            f"these places run round an area; write it as rectangles, such as {area}, or list "
            "single places row by row"
        )
    if len(xs) == len(ys) == 2 and len(points) in (2, 4):
        say = warn if len(points) == 4 else tell
        say(f"took {len(points)} single places as forbidden; the area between them is {area}")


def _pieces(given: Any) -> list[Any]:
    if given is None:
        return []
    if getattr(given, "dtype", None) == "bool" and given.ndim == 1:
        given = given.tolist()
    is_whole = isinstance(given, str | range | dict) or any(
        hasattr(given, mark) for mark in ("positions", "shape", "read")
    )
    if is_whole or not isinstance(given, Iterable):
        return [given]
    pieces = list(islice(given, MAX_CELLS + 1))
    if len(pieces) > MAX_CELLS:
        raise RmraError(f"it has more than the limit of {MAX_CELLS:,} items")
    if len(pieces) > 2 and all(isinstance(piece, bool) for piece in pieces):
        return [_numbers(map(int, pieces))]
    if all(map(is_bare, pieces)):
        return [_numbers(pieces)] if pieces else []
    return pieces


def _part(piece: Any, name: str = "") -> Places:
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
        if places := _typed_pairs(piece) or _typed(piece):
            return places
        if re.search(rf"\d ?({_UNITS}) ?[-:]|\d-\d", plain_characters(piece)) and "\n" not in piece:
            raise RmraError(f"write an interval as 10:12 or 48m:52m, not {piece.strip()[:40]!r}")
        return _from_text(piece, name)
    if isinstance(piece, os.PathLike) or hasattr(piece, "read"):
        with opened(piece) as data:
            places = _from_text(data, name)
        if not places.intervals:
            warn(f"the file given for {arg(name)} is empty")
        return places
    from rmra._input.tables.tree import tables_in

    spans = _from_spans(tables_in(piece), name) if is_table(piece) else None
    return spans or _with_groups(candidate_of(piece, ""))


def _from_text(source: str | bytes, name: str) -> Places:
    """A file's contents, or pasted text."""
    from rmra._input.binary.matrices import is_matrix_file
    from rmra._input.reader import parse
    from rmra._input.tables.choose import choose
    from rmra._input.tables.selection import Selection

    if isinstance(source, bytes) and not is_matrix_file(source):
        source = decode(source)
    if isinstance(source, str) and (places := _lines_of_intervals(source)):
        return places
    tables = parse(source, False)
    return _from_spans(tables, name) or _with_groups(choose(tables, Selection(options=False)))


def _lines_of_intervals(text: str) -> Places | None:
    """Intervals as they are typed, below any titles, which may state their unit."""
    if len(text) > _MAX_TYPED:
        return None
    lines = [line.strip(' \t,;"') for line in plain_characters(text).split("\n")]
    titles = list(takewhile(lambda line: not line or (is_words(line) and ":" not in line), lines))
    text = plain_text("\n".join(lines[len(titles) :]))
    if not re.search(r":|\d\.\.\d", text):
        return None
    for unit in filter(None, (meaning(title.strip("#% ")).unit for title in titles)):
        text = re.sub(r"(?m)(?<=[\d.])(?= *([:,;)]|$))", unit, text)
    return _typed_pairs(text) or _typed(text)


def _from_spans(tables: list[DataTable], name: str) -> Places | None:
    from rmra._input.tables.spans import spans_in

    axes = []
    for both, is_centred in spans_in(tables, are_keep_outs=name == "forbid"):
        values = _one_axis(both).intervals
        pairs = zip(values, values[len(values) // 2 :], strict=False)
        axes.append(tuple(_span(a.low, b.low, is_centred, a.in_metres) for a, b in pairs))
    if not axes:
        return None
    x, y = (*axes, ())[:2]
    tell(f"took each row of {arg(name)} as {'a rectangle' if y else 'an interval'}, with its ends")
    return Places(x, y=y)


def _span(first: float, second: float, is_centred: bool, in_metres: bool) -> Interval:
    """From two ends, or from a centre and a width."""
    if is_centred and second < 0:
        raise RmraError(f"a width cannot be {second:g}")
    low, high = (first - second / 2, first + second / 2) if is_centred else sorted((first, second))
    return Interval(low, high, True) if in_metres else Interval(math.ceil(low), math.floor(high))


def _typed_pairs(text: str) -> Places | None:
    pairs = typed_pairs(plain_characters(text))
    if not pairs:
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
        return None
    if not any(item[2] or item[3] for item in items[:-1]) and not items[-1][3]:
        size = LENGTH_UNITS.get((items[-1][2] or "").lower())  # In `0 4 8 cm` it is that of all.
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


def _with_groups(found: Candidate) -> Places:
    return _from_candidate(found)._replace(groups=tuple(found.groups))


def _from_candidate(found: Candidate) -> Places:
    if found.fault:
        raise RmraError(found.fault)
    axes = axes_spanned([found])
    if len(axes) < 2:
        return _one_axis((axes and along(found, axes[0])) or found)
    unit = found.scale.unit
    if unit and unit not in LENGTH_UNITS:  # Wavelengths.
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
