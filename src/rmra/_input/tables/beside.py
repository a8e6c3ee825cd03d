"""The lists that run beside the chosen one, with a cell for each sensor.

One that gives an order, a unit, groups or another axis is used. One that gives a role is an error.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._base.summary import listing
from rmra._input.notation.numbers import clamped
from rmra._input.tables.candidate import FLAT, Candidate, is_bare
from rmra._input.tables.groups import group_column, labels_in
from rmra._input.tables.names import SENSOR, is_elsewhere, is_unit_key, side_named, unit_named
from rmra._input.tables.roles import doubt_about, unknown_roles
from rmra._input.tables.table import DataTable, with_unit

_VERTICAL = re.compile(
    rf"(?i)(?!.*(deg|rad|°))(({SENSOR}|tx|rx|pos|position)[\W_]*)?"
    r"(elevation|elev|elv|ele?(?![ _]*(no|nr|id|#))|height|altitude|depth|vertical|vert|höhe)s?"
    r"([\W_]*(pos|position|offset|index|idx|[cmu]?m|lambda|wavelengths)|\s*[(\[/].*)*"
)
_NUMBER = r"[ _.-]*(id|no\.?|nr\.?|num|number|#)?s?"
_CHANNEL = re.compile(
    r"(?i)(?!.*(gain|delay|count|filter))(\w+[ _])?"
    r"(channel|chan|ch|kanal|canal|input|port|adc|track|order)"
    rf"({_NUMBER}|[ _]*(index|idx|map|order))"
)
_NUMBERING = re.compile(rf"(?i)({SENSOR}|n)?({_NUMBER}|[ _]+(index|idx))|name|label")
_WEIGHT = re.compile(
    rf"(?i)(({SENSOR})[ _]?)?"
    r"(w|wt|weight(ing)?|taper|shading|apodi[sz]ation|amplitude|excitation)s?"
    r"(?P<decibels>[ _]*[(\[]?db[)\]]?)?"
)
_LABEL = re.compile(r"(.*?)[ _#(\[-]{0,3}(\d{1,9})[)\]]?:?")
_STEM = re.compile(f"{SENSOR}|channel|ch|tx|rx|[mxtr]|pos|")


def account_for(
    taken: Candidate, tables: Sequence[DataTable], is_asked: bool, gaps: bool
) -> Candidate:
    """The chosen list, after all that stands beside it in `tables` has been considered.

    If the user asked for this very list, what would be an error is a warning.
    """
    beside = list(_beside(taken, tables))
    taken = _with_axes(taken, beside, is_asked)
    for units in beside:
        if is_unit_key(units.name):
            taken = _with_cells(taken, partial(_in_units, units.cells))
    if gaps:
        return taken
    own = (t.groups for t in tables if t.path in (taken.parents, (*taken.parents, taken.name)))
    if labels := next(filter(None, own), None):
        if len(labels) != len(taken.cells):
            raise RmraError(
                f"it has {len(labels):,} labels of groups for {len(taken.cells):,} sensors"
            )
        taken = replace(taken, groups=labels)
    elif column := group_column(beside):
        taken = replace(taken, groups=labels_in(column), grouped_by=column.name)
        beside.remove(column)
    order, ordered_by = _channel_order(len(taken.cells), beside)
    absent = {index for each in beside for index in _of_no_weight(each, taken)}
    if ordered_by is None and not absent:
        return taken
    kept = [index for index in order if index not in absent]
    taken = _with_cells(taken, lambda cells: [cells[index] for index in kept])
    groups = [taken.groups[index] for index in kept if taken.groups]
    return replace(taken, numbers=None, ordered_by=ordered_by, groups=groups)


def _with_axes(taken: Candidate, beside: list[Candidate], is_asked: bool) -> Candidate:
    """The chosen list with its other coordinates. Any other list may be cause to object."""
    axes: dict[str, Candidate] = {}
    for each in beside:
        axis = None if taken.other_axes else _axis_of(each, taken)
        varies = each.spread > FLAT * taken.spread
        if is_asked or not axis or (each.fault and not varies):
            _object_to(each, taken, bool(axis) and varies, is_asked)
        elif each.fault:
            raise RmraError(f"{each.fault} in {each.label}")
        elif varies and axis in axes and axes[axis].spread > FLAT * taken.spread:
            raise RmraError(f"{axes[axis].label} and {each.label} both seem to be {axis}")
        elif varies or axis not in axes:
            axes[axis] = replace(each, coordinate=axis)
    if not axes:
        return taken
    return replace(taken, coordinate=taken.axis or "x", other_axes=tuple(axes.values()))


def _object_to(each: Candidate, taken: Candidate, is_second_axis: bool, is_asked: bool) -> None:
    """Refuse a list that puts the chosen one in doubt, or warn if the user asked for that one."""
    doubt: str | None
    if is_second_axis:
        doubt = f"the array is planar: it spreads in {taken.label} and {each.label}"
        remedy, outcome = "", "it is projected"
    elif doubt := _counts_rows(each):
        remedy, outcome = "; name it y if it is a coordinate", "it is projected"
    elif doubt := doubt_about(each):
        remedy, outcome = "; keep only the sensors, or remove that list", "all are taken"
    elif doubt := _unknown_unit(each):
        remedy, outcome = "; write the positions in m, mm or wavelengths", "it is passed over"
    else:
        if kinds := unknown_roles(each):
            warn(f"{each.label} has {listing(kinds, 4, ', ')}, yet all are taken as sensors")
        return
    if not is_asked:
        raise RmraError(doubt + remedy)
    warn(f"{doubt}; as {taken.label} was asked for, {outcome}")


def _of_no_weight(each: Candidate, taken: Candidate) -> list[int]:
    """The sensors to which a list of weights gives 0, as it does in a thinned array."""
    name = _WEIGHT.fullmatch(each.name[:200])
    if not name:
        return []
    absent = [index for index, cell in enumerate(each.cells) if cell == 0 and not name["decibels"]]
    if len(absent) == len(each.cells):
        warn(f"{each.label} is 0 throughout, and is passed over")
        return []
    if absent:
        places = listing([taken.where(index) for index in absent], 6, "; ")
        tell(f"left out the sensors that have 0 in {each.label}: {places}")
    weights = [cell for cell in each.cells if cell != 0 or name["decibels"]]
    if any(weight != weights[0] for weight in weights):
        warn(f"{each.label} holds a taper, which is not applied: all sensors count equally")
    return absent


def _with_cells(taken: Candidate, change: Callable[[Sequence[Any]], list[Any]]) -> Candidate:
    """The same change to the cells of each coordinate."""
    others = tuple(replace(axis, cells=change(axis.cells)) for axis in taken.other_axes)
    return replace(taken, cells=change(taken.cells), other_axes=others)


def _in_units(units: Sequence[Any], cells: Sequence[Any]) -> list[Any]:
    return list(map(with_unit, cells, units))


def _beside(taken: Candidate, tables: Sequence[DataTable]) -> Iterator[Candidate]:
    """Those of the same length in the same table, or under a key above or below its own."""
    lists = (each for table in tables for each in _lists_along(taken, table))
    found = [each for each in lists if len(each.cells) == len(taken.cells)]
    # A group with positions of its own is another array, and its lists describe that.
    axis = taken.axis or "x"
    others = {c.parents for c in found if c.meaning.role == "position" and c.axis in (None, axis)}
    for each in found:
        shared = min(len(each.parents), len(taken.parents))
        is_near = each.parents[:shared] == taken.parents[:shared]
        if below := each.parents[shared:]:
            is_near &= each.parents not in others and not any(map(is_elsewhere, below))
        is_other_side = side_named(each.path) not in (None, side_named(taken.path))
        if is_near and not is_other_side and (each.name, each.label) != (taken.name, taken.label):
            yield each


def _lists_along(taken: Candidate, table: DataTable) -> list[Candidate]:
    """The rows or the columns of a table, whichever could have a cell for each sensor."""
    if table.is_result or table.flaw:
        return []
    is_own = table.path in (taken.parents, (*taken.parents, taken.name))
    is_list = len(table.rows) == 1 and not (table.headings and len(taken.cells) == 1)
    if is_list or (is_own and _runs_across(table, taken)):
        return [*table.lines, *_heading_row(table, len(taken.cells))]
    if len(table.rows) != len(taken.cells):
        return []
    is_vector = len(table.columns) == 1 and not table.columns[0].name
    return [table.as_whole(table.columns[0])] if is_vector else table.columns


def _runs_across(table: DataTable, taken: Candidate) -> bool:
    """Whether the chosen list is a row of this table, and not a column."""
    cells = list(taken.cells)
    if any(list(column.cells) == cells for column in table.columns):
        return False
    return any(list(line.cells) == cells for line in table.lines)


def _heading_row(table: DataTable, count: int) -> list[Candidate]:
    """Where the sensors run across a table, its header is a list like the rows below it."""
    end = max((index + 1 for index, text in enumerate(table.headings) if text), default=0)
    if end <= count:
        return []
    name, *cells = table.headings[end - count - 1 : end]
    return [Candidate(cells, name, table.path, "the header", place="heading")]


def _counts_rows(each: Candidate) -> str | None:
    """A column `row` that repeats its numbers counts rows of sensors, not those of the table."""
    is_row = each.name.lower() in ("row", "layer") and 1 < len({*each.values}) < len(each.values)
    return f"the array seems planar, since {each.label} varies" if is_row else None


def _axis_of(each: Candidate, taken: Candidate) -> str | None:
    """The axis of which a list is the coordinate, unless that is the axis of the chosen one."""
    axis = each.meaning.axis if each.meaning.role != "other" else None
    is_numbering = each.name.lower() in ("el", "ele") and each.counts_from(0, 1)  # As in "element".
    if _VERTICAL.fullmatch(each.name[:60]) and not is_numbering:
        axis = "y" if taken.axis == "z" else "z"
    if axis in (None, taken.axis or "x") or not each.values:
        return None
    # The same positions in another unit are no second axis.
    ours, theirs = _from_0_to_1(taken), _from_0_to_1(each)
    is_copy = any(
        all(abs(abs(flip - a) - b) < 1e-3 for a, b in zip(ours, theirs, strict=False))
        for flip in (0, 1)
    )
    is_second_name = taken.axis is None or (taken.axis == "z" and not each.meaning.axis)
    return None if is_copy and is_second_name and len(theirs) > 2 else axis


def _from_0_to_1(each: Candidate) -> list[float]:
    values = [clamped(value) for value in each.values]
    low = min(values, default=0)
    return [(value - low) / (each.spread or 1) for value in values]


def _unknown_unit(each: Candidate) -> str | None:
    word = each.cells[0] if is_unit_key(each.name) and each.is_text else ""
    is_steps = re.search(r"(?i)grid|step|half|/ ?2|0\.5|unit|pitch|index|none", str(word))
    if not re.fullmatch(r"[^\W\d]{2,40}", str(word)) or unit_named(str(word)) or is_steps:
        return None
    is_constant = all(cell == word for cell in each.cells)
    return f"the unit {word!r} in {each.label} is not known" if is_constant else None


def _channel_order(count: int, beside: list[Candidate]) -> tuple[list[int], str | None]:
    """By a list of channels, or else a numbering such as `Mic 3, Mic 1`; and that list's name."""
    doubts = []
    for each in sorted(beside, key=lambda each: not _CHANNEL.fullmatch(each.name[:200])):
        is_channel = bool(_CHANNEL.fullmatch(each.name[:200]))
        is_named = _NUMBERING.fullmatch(each.name[:200]) and (each.name or each.is_text)
        if not (is_channel or is_named or each.name.lower() == "index"):
            continue
        numbers = _numbers(each.cells, is_channel)
        is_whole = len({*numbers}) == len(each.cells) > 0
        if not (is_channel or (is_whole and max(numbers) - min(numbers) == len(numbers) - 1)):
            continue
        if numbers == sorted(numbers):
            if is_whole and is_channel:
                return list(range(count)), None
        elif is_whole and (is_channel or is_named):
            tell(f"ordered the sensors by {each.label}, which is the order of their channels")
            return sorted(range(count), key=numbers.__getitem__), each.name
        else:
            doubts.append(each.label)
    if doubts:
        warn(f"the sensors are taken in the order given, and not in that of {doubts[0]}")
    return list(range(count)), None


def _numbers(cells: Sequence[Any], is_channel: bool) -> list[float]:
    """The whole numbers in cells such as 3 and `Mic 3`. Channels may be `AI3`, or letters."""
    if is_channel and all(isinstance(cell, str) and len(cell) == 1 for cell in cells):
        return [ord(cell) for cell in cells]
    labels = [_LABEL.fullmatch(cell[:200]) if isinstance(cell, str) else None for cell in cells]
    stems = {label[1].lower() for label in labels if label}
    are_labels = len(stems) == 1 and (is_channel or _STEM.fullmatch(stems.pop()))
    found = (int(m[2]) if m and are_labels else c for c, m in zip(cells, labels, strict=True))
    return [cell for cell in found if is_bare(cell) and cell % 1 == 0]
