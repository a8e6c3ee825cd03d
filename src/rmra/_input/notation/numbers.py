"""Single numbers, and the runs that ranges and ellipses stand for."""

import math
from dataclasses import dataclass
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING, MAX_SENSORS

NUMBER = r"[-+]?(?:[0-9]{1,40}(?:\.(?!\.)[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,4})?"
BLANK: Any = object()  # An empty place in a list, which is skipped with a warning.


@dataclass(frozen=True)
class Length:
    """A number with its unit, in lower case."""

    number: float
    unit: str


class TypedPair(tuple[float, ...]):
    """Two numbers in round brackets in an option: a point of a plane, or two of a line."""


class PastLimit(RmraError):
    """The input is too large to read. Unlike other faults, this spoils all of it."""


def too_many() -> RmraError:
    return PastLimit(f"that is more values than the limit of {MAX_SENSORS:,} sensors")


def too_deep() -> RmraError:
    return PastLimit(f"brackets nest deeper than the limit of {MAX_NESTING}")


def clamped(value: float) -> float:
    """A whole number may be too large for a float, and a difference of floats may overflow."""
    return min(max(value, -1e300), 1e300)


def to_number(text: str) -> float:
    """An int where the text is one, so that large positions stay exact."""
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def closed_range(first: float, step: float, last: float) -> list[float]:
    """From first to last inclusive, as in MATLAB."""
    return [first + i * step for i in range(math.floor(_steps(first, step, last) + 1e-9) + 1)]


def open_range(first: float, step: float, stop: float) -> list[float]:
    """From first up to but without stop, as in Python."""
    return [first + i * step for i in range(math.ceil(_steps(first, step, stop)))]


def _steps(first: float, step: float, last: float) -> float:
    steps = (last - first) / step if step else -1
    if not steps <= MAX_SENSORS:
        raise too_many()
    return max(steps, -1)


def fill(before: list[float], after: float, ends_line: bool) -> list[float]:
    """What an ellipsis stands for. At the end of a line it may be MATLAB's continuation mark."""
    run = closed_range(before[-1], before[-1] - before[-2], after) if len(before) >= 2 else []
    lands = len(run) >= 2 and math.isclose(run[-1], after, abs_tol=1e-9)
    if ends_line and lands and len(run) > 2:
        raise RmraError(
            f"the '...' before {after} may continue the line or stand for missing positions; "
            "join the lines, and keep the dots only for the second meaning"
        )
    if not (lands or ends_line):
        raise RmraError(
            f"the ellipsis before {after} cannot be filled: "
            "it needs two positions before it whose step leads to the one after it"
        )
    return run[1:-1] if lands else []
