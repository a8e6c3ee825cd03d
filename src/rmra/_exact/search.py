"""`search`: the exact search, by any method."""

import math
import os
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

from rmra._base.atomic import PathLike
from rmra._base.clock import Clock, sigterm_interrupts
from rmra._base.errors import RmraError, whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.threads import thread_count
from rmra._exact import bnb, cpsat
from rmra._exact.enumeration import Enumeration
from rmra._exact.listing import FileListing, MemoryListing
from rmra._exact.sweep import Sweep, apertures_to_search
from rmra._exact.time_left import TimeLeft
from rmra._problem.constraints import ConstraintOptions, constraints_from
from rmra._problem.problem import Problem
from rmra._problem.result import SearchResult
from rmra._problem.starters import best_by_formula
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.engines import ENGINES
from rmra._runs.pool import Pool, local_pool
from rmra._runs.scheduler import Scheduler

METHODS = (*ENGINES, "enumerate", "cpsat")


@public
def search(
    sensors: int,
    *,
    aperture: int | None = None,
    all: bool = False,
    limit: int | None = None,
    method: Literal["bnb", "plain", "enumerate", "cpsat"] = "bnb",
    threads: int | None = None,
    time_limit: float | None = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    fixation: bool = True,
    catalogue: bool = False,
    progress: Progress | None = None,
    **constraints: Unpack[ConstraintOptions],
) -> SearchResult:
    """Find the largest aperture that so many sensors can reach, or examine one `aperture`.

    The result holds one array; with `all`, every one; with `limit`, up to that many. `output`
    sends them to a file instead. The constraints are `fold`, `fix_left`, `fix_right`,
    `max_weight`, `require` and `forbid`. A time limit or Ctrl-C returns the best array so far.

    For `bnb` and the second engine, `plain`, `checkpoint` names a file to resume from, and
    `scheduler` is a Dask address or Client. For `enumerate`, `fixation` fixes the paper's five
    sensors, and `catalogue` keeps the valid arrays of every stage.
    """
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    problem.apertures()  # Refuses a size that is out of reach before any file is touched.
    _refuse_conflicts(method, threads, checkpoint, scheduler, output, fixation, catalogue)
    wanted = (math.inf if all else 1) if limit is None else whole_number(limit, arg("limit"), 1)
    clock, threads = Clock(time_limit), thread_count(threads)
    listing = MemoryListing() if output is None else FileListing(output)
    staged = Enumeration(problem, fixation, catalogue)
    in_hand = best_by_formula(problem)
    needed = apertures_to_search(problem, in_hand, wanted)
    advice = f"; with {arg('checkpoint', 'FILE')} it can be stopped and resumed"
    lowest = None if method == "enumerate" else min(needed, default=None)
    watch = TimeLeft(problem, lowest, progress, advice * (method in ENGINES and checkpoint is None))
    sweep = Sweep(problem, clock, wanted, listing, in_hand, watch)

    def plan() -> None:
        if method == "enumerate":
            staged.plan(sweep)
        elif method == "cpsat":
            cpsat.load()
            sweep.descend(partial(cpsat.arrays, problem))
        else:
            with (
                closing(Checkpoint(checkpoint, problem, ENGINES[method], wanted)) as record,
                closing(_pool(threads, scheduler)) as pool,
            ):
                units = Scheduler(problem, needed, wanted, pool, record)
                sweep.descend(partial(bnb.arrays, problem, units, record))

    with sigterm_interrupts():
        sweep.run(plan)
        result = sweep.result(method)
    if method in ENGINES:
        return replace(result, kernel_version=ENGINES[method].version)
    return replace(result, stages=staged.stages(sweep)) if method == "enumerate" else result


def _pool(threads: int, scheduler: Any) -> Pool:
    if scheduler is None:
        return local_pool(threads)
    from rmra._runs.cluster import ClusterPool

    return ClusterPool(scheduler)


def _refuse_conflicts(
    method: str,
    threads: int | None,
    checkpoint: PathLike | None,
    scheduler: Any,
    output: PathLike | None,
    fixation: bool,
    catalogue: bool,
) -> None:
    if method not in METHODS:
        raise RmraError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    for option, given, owners in (
        (arg("checkpoint"), checkpoint is not None, [*ENGINES]),
        (arg("scheduler"), scheduler is not None, [*ENGINES]),
        (arg("fixation", False), not fixation, ["enumerate"]),
        (arg("catalogue", True), catalogue, ["enumerate"]),
    ):
        if given and method not in owners:
            methods = " or ".join(arg("method", owner) for owner in owners)
            raise RmraError(f"{option} works only with {methods}")
    if scheduler is not None and threads is not None:
        raise RmraError(
            f"{arg('threads')} does not go with {arg('scheduler')}, whose workers set their own"
        )
    if checkpoint and output and os.path.realpath(checkpoint) == os.path.realpath(output):
        raise RmraError(f"{arg('output')} would overwrite the checkpoint; give it another file")
