"""The one error users meet, and the argument checks that raise it."""

import math
import reprlib
from numbers import Integral, Real


class RmraError(ValueError):
    """Bad input, or a resource that cannot be used. The message names the cause."""


def whole_number(value: object, name: str, low: int | None = None, high: int | None = None) -> int:
    """Return `value` as an int, or raise if it is not a whole number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise RmraError(f"{name} must be a whole number, not {reprlib.repr(value)}")
    number = int(value)
    if low is not None and number < low:
        raise RmraError(f"{name} must be at least {low:,}, not {number:,}")
    if high is not None and number > high:
        raise RmraError(f"{name} is {number:,}, past the limit of {high:,}")
    return number


def finite_number(value: object, name: str) -> float:
    """Return `value` as a float, or raise if it is not a finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise RmraError(f"{name} must be a finite number, not {reprlib.repr(value)}")
    return float(value)


def positive_number(value: object, name: str) -> float:
    """Return `value` as a float, or raise if it is not finite and above zero."""
    number = finite_number(value, name)
    if number <= 0:
        raise RmraError(f"{name} must be above zero, not {number:g}")
    return number
