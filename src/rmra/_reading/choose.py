"""Choose the array among the candidates of any format, and tell the user what was taken."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg, either
from rmra._base.summary import listing
from rmra._reading.candidate import Candidate
from rmra._reading.names import is_elsewhere, meaning
from rmra._reading.offers import by_role, offers, planar, varying
from rmra._reading.selection import Selection
from rmra._reading.table import Table

_REMARKS = {"meta", "metadata", "info"}


def choose(tables: Sequence[Table], selection: Selection) -> Candidate:
    """The user's choice, or else the one candidate that can be meant. Anything else is an error."""
    if selection.prefer or selection.variable or selection.column is selection.row is None:
        tables = [part for table in tables for part in by_role(table)]
    if selection.variable is not None and any(table.path or table.headings for table in tables):
        if not (found := _called(selection.variable, tables)):
            names = listing([table.variable for table in tables if table.path], 12, ", ")
            raise RmraError(f"there is no numeric variable {selection.variable!r}; found: {names}")
        tables = found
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


def _called(name: str, tables: Sequence[Table], as_word: bool = False) -> list[Table]:
    """The tables at or below a name, or else the column or row of that name as a table."""
    key = re.escape(name.strip())
    loose = rf"(?i)(.*[\W_])?{key}([\W_].*)?" if as_word else rf"(?i)(.*\.)?{key}(\..*)?"
    for pattern in (key, f"(?i){key}", loose):
        if found := [table for table in tables if re.fullmatch(pattern, table.variable)]:
            return found
    return [
        Table([line.cells], (line.name,), scale=line.scale, flaw=line.fault)
        for table in tables
        for line in (*table.columns, *table.lines)
        if line.name and re.fullmatch(loose, line.path)
    ]


def _column(tables: Sequence[Table], wanted: str) -> Candidate:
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


def _row(tables: Sequence[Table], number: int) -> Candidate:
    if all(len(table.rows) == 1 for table in tables) and not _ours(tables):
        rows = [table.lines[0] for table in tables]
    else:
        rows = _one_table(tables).lines
    if number > len(rows):
        raise RmraError(f"there is no row {number}: the numbers fill {len(rows)} rows")
    return rows[number - 1]


def _one_table(tables: Sequence[Table]) -> Table:
    named = [t for t in tables if t.path and meaning(t.path[-1]).role == "position"]
    for found in (tables, _ours(tables), named):
        if len(found) == 1:
            return found[0]
    names = listing([table.variable for table in tables], 12, ", ")
    raise RmraError(f"it holds several variables ({names}); choose one with {arg('variable')}")


def _ours(tables: Sequence[Table]) -> list[Table]:
    """The key under which this package's own results hold their array."""
    return [table for table in tables if table.variable.lower() in ("positions", "arrays")][:1]


def _unasked(tables: Sequence[Table], selection: Selection) -> Candidate:
    offered = {table: offers(table, selection.options) for table in tables}
    pool = [candidate for found in offered.values() for candidate in found]
    ours = [candidate for table in _ours(tables) for candidate in offered[table]]
    taken = _best(ours or pool, selection)
    if taken.fault:
        return taken
    others = [c.name or c.label for c in pool if c is not taken]
    role, shown = taken.meaning.role, listing([f"{value:g}" for value in _floats(taken)], 8)
    asked = selection.variable is not None or selection.prefer == taken.name.lower()
    if (asked and not others) or (selection.prefer and "rmra_format" in map(str.lower, others)):
        return taken
    if role in ("counter", "other") or (others and role != "position" and taken.counts_from(1)):
        warn(f"took {taken.label} ({shown}), which may not hold positions")
    elif role == "gap" and not selection.gaps:
        warn(f"took {taken.label} as positions; if they are gaps, use {arg('ies', True)}")
    elif others or taken.chosen or (role == "unknown" and taken.label.startswith("column '")):
        left = f", and left out {listing(others, 8, ', ')}" if others else ""
        tell(f"took {taken.label} ({shown}){left}")
    return taken


def _floats(candidate: Candidate) -> list[float]:
    return [float(min(max(value, -1e300), 1e300)) for value in candidate.values]


