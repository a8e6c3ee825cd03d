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
from rmra._exact.listing import FileListing, Listing
from rmra._exact.sweep import Sweep, apertures_to_search
from rmra._exact.time_left import TimeLeft
from rmra._problem.constraints import ConstraintOptions, constraints_from
from rmra._problem.given import arrays_among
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
    """Find the largest aperture that so many sensors can reach, and prove that none is larger.

    A time limit or Ctrl-C returns the best array so far, with the status "feasible" or "unknown".

    Args:
        sensors: How many, up to 256.
        aperture: Examine only this one, in grid steps, up to 255. Default: find the largest.
        all: List every array, one of each mirror pair. Default: False, which gives one array.
        limit: List up to this many arrays. Default: as `all` says.
        method: "plain" is a second engine, "enumerate" the paper's method, and "cpsat" needs
            OR-Tools. Default: "bnb", the fastest.
        threads: How many to search on. Default: one for each core.
        time_limit: Seconds after which to stop. Default: none.
        checkpoint: A file that records finished work, so that the same call resumes. For "bnb"
            and "plain". Default: none.
        scheduler: A Dask address or Client to run on. For "bnb" and "plain". Default: this machine.
        output: A file that gets the arrays, one on each line. Default: the result holds them.
        fixation: For "enumerate": fix the paper's five sensors. Default: True.
        catalogue: For "enumerate": keep the valid arrays of every stage. Default: False.
        progress: Called with a label and the share that is done. Default: no reports.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        fix_left: How many of the first sensors must be one step apart. Default: 0.
        fix_right: The same for the last sensors. Default: 0.
        max_weight: The most pairs at some lags, such as {1: 4}. Default: no limits.
        require: Positions that must hold a sensor, in grid steps. Needs `aperture`. Default: none.
        forbid: Positions that must stay empty, in grid steps. Needs `aperture`. Default: none.

    Returns:
        A `SearchResult`: the arrays, and in `status` how much is proved.

    Raises:
        RmraError: If the arguments conflict, or a checkpoint is damaged or is another search's.

    Example:
        >>> best = rmra.search(13)
        >>> best.status, best.aperture
        ('optimal', 32)
    """
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    problem.apertures()  # Refuses a size that is out of reach before any file is touched.
    _refuse_conflicts(method, threads, checkpoint, scheduler, output, fixation, catalogue)
    wanted = (math.inf if all else 1) if limit is None else whole_number(limit, arg("limit"), 1)
    clock, threads = Clock(time_limit), thread_count(threads)
    listing = Listing() if output is None else FileListing(output)
    staged = Enumeration(problem, fixation, catalogue)
    in_hand = best_by_formula(problem)
    needed = apertures_to_search(problem, in_hand, wanted)
    advice = ""
    if method in ENGINES and checkpoint is None:
        advice = f"; with {arg('checkpoint', 'FILE')} it can be stopped and resumed"
    lowest = None if method == "enumerate" else min(needed, default=None)
    watch = TimeLeft(problem, lowest, progress, advice)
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
        result = replace(sweep.result(method), _given=arrays_among(constraints.values()))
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
