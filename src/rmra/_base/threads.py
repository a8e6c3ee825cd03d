"""How many threads to use, and a pool of them that fits a limit on memory."""

import os
import sys
from typing import TYPE_CHECKING

from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import tell
from rmra._base.spelling import arg

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

MAX_THREADS = 1024
# Address space that glibc reserves for a thread: 8 MB of stack and a 64 MB heap, with a margin.
_THREAD_BYTES = 80 * 2**20
_SPARE_BYTES = 256 * 2**20


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the cores that this process may use, if memory allows."""
    if threads is not None:
        wanted = whole_number(threads, arg("threads"), 1, MAX_THREADS)
    elif hasattr(os, "sched_getaffinity"):
        wanted = len(os.sched_getaffinity(0))
    else:
        wanted = os.cpu_count() or 1
    if (limit := memory_limit()) is None:
        return wanted
    room = max(1, (limit - _address_space() - _SPARE_BYTES) // _THREAD_BYTES)
    if threads is not None and room < wanted:
        tell(f"the memory limit of {limit >> 20:,} MB leaves room for {room} of {wanted} threads")
    return min(wanted, room)


def thread_pool(threads: int) -> "ThreadPoolExecutor":
    """A pool whose threads have all started, so that none can fail to in the middle of the work."""
    import threading
    from concurrent.futures import ThreadPoolExecutor

    while True:
        pool, release = ThreadPoolExecutor(threads), threading.Event()
        started = 0
        try:
            while started < threads:
                pool.submit(release.wait)
                started += 1
            return pool
        except (RuntimeError, MemoryError):
            if not started:
                raise RmraError("no thread can start: memory or processes have run out") from None
        finally:
            release.set()
        pool.shutdown()
        threads = max(1, started // 2)  # Half, to leave memory for the work itself.
        tell(f"the system refused more than {started} threads, so {threads} are used")


def spare_library_threads() -> None:
    """Under a cap on memory, keep OpenBLAS to one thread: it ends the process if one fails."""
    limit, cores = memory_limit(), os.cpu_count() or 1
    if limit and limit < 4 * (_SPARE_BYTES + cores * _THREAD_BYTES):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def memory_limit() -> int | None:
    """The cap on this process's address space in bytes, as `ulimit -v` or `-d` sets it."""
    if sys.platform == "win32":
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def _address_space() -> int:
    try:
        with open("/proc/self/statm") as file:  # noqa: PTH123
            return int(file.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
