"""The branch and bound: run each aperture's units, and read the results in search order."""

from collections.abc import Generator, Iterator

from rmra._base.clock import OutOfTime
from rmra._core.positions import Positions
from rmra._exact.method import Effort
from rmra._problem.problem import Problem
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.job import unpack
from rmra._runs.scheduler import Scheduler
from rmra._runs.units import search_order


def arrays(
    problem: Problem, scheduler: Scheduler, record: Checkpoint, effort: Effort
) -> Generator[Positions, None, None]:
    """The arrays of one aperture. Their order does not depend on which job finishes first."""
    work = scheduler.turn_to(effort.aperture)
    effort.work, effort.earlier_nodes = work, work.nodes
    try:
        while True:
            while place := work.next_page():
                try:
                    yield from _distinct(problem, record.arrays(work.aperture, *place))
                except GeneratorExit:  # Work that ran ahead of the last array does not count.
                    effort.nodes = record.nodes_through(work.aperture, *place)
                    raise
            effort.nodes = work.nodes
            if work.finished:
                return
            scheduler.work()
            effort.report()
    except (OutOfTime, KeyboardInterrupt):
        _salvage(problem, scheduler, record, effort)
        raise


def _salvage(problem: Problem, scheduler: Scheduler, record: Checkpoint, effort: Effort) -> None:
    """Credit a stopped search with the work that it did out of turn."""
    for work in scheduler.under_way:
        work.wind_up()
    effort.nodes = sum(work.nodes for work in scheduler.under_way)
    for work in scheduler.under_way:
        if work.unread:
            packed = record.arrays(work.aperture, *work.unread[0])
            effort.spare = problem.ways_round(next(unpack(packed, problem.sensors)))[0]
            return


def _distinct(problem: Problem, packed: bytes) -> Iterator[Positions]:
    """A page's arrays, less those whose mirror image is a solution that comes earlier."""
    for array in unpack(packed, problem.sensors):
        ways = problem.ways_round(array)
        if array == min(ways, key=search_order):
            yield ways[0]
