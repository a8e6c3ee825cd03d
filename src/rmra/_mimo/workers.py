"""Threads that share lists of kernel calls, until the time limit or Ctrl-C."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from dataclasses import dataclass, field
from typing import TypeVar

from rmra import _mimo_kernel as kernel
from rmra._base.clock import Clock
from rmra._base.outcome import StopCause

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_TICK_SECONDS = 0.1


@dataclass
class Workers:
    pool: Executor
    threads: int
    clock: Clock
    stop: kernel.Stop = field(default_factory=kernel.Stop)
    stopped_by: StopCause | None = None

    def map(
        self, function: Callable[[_Item], _Answer], items: Sequence[_Item], tick: Callable[[], None]
    ) -> list[_Answer | None]:
        """The answers in order. If `stopped_by` is then set, some are missing or cut short."""
        answers: list[_Answer | None] = [None] * len(items)
        indices = iter(range(len(items)))

        def work() -> None:
            while not self.stopped_by and (index := next(indices, None)) is not None:
                answers[index] = function(items[index])

        futures = [self.pool.submit(work) for _ in range(self.threads)]
        try:
            while wait(futures, min(_TICK_SECONDS, max(self.clock.left, 0))).not_done:
                if self.clock.left <= 0:
                    self.halt("time-limit")
                    break
                tick()
        except KeyboardInterrupt:
            self.halt("interrupt")
        for future in futures:
            future.result()
        return answers

    def halt(self, cause: StopCause) -> None:
        self.stopped_by = cause
        self.stop.request()
