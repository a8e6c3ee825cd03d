"""The one candidate that can be meant, where the user has not said which."""

import re
from collections.abc import Iterable
from dataclasses import replace

from rmra._base.errors import RmraError
from rmra._base.spelling import arg, either
from rmra._base.summary import listing
from rmra._input.tables.candidate import Candidate
from rmra._input.tables.names import is_elsewhere, side_named
from rmra._input.tables.orientation import varying
from rmra._input.tables.selection import Selection

_REMARKS = {"meta", "metadata", "info"}


def default_choice(pool: list[Candidate], selection: Selection) -> Candidate:
    """The candidate that is named as a position, or else the only one that varies.

    It is returned even if it has an unreadable cell, so that the caller reports that cell and no
    other list takes its place. If two could be meant, this raises an error that lists them.
    """
    lists = [c for c in pool if not c.is_text or (c.meaning.role == "position" and c.meaning.axis)]
    lists = lists or pool[:1]
    near = lists if selection.variable else _of_the_array(lists)
    if len(pool) == len(near) == 1:
        return near[0]
    wanted = "gap" if selection.gaps and any(c.meaning.role == "gap" for c in near) else "position"
    moving = _moving(near, selection.gaps)
    if any(c.meaning.role == wanted for c in moving):
        taken = _by_name(moving, wanted)
    elif selection.side and (offsets := [c for c in near if c.name.lower() in ("azimuth", "az")]):
        taken = offsets[0]  # Makers of radars name an antenna's offset along the row so.
    else:
        taken = _by_elimination(pool, near, moving, wanted, is_only=len(lists) == 1)
    if taken is None:
        named = [c for c in pool if c.meaning.role == "position"]
        raise _ambiguous(list(dict.fromkeys(lists + named)), selection)
    return taken


def _by_name(moving: list[Candidate], wanted: str) -> Candidate | None:
    """The one list, or set of axes, with the `wanted` role, unless another outweighs it."""
    named = [c for c in moving if c.meaning.role == wanted]
    named = [c for c in named if not c.is_empty] or named
    if first := _first_axis(named, moving):
        return first
    rivals = [c for c in moving if c.meaning.role != wanted and not _is_ruled_out(c)]
    is_one = all(_is_copy(c, named[0]) for c in named[1:])
    is_clear = named[0].flaw or not any(_outweighs(c, named[0]) for c in rivals)
    return named[0] if is_one and is_clear else None


def _by_elimination(
    pool: list[Candidate],
    near: list[Candidate],
    moving: list[Candidate],
    wanted: str,
    is_only: bool,
) -> Candidate | None:
    """The one that is left, where none of those that vary has the `wanted` role."""
    rivals = [c for c in moving if not _is_ruled_out(c)]
    if len(moving) == len(rivals) == 1 and not _counts_labels(rivals[0], pool):
        return rivals[0]
    if not moving and (constant := [c for c in near if c.meaning.role == wanted]):
        return constant[0]  # The check for duplicates reports it.
    if is_only and near and not near[0].counts_from(0, 1):
        return near[0]
    is_alone_on_top = len(rivals) == 1 and rivals == [c for c in near if not c.parents]
    return rivals[0] if is_alone_on_top and _is_sensor_list(rivals[0]) else None


def _is_copy(one: Candidate, other: Candidate) -> bool:
    """Whether they are one list under two names, as a link and its target are."""
    if one.flaw or other.flaw or side_named(one.path) or side_named(other.path):
        return False
    return (list(one.cells), one.scale) == (list(other.cells), other.scale)


def _of_the_array(lists: list[Candidate]) -> list[Candidate]:
    """Those that describe neither another thing, such as a source, nor the file itself."""
    near = [c for c in lists if not any(map(is_elsewhere, c.parents))]
    remarks = {c for c in near if not _REMARKS.isdisjoint(map(str.lower, c.parents))}
    return [c for c in near if c.meaning.role == "position" or c not in remarks] or near


def _moving(lists: list[Candidate], gaps: bool) -> list[Candidate]:
    """Those that vary. Gaps may be constant, but a constant y or z is still a coordinate."""
    moving = varying(lists)
    if not gaps:
        return moving
    has_no_rival = all(map(_is_ruled_out, moving))
    even = (c for c in lists if (has_no_rival or c.meaning.role == "gap") and any(c.values))
    return list(dict.fromkeys([*moving, *(c for c in even if c.meaning.axis not in ("y", "z"))]))


