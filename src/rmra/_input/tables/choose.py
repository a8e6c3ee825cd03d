"""Choose the array among the candidates of any format, and tell the user what was taken."""

import re
from collections.abc import Sequence
from itertools import product

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.tables.candidate import Candidate
from rmra._input.tables.default_choice import default_choice
from rmra._input.tables.names import meaning
from rmra._input.tables.orientation import by_role, candidates_in
from rmra._input.tables.selection import Selection
from rmra._input.tables.table import DataTable


def choose(tables: Sequence[DataTable], selection: Selection) -> Candidate:
    """The user's choice, or else the one candidate that can be meant. Anything else is an error."""
    if selection.prefer or selection.variable or selection.column is selection.row is None:
        tables = [part for table in tables for part in by_role(table)]
    if selection.variable is not None:
        if found := _called(selection.variable, tables):
            tables = found
        elif names := [table.variable for table in tables if table.path]:
            raise RmraError(
                f"there is no numeric variable {selection.variable!r}; "
                f"found: {listing(names, 12, ', ')}"
            )
        else:
            warn(f"it has no variables, so {arg('variable')} does not apply")
    elif selection.prefer and (found := _called(selection.prefer, tables, as_word=True)):
        tables = found
    elif selection.insist:
        raise RmraError(f"it has no variable, column or rows named {selection.prefer}")
    if not tables:
        raise RmraError("it holds no list of numbers")
    if selection.column is not None:
        taken = _column(tables, str(selection.column).strip())
    elif selection.row is not None:
        taken = _row(tables, selection.row)
    else:
        taken = _unasked(tables, selection)
    if taken.fault:
        in_table = taken.label != "the list" and not taken.flaw
        raise RmraError(taken.fault + f" in {taken.label}" * in_table)
    if taken.blanks:
        warn(f"an empty cell or row is left out, at {listing(taken.blanks, 6, '; ')}")
    return taken


def _called(name: str, tables: Sequence[DataTable], as_word: bool = False) -> list[DataTable]:
    """The tables at or below a name, or else the column or row of that name as a table."""
    key = re.escape(name.strip())
    loose = rf"(?i)(.*[\W_])?{key}([\W_].*)?" if as_word else rf"(?i)(.*\.)?{key}(\..*)?"
    for pattern in (key, f"(?i){key}", loose):
        if found := [table for table in tables if re.fullmatch(pattern, table.variable)]:
            return found
    return [
        DataTable([line.cells], (line.name,), scale=line.scale, flaw=line.fault)
        for table in tables
        for line in (*table.columns, *table.lines)
        if line.name and re.fullmatch(loose, line.path)
    ]


def _column(tables: Sequence[DataTable], wanted: str) -> Candidate:
    columns = [column for table in tables if table.headings for column in table.columns]
    lists = [line for table in tables if len(table.rows) == 1 for line in table.lines]
    key = re.escape(wanted)
    for pool, pattern in product((columns, lists), (key, f"(?i){key}", rf"(?i){key}\s*[(\[/].*")):
        if len(matches := [c for c in pool if c.name and re.fullmatch(pattern, c.name)]) == 1:
            return matches[0]
    table = _one_table(tables)
    number = int(wanted) if wanted.isdecimal() and len(wanted) < 9 else 0
    if len(table.rows) == 1 and not table.headings and number == 1:
        return table.lines[0]
    # Released behaviour: a number counts the numeric columns alone.
    counted = table.numeric[number - 1] if 1 <= number <= len(table.numeric) else number - 1
    places = {column.index: column for column in table.columns}
    if (taken := places.get(counted)) is None or taken.is_text:
        names = [column.name for column in table.columns if column.name and not column.is_text]
        known = f", or one of {listing(names, 12, ', ')}" if names else ""
        raise RmraError(
            f"there is no single numeric column {wanted!r}; "
            f"{arg('column')} takes a number from 1 to {len(table.numeric)}{known}"
        )
    if (other := places.get(number - 1)) and other is not taken:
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
    raise RmraError(f"it holds several variables ({names}); choose one with {arg('variable')}")


def _ours(tables: Sequence[DataTable]) -> list[DataTable]:
    """The key under which this package's own results hold their array."""
    keys = ("positions", "arrays", "entries.arrays")
    return [table for table in tables if table.variable.lower() in keys][:1]


def _unasked(tables: Sequence[DataTable], selection: Selection) -> Candidate:
    candidates = {table: candidates_in(table, selection.options) for table in tables}
    pool = [candidate for found in candidates.values() for candidate in found]
    ours = [candidate for table in _ours(tables) for candidate in candidates[table]]
    taken = default_choice(ours or pool, selection)
    others = [c.name or c.label for c in pool if c is not taken]
    is_asked = selection.variable is not None or selection.prefer == taken.name.lower()
    is_result = any(table.is_result for table in _ours(tables))
    is_result |= "rmra_format" in map(str.lower, others)
    if not (taken.fault or is_result or (is_asked and not others)):
        _tell(taken, others, selection.gaps)
    return taken


def _tell(taken: Candidate, others: list[str], gaps: bool) -> None:
    shown = listing([f"{min(max(value, -1e300), 1e300):.10g}" for value in taken.values], 8)
    role = taken.meaning.role
    if role in ("counter", "other") or (others and role != "position" and taken.counts_from(1)):
        warn(f"took {taken.label} ({shown}), which may not hold positions")
    elif role == "gap" and not gaps:
        warn(f"took {taken.label} as positions; if they are gaps, use {arg('ies', True)}")
    elif others or taken.chosen or (role == "unknown" and taken.label.startswith("column '")):
        left = f", and left out {listing(others, 8, ', ')}" if others else ""
        tell(f"took {taken.label} ({shown}){left}")
