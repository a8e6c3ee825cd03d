"""The lists that run beside the chosen one, with a cell for each sensor.

One that gives an order or a unit is used. One that gives a role or a second axis is an error.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._input.tables.candidate import Candidate, is_bare
from rmra._input.tables.names import SENSOR, is_unit_key, side_named, unit_named
from rmra._input.tables.orientation import FLAT
from rmra._input.tables.roles import doubt_about
from rmra._input.tables.table import DataTable, with_unit

_VERTICAL = re.compile(
    rf"(?i)(?!.*(deg|rad|°))(({SENSOR}|tx|rx|pos|position)[\W_]*)?"
    r"(elevation|elev|el(?![ _]*(no|nr|id|#))|height|altitude|depth|vertical|vert|höhe)s?"
    r"([\W_]*(pos|position|offset|index|idx|[cmu]?m|lambda|wavelengths)|\s*[(\[/].*)*"
)
_NUMBER = r"[ _.-]*(id|no\.?|nr\.?|num|number|#)?s?"
_CHANNEL = re.compile(
    r"(?i)(?!.*(gain|delay|count|filter))(\w+[ _])?"
    r"(channel|chan|ch|kanal|canal|input|port|adc|track|order)"
    rf"({_NUMBER}|[ _]*(index|idx|map|order))"
)
_NUMBERING = re.compile(rf"(?i)({SENSOR}|n)?({_NUMBER}|[ _]+(index|idx))|name|label")
_LABEL = re.compile(rf"(?i)({SENSOR}|channel|ch|tx|rx|[mxtr]|pos)?[ _#(\[-]*(\d{{1,9}})[)\]]?:?")


def account_for(
    taken: Candidate, tables: Sequence[DataTable], is_asked: bool, gaps: bool
) -> Candidate:
    """The chosen list, after all that stands beside it in `tables` has been considered.

    If the user asked for this very list, what would be an error is a warning.
    """
    beside = list(_beside(taken, tables))
    for each in beside:
        if doubt := _second_axis(each, taken):
            remedy, outcome = ". rmra handles line arrays along one axis", "it is projected"
        elif doubt := doubt_about(each):
            remedy, outcome = "; keep only the sensors, or remove that list", "all are taken"
        elif doubt := _unknown_unit(each):
            remedy, outcome = "; write the positions in m, mm or wavelengths", "it is passed over"
        else:
            continue
        if not is_asked:
            raise RmraError(doubt + remedy)
        warn(f"{doubt}; as {taken.label} was asked for, {outcome}")
    for each in beside:
        if is_unit_key(each.name):
            taken = replace(taken, cells=list(map(with_unit, taken.cells, each.cells)))
    return taken if gaps else _in_channel_order(taken, beside)


def _beside(taken: Candidate, tables: Sequence[DataTable]) -> Iterator[Candidate]:
    """Those of the same length in the same table, or under the same key or one above it."""
    for table in tables:
        if table.is_result or table.flaw:
            continue
        is_own = table.path in (taken.parents, (*taken.parents, taken.name))
        lists = table.columns if len(table.rows) == len(taken.cells) else []
        if not lists and (len(table.rows) == 1 or is_own):
            lists = [*table.lines, *_heading_row(table)]
        for each in lists:
            is_above = each.parents == taken.parents[: len(each.parents)]
            is_near = is_above or each.parents == (*taken.parents, taken.name)
            is_other_side = side_named(each.path) not in (None, side_named(taken.path))
            is_same = each.path == taken.path or list(each.cells) == list(taken.cells)
            if len(each.cells) == len(taken.cells) and is_near and not (is_other_side or is_same):
                yield each


def _heading_row(table: DataTable) -> list[Candidate]:
    """Where the sensors run across a table, its header is a list like the rows below it."""
    name, *cells = table.headings or [""]
    return [Candidate(cells, name, table.path, "the header", place="heading")] if cells else []


def _second_axis(each: Candidate, taken: Candidate) -> str | None:
    is_axis = each.meaning.axis not in (None, taken.axis or "x") and each.meaning.role != "other"
    # A column `row` that repeats its numbers counts rows of sensors, and not rows of the table.
    is_row = each.name.lower() in ("row", "layer") and len({*each.values}) < len(each.values)
    is_numbering = each.name.lower() == "el" and each.counts_from(0, 1)  # As in "element".
    is_named = is_axis or is_row or (_VERTICAL.fullmatch(each.name[:60]) and not is_numbering)
    if not is_named or each.spread <= FLAT * taken.spread:
        return None
    # The same positions in another unit are no second axis.
    ours, theirs = _from_0_to_1(taken), _from_0_to_1(each)
    is_copy = any(
        all(abs(abs(flip - a) - b) < 1e-3 for a, b in zip(ours, theirs, strict=False))
        for flip in (0, 1)
    )
    if is_copy and taken.axis in (None, "z") and len(theirs) > 2:
        return None
    return f"the array is planar: it spreads in {taken.name or taken.label} and {each.name}"


def _from_0_to_1(each: Candidate) -> list[float]:
    values = [min(max(value, -1e300), 1e300) for value in each.values]
    low = min(values, default=0)
    return [(value - low) / (each.spread or 1) for value in values]


def _unknown_unit(each: Candidate) -> str | None:
    word = each.cells[0] if is_unit_key(each.name) and each.is_text else ""
    is_steps = re.search(r"(?i)grid|step|half|/ ?2|0\.5|unit|pitch|index|none", str(word))
    if not re.fullmatch(r"[^\W\d]{2,40}", str(word)) or unit_named(str(word)) or is_steps:
        return None
    is_constant = all(cell == word for cell in each.cells)
    return f"the unit {word!r} in {each.label} is not known" if is_constant else None


def _in_channel_order(taken: Candidate, beside: list[Candidate]) -> Candidate:
    """Sorted by a list of channels, or else by a numbering such as `Mic 3, Mic 1, Mic 2`."""
    for each in sorted(beside, key=lambda each: not _CHANNEL.fullmatch(each.name[:200])):
        numbers = [number for number in map(_number, each.cells) if number is not None]
        is_whole = len({*numbers}) == len(each.cells)
        is_channel = bool(_CHANNEL.fullmatch(each.name[:200]))
        is_numbering = is_whole and numbers and max(numbers) - min(numbers) == len(numbers) - 1
        is_named = _NUMBERING.fullmatch(each.name[:200]) and (each.name or each.is_text)
        if not (is_channel or (is_numbering and (is_named or each.name.lower() == "index"))):
            continue
        if numbers == sorted(numbers):
            if is_whole:
                return taken
        elif is_whole and (is_channel or is_named):
            tell(f"ordered the sensors by {each.label}, which is the order of their channels")
            order = sorted(range(len(numbers)), key=numbers.__getitem__)
            return replace(taken, cells=[taken.cells[index] for index in order], numbers=None)
        else:
            warn(f"the sensors are taken in the order given, and not in that of {each.label}")
    return taken


def _number(cell: Any) -> float | None:
    if is_bare(cell):
        return cell if cell % 1 == 0 else None
    label = _LABEL.fullmatch(cell) if isinstance(cell, str) else None
    return int(label[2]) if label else None
