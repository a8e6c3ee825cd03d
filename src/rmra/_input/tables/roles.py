"""Columns that say what each row is: a sensor, a source, or one side of a radar."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rmra._base.summary import listing
from rmra._input.tables.candidate import Candidate, Scale, is_bare
from rmra._input.tables.names import IN_USE, OUT_OF_USE, SENSOR, meaning, side_named, without_side
from rmra._input.tables.table import DataTable

_ROLE_HEADING = re.compile(
    r"(?i)(\w+[ _])?(role|type|typ|kind|class|category|function|object|device|status|state)s?"
)
_FLAG_HEADING = re.compile(
    rf"(?i)(is[ _]?)?({IN_USE}|{OUT_OF_USE}|role)\??|is[ _]?(tx|rx|source|sensor|mic)"
)
_NO_SENSOR = re.compile(
    r"(?i)((sound|noise|test|point)[ _-]?)?(source|src|target|(loud)?speaker|spk|talker|camera"
    r"|listener|emitter|projector|jammer|interferer|reflector)([ _#-]*(\d+|\b\w))?"
)
_SENSOR_WORD = re.compile(f"({SENSOR}|rx|receiver)s?")
_NOTES = re.compile(r"(?i)note|comment|remark")
_OUT_OF_USE = re.compile(f"(?i){OUT_OF_USE}|off|empty")


def by_role(tables: Sequence[DataTable], sides: bool = True) -> list[DataTable]:
    """The tables without rows such as `source`. With `sides`, one marked tx and rx becomes two.

    A nested field of a list of records is a table of its own, and its rows go the same way.
    """
    found: list[DataTable] = []
    owner, column = None, None
    for table in tables:
        is_field = (
            owner is not None
            and owner.place == "record"
            and table.path[: len(owner.path)] == owner.path != table.path
            and len(table.rows) == len(owner.rows)
        )
        if not (is_field and column):
            owner, column = table, _role_column(table)
        found += _split(table, column, len(owner.path), sides) if owner and column else [table]
    return found


def _role_column(table: DataTable) -> Candidate | None:
    if len(table.rows) < 2 or not any(isinstance(c, str) for row in table.rows[:2] for c in row):
        return None
    if any(meaning(str(row[0])).role == "position" for row in table.rows[:40] if row):
        return None  # Its rows are quantities, and its columns the sensors.
    for column in table.columns:
        marks = _marks(column) if column.is_text and not _NOTES.match(column.name) else []
        if marks.count("tx") == marks.count("rx") == 1 and None in marks and not table.headings:
            return None  # So are these: the two sides, and rows such as their gains.
        if "" in marks or {"tx", "rx"} <= {*marks}:
            return column
    return None


def _marks(column: Candidate) -> list[str | None]:
    """For each row "tx", "rx", "" for a thing that is no sensor, or None if it does not say.

    Where each role is written once above empty cells, as merged cells are saved, it holds for them.
    """
    cells = [str(cell or "") for cell in column.cells]
    written = [cell for cell in cells if cell]
    if len(set(written)) == len(written) > 1 and cells[0]:
        for index in range(1, len(cells)):
            cells[index] = cells[index] or cells[index - 1]
    if _ROLE_HEADING.fullmatch(column.name[:200]):  # Elsewhere T and R may be top and right.
        cells = [re.sub(r"(?i)^[tr](?=[ _]?\d*$)", r"\g<0>x", cell) for cell in cells]
        cells = [side_named(cell) or cell for cell in cells]
    return ["" if _NO_SENSOR.fullmatch(cell) else _side(cell) for cell in cells]


def _side(cell: str) -> str | None:
    rest = without_side(cell[:200])
    return side_named(cell) if re.fullmatch(rf"(?i)({SENSOR})?[ _#-]*(\d*|[a-w])", rest) else None


def _split(table: DataTable, column: Candidate, depth: int, sides: bool) -> list[DataTable]:
    """The side's name enters the path at `depth`."""
    marks = _marks(column)
    numbers = table.numbers or range(1, len(marks) + 1)

    def rows_of(*wanted: str | None) -> DataTable:
        kept = [index for index, mark in enumerate(marks) if mark in wanted]
        rows, places = [table.rows[i] for i in kept], [numbers[i] for i in kept]
        return replace(table, rows=rows, numbers=places, remark=remark)

    others = [index for index, mark in enumerate(marks) if mark == ""]
    named = [f"{column.where(i)} ({column.cells[i] or 'as above'})" for i in others]
    remark = f"left out what is no sensor: {listing(named, 6, ', ')}" if others else ""
    if not (sides and {"tx", "rx"} <= {*marks}):
        # If most rows are loudspeakers, they may be the array; `doubt_about` then objects.
        return [rows_of(None, "tx", "rx") if 2 * len(others) < len(marks) else table]
    flaw = None
    if None in marks:
        index = marks.index(None)
        found = repr(column.cells[index]) if column.cells[index] else "an empty cell"
        flaw = f"{column.where(index)}: {found} in {column.label} is neither tx nor rx"
    return [
        replace(
            rows_of(side),
            path=(*table.path[:depth], side, *table.path[depth:]),
            scale=_with_stamped_pitch(table),
            flaw=table.flaw or flaw,
            has_sensor_rows=len(marks) - len(others) > 2 or depth < len(table.path),
        )
        for side in ("tx", "rx")
    ]


