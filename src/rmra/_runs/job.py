"""One spell of work on one unit: what a thread or a cluster worker runs."""

import math
import os
import time
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from rmra import _kernel, _plain_kernel
from rmra._base.errors import RmraError
from rmra._core.positions import Positions
from rmra._runs.tables import Tables

# 10 to 20 ms. Jobs end only between steps, so node counts do not depend on timing.
STEP_NODES = 1 << 18
STEP_ARRAYS = 1024

FREE, SENSOR, EMPTY = range(3)  # As in kernel/step.hpp.


class PlainRules(NamedTuple):
    """All that the plain engine is told. It works out the rest for itself."""

    fold: int
    allowed: bytes


class Job(NamedTuple):
    sensors: int
    sites: bytes
    tables: Tables | PlainRules  # Their kind selects the engine.
    cursor: bytes = b""
    max_arrays: int = STEP_ARRAYS
    max_nodes: float = math.inf  # The job ends with the step that reaches this.
    step_nodes: int = STEP_NODES
    kernels: tuple[int, int] = (_kernel.VERSION, _plain_kernel.VERSION)


class Page(NamedTuple):
    """What a job found. An empty cursor means that its unit is finished."""

    nodes: int
    arrays: bytes
    cursor: bytes

    def unpack(self, sensors: int) -> Iterator[Positions]:
        return unpack(self.arrays, sensors)


def unpack(arrays: bytes, sensors: int) -> Iterator[Positions]:
    return (tuple(arrays[i : i + sensors]) for i in range(0, len(arrays), sensors))


def site_map(aperture: int, present: Iterable[int], absent: Iterable[int]) -> bytes:
    """One byte per position. A position in both groups holds a sensor."""
    sites = bytearray([FREE] * (aperture + 1))
    for site, positions in ((EMPTY, absent), (SENSOR, present)):
        for position in positions:
            sites[position] = site
    return bytes(sites)


def kernel_versions() -> tuple[int, int]:
    return _kernel.VERSION, _plain_kernel.VERSION


def code_path() -> str:
    """The fastest path of this processor, unless RMRA_KERNEL names another."""
    path = os.environ.get("RMRA_KERNEL") or _kernel.PATHS[0]
    if path not in _kernel.PATHS:
        raise RmraError(f"RMRA_KERNEL is {path!r}; this processor has {', '.join(_kernel.PATHS)}")
    return path


def run_job(job: Job, seconds: float, step_nodes: int | None = None) -> Page:
    """Step until the unit ends, arrays turn up, or the nodes or time are spent; at least once."""
    if job.kernels != kernel_versions():
        raise RmraError(f"a worker has kernel versions {kernel_versions()}, not {job.kernels}")
    if isinstance(job.tables, PlainRules):
        fold, allowed = job.tables
        step = partial(_plain_kernel.step, job.sensors, fold, job.sites, allowed)
    else:
        step = partial(_kernel.step, code_path(), job.sensors, job.sites, *job.tables)
    until = time.monotonic() + seconds
    total, cursor, step_nodes = 0, job.cursor, step_nodes or job.step_nodes
    while True:
        nodes, arrays, cursor = step(cursor, step_nodes, job.max_arrays)
        total += nodes
        if arrays or not cursor or total >= job.max_nodes or time.monotonic() >= until:
            return Page(total, arrays, cursor)


def run_jobs(jobs: list[Job], seconds: float) -> list[Page]:
    """Several jobs in turn, which share the time."""
    until = time.monotonic() + seconds
    return [run_job(job, until - time.monotonic()) for job in jobs]
