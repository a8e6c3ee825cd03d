"""`discover`: a seeded search for good arrays at sizes past the reach of a proof."""

from collections.abc import Iterable
from typing import Unpack

from rmra._base.clock import rounds_and_clock
from rmra._base.errors import RmraError, whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.threads import thread_count
from rmra._core.bounds import priced_bound
from rmra._core.positions import Positions
from rmra._discovery.explorer import Explorer
from rmra._input.arrays import ArrayInput, as_positions
from rmra._model.array import Array, unchecked
from rmra._placement.ladder import Team
from rmra._problem.constraints import ConstraintOptions, constraints_from
from rmra._problem.given import arrays_among
from rmra._problem.problem import Problem
from rmra._problem.reasons import contradiction
from rmra._problem.result import SearchResult

MAX_DISCOVER_SENSORS = 64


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
    """Look for a long array at a size past the reach of a proof. Nothing is proved.

    Args:
        sensors: The number of sensors, 4 to 64.
        time_limit: Seconds to run. Default: 50, or no limit if `rounds` is given.
        seed: Of the random numbers. With the result's `rounds`, it repeats the result on any number
            of threads. Default: 0.
        rounds: Rounds to run, each a few tenths of a second. Default: until the time limit.
        aperture: Look only for an array of this aperture, in grid steps. Default: the longest.
        start: Arrays of any size to build on, in grid steps. Default: the families alone.
        threads: Default: all cores.
        progress: Called after each round with a text and the fraction done. Default: none.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        fix_left: Make so many of the first sensors consecutive. Default: 0.
        fix_right: Make so many of the last sensors consecutive. Default: 0.
        max_weight: The most pairs at some lags, such as {1: 4}. Default: no limits.
        require: Positions, in grid steps, that must hold a sensor; needs `aperture`. Default: none.
        forbid: Positions, in grid steps, that must stay empty; needs `aperture`. Default: none.

    Returns:
        A `SearchResult` whose status is "feasible", or "unknown" if it found no array.

    Raises:
        RmraError: If the size is past the limit, or the constraints are not valid.

    Example:
        >>> found = rmra.discover(13, rounds=2)
        >>> found.aperture, found.status
        (32, 'feasible')
    """
    sensors = whole_number(sensors, "the number of sensors for discover", 4, MAX_DISCOVER_SENSORS)
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    last, clock = rounds_and_clock(rounds, time_limit)
    seed, threads = whole_number(seed, arg("seed"), 0), thread_count(threads)
    start = list(start)
    given = tuple(_from_zero(array) for array in start)
    bound = priced_bound(sensors, problem.constraints.fold)
    goal = 0 if contradiction(problem) else min(problem.aperture or bound, bound)

    with Team(threads, clock, seed) as team:
        explorer = Explorer(problem, goal, team, given)
        # A round that is cut short counts for nothing, so that `rounds` repeats the result.
        best, played = explorer.best, 0
        with clock.until_stopped():
            while played < last and explorer.can_improve:
                clock.check()
                explorer.play_round()
                best, played = explorer.best, played + 1
                if progress:
                    done = max(played / last, clock.elapsed / clock.limit)
                    progress(f"best aperture {best[-1] if best else 0}", min(done, 1))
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
        stopped_by=clock.stopped_by,
        seed=seed,
        rounds=played,
        start=given,
        _given=arrays_among(constraints.values()) + _units_of(start),
    )


def _units_of(start: list[ArrayInput]) -> tuple[Array, ...]:
    """An array to start from lends the result its grid step, but none of its channels."""
    return tuple(unchecked((), a.pitch, a.spacing) for a in start if isinstance(a, Array))


def _from_zero(array: ArrayInput) -> Positions:
    positions = sorted(as_positions(array))
    aperture = positions[-1] - positions[0]
    if len(positions) > MAX_DISCOVER_SENSORS or aperture > MAX_DISCOVER_SENSORS**2:
        raise RmraError(f"an array to start from may have at most {MAX_DISCOVER_SENSORS} sensors")
    return tuple(position - positions[0] for position in positions)
