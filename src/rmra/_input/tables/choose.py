"""Choose the array among the candidates of any format, and tell the user what was taken."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.notation.numbers import clamped
from rmra._input.tables.axes import with_axes_named
from rmra._input.tables.beside import account_for
from rmra._input.tables.candidate import FLAT, Candidate
from rmra._input.tables.default_choice import default_choice, radar_hint
from rmra._input.tables.names import meaning, without_side
from rmra._input.tables.orientation import candidates_in
from rmra._input.tables.roles import by_role
from rmra._input.tables.selection import Selection
from rmra._input.tables.sides import has_both_sides, tables_of_side
from rmra._input.tables.table import DataTable


def choose(tables: Sequence[DataTable], selection: Selection) -> Candidate:
    """The user's choice, or else the one candidate that can be meant. Anything else is an error."""
    everything, tables = _narrowed(_by_role(tables, selection), selection)
    if not tables:
        raise RmraError("it holds no list of numbers")
    if selection.column is None and selection.row is None:
        named = with_axes_named(tables, of_antennas=bool(selection.side))
        if named is not tables:
            everything = tables = named
    tables = [_without_failed(table, selection) for table in tables]
    others = None
    if selection.column is not None:
        taken = _column(tables, str(selection.column).strip())
    elif selection.row is not None:
        taken = _row(tables, selection.row)
    else:
        taken, others = _unasked(tables, selection)
    if not taken.fault:
        names = (taken.name.lower(), taken.path.lower())
        is_asked = selection.column or selection.row or str(selection.variable).lower() in names
        taken = account_for(taken, everything, bool(is_asked), selection.gaps)
    if taken.fault:
        in_table = taken.label != "the list" and not taken.flaw
        raise RmraError(f"{taken.fault} in {taken.label}" if in_table else taken.fault)
    if others is not None:
        used = taken.ordered_by, taken.grouped_by
        _tell(taken, [name for name in others if name not in used], selection.gaps)
    _tell_of_the_rest(taken, tables)
    return taken


def _tell_of_the_rest(taken: Candidate, tables: Sequence[DataTable]) -> None:
    """What else in the input bears on the array that was taken."""
    for axis in (taken, *taken.other_axes):
        if re.search(r"(?i)(?<![a-z])depth", axis.name) and axis.spread:
            way = "down" if max(axis.values) > 0 else "up"
            tell(f"{axis.label} grows {way}wards, so positive angles along it point {way}")
    if taken.blanks:
        warn(f"an empty cell or row is left out, at {listing(taken.blanks, 6, '; ')}")
    if picks := [name for name in tables[0].picks if name != taken.name]:
        warn(
            f"{picks[0]!r} may say which sensors are in use, yet all are taken; "
            f"leave out those that are not, or give them to check, beam or doa as {arg('fail')}"
        )
    for table in tables:
        if table.remark and table.path in (taken.parents, (*taken.parents, taken.name)):
            tell(table.remark)


def _without_failed(table: DataTable, selection: Selection) -> DataTable:
    """What is left of the array in a result of `doa`, whose `positions` hold the failed ones too.

    `doa` and `export`, which also take a radar, keep those: a recording has a channel for each.
    """
    if not table.failed:
        return table
    failed = {repr(place) for place in table.failed}
    is_line = len(table.rows) == 1
    places = table.rows[0] if is_line else table.rows
    gone = [place for place in places if repr(place) in failed]
    if not gone:
        return table
    named = listing([tuple(place) if isinstance(place, list) else place for place in gone])
    if selection.or_radar:
        warn(f"the sensors at {named} had failed, yet all are taken; see {arg('fail')}")
        return table
    tell(f"left out the sensors that had failed, at {named}")
    left = [place for place in places if repr(place) not in failed]
    return replace(table, rows=[left] if is_line else left)


def choose_array_or_radar(
    tables: Sequence[DataTable], selection: Selection
) -> dict[str, Candidate]:
    """One array under the key "", or if there is none, a radar's lists under "tx" and "rx"."""
    try:
        return {"": choose(tables, selection)}
    except RmraError:
        if not has_both_sides(tables):
            raise
    return {s: choose(tables, replace(selection, side=s, insist=True)) for s in ("tx", "rx")}


