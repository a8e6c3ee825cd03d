"""The `bnb` method: hand one aperture's units to a pool, and read the results in search order."""

from bisect import insort
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from operator import neg

from rmra._base.clock import OutOfTime
from rmra._core.positions import Positions
from rmra._exact.method import Effort
from rmra._problem.problem import Problem
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.job import STEP_ARRAYS, Page, kernel_version
from rmra._runs.pool import Pool
from rmra._runs.units import Cutter, search_order

_POLL_SECONDS = 0.1


def arrays(
    problem: Problem, pool: Pool, checkpoint: Checkpoint, effort: Effort
) -> Generator[Positions, None, None]:
    """The arrays of one aperture. Their order does not depend on which job finishes first."""
    run = _Run(problem, pool, checkpoint, effort)
    try:
        yield from run.arrays()
    except (OutOfTime, KeyboardInterrupt):
        run.salvage()
        raise
    finally:
        run.cancel()


class _Run:
    def __init__(self, problem: Problem, pool: Pool, record: Checkpoint, effort: Effort) -> None:
        self.problem, self.pool, self.record, self.effort = problem, pool, record, effort
        self.aperture = aperture = effort.aperture
        self.cutter = Cutter(problem, aperture)
        openings = record.openings(aperture)
        if openings is None:
            openings = self.cutter.cut(effort.clock)
            record.record_cut(aperture, openings)
        self.openings = openings

        self.stored = Counter[int]()  # Pages per unit.
        self.cursors: dict[int, bytes] = {}  # Of each unit's last stored page.
        self.unread = Counter[int]()  # Arrays per unit that are stored but not yet handed on.
        self.finished = self.stored_nodes = 0
        for unit, page in record.pages(aperture):
            self._note(unit, page)
        effort.recalled = self.finished / max(len(openings), 1)
        self.waiting = [u for u in reversed(range(len(openings))) if self.cursors.get(u, True)]
        self.in_flight: dict[Future[Page], int] = {}

    def arrays(self) -> Iterator[Positions]:
        for unit in range(len(self.openings)):
            number, more = 0, True
            while more:
                while self.stored[unit] <= number:
                    self._submit(unit)
                    self._collect()
                page = self.record.page(self.aperture, unit, number)
                self.effort.nodes += page.nodes
                if page.arrays:
                    self.unread -= Counter({unit: len(page.arrays) // self.problem.sensors})
                yield from self._distinct(page)
                number, more = number + 1, bool(page.cursor)
                self.effort.clock.check()

    def salvage(self) -> None:
        """Credit a stopped search with the work that it did out of turn."""
        self.effort.nodes = self.stored_nodes
        if self.unread:
            unit = min(self.unread)
            pages = (self.record.page(self.aperture, unit, n) for n in range(self.stored[unit]))
            self.effort.spare = next((array for p in pages for array in self._distinct(p)), None)

    def cancel(self) -> None:
        for future in self.in_flight:
            future.cancel()

    def _submit(self, head: int) -> None:
        """Fill the pool, lowest unit first. Units past enough arrays are probably not needed."""
        enough = self.unread.total() >= self.effort.wanted
        horizon = max(head, min(self.unread, default=head)) if enough else len(self.openings)
        most = int(min(self.effort.wanted, STEP_ARRAYS))
        slots = self.pool.slots()
        while self.waiting and self.waiting[-1] <= horizon and len(self.in_flight) < slots:
            unit = self.waiting.pop()
            job = self.cutter.job(self.openings[unit])
            job = job._replace(cursor=self.cursors.get(unit, b""), max_arrays=most)
            self.in_flight[self.pool.submit(job)] = unit

    def _collect(self) -> None:
        done, _ = wait(self.in_flight, _POLL_SECONDS, FIRST_COMPLETED)
        results = [(self.in_flight.pop(future), future.result()) for future in done]
        if results:
            numbered = [(unit, self.stored[unit], page) for unit, page in results]
            self.record.record_pages(self.aperture, kernel_version(), numbered)
        for unit, page in results:
            self._note(unit, page)
            if page.cursor:
                insort(self.waiting, unit, key=neg)
        self.effort.report(self.finished / len(self.openings))

    def _note(self, unit: int, page: Page) -> None:
        self.stored[unit] += 1
        self.cursors[unit] = page.cursor
        self.finished += not page.cursor
        self.stored_nodes += page.nodes
        if page.arrays:
            self.unread[unit] += len(page.arrays) // self.problem.sensors

    def _distinct(self, page: Page) -> Iterator[Positions]:
        """A page's arrays, less those whose mirror image is a solution that comes earlier."""
        for array in page.unpack(self.problem.sensors):
            ways = self.problem.ways_round(array)
            if array == min(ways, key=search_order):
                yield ways[0]
