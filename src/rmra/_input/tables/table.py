"""What every format is parsed into. A plain list is a table of one row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any

from rmra._input.notation.numbers import BLANK, Length
from rmra._input.tables.candidate import Candidate, Scale, is_bare
from rmra._input.tables.names import is_unit_key, meaning, side_named, unit_named


@dataclass(frozen=True, eq=False)
class DataTable:
    """Rows of cells under a `path` of names. `numbers` count the rows as the input does."""

    rows: Sequence[Sequence[Any]]
    path: tuple[str, ...] = ()
    headings: Sequence[str] = ()
    scale: Scale = field(default_factory=Scale)
    place: str = "row"
    numbers: Sequence[int] | None = None
    flaw: str | None = None  # Spoils every candidate.
    column_flaw: str | None = None  # Spoils the columns, which do not line up.
    title: str = ""
    remark: str = ""  # To tell the user, if the array is taken from this table.
    picks: Sequence[str] = ()  # Variables beside it that may say which sensors are in use.
    is_result: bool = False  # Whether this package wrote it as the array of a result.
    failed: Sequence[Any] = ()  # The positions that such a result says have failed.
    groups: Sequence[Any] = ()  # A label for each sensor, in one of this package's own formats.
    has_sensor_rows: bool = False  # Whether each row is known to be one sensor.
    has_points: bool = False  # Whether each row is known to be the coordinates of one sensor.
    may_be_point: bool = False  # See `Candidate`.
    hidden: bool = False  # A hidden sheet or a second name, which is taken only when asked for.

    @property
    def variable(self) -> str:
        return ".".join(self.path)

    @cached_property
    def columns(self) -> list[Candidate]:
        """Every column that has a cell or a heading, from left to right."""
        cells = list(zip_longest(*self.rows, fillvalue=""))
        pairs = list(zip_longest(cells, self.headings))
        units = next((c for c, name in pairs if is_unit_key(name or "")), None)
        times_used = Counter(heading.casefold() for heading in self.headings)
        found, count = [], 0
        for index, (column, heading) in enumerate(pairs):
            column, heading = column or ("",) * len(self.rows), heading or ""
            if not heading and all(cell == "" for cell in column):
                continue
            number = index + 1
            if any(map(is_bare, column)):  # Such columns have a count of their own.
                number = count = count + 1
            column = _as_headed(column, heading, units)
            by_name = heading and times_used[heading.casefold()] == 1
            found.append(
                Candidate(
                    column,
                    heading,
                    self.path,
                    self._within(f"column {heading[:40]!r}" if heading else f"column {number}"),
                    ("column", heading if by_name else number),
                    self._scale,
                    self.place,
                    self.numbers,
                    self.flaw or self.column_flaw,
                    index,
                )
            )
        return found

    @cached_property
    def numeric(self) -> list[int]:
        """The places of the columns that hold a bare number: those that a number counts."""
        columns = zip_longest(*self.rows, fillvalue="")
        return [index for index, column in enumerate(columns) if any(map(is_bare, column))]

    @cached_property
    def lines(self) -> list[Candidate]:
        """Every row, named by its label and without the columns of text."""
        columns = dict(enumerate(zip_longest(*self.rows, fillvalue="")))
        filled = [i for i, column in columns.items() if any(cell != "" for cell in column)]
        if not self.numbers and len(self.rows) == 1:  # A plain list has no label or margin.
            return [self._line(0, list(columns), None)]
        kept = [index for index in filled if not Candidate(columns[index]).is_text]
        label = filled[0] if filled and filled[0] not in kept else None
        if len(self.rows) == 1 and filled:  # With no other row to go by, only a label is text.
            kept = [index for index in range(filled[0], filled[-1] + 1) if index != label]
        return [self._line(index, kept, label) for index in range(len(self.rows))]

    def _line(self, index: int, kept: list[int], label_place: int | None) -> Candidate:
        row, alone = self.rows[index], len(self.rows) == 1
        has_label = label_place is not None and label_place < len(row)
        name = str(row[label_place or 0]).rstrip(":= ") if has_label else ""
        cells = [row[place] for place in kept if place < len(row)]
        while self.numbers and cells and cells[-1] == "":  # Rows may differ in length.
            cells.pop()
        if alone and self.numbers:
            cells = [BLANK if cell == "" else cell for cell in cells]
        line = Candidate(
            cells,
            name,
            self.path,
            self._within(f"row {name[:40]!r}" if name else f"row {index + 1}"),
            ("row", index + 1),
            self._scale,
            f"{self.place} {self.numbers[index]}, cell" if self.numbers else "item",
            [place + 1 for place in kept],
            self.flaw,
            may_be_point=self.may_be_point,
        )
        return self.as_whole(line) if alone and not name else line

    def as_whole(self, candidate: Candidate) -> Candidate:
        """A row or column that stands for the table, and so goes by the table's name."""
        if not self.path:
            return replace(candidate, label="the list") if len(self.rows) == 1 else candidate
        label = repr(self.variable) if len(self.rows) < 2 else candidate.label
        option = ("variable", self.variable)
        return replace(
            candidate, name=self.path[-1], parents=self.path[:-1], label=label, option=option
        )

    @cached_property
    def _scale(self) -> Scale:
        names = (self.title, *self.path[::-1])
        units = (meaning(name).unit for name in names if meaning(name).role != "other")
        return self.scale._replace(unit=next(filter(None, units), self.scale.unit))

    def _within(self, label: str) -> str:
        return f"{label} of {self.variable!r}" if self.path else label


def _as_headed(column: Sequence[Any], heading: str, units: Sequence[Any] | None) -> Sequence[Any]:
    """A column with the table's column of units applied, if it has one."""
    if side_named(heading):  # The two sides of a MIMO radar differ in length.
        ends = (place + 1 for place, cell in enumerate(column) if cell != "")
        column = column[: max(ends, default=len(column))]
    if units and meaning(heading).role not in ("counter", "other"):
        return tuple(map(with_unit, column, units))
    return column


def with_unit(cell: Any, text: Any) -> Any:
    unit = unit_named(text) if isinstance(text, str) else None
    return Length(cell, unit) if unit and is_bare(cell) else cell
