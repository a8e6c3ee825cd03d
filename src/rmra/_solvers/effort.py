"""The clock and the counters that a method works against."""

import math
import os
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeAlias

from rmra._core.errors import positive_number, whole_number
from rmra._core.positions import Positions

MAX_THREADS = 1024


class OutOfTime(Exception):
    """The time limit passed before the work was done."""


class Clock:
    """Time since the start, against an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else positive_number(limit, "the time limit")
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


@dataclass
class Effort:
    """A method's account of one aperture."""

    aperture: int
    wanted: float  # The caller stops after this many arrays.
    clock: Clock
    on_change: Callable[["Effort"], None] = lambda _: None
    nodes: int = 0
    found: int = 0
    fraction: float = 0.0  # Roughly, of the whole aperture.
    recalled: float = 0.0  # The part of `fraction` that came from a checkpoint.
    spare: Positions | None = None  # Found out of turn; a stopped search can still offer it.

    def report(self, fraction: float) -> None:
        """Note progress; raises OutOfTime past the limit."""
        self.fraction = fraction
        self.on_change(self)
        self.clock.check()


# A method yields the arrays of one aperture, one of each mirror pair, in an order of its own.
# It ends normally only when there are no more.
Method: TypeAlias = Callable[[Effort], Generator[Positions, None, None]]


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the cores that this process may use."""
    if threads is not None:
        return whole_number(threads, "the number of threads", 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