def _first_axis(named: list[Candidate], moving: list[Candidate]) -> Candidate | None:
    """If all the `named` are axes of one array, the first axis, or else one that is spoiled."""
    group = named[0].parents
    axes = [c for c in moving if c.meaning.axis and c.parents == group and not c.is_empty]
    if not (len({c.meaning.axis for c in axes}) == len(axes) > 1 and {*named} <= {*axes}):
        return None
    if len({len(axis.cells) for axis in axes}) > 1 and not any(axis.fault for axis in axes):
        names = " and ".join(axis.label for axis in axes)
        return replace(named[0], flaw=f"the array seems planar, but {names} differ in length")
    return min(axes, key=lambda axis: (not axis.fault, axis.meaning.axis))


def _is_ruled_out(candidate: Candidate) -> bool:
    role = candidate.meaning.role
    is_numbering = role == "sensor" and candidate.counts_from(0, 1)
    return role in ("counter", "other") or is_numbering


def _is_sensor_list(candidate: Candidate) -> bool:
    """Whether it has a name such as `mics` or `array`, and does not merely count 1, 2, 3."""
    plural = candidate.name.lower().endswith(("s", "array"))
    return candidate.meaning.role == "sensor" and plural and not _is_ruled_out(candidate)


def _outweighs(rival: Candidate, named: Candidate) -> bool:
    """Whether `rival` could be the array although `named` has a position's name.

    `Pos` may number a parts list, and `position` may be a single point.
    """
    if _is_sensor_list(rival) and (rival.parents != named.parents or not named.meaning.axis):
        return True
    is_point = len(named.cells) <= 3 < len(rival.cells)
    return is_point or (not named.meaning.axis and named.counts_from(1))


def _counts_labels(candidate: Candidate, pool: list[Candidate]) -> bool:
    """Whether it only numbers rows whose text holds other numbers, such as `about 4`."""
    if not candidate.counts_from(0, 1):
        return False
    for other in pool:
        digits = [re.findall(r"\d{1,9}", str(cell)[:200]) for cell in other.cells if other.is_text]
        last = Candidate([int(found[-1]) for found in digits if found])
        if 0 < len(last.cells) == len(candidate.cells) and not last.counts_from(last.cells[0]):
            return True
    return False


def _doubts(c: Candidate) -> tuple[bool, ...]:
    """A key by which the best candidate to suggest sorts first.

    A flaw outweighs a good name, since a matrix of data may well be called X.
    """
    return _is_ruled_out(c), bool(c.flaw), not c.meaning.axis, c.meaning.role != "position"


def _ambiguous(lists: list[Candidate], selection: Selection) -> RmraError:
    labels = [f"{c.label} (unreadable)" if c.fault and not c.flaw else c.label for c in lists[:12]]
    found = listing([*labels, *lists[12:]], 12, ", ")
    message = f"it is not clear which numbers are the array: it holds {found}"
    best, *others = sorted(lists, key=_doubts)
    if best.fault and (not best.flaw or best.meaning.role == "position"):
        message += f". In {best.label}, {best.fault}"
    if not selection.options or not best.option:
        return RmraError(f"{message}. Pass the one that holds the positions")
    radar = radar_hint(c.path for c in lists)
    # Only a name can favour one list, and only if no other list's name is as good.
    is_named = best.meaning.role == "position" and not any(map(is_elsewhere, best.parents))
    if is_named and not (radar or best.flaw) and all(c.flaw or _is_ruled_out(c) for c in others):
        ways = {"variable": ".".join(best.parents)} | dict([best.option])
        example = " ".join(arg(*way) for way in ways.items() if way[1])
        return RmraError(f"{message}. Choose one, as with {example}")
    return RmraError(f"{message}. Choose one with {_flags_for(lists, best)}{radar}")


def _flags_for(lists: list[Candidate], best: Candidate) -> str:
    if len({c.parents for c in lists}) > 1 or best.label.startswith("row '"):
        return arg("variable")
    return " or ".join(dict.fromkeys(arg(c.option[0]) for c in lists if c.option))


def radar_hint(names: Iterable[str]) -> str:
    """What to add to an error if these are the names of both sides of a radar."""
    if not {"tx", "rx"} <= set(map(side_named, names)):
        return ""
    return f"; for the two together, use {either('rmra.mimo_check', 'rmra mimo check')}"