def _by_role(tables: Sequence[DataTable], selection: Selection) -> Sequence[DataTable]:
    """As released, a row is counted in the whole table, and a column runs across both sides."""
    if selection.row is not None and not selection.side:
        return tables
    wants_a_side = selection.side or selection.variable or selection.or_radar
    return by_role(tables, sides=bool(wants_a_side) or not selection.column)


def _narrowed(
    tables: Sequence[DataTable], selection: Selection
) -> tuple[Sequence[DataTable], Sequence[DataTable]]:
    """The tables that may say something of the array, and those of them that may hold it."""
    variable, side = selection.variable, selection.side
    if variable and selection.insist:  # One file holds both sides, so `tx_x` stands for `rx_x` too.
        variable = without_side(variable) or None
    if variable is None:
        tables = _without_hidden(tables)
    if side and (variable is None or selection.insist):
        tables = _of_side(side, tables, selection.insist)
    if variable is None:
        # A list named just `tx` is meant, unless it is the plain fields of a list of records.
        exact = [t for t in tables if t.variable.lower() == side and t.place != "record"]
        return tables, exact or tables
    if found := _called(variable, tables):
        return tables, (side and tables_of_side(side, found)) or found
    if names := [table.variable for table in tables if table.path]:
        raise RmraError(
            f"there is no numeric variable {variable!r}; found: {listing(names, 12, ', ')}"
        )
    warn(f"it has no variables, so {arg('variable')} does not apply")
    return tables, tables


def _without_hidden(tables: Sequence[DataTable]) -> Sequence[DataTable]:
    hidden = [table.variable for table in tables if table.hidden]
    shown = [table for table in tables if not table.hidden]
    if hidden and shown:
        tell(f"left out what is hidden or only a link: {listing(hidden, 6, ', ')}")
    elif hidden:
        warn(f"its only numbers are hidden, in {listing(hidden, 6, ', ')}")
    return shown or tables


def _of_side(side: str, tables: Sequence[DataTable], insist: bool) -> Sequence[DataTable]:
    found = tables_of_side(side, tables)
    if found or not insist:
        return found or tables
    if not any(row for table in tables for row in table.rows):
        raise RmraError("it holds no list of numbers")
    raise RmraError(f"it has no variable, column or rows named {side}")


def _called(name: str, tables: Sequence[DataTable]) -> list[DataTable]:
    """The tables at or below a name, or else the column or row of that name as a table."""
    key = re.escape(name.strip())
    loose = rf"(?i)(.*\.)?{key}(\..*)?"
    for pattern in (key, f"(?i){key}", loose):
        if found := [table for table in tables if re.fullmatch(pattern, table.variable)]:
            return found
    return [
        DataTable([c.cells], (*c.parents, c.name), (), c.scale, flaw=c.fault, remark=table.remark)
        for table in tables
        for c in (*table.columns, *table.lines)
        if c.name and re.fullmatch(loose, c.path)
    ]


def _column(tables: Sequence[DataTable], wanted: str) -> Candidate:
    columns = [column for table in tables if table.headings for column in table.columns]
    lists = [line for table in tables if len(table.rows) == 1 for line in table.lines]
    key = re.escape(wanted)
    for pool, pattern in product((columns, lists), (key, f"(?i){key}", rf"(?i){key}\s*[(\[/].*")):
        matches = [c for c in pool if c.name and re.fullmatch(pattern, c.name)]
        if len(matches) == 1:
            return matches[0]
    return _numbered_column(_one_table(tables), wanted)


