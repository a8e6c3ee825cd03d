"""Which channels a user means by `fail`: positions, a mask, intervals, or the labels of groups."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_CELLS, MAX_POSITION
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Place, Places, is_planar
from rmra._input.grid import PITCH_TOLERANCE
from rmra._input.notation.numbers import TypedPair
from rmra._input.tables.candidate import is_bare
from rmra._model.measured import spanned

Failed: TypeAlias = Iterable[Place | str | bool] | int | str

# A length such as 20m, or an interval such as 10:14. 0:2:8 is a list, and its places must exist.
_LENGTH_OR_INTERVAL = re.compile(r"\d ?[^\W\de]|^[^:]*:[^:]*$|:[^:]*[,;()][^:]*:")
_STEPPED_OR_CALL = re.compile(r"\d:[-\d.]+:|\w[(\[]|\[")


class Sensors(NamedTuple):
    """What a user can name: each channel's place, its x, y and z if known, and the groups."""

    places: Places
    metres: NDArray[np.float64] | None
    groups: Mapping[str, tuple[int, ...]]


def named_channels(sensors: Sensors, fail: Failed) -> tuple[int, ...]:
    """Ascending. A place that several channels share, as in a radar, names them all."""
    channels: set[int] = set()
    values: list[Any] = []
    for item in _items(fail):
        if not isinstance(item, str):
            values.append(item)
        elif labels := _labels(sensors, item):
            channels.update(channel for label in labels for channel in sensors.groups[label])
        elif _LENGTH_OR_INTERVAL.search(item) and not _STEPPED_OR_CALL.search(item):
            channels.update(_within(sensors, item))
        else:
            values += _typed(sensors, item)
    if (masked := _masked(sensors.places, values)) is not None:
        return tuple(sorted(channels.union(masked)))
    places = set(_existing(sensors.places, values))
    channels.update(channel for channel, place in enumerate(sensors.places) if place in places)
    return tuple(sorted(channels))


def _items(fail: Any) -> list[Any]:
    if isinstance(fail, Real | str):
        return [fail]
    if getattr(fail, "ndim", 1) == 0:
        return [fail.item()]
    if not isinstance(fail, Iterable) or isinstance(fail, bytes):
        raise RmraError(f"expected the positions of sensors to fail, not {reprlib.repr(fail)}")
    return list(islice(fail, MAX_CELLS))


def _labels(sensors: Sensors, text: str) -> list[str]:
    """The groups that the text lists. A number is a position, if a sensor is there."""
    if text.startswith("group:") and text.removeprefix("group:") in sensors.groups:
        return [text.removeprefix("group:")]
    words = [text] if text in sensors.groups else re.findall(r"[^\s,;]+", text)
    if not all(word in sensors.groups for word in words):
        return []
    places = set(map(str, sensors.places))
    if both := [word for word in words if word in places]:
        remedy = f"name that as group:{both[0]}"
        warn(f"{both[0]} is taken as a position, although a group has that label too; {remedy}")
        return []
    return words


def _typed(sensors: Sensors, text: str) -> list[Any]:
    from rmra._input.notation.grammar import parse_numbers

    try:
        return parse_numbers(text, pairs=True)
    except RmraError as error:
        groups = f"; the groups are {listing(sensors.groups, 12)}" if sensors.groups else ""
        raise RmraError(f"{arg('fail')}: {error}{groups}") from None


