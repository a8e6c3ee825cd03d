"""What stops long work: a time limit, or a signal."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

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


@contextmanager
def sigterm_interrupts() -> Iterator[None]:
    """Let SIGTERM, by which batch systems end a job, act as Ctrl-C, unless it has a handler."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)  # `timeout` sends it twice.
        raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGTERM, interrupt)
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
