"""Run jobs on Dask distributed. Only the client's event loop talks to the cluster, so a worker or
scheduler that freezes cannot hold up the search's clock."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.extras import import_extra
from rmra._base.spelling import arg
from rmra._runs.job import Job, Page, run_jobs
from rmra._runs.pool import Answer, ready
from rmra._runs.worker_monitor import WorkerMonitor

CONNECT_SECONDS = 4
# A task costs Dask some milliseconds, as much as a small unit takes, so it carries several jobs.
JOBS_PER_TASK = 48
TASK_SECONDS = 2.0  # Workers are free this soon after a search ends.
_GATHER_SECONDS = 0.003  # How long a job waits for others to share its task.
_VETTING_SECONDS = 1.0  # How long the first job waits for the workers to be vetted.

_Ticket: TypeAlias = tuple[Any, Job]


class ClusterPool:
    """Dask reruns the jobs of a lost worker by itself. Those of a silent one are resent here."""

    def __init__(self, scheduler: Any) -> None:
        self._dask = import_extra("distributed", "cluster", arg("scheduler"))
        self._owned = isinstance(scheduler, str)
        if not self._owned and not isinstance(scheduler, self._dask.Client):
            raise RmraError(
                f"{arg('scheduler')} takes an address or a Dask Client, not {scheduler!r}"
            )
        self._client = self._connect(scheduler) if self._owned else scheduler
        self._address = scheduler if self._owned else getattr(scheduler.scheduler, "address", "")
        if self._client.status != "running":
            raise RmraError(f"the Dask Client given as {arg('scheduler')} is not running")
        self._answers = SimpleQueue[Answer]()
        self._closed = False
        # Only the client's event loop changes these.
        self._pending: list[_Ticket] = []
        self._attempts: set[asyncio.Future[list[Page]]] = set()
        self._unanswered = self._tasks = 0
        self._gathering = False
        self._workers = WorkerMonitor(self._client, self._recall_tasks, self._fail)
        self._client.loop.add_callback(self._workers.run)
        try:
            self._workers.vetted.wait(_VETTING_SECONDS)
        except BaseException:
            self.close()
            raise

    def capacity(self) -> tuple[int, int]:
        threads = max(self._workers.threads, 1)
        return threads, 3 * JOBS_PER_TASK * threads

    def submit(self, ticket: Any, job: Job) -> None:
        self._client.loop.add_callback(self._enqueue, (ticket, job))

    def collect(self) -> Iterator[Answer]:
        return ready(self._answers)

    def close(self) -> None:
        self._closed = True
        with suppress(Exception):  # The scheduler may be gone, and then so are the jobs.
            self._client.loop.add_callback(self._workers.stop)
            self._client.loop.add_callback(self._recall_tasks)
            if self._owned:
                self._client.close(timeout=1)

    def _enqueue(self, ticket: _Ticket) -> None:
        self._pending.append(ticket)
        self._unanswered += 1
        self._dispatch_soon()

    def _dispatch_soon(self) -> None:
        if not self._gathering:
            self._gathering = True
            self._client.loop.call_later(_GATHER_SECONDS, self._dispatch)

    def _dispatch(self) -> None:
        """Tasks get smaller when jobs are few, so that no thread is left without one."""
        self._gathering, enough = False, 2 * max(self._workers.threads, 1)
        size = min(max(self._unanswered // enough, 1), JOBS_PER_TASK)
        while len(self._pending) >= (size if self._tasks >= enough else 1):
            self._client.loop.add_callback(self._run, self._pending[:size])
            del self._pending[:size]
            self._tasks += 1

    async def _run(self, tickets: list[_Ticket]) -> None:
        """Only the last attempt is heard, so each job has one answer."""
        jobs = [job for _, job in tickets]
        while not self._closed:
            attempt = asyncio.create_task(self._attempt(jobs))
            self._attempts.add(attempt)
            await asyncio.wait([attempt])
            self._attempts.discard(attempt)
            # Dask gives up on a task whose workers keep dying, as pre-empted ones do.
            if attempt.cancelled() or isinstance(attempt.exception(), self._dask.KilledWorker):
                continue
            if error := attempt.exception():
                self._fail(error)
            else:
                for (ticket, _), page in zip(tickets, attempt.result(), strict=True):
                    self._answers.put((ticket, page))
            self._unanswered -= len(tickets)
            self._tasks -= 1
            self._dispatch_soon()
            return

    async def _attempt(self, jobs: list[Job]) -> list[Page]:
        only = self._workers.only
        task = self._client.submit(run_jobs, jobs, TASK_SECONDS, pure=False, workers=only)
        try:
            pages: list[Page] = await task
        finally:
            task.release()
        return pages

    def _recall_tasks(self) -> None:
        for attempt in self._attempts:
            attempt.cancel()

    def _fail(self, error: BaseException) -> None:
        self._answers.put((None, error if isinstance(error, RmraError) else self._lost(error)))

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

    def _lost(self, error: BaseException) -> RmraError:
        return RmraError(
            f"the work on the Dask scheduler at {self._address} failed ({error!r}); "
            "a checkpoint, if there is one, keeps what was done"
        )
