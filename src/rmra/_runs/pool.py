"""Where jobs run."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from rmra._runs.job import Job, Page, run_job


class Pool(Protocol):
    def slots(self) -> int:
        """How many jobs to keep in flight just now."""

    def submit(self, job: Job) -> Future[Page]: ...

    def close(self) -> None:
        """Drop the jobs that are still in flight."""


class ThreadPool:
    """This machine's cores. The kernel releases the interpreter lock."""

    # Short, so that a stop is prompt and a crash loses little.
    JOB_SECONDS = 0.1

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._executor = ThreadPoolExecutor(threads)

    def slots(self) -> int:
        return 2 * self._threads

    def submit(self, job: Job) -> Future[Page]:
        return self._executor.submit(run_job, job, self.JOB_SECONDS)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
