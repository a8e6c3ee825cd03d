"""What lists mean when they are joined, shifted, scaled or passed to a known function."""

import re
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from typing import Any, Literal, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._input.notation.numbers import Length, open_range, too_many

# How a list was written, which decides what `+` and nesting do to it: in plain brackets, which
# Python and MATLAB read differently; as a Python list; as a numeric vector; with a range that
# spreads into the list around it; or in IES powers.
Origin: TypeAlias = Literal["brackets", "python", "vector", "spread", "powers"]

_MAX_VALUES = 30 * MAX_SENSORS
_CASTS = r"(?:as)?array|matrix|tensor|Index|Series|double|single|u?int\d*|float\d*"
_JOINS = ("c", "r_", "concatenate", "hstack", "horzcat", "append")
FUNCTION = "|".join((_CASTS, *_JOINS, "a?range|linspace|list|tuple|sort|sorted|cumsum"))


class Items(list[Any]):
    """A list that knows how it was written. A point is two or three values in round brackets."""

    def __init__(
        self, items: Iterable[Any], origin: Origin = "brackets", is_point: bool = False
    ) -> None:
        super().__init__(items)
        self.origin, self.is_point = origin, is_point
        self.size: int = sum(item.size if isinstance(item, Items) else 1 for item in self)
        if self.size > _MAX_VALUES:
            raise too_many()


def is_number(item: Any) -> bool:
    return isinstance(item, int | float) and not isinstance(item, bool)


def is_monotonic(values: list[Any]) -> bool:
    numbers = [value.number if isinstance(value, Length) else value for value in values]
    if not all(map(is_number, numbers)):
        return False
    return all(a < b for a, b in pairwise(numbers)) or all(a > b for a, b in pairwise(numbers))


def flat(items: Iterable[Any]) -> list[Any]:
    return [value for item in items for value in (item if isinstance(item, list) else [item])]


def side_by_side(items: list[Any]) -> Items:
    """Items of one row. Lists beside ranges or numbers join them; lists alone are rows."""
    lists = [item for item in items if isinstance(item, Items)]
    if any(item.origin == "spread" for item in lists):
        return Items(flat(items), "spread")
    return Items(flat(items) if any(map(is_number, items)) else items)


def stacked(rows: list[Items]) -> Items:
    """Rows between semicolons: a matrix, unless they are single values or ranges of any length."""
    rows = [row[0] if len(row) == 1 and isinstance(row[0], Items) else row for row in rows]
    if all(len(row) == 1 or all(isinstance(item, list) for item in row) for row in rows):
        parts = flat(rows)
        return Items(flat(parts) if all(len(flat([p])) == 1 for p in parts) else parts)
    if any(row.origin == "spread" for row in rows) and len({len(row) for row in rows}) > 1:
        return Items(flat(rows), "spread")
    return Items(rows)


def transposed(items: Items) -> Items:
    if not any(isinstance(item, list) for item in items):
        return Items((Items([item]) for item in items), items.origin)
    if not all(isinstance(row, list) and len(row) == len(items[0]) for row in items):
        raise RmraError("rows of differing length cannot be transposed")
    return Items(map(Items, zip(*items, strict=True)), "vector")


def combined(left: Any, operator: str, right: Any, gaps: bool) -> Items:
    """A list shifted or scaled by a number, or two Python lists end to end."""
    if isinstance(left, Items) and isinstance(right, Items):
        return _end_to_end(left, operator, right)
    items, number = (left, right) if isinstance(left, Items) else (right, left)
    repeats = operator == "*" and gaps and items.origin == "brackets" and isinstance(number, int)
    if repeats or (operator == "*" and items.origin == "python"):
        raise RmraError("'*' may repeat this list or scale it; write it out, or gaps as in 1^3")
    if isinstance(number, Length) and operator == "*":
        return each(items, lambda value: Length(value * number.number, number.unit))
    if not is_number(number) or (operator == "/" and (items is right or number == 0)):
        raise RmraError(f"a list can be shifted or scaled by a number, which {operator!r} is not")
    operations: dict[str, Callable[[float], float]] = {
        "+": lambda value: value + number,
        "-": lambda value: value - number if items is left else number - value,
        "*": lambda value: value * float(number),
        "/": lambda value: value / number,
    }
    return each(items, operations[operator])


def _end_to_end(left: Items, operator: str, right: Items) -> Items:
    origins = {left.origin, right.origin}
    # To MATLAB, [0 1] + [4 6] and [0 1] + [4] are sums.
    no_sum = "python" in origins or 1 < len(left) != len(right) > 1
    if operator == "+" and origins <= {"brackets", "python"} and no_sum:
        return Items(left + right, "python")
    raise RmraError(
        f"{operator!r} between these two lists has more than one meaning; write one list"
    )


def each(items: Items, change: Callable[[Any], Any]) -> Items:
    if not all(is_number(item) or isinstance(item, Items) for item in items):
        raise RmraError("only a list of plain numbers can be shifted, scaled or given a unit")
    changed = (each(item, change) if isinstance(item, Items) else change(item) for item in items)
    return Items(changed, "spread" if items.origin == "spread" else "vector")


def called(name: str, arguments: list[Any]) -> Any:
    """The value of a function whose name matches `FUNCTION`."""
    value = None
    if name in _JOINS:
        parts = flat(arguments)
        value = Items(parts if name == "append" else flat(parts), "vector")
    elif name in ("range", "arange", "linspace"):
        value = _run(name, arguments) if all(map(is_number, arguments)) else None
    elif len(arguments) == 1:
        value = _converted(name, arguments[0])
    if value is None:
        raise RmraError(f"the arguments of {name}() were not understood")
    return value


def _run(name: str, numbers: list[Any]) -> Items | None:
    if name != "linspace" and 1 <= len(numbers) <= 3:
        first, stop, step = (0, numbers[0], 1) if len(numbers) == 1 else (*numbers, 1)[:3]
        return Items(open_range(first, step, stop), "python" if name == "range" else "vector")
    if len(numbers) != 3 or not isinstance(numbers[2], int):
        return None
    first, last, size = numbers
    if size > MAX_SENSORS:
        raise too_many()
    return Items((first + (last - first) * i / max(size - 1, 1) for i in range(size)), "spread")


def _converted(name: str, value: Any) -> Any:
    """A cast, a sort or a running sum. None if the function does not take such a value."""
    is_cast = re.fullmatch(_CASTS, name)
    if is_cast and "int" in name and any(is_number(n) and n % 1 for n in flat(flat([value]))):
        raise RmraError(f"{name}() would round these numbers; write them as they are meant")
    if not isinstance(value, Items):
        return value if is_cast and is_number(value) else None
    if is_cast or name in ("list", "tuple"):
        return Items(value, "vector" if is_cast else "python")
    if not all(map(is_number, value)):
        return None
    if name == "cumsum":
        return Items(accumulate(value), "spread")
    return Items(sorted(value), "python" if name == "sorted" else "vector")
