"""What a radar's board asks of its antennas, and the angles by which their pattern is judged."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.spelling import arg
from rmra._core.lattice import Places, places_of
from rmra._input.arrays import checked_positions
from rmra._input.notation.quantities import split_length
from rmra._input.places import Interval, read_places, two_sides
from rmra._model.wave import checked_spacing

MAX_SITES = 10_000
# One value, or two as in "24x12" or (24, 12).
Sides: TypeAlias = float | str | tuple[float | str, ...]


@dataclass(frozen=True, kw_only=True)
class Board:
    """In grid steps and degrees; None where it is not stated. The fields are keys of the JSON.

    `board` is the furthest x and y of an antenna's centre, and each of `forbid` a rectangle's least
    and greatest x and then y. For azimuth alone, `rows` has the y of each side, tx first.
    `spacing` is the grid step in wavelengths, if a frequency makes that other than half of one.
    `assumed` names the angles that have their defaults.
    """

    board: tuple[float, ...] | None = None
    antenna_size: tuple[float, ...] | None = None
    forbid: tuple[tuple[float, ...], ...] = ()
    rows: tuple[float, ...] | None = None
    resolution: tuple[float, ...] | None = None
    fov: tuple[float, ...] | None = None
    spacing: float | None = None
    assumed: tuple[str, ...] = ()


def sizes(value: Sides, name: str, pitch: float | None) -> tuple[float, ...]:
    """In grid steps, from steps or lengths. In "60x30mm" the unit is that of both."""
    parts = [split_length(side, arg(name)) for side in _one_or_two(value, name)]
    unit = parts[-1][1] or parts[0][1]
    if unit and not pitch:
        raise RmraError(f"{arg(name, value)} needs {arg('frequency')} or {arg('pitch')}")
    return tuple(round(n * (own or unit) / pitch if unit and pitch else n, 9) for n, own in parts)


def half_angles(value: Sides, name: str) -> tuple[float, ...]:
    """In degrees: that of azimuth, and perhaps that of elevation."""
    try:
        angles = tuple(float(str(s).strip().rstrip("°deg")) for s in _one_or_two(value, name))
    except ValueError:
        raise RmraError(f"{arg(name)} takes degrees, such as 4 or 4x12, not {value!r}") from None
    if not all(0 < angle <= 90 for angle in angles):
        raise RmraError(f"{arg(name)} is a half-angle, above 0° and up to 90°, not {value!r}")
    return angles


def _one_or_two(value: Any, name: str) -> tuple[Any, ...]:
    if isinstance(value, list | tuple) and len(value) == 1:
        return tuple(value)
    return two_sides(value, name) or (value,)


def read_board(
    pitch: float | None, gap: float, board: Sides, antenna_size: Any, forbid: Any, **angles: Any
) -> Board:
    """From the arguments of `mimo_design`. `gap` is the least between the two sides."""
    area = [math.floor(side) for side in sizes(board, "board", pitch)]
    whole_number(math.prod(side + 1 for side in area), "the board's number of sites", 1, MAX_SITES)
    size = sizes(1 if antenna_size is None else antenna_size, "antenna_size", pitch)
    nulls = tuple(round(math.degrees(math.asin(2 / max(side, 2))), 3) for side in area)
    usual: dict[str, Any] = {"resolution": nulls, "fov": (90.0, 90.0)[: len(area)]}
    stated = {name: half_angles(value, name) for name, value in angles.items() if value is not None}
    places = read_places(forbid, "forbid")
    has_wrong_axes = len(places.y) != len(places.intervals) * (len(area) - 1)
    if has_wrong_axes or any(len(each) != len(area) for each in stated.values()):
        flags = ", ".join(map(arg, ("board", "resolution", "fov", "forbid")))
        raise RmraError(
            f"{flags} take one value each for azimuth alone, such as 24 or 10:14, or else two "
            "each, such as 24x12 or (10:14,4:8)"
        )
    rows = None if area[1:] else (math.ceil(max(size[-1], gap)), 0)
    xs = [_ends(each, pitch) for each in places.intervals]
    ys = (
        [(-size[-1] / 2, rows[0] + size[-1] / 2)] * len(xs)
        if rows
        else [_ends(each, pitch) for each in places.y]
    )
    return Board(
        board=(area[0], rows[0] if rows else area[1]),
        antenna_size=(size[0], size[-1]),
        forbid=tuple(x + y for x, y in zip(xs, ys, strict=True)),
        rows=rows,
        assumed=tuple(name for name in usual if name not in stated),
        **usual | stated,
    )


def _ends(interval: Interval, pitch: float | None) -> tuple[float, float]:
    step = pitch if interval.in_metres else 1
    if not step:
        raise RmraError(f"{arg('forbid')} has lengths, so it needs {arg('frequency')}")
    return round(interval.low / step, 9), round(interval.high / step, 9)


def stated_board(result: dict[str, Any]) -> Board:
    """From the JSON of a radar's check or design."""

    def numbers(values: Any, key: str, count: int = 2) -> tuple[float, ...]:
        if not isinstance(values, list | tuple) or len(values) != count:
            raise RmraError(f"the radar's {key!r} takes {count} numbers, not {values!r}")
        return tuple(finite_number(value, f"the radar's {key!r}") for value in values)

    stated: dict[str, Any] = {}
    for key in filter(result.get, ("board", "antenna_size", "rows", "resolution", "fov")):
        is_angle = key in ("resolution", "fov")
        stated[key] = half_angles(result[key], key) if is_angle else numbers(result[key], key)
    if result.get("spacing"):
        stated["spacing"] = checked_spacing(result["spacing"])
    boxes = result.get("forbid") or []
    boxes = boxes if isinstance(boxes, list) else [boxes]
    stated["assumed"] = tuple(n for n in ("resolution", "fov") if n in str(result.get("assumed")))
    return Board(forbid=tuple(numbers(box, "forbid", 4) for box in boxes), **stated)


def stated_side(result: dict[str, Any], role: str, are_rows: bool) -> Places:
    """The positions of "tx" or "rx" in the same JSON, in channel order. A row's are its x alone."""
    try:
        places = np.array(result[role])
        places = places.astype(int, casting="safe" if (places % 1).any() else "unsafe")
        places = places[np.argsort(result.get(f"{role}_channels", range(len(places))))]
        places = places.reshape(len(result[role]), 2 if places.ndim > 1 else 1)
    except (TypeError, ValueError, IndexError):
        cause = f"whole grid steps or pairs of them, and a number for each in '{role}_channels'"
        raise RmraError(f"the radar's {role!r} takes {cause}") from None
    return checked_positions(places_of(places[:, :1] if are_rows else places), 1)
