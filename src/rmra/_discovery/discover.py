"""`discover`: a seeded search for good arrays at sizes past the reach of a proof."""

import math
import random
from collections.abc import Iterable
from typing import Unpack

from rmra._base.clock import Clock, OutOfTime, sigterm_interrupts
from rmra._base.errors import RmraError, whole_number
from rmra._base.outcome import StopCause
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.threads import thread_count, thread_pool
from rmra._core.bounds import priced_bound
from rmra._core.positions import Positions
from rmra._discovery.explorer import Explorer
from rmra._input.arrays import ArrayInput, as_positions
from rmra._problem.constraints import ConstraintOptions, constraints_from
from rmra._problem.problem import Problem
from rmra._problem.reasons import contradiction
from rmra._problem.result import SearchResult

MAX_DISCOVER_SENSORS = 64
DEFAULT_SECONDS = 50.0


@public
def discover(
    sensors: int,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    rounds: int | None = None,
    aperture: int | None = None,
    start: Iterable[ArrayInput] = (),
    threads: int | None = None,
    progress: Progress | None = None,
    **constraints: Unpack[ConstraintOptions],
) -> SearchResult:
    """Look for a long array, or for any array of one `aperture`. Nothing is proved.

    It runs for `time_limit` seconds, 50 by default, or for `rounds` rounds. The same seed and
    rounds give the same array with any number of threads. `start` adds arrays of any size to
    build on. The constraints are those of `search`.
    """
    sensors = whole_number(sensors, "the number of sensors for discover", 4, MAX_DISCOVER_SENSORS)
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    last = math.inf if rounds is None else whole_number(rounds, arg("rounds"), 0)
    clock = Clock(DEFAULT_SECONDS if time_limit is None and rounds is None else time_limit)
    seed, threads = whole_number(seed, arg("seed"), 0), thread_count(threads)
    given = tuple(_from_zero(array) for array in start)
    bound = priced_bound(sensors, problem.constraints.fold)
    goal = 0 if contradiction(problem) else problem.aperture or bound

    explorer = Explorer(problem, random.Random(seed), clock, given)
    stopped_by: StopCause | None = None
    with sigterm_interrupts(), thread_pool(threads) as pool:
        try:
            explorer.breed()
            while explorer.rounds < last and explorer.reached < goal:
                explorer.play_round(pool)
                if progress:
                    done = max(explorer.rounds / last, clock.elapsed / clock.limit)
                    progress(f"best aperture {explorer.reached}", min(done, 1))
        except (OutOfTime, KeyboardInterrupt) as stop:
            stopped_by = "time-limit" if isinstance(stop, OutOfTime) else "interrupt"
            pool.shutdown(cancel_futures=True)
    best = explorer.best
    return SearchResult(
        sensors=sensors,
        aperture=best[-1] if best else problem.aperture,
        status="feasible" if best else "unknown",
        upper_bound=bound,
        arrays=(best,) if best else (),
        count=int(bool(best)),
        complete=False,
        constraints=problem.constraints,
        given_aperture=problem.aperture,
        method="discover",
        nodes=explorer.nodes,
        seconds=round(clock.elapsed, 3),
        stopped_by=stopped_by,
        seed=seed,
        rounds=explorer.rounds,
        start=given,
    )


def _from_zero(array: ArrayInput) -> Positions:
    positions = sorted(as_positions(array))
    if (
        len(positions) > MAX_DISCOVER_SENSORS
        or positions[-1] - positions[0] > MAX_DISCOVER_SENSORS**2
    ):
        raise RmraError(f"an array to start from may have at most {MAX_DISCOVER_SENSORS} sensors")
    return tuple(position - positions[0] for position in positions)
