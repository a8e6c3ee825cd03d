"""Where jobs run."""

from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, PriorityQueue, SimpleQueue
from typing import Any, Protocol, TypeAlias

from rmra._base.threads import thread_pool
from rmra._runs.job import Job, Page, code_path, run_job

JOB_SECONDS = 0.1  # Short, so that a stop is prompt.
JOBS_PER_THREAD = 4  # Many units are tiny, and a thread should not wait for its next.

# What became of a job, with the ticket that it was submitted under.
Answer: TypeAlias = tuple[Any, Page | BaseException]


class Pool(Protocol):
    def capacity(self) -> tuple[int, int]:
        """How many jobs can run at once just now, and how many to keep in flight."""

    def submit(self, ticket: Any, job: Job) -> None:
        """Tickets in flight differ. Of the jobs that wait for a thread, the lowest goes first."""

    def collect(self) -> Iterator[Answer]:
        """The answers that are ready, after a short wait for the first."""

    def close(self) -> None:
        """Drop the jobs that are still in flight."""


def local_pool(threads: int) -> Pool:
    code_path()  # Refuses a bad RMRA_KERNEL, even if there turns out to be no work.
    return ThreadPool(threads) if threads > 1 else OwnThread()


def ready(answers: SimpleQueue[Answer]) -> Iterator[Answer]:
    with suppress(Empty):
        yield answers.get(timeout=JOB_SECONDS)
    for _ in range(answers.qsize()):
        yield answers.get()


class OwnThread:
    """The caller's thread, which spares one core the cost of handing jobs over."""

    def __init__(self) -> None:
        self._jobs: list[tuple[Any, Job]] = []

    def capacity(self) -> tuple[int, int]:
        return 1, 1

    def submit(self, ticket: Any, job: Job) -> None:
        self._jobs.append((ticket, job))

    def collect(self) -> Iterator[Answer]:
        ticket, job = self._jobs.pop()
        yield ticket, run_job(job, JOB_SECONDS)

    def close(self) -> None:
        self._jobs.clear()


class ThreadPool:
    """This machine's cores. The kernel releases the interpreter lock."""

    def __init__(self, threads: int) -> None:
        self._size = threads
        self._executor = thread_pool(threads)
        self._loops = 0
        self._jobs = PriorityQueue[tuple[Any, ...]]()
        self._answers = SimpleQueue[Answer]()
        self._closed = False

    def capacity(self) -> tuple[int, int]:
        return self._size, JOBS_PER_THREAD * self._size

    def submit(self, ticket: Any, job: Job) -> None:
        self._jobs.put((ticket, job))
        if self._loops < self._size:  # A future for each job would cost more than a small unit.
            self._loops += 1
            self._executor.submit(self._work)

    def collect(self) -> Iterator[Answer]:
        return ready(self._answers)

    def close(self) -> None:
        self._closed = True
        for _ in range(self._size):
            self._jobs.put(())
        self._executor.shutdown()

    def _work(self) -> None:
        while (work := self._jobs.get()) and not self._closed:
            ticket, job = work
            try:
                self._answers.put((ticket, run_job(job, JOB_SECONDS)))
            except Exception as error:
                self._answers.put((ticket, error))