def _within(sensors: Sensors, text: str) -> set[int]:
    """The channels in closed intervals or rectangles, as `design` takes them for `forbid`."""
    from rmra._input.places import read_places

    given = read_places(text, "fail")
    in_steps = np.reshape(sensors.places, (len(sensors.places), -1))
    in_metres = None if sensors.metres is None else spanned(sensors.metres)
    found: set[int] = set()
    for box in zip(given.intervals, given.y) if given.y else zip(given.intervals):  # noqa: B905
        inside = np.ones(len(in_steps), dtype=bool)
        for axis, (low, high, is_length) in enumerate(box):
            along = in_metres if is_length else in_steps
            if along is None:
                raise RmraError(f"{arg('fail')} holds lengths, so the array needs {arg('pitch')}")
            if along.shape[1] != len(box):
                wanted = "pairs such as (3:5,0:2)" if along.shape[1] > 1 else "no pairs"
                raise RmraError(f"for this array, {arg('fail')} takes {wanted}")
            slack = _slack(along) if is_length else 0
            inside &= (low - slack <= along[:, axis]) & (along[:, axis] <= high + slack)
        if not inside.any():
            ends = (listing(dict.fromkeys(f"{x:g}" for x in side[:2]), 2, ":") for side in box)
            unit = " m" if box[0].in_metres else ""
            raise RmraError(f"there is no sensor at {', '.join(ends)}{unit}")
        found.update(np.flatnonzero(inside).tolist())
    return found


def _slack(metres: NDArray[np.float64]) -> float:
    """A length that was rounded still names its sensor, as it does when an array is read."""
    reach = np.abs(metres[:, None] - metres[None, :64]).max(axis=-1)
    return PITCH_TOLERANCE * float(reach[reach > 0].min(initial=np.ptp(metres) or 1e-3))


def _masked(places: Places, values: list[Any]) -> list[int] | None:
    """The channels that a mask marks, with a value for each sensor or for each site of a line.

    Positions do not repeat, so three or more zeros and ones are a mask, as are true and false.
    """
    are_flags = bool(values) and all(isinstance(value, bool | np.bool_) for value in values)
    are_bits = len(values) > 2 and all(isinstance(v, Real) and v in (0, 1) for v in values)
    if not (are_flags or are_bits):
        return None
    sites = [] if is_planar(places) else np.subtract(places, np.min(places)).tolist()
    if len(values) == len(places):
        each, marked = "sensor", [channel for channel, value in enumerate(values) if value]
    elif sites and len(values) == max(sites) + 1:
        each, marked = "site", [channel for channel, site in enumerate(sites) if values[site]]
        if len(marked) < sum(values):
            raise RmraError(f"{arg('fail')} is a mask of the sites, and marks one with no sensor")
    else:
        raise RmraError(
            f"{arg('fail')} repeats a position; as a mask, it has {len(values):,} values for "
            f"{len(places):,} sensors"
        )
    if not are_flags:
        failed = listing([places[channel] for channel in marked])
        tell(f"took {arg('fail')} as a mask with a value for each {each}, so these fail: {failed}")
    return marked


def _existing(places: Places, values: list[Any]) -> list[Place]:
    """The values as places, each of which has a sensor."""
    named = _pairs(values) if is_planar(places) else list(map(_whole, _flat(values)))
    if absent := sorted(set(named).difference(places)):
        raise RmraError(
            f"there is no sensor at {listing(absent)}; "
            f"the sensors are at {listing(sorted(set(places)))}"
        )
    if len(set(named)) < len(named):
        warn(f"{arg('fail')} names a sensor more than once")
    return named


def _flat(values: list[Any]) -> list[Any]:
    """On a line, one row or one column is a list, and a typed (1,2) is the sensors 1 and 2."""
    flat: list[Any] = []
    for value in values:
        is_list = isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1
        if is_list and (isinstance(value, TypedPair) or 1 in (len(values), len(value))):
            flat += list(value[:MAX_CELLS])
        else:
            flat.append(value)
    return flat


def _pairs(values: list[Any]) -> list[Any]:
    """One pair alone needs no list around it."""
    if len(values) == 2 and all(isinstance(value, Real) for value in values):
        values = [values]
    if not all(isinstance(v, list | tuple | np.ndarray) and len(v) == 2 for v in values):
        raise RmraError("a sensor of a planar array is named by a pair, such as (3,0)")
    return [tuple(map(_whole, pair)) for pair in values]


def _whole(value: Any) -> int:
    is_number = is_bare(value) and abs(value) <= MAX_POSITION  # NaN is not.
    if not is_number or abs(value - round(value)) > 1e-6:
        raise RmraError(
            f"a sensor to fail is named by its place in grid steps, and {reprlib.repr(value)} is "
            "not a whole number of them"
        )
    return int(np.rint(float(value)))