def _numbered_column(table: DataTable, wanted: str) -> Candidate:
    number = int(wanted) if wanted.isdecimal() and len(wanted) < 9 else 0
    if len(table.rows) == 1 and not table.headings and number == 1:
        return table.lines[0]
    # Released behaviour: a number counts the numeric columns alone.
    counted = table.numeric[number - 1] if 1 <= number <= len(table.numeric) else number - 1
    places = {column.index: column for column in table.columns}
    taken, other = places.get(counted), places.get(number - 1)
    if taken is None or taken.is_text:
        names = [column.name for column in table.columns if column.name and not column.is_text]
        known = f", or one of {listing(names, 12, ', ')}" if names else ""
        raise RmraError(
            f"there is no single numeric column {wanted!r}; "
            f"{arg('column')} takes a number from 1 to {len(table.numeric)}{known}"
        )
    if other and other is not taken:
        taken_as, other_as = (c.name or f"number {c.index + 1}" for c in (taken, other))
        warn(
            f"{arg('column', number)} counts numeric columns only, so it took column {taken_as}, "
            f"not column {other_as}"
        )
    return taken


def _row(tables: Sequence[DataTable], number: int) -> Candidate:
    if all(len(table.rows) == 1 for table in tables) and not _ours(tables):
        rows = [table.lines[0] for table in tables]
    else:
        rows = _one_table(tables).lines
    if number > len(rows):
        raise RmraError(f"there is no row {number}: the numbers fill {len(rows)} rows")
    return rows[number - 1]


def _one_table(tables: Sequence[DataTable]) -> DataTable:
    named = [t for t in tables if t.path and meaning(t.path[-1]).role == "position"]
    for found in (tables, _ours(tables), named):
        if len(found) == 1:
            return found[0]
    names = listing([table.variable for table in tables], 12, ", ")
    raise RmraError(
        f"it holds several variables ({names}); choose one with {arg('variable')}"
        + radar_hint(table.variable for table in tables)
    )


def _ours(tables: Sequence[DataTable]) -> list[DataTable]:
    """The key under which this package's own results hold their array."""
    keys = ("positions", "arrays", "entries.arrays")
    return [table for table in tables if table.variable.lower() in keys][:1]


def _unasked(
    tables: Sequence[DataTable], selection: Selection
) -> tuple[Candidate, list[str] | None]:
    """The default choice and the names of the rest, or None if the choice needs no mention."""
    candidates = {table: candidates_in(table, selection.options) for table in tables}
    pool = [candidate for found in candidates.values() for candidate in found]
    ours = [candidate for table in _ours(tables) for candidate in candidates[table]]
    taken = default_choice(ours or pool, selection)
    others = [c.name or c.label for c in pool if c is not taken]
    is_asked = selection.variable is not None or selection.side == taken.name.lower()
    is_plain = any(table.is_result for table in _ours(tables) or tables)
    is_plain |= any(table.has_points for table in tables) and not others
    is_plain |= "rmra_format" in map(str.lower, others)
    return taken, None if is_plain or (is_asked and not others) else others


def _tell(taken: Candidate, others: list[str], gaps: bool) -> None:
    shown = listing([f"{clamped(value):.10g}" for value in taken.values], 8)
    role = taken.meaning.role
    is_numbering = others and role != "position" and taken.counts_from(1)
    left = _left_out(others)
    if axes := [axis for axis in taken.other_axes if axis.spread > FLAT * taken.spread]:
        _tell_of_axes(taken, axes, others)
    elif role in ("counter", "other") or is_numbering:
        warn(f"took {taken.label} ({shown}), which may not hold positions")
    elif role == "gap" and not gaps:
        warn(f"took {taken.label} as positions; if they are gaps, use {arg('ies', True)}")
    elif others or taken.chosen or (role == "unknown" and taken.label.startswith("column '")):
        tell(f"took {taken.label} ({shown}){left}")


def _tell_of_axes(taken: Candidate, axes: list[Candidate], others: list[str]) -> None:
    names = [axis.name or axis.label for axis in axes]
    left = _left_out([name for name in others if name not in names])
    if left or not all(axis.meaning.axis for axis in axes):
        tell(f"took {' and '.join([taken.label, *names])} as coordinates{left}")


def _left_out(names: list[str]) -> str:
    return f", and left out {listing(names, 8, ', ')}" if names else ""