def _best(pool: list[Candidate], selection: Selection) -> Candidate:
    lists = [c for c in pool if not c.is_text or (c.meaning.role == "position" and c.meaning.axis)]
    lists = lists or pool[:1]
    near = [c for c in lists if selection.variable or not any(map(is_elsewhere, c.parents))]
    near = [c for c in near if c.meaning.role == "position" or not _REMARKS & {*c.parents}] or near
    if len(pool) == len(near) == 1:
        return near[0]
    wanted = "gap" if selection.gaps and any(c.meaning.role == "gap" for c in near) else "position"
    named = dict.fromkeys(c for c in near if c.meaning.role == wanted)
    moving = dict.fromkeys(varying(near))
    if selection.gaps:  # Gaps may be constant, but a constant y or z is still a coordinate.
        stands_alone = all(map(_is_ruled_out, moving))
        even = (
            c for c in near if (stands_alone or (wanted == "gap" and c in named)) and any(c.values)
        )
        moving |= dict.fromkeys(c for c in even if c.meaning.axis not in ("y", "z"))
    # Lists that are not named as positions, but could be the array all the same.
    rivals = [c for c in moving if c not in named and not _is_ruled_out(c)]
    found = [c for c in named if c in moving]
    found = [c for c in found if not c.is_empty] or found
    top = [c for c in near if not c.parents]
    if found:
        beside = (c for c in moving if c.parents == found[0].parents and not c.is_empty)
        axes = [c for c in beside if c.meaning.axis]
        if found[0] in axes and len({c.meaning.axis for c in axes}) == len(axes) > 1:
            spoiled = next((c for c in axes if c.fault), None)
            return spoiled or replace(axes[0], flaw=planar(axes, selection.options))
        if len(found) == 1 and found[0].flaw:
            return found[0]
        if len(found) == 1 and not any(_outweighs(rival, found[0]) for rival in rivals):
            return found[0]
    elif len(moving) == len(rivals) == 1 and not _counts_labels(rivals[0], pool):
        return rivals[0]
    elif named and not moving:
        return next(iter(named))  # It is constant, which the check for duplicates reports.
    elif len(lists) == len(near) == 1 and not near[0].counts_from(0, 1):
        return near[0]
    elif len(top) == 1 < len(near) and rivals == top and _is_sensor_list(top[0]):
        return top[0]
    raise _ambiguous(
        list(dict.fromkeys(lists + [c for c in pool if c.meaning.role == "position"])), selection
    )


def _is_ruled_out(candidate: Candidate) -> bool:
    role = candidate.meaning.role
    is_numbering = role == "sensor" and candidate.counts_from(0, 1)
    return role in ("counter", "other") or is_numbering


def _is_sensor_list(candidate: Candidate) -> bool:
    """Named as `mics` or `array` is, and no numbering."""
    plural = candidate.name.lower().endswith(("s", "array"))
    return candidate.meaning.role == "sensor" and plural and not _is_ruled_out(candidate)


def _outweighs(rival: Candidate, named: Candidate) -> bool:
    """Whether a name is too weak to settle it: `Pos` may number a parts list, or be one point."""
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


def _ambiguous(lists: list[Candidate], selection: Selection) -> RmraError:
    labels = [c.label + " (unreadable)" * bool(c.fault and not c.flaw) for c in lists[:12]]
    found = listing([*labels, *lists[12:]], 12, ", ")
    message = f"it is not clear which numbers are the array: it holds {found}"
    likely = min(
        lists, key=lambda c: (_is_ruled_out(c), not c.meaning.axis, c.meaning.role != "position")
    )
    if likely.fault and not likely.flaw:
        message += f". In {likely.label}, {likely.fault}"
    if not selection.options or not likely.option:
        return RmraError(f"{message}. Pass the one that holds the positions")
    example = arg(*likely.option)
    if likely.parents and likely.option[0] != "variable":
        example = f"{arg('variable', '.'.join(likely.parents))} {example}"
    message += f". Choose one, as with {example}"
    if {"tx", "rx"} <= {w for c in lists for w in re.split(r"[\W_]", c.path.lower())}:
        message += f"; for the two together, use {either('rmra.mimo_check', 'rmra mimo check')}"
    return RmraError(message)
