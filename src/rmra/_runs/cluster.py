"""Run jobs on Dask distributed."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.extras import import_extra
from rmra._base.spelling import arg
from rmra._runs.job import Job, kernel_version, run_jobs
from rmra._runs.pool import Answer, ready

CONNECT_SECONDS = 4
# A task costs Dask some milliseconds, as much as a small unit takes, so it carries several jobs.
JOBS_PER_TASK = 48
TASK_SECONDS = 2.0  # Workers are free this soon after a search ends.
_GATHER_SECONDS = 0.003  # How long a job waits for others to share its task.
_ROLL_CALL_SECONDS = 1.0
_SILENCE_SECONDS = 20  # A busy scheduler is slow; one that is silent this long is lost.

_Ticket: TypeAlias = tuple[Any, Job]

_log = logging.getLogger("rmra")


class ClusterPool:
    """Dask reruns the jobs of a lost worker by itself, and each future still has one result."""

    def __init__(self, scheduler: Any) -> None:
        self._dask = import_extra("distributed", "cluster", arg("scheduler"))
        self._owned = isinstance(scheduler, str)
        if not self._owned and not isinstance(scheduler, self._dask.Client):
            raise RmraError(
                f"{arg('scheduler')} takes an address or a Dask Client, not {scheduler!r}"
            )
        self._client = self._connect(scheduler) if self._owned else scheduler
        self._address = scheduler if self._owned else getattr(scheduler.scheduler, "address", "")
        self._approved: set[str] = set()
        self._threads = -1
        self._called_at = -math.inf
        # Only the client's event loop changes these three.
        self._pending: list[_Ticket] = []
        self._running: set[Any] = set()
        self._unanswered = 0
        self._closed = False
        self._answers = SimpleQueue[Answer]()
        try:
            self.capacity()
        except BaseException:
            self.close()
            raise

    def capacity(self) -> tuple[int, int]:
        if time.monotonic() - self._called_at > _ROLL_CALL_SECONDS:
            self._roll_call()
            self._called_at = time.monotonic()
        threads = max(self._threads, 1)
        return threads, 3 * JOBS_PER_TASK * threads

    def submit(self, ticket: Any, job: Job) -> None:
        self._client.loop.add_callback(self._enqueue, (ticket, job))

    def collect(self) -> Iterator[Answer]:
        return ready(self._answers)

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone, and then so are the jobs.
            self._closed = True
            for task in list(self._running):
                task.release()
            if self._owned:
                self._client.close(timeout=1)

    def _enqueue(self, ticket: _Ticket) -> None:
        if not self._pending:
            self._client.loop.call_later(_GATHER_SECONDS, self._dispatch)
        self._pending.append(ticket)
        self._unanswered += 1

    def _dispatch(self) -> None:
        """Tasks get smaller when jobs are few, so that no thread is left without one."""
        size = min(max(self._unanswered // (2 * max(self._threads, 1)), 1), JOBS_PER_TASK)
        tickets, self._pending = self._pending, []
        for start in range(0, len(tickets), size):
            self._client.loop.add_callback(self._run, tickets[start : start + size])

    async def _run(self, tickets: list[_Ticket]) -> None:
        jobs, pages = [job for _, job in tickets], None
        try:
            while pages is None:
                if self._closed:
                    return
                task = self._client.submit(run_jobs, jobs, TASK_SECONDS, pure=False)
                self._running.add(task)
                # Dask gives up on a task whose workers keep dying, as pre-empted ones do.
                with suppress(self._dask.KilledWorker):
                    pages = await task
                self._running.discard(task)
        except BaseException as error:
            self._answers.put(
                (tickets[0][0], error if isinstance(error, RmraError) else self._lost(error))
            )
        else:
            for (ticket, _), page in zip(tickets, pages, strict=True):
                self._answers.put((ticket, page))
        self._unanswered -= len(tickets)

    def _connect(self, address: str) -> Any:
        try:
            # A client with a malformed address waits out its timeout, and then fails noisily.
            self._dask.comm.get_address_host_port(address, strict=False)
        except (ValueError, NotImplementedError):
            raise RmraError(
                f"the scheduler {address!r} is no address like tcp://HOST:PORT"
            ) from None
        connection: Future[Any] = Future()

        def connect() -> None:
            try:
                client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
                connection.set_result(client)
            except Exception as error:
                connection.set_exception(error)

        # Dask's own timeout does not cover a port that accepts and then stays silent.
        threading.Thread(target=connect, daemon=True).start()
        try:
            return connection.result(CONNECT_SECONDS + 2)
        except Exception as error:
            cause = str(error) or "it does not answer"
            raise RmraError(f"cannot reach a Dask scheduler at {address}: {cause}") from None

    def _roll_call(self) -> None:
        """Count the workers' threads, and vet those that are new."""
        try:
            threads = self._client.nthreads(callback_timeout=_SILENCE_SECONDS)
            new = sorted(threads.keys() - self._approved)
            answers = (
                self._client.run(kernel_version, workers=new, on_error="return") if new else {}
            )
        except Exception as error:
            raise self._lost(error) from None
        for worker, answer in answers.items():
            if answer == kernel_version():
                self._approved.add(worker)
            elif not isinstance(answer, OSError):  # That one has just left.
                has = f"kernel version {answer}" if isinstance(answer, int) else "no usable rmra"
                raise RmraError(
                    f"worker {worker} is incompatible: it has {has}, and this search needs kernel "
                    f"version {kernel_version()}; install the same rmra on every worker"
                )
        if not threads and self._threads:
            _log.warning("The scheduler has no workers; waiting for one to join.")
        self._threads = sum(threads.values())

    def _lost(self, error: BaseException) -> RmraError:
        return RmraError(
            f"the work on the Dask scheduler at {self._address} failed ({error!r}); "
            "a checkpoint, if there is one, keeps what was done"
        )