def _with_stamped_pitch(table: DataTable) -> Scale:
    """A radar's CSV file, as `export` writes it, has its pitch in a column."""
    first = dict(zip(map(str.lower, table.headings), table.rows[0], strict=False))
    pitch = next((cell for key, cell in first.items() if key.startswith("pitch_")), 0)
    is_stamped = "rmra_format" in first and is_bare(pitch) and pitch > 0
    return table.scale._replace(pitch=pitch) if is_stamped else table.scale


def doubt_about(beside: Candidate) -> str | None:
    """Why a list beside the positions suggests that they are not all sensors of one array."""
    if not (beside.is_text or _FLAG_HEADING.fullmatch(beside.name[:200])):
        return None
    cells = [str(cell).strip().lower() for cell in beside.cells]
    # Whatever its heading, a column that says `mic` row after row gives roles.
    is_role = bool(_ROLE_HEADING.fullmatch(beside.name)) or (
        beside.is_text and sum(map(bool, map(_SENSOR_WORD.fullmatch, cells[:20]))) > 1
    )
    if is_role:  # `Tx1`, `Tx2` and an empty cell below them are one role.
        cells = list(map(_without_number, cells))
        cells = [cell or cells[0] for cell in cells]
    if len(set(cells)) < 2 or _NOTES.match(beside.name):
        return None
    marks = _marks(beside) if beside.is_text else []
    if {"tx", "rx"} <= {*marks}:
        return f"{beside.label} marks both transmitters and receivers, which are two arrays"
    if {*marks} in ({"tx"}, {"rx"}):
        return None
    odd = [index for index, mark in enumerate(marks) if mark == ""]
    if len(odd) in (0, len(marks)):  # If all are, it is an array of loudspeakers.
        odd = _odd_cells(cells, is_role, bool(_FLAG_HEADING.fullmatch(beside.name)))
    if not odd:
        return None
    return (
        f"{beside.where(odd[0])} has {beside.cells[odd[0]]!r} in {beside.label}, so not all the "
        "positions may be sensors of the array"
    )


def _odd_cells(cells: list[str], is_role: bool, is_flag: bool) -> list[int]:
    """The places of roles that are no sensor in use, or else of flags that differ from most."""
    is_sensor = [re.search(rf"(?<![a-z]){_SENSOR_WORD.pattern}(?![a-z])", cell) for cell in cells]
    names_sensors = any(map(_SENSOR_WORD.fullmatch, cells))
    odd = [
        index
        for index, cell in enumerate(cells if is_role else ())
        if _OUT_OF_USE.fullmatch(cell) or (cell and names_sensors and not is_sensor[index])
    ]
    if odd or not is_flag or all(is_sensor):
        return odd
    usual = max(dict.fromkeys(cells[:100]), key=cells.count)
    return [index for index, cell in enumerate(cells) if cell != usual]


def unknown_roles(beside: Candidate) -> list[str]:
    """The differing values of a column such as `type`, which may be makes of sensor or roles.

    Of a column of notes, they are those such as `dead`.
    """
    if _NOTES.match(beside.name):
        return [c for c in map(str, beside.cells) if _OUT_OF_USE.fullmatch(c.strip())]
    if beside.values or not _ROLE_HEADING.fullmatch(beside.name[:200]):
        return []
    kinds = list(dict.fromkeys(_without_number(str(cell).lower()) for cell in beside.cells if cell))
    return kinds if len(kinds) > 1 else []


def _without_number(cell: str) -> str:
    return re.sub(r"[ _#-]{0,3}(\d{1,9}|\b[a-z])$", "", cell[:200]) or cell
