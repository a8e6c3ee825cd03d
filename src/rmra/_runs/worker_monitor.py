"""Watch a Dask cluster's workers: which there are, whether they fit, and whether they answer."""

import asyncio
import contextvars
import threading
import time
from collections.abc import Callable
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._runs.job import kernel_versions

_CALL_SECONDS = 1.0
_CALLS_PER_SECOND = 50  # A large cluster is called less often.
_WORKER_SILENCE_SECONDS = 5  # Dask itself waits five minutes.
_SCHEDULER_SILENCE_SECONDS = 20  # A busy scheduler is slow; one that is silent this long is lost.


class WorkerMonitor:
    """Runs on the client's event loop. `on_change` is called when tasks may be stranded."""

    def __init__(
        self, client: Any, on_change: Callable[[], None], on_error: Callable[[BaseException], None]
    ) -> None:
        self.threads = -1  # Of the workers that answer.
        self.only: list[str] | None = None  # Those workers, while there are others.
        self.vetted = threading.Event()  # Set once all the first workers have answered.
        self._client, self._on_change, self._on_error = client, on_change, on_error
        self._caller = contextvars.copy_context()  # It knows where notes go.
        self._asked_at: dict[str, float] = {}  # The first call that is still unanswered.
        self._calls: dict[str, asyncio.Future[None]] = {}
        self._silent: set[str] = set()
        self._stopped = False

    async def run(self) -> None:
        try:
            while not self._stopped:
                threads = await asyncio.wait_for(
                    self._client.nthreads(), _SCHEDULER_SILENCE_SECONDS
                )
                if not self._stopped:
                    self._call(threads)
                    await asyncio.sleep(max(_CALL_SECONDS, len(threads) / _CALLS_PER_SECOND))
        except Exception as error:
            self._on_error(error)
            self.vetted.set()

    def stop(self) -> None:
        self._stopped = True
        for call in self._calls.values():
            call.cancel()

    def _call(self, threads: dict[str, int]) -> None:
        now = time.monotonic()
        for worker in threads.keys() - self._calls.keys():
            self._asked_at.setdefault(worker, now)
            self._calls[worker] = asyncio.ensure_future(self._vet(worker))
        silent = {w for w in threads if now - self._asked_at[w] > _WORKER_SILENCE_SECONDS}
        for worker in sorted(silent - self._silent):
            self._caller.run(tell, f"worker {worker} does not answer; its jobs go to the others")
        if not threads:
            if self.threads:
                self._caller.run(tell, "the scheduler has no workers; waiting for one to join")
            self.vetted.set()
        answering = sorted(threads.keys() - silent)
        only, before = (answering if silent and answering else None), self.only
        self._silent, self.only = silent, only
        self.threads = sum(threads[worker] for worker in answering)
        if only != before:
            self._on_change()

    async def _vet(self, worker: str) -> None:
        try:
            answers = await self._client.run(kernel_versions, workers=[worker], on_error="return")
            answer = answers[worker]
        except Exception:  # The worker has just left, or the scheduler has, which `run` reports.
            answer = OSError()
        del self._calls[worker]
        if answer == kernel_versions():
            del self._asked_at[worker]
        elif not isinstance(answer, OSError):
            has = f"kernel versions {answer}" if isinstance(answer, tuple) else "no usable rmra"
            self._on_error(
                RmraError(
                    f"worker {worker} is incompatible: it has {has}, and this search needs kernel "
                    f"versions {kernel_versions()}; install the same rmra on every worker"
                )
            )
        if not self._calls:
            self.vetted.set()
