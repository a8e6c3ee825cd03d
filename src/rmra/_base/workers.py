"""Threads that share lists of kernel calls, until the time limit or Ctrl-C."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import ExitStack
from typing import Any, Self, TypeVar

from rmra._base.clock import Clock, sigterm_interrupts
from rmra._base.threads import thread_pool

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_TICK_SECONDS = 0.1


class Workers:
    """The threads live for a `with` block, in which SIGTERM acts as Ctrl-C.

    `new_stop` makes a flag, such as a kernel's `Stop`, whose `request()` ends the calls that were
    given it. The current one is `stop`.
    """

    def __init__(self, threads: int, clock: Clock, new_stop: Callable[[], Any]) -> None:
        self.threads, self.clock = threads, clock
        self.stop, self._new_stop = new_stop(), new_stop

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(sigterm_interrupts())
            self._pool = stack.enter_context(thread_pool(self.threads))
            stack.callback(lambda: self.stop.request())
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def map(
        self,
        function: Callable[[_Item], _Answer],
        items: Sequence[_Item],
        tick: Callable[[], None] = lambda: None,
    ) -> Iterator[_Answer]:
        """The answers, in order. `tick` is called on this thread now and then while it waits.

        At the time limit or Ctrl-C, the calls that have begun are cut short. Their answers come
        first, and then `OutOfTime` or `KeyboardInterrupt` is raised.
        """
        self.clock.check()
        waiting = enumerate(items)
        answers: dict[int, _Answer] = {}
        cause: BaseException | None = None

        def work() -> None:
            for index, item in waiting:
                if cause:
                    return
                answers[index] = function(item)

        threads = []
        try:
            for _ in range(min(self.threads, len(items))):
                threads.append(self._pool.submit(work))
            while wait(threads, min(_TICK_SECONDS, max(self.clock.left, 0))).not_done:
                self.clock.check()
                tick()
        except BaseException as error:
            cause = error
            self.stop.request()
            wait(threads)
            self.stop = self._new_stop()
        for thread in threads:
            thread.result()
        for index in range(len(items)):
            if index not in answers:
                break
            yield answers[index]
        if cause:
            raise cause
