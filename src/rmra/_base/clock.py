"""What stops long work: a time limit, or a signal."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rmra._base.errors import positive_number, whole_number
from rmra._base.outcome import StopCause
from rmra._base.spelling import arg

_DEFAULT_SECONDS = 50.0  # With start-up, a heuristic search then answers within a minute.


class OutOfTime(Exception):
    """The time limit passed before the work was done."""


class Clock:
    """Time since the start, against an optional limit. `stopped_by` is set by `until_stopped`."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else positive_number(limit, arg("time_limit"))
        self.stopped_by: StopCause | None = None
        self._start = time.monotonic()

    @property
    def is_limited(self) -> bool:
        return self.limit < math.inf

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
    def until_stopped(self) -> Iterator[None]:
        """A block that the time limit or Ctrl-C ends quietly, so that its best result is kept."""
        try:
            yield
        except OutOfTime:
            self.stopped_by = "time-limit"
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"

    @contextmanager
    def unlimited(self) -> Iterator[None]:
        """A block that runs whatever the time."""
        limit, self.limit = self.limit, math.inf
        try:
            yield
        finally:
            self.limit = limit


def rounds_and_clock(rounds: int | None, time_limit: float | None) -> tuple[float, Clock]:
    """How many rounds a heuristic search may play, and its clock. With neither, it is timed."""
    if rounds is None:
        return math.inf, Clock(_DEFAULT_SECONDS if time_limit is None else time_limit)
    return whole_number(rounds, arg("rounds"), 0), Clock(time_limit)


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
