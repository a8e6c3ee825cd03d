"""A list that may be the array. A cell that cannot be read spoils it, but it stays a candidate."""

import math
import re
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from rmra._base.limits import MAX_SENSORS
from rmra._input.notation.numbers import BLANK, NUMBER, Length, clamped, to_number, too_many
from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._input.tables.names import Name, is_words, meaning, unit_named

FLAT = 1e-6  # An axis that spreads less than this, relative to the longest, is constant.
_CELL = re.compile(rf"({NUMBER}) ?([^\W\d]*|\")")


@dataclass(frozen=True)
class Unread:
    """A cell or a variable that could not be read, and why."""

    reason: str


@dataclass(frozen=True)
class Marked:
    """A variable with what its file says of it. See `DataTable` for `hidden`."""

    value: Any
    unit: str | None = None
    hidden: bool = False


class Scale(NamedTuple):
    """What the input says of the size of its numbers."""

    unit: str | None = None
    pitch: float | None = None  # In that unit; in metres if the numbers count steps.
    in_steps: bool = False
    needs_pitch: bool = False  # They are lengths even if whole, and off a grid metres by default.
    spacing: float | None = None  # Of steps with a pitch: one in wavelengths, if that is known too.


def read_cell(cell: Any) -> Any:
    """Text as the number or length that it spells. Anything else stays as it is."""
    if not isinstance(cell, str) or not (match := _CELL.fullmatch(cell.strip())):
        return cell
    if not match[2] or (match[2] == "f" and "." in match[1]):  # In C, 0.5f is a float.
        return to_number(match[1])
    return Length(to_number(match[1]), unit) if (unit := unit_named(match[2])) else cell


def is_bare(cell: Any) -> bool:
    if type(cell) in (int, float):
        return True
    return isinstance(cell, Real) and type(cell).__name__ not in ("bool", "timedelta64")


def is_value(cell: Any) -> bool:
    return isinstance(cell, Length) or is_bare(cell)


@dataclass(frozen=True, eq=False)
class Candidate:
    """One row, column or list of the input.

    `label` is what messages call it, and `option` the argument and value that would choose it.
    `flaw` is a reason, found outside its cells, why it cannot be the array.
    """

    cells: Sequence[Any]
    name: str = ""
    parents: tuple[str, ...] = ()
    label: str = "the list"
    option: tuple[str, str | int] | None = None
    stated: Scale = field(default_factory=Scale)
    place: str = "item"  # The word with which messages locate a cell, as in "line 3".
    numbers: Sequence[int] | None = None  # The number of each cell's place.
    flaw: str | None = None
    index: int = 0  # Of a column, among all the columns.
    chosen: bool = False  # Whether it stands for a table of which the rest is left out.
    coordinate: str | None = None  # The axis that its place in a matrix of points implies.
    other_axes: tuple["Candidate", ...] = ()  # The same sensors' other coordinates.
    ordered_by: str | None = None  # The name of the list that gave the cells their order.
    groups: Sequence[Any] = ()  # For each cell, the label of the sensors that fail with it.
    grouped_by: str | None = None
    may_be_point: bool = False  # Whether its two cells may be x and y, as those of (3, 1) may.
    repeats: bool = False  # Whether it is one axis of a plane, where sensors share a value.

    @property
    def meaning(self) -> Name:
        return meaning(self.name)

    @property
    def axis(self) -> str | None:
        return self.coordinate or self.meaning.axis

    @property
    def path(self) -> str:
        return ".".join(filter(None, (*self.parents, self.name)))

    @property
    def is_empty(self) -> bool:
        return not self.flaw and all(cell in ("", None) for cell in self.cells)

    @cached_property
    def is_text(self) -> bool:
        """Whether it holds labels, notes or flags, with no trace of a number."""
        filled = [] if self._is_plain else [c for c in self.cells if c not in ("", None, BLANK)]
        return bool(filled) and all(
            isinstance(cell, bool) or cell == "-" or (isinstance(cell, str) and is_words(cell))
            for cell in filled
        )

    @cached_property
    def fault(self) -> str | None:
        """Why it cannot be the array."""
        if self.flaw:
            return self.flaw
        if len(self.cells) - len(self.blanks) > MAX_SENSORS:
            return str(too_many())
        for index, cell in enumerate(() if self._is_plain else self.cells):
            if cell is not BLANK and (reason := self._objection(cell)):
                return f"{self.where(index)}: {reason}"
        return None

    @cached_property
    def blanks(self) -> list[str]:
        if self._is_plain:
            return []
        return [self.where(index) for index, cell in enumerate(self.cells) if cell is BLANK]

    @cached_property
    def values(self) -> list[float]:
        """The cells that are numbers, in the unit of `scale`."""
        if self._is_plain:
            return list(self.cells)
        sizes = {unit: LENGTH_UNITS.get(unit, 1) for unit in self._units}
        first = next(iter(sizes.values()), 1)
        return [
            cell.number * (sizes[cell.unit] / first) if isinstance(cell, Length) else cell
            for cell in self.cells
            if is_value(cell)
        ]

    @cached_property
    def scale(self) -> Scale:
        unit = next(iter(self._units), None) or self.meaning.unit or self.stated.unit
        # `export` writes this heading, and a pitch of 2 m gives whole numbers.
        needed = self.mixes_units or self.name.lower() == "x_m"
        return self.stated._replace(unit=unit, needs_pitch=needed or self.stated.needs_pitch)

    @property
    def mixes_units(self) -> bool:
        return len({LENGTH_UNITS.get(unit, unit) for unit in self._units}) > 1

    @cached_property
    def spread(self) -> float:
        low, high = min(self.values, default=0), max(self.values, default=0)
        return float(clamped(high) - clamped(low))

    def counts_from(self, *starts: int) -> bool:
        """Whether it is a plain numbering from one of these starts."""
        count = len(self.cells)
        return any(list(self.cells) == list(range(start, start + count)) for start in starts)

    @cached_property
    def _is_plain(self) -> bool:
        """Whether all cells are finite numbers, which is quick to see and spares a look at each."""
        try:
            return {*map(type, self.cells)} <= {int, float} and math.isfinite(sum(self.cells))
        except OverflowError:
            return False

    @cached_property
    def _units(self) -> list[str]:
        return list(dict.fromkeys(cell.unit for cell in self.cells if isinstance(cell, Length)))

    def _objection(self, cell: Any) -> str | None:
        if isinstance(cell, Unread):
            return cell.reason
        if isinstance(cell, Length):
            mixed = self.mixes_units and cell.unit not in LENGTH_UNITS
            return "wavelengths are mixed with lengths" if mixed else None
        if not is_bare(cell):
            is_empty = cell is None or (isinstance(cell, str) and not cell)
            found = "a cell is empty" if is_empty else f"{reprlib.repr(cell)} was not understood"
            return f"{found}; expected a finite number"
        if isinstance(cell, float) and not math.isfinite(cell):
            return f"a position must be a finite number, not {cell}"
        if cell and self._units and self._units != [self.meaning.unit or self.stated.unit]:
            return f"{reprlib.repr(cell)} has no unit, although other positions have"
        return None

    def where(self, index: int) -> str:
        return f"{self.place} {self.numbers[index] if self.numbers else index + 1}"
