"""Time limits."""

import math
import time

from rmra._base.errors import positive_number
from rmra._base.spelling import arg


class OutOfTime(Exception):
    """The time limit passed before the work was done."""


class Clock:
    """Time since the start, against an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else positive_number(limit, arg("time_limit"))
        self._start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return self.limit - self.elapsed

    def check(self) -> None:
        if self.left <= 0:
            raise OutOfTime
