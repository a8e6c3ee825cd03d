"""How many threads to use."""

import os

from rmra._base.errors import whole_number
from rmra._base.spelling import arg

MAX_THREADS = 1024


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the cores that this process may use."""
    if threads is not None:
        return whole_number(threads, arg("threads"), 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
