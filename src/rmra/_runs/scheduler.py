"""Keep a pool supplied with jobs, in search order, across apertures."""

from collections.abc import Iterable

from rmra._problem.problem import Problem
from rmra._runs.aperture_work import ApertureWork
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.job import STEP_ARRAYS
from rmra._runs.pool import Pool


class Scheduler:
    """The aperture in hand comes first. Cores that it leaves idle start on those that follow."""

    def __init__(
        self,
        problem: Problem,
        apertures: Iterable[int],
        wanted: float,
        pool: Pool,
        record: Checkpoint,
    ) -> None:
        self.under_way: list[ApertureWork] = []  # The aperture in hand, then those begun early.
        self._problem, self._apertures, self._wanted = problem, iter(apertures), wanted
        self._pool, self._record = pool, record
        self._max_arrays = int(min(wanted, STEP_ARRAYS))
        self._in_flight = 0

    def turn_to(self, aperture: int) -> ApertureWork:
        """Take the next aperture in hand."""
        while not self.under_way or self.under_way[0].aperture != aperture:
            if self.under_way:
                del self.under_way[0]
            elif not self._open_next():
                raise RuntimeError(f"bug: aperture {aperture} is not part of this search")
        return self.under_way[0]

    def work(self) -> None:
        """Hand out jobs and take in what is ready."""
        self._supply()
        for ticket, answer in self._pool.collect():
            if isinstance(answer, BaseException):
                raise answer
            self._in_flight -= 1
            _, _, work, unit = ticket
            work.receive(unit, answer)
        self._record.save_if_due()

    def _supply(self) -> None:
        cores, slots = self._pool.capacity()
        for work in self.under_way:  # The list grows on the way.
            # Units past enough arrays are probably not needed.
            horizon = work.unread[0][0] if work.unread and work.arrays >= self._wanted else None
            while self._in_flight < slots and (unit := work.waiting.pop(horizon)):
                job = work.begin(unit, self._max_arrays)
                self._pool.submit((-work.aperture, unit.key, work, unit), job)
                self._in_flight += 1
            # Early work must not queue up in the way of units that have yet to be split off.
            slots = cores
            if work.arrays or self._in_flight >= slots:
                return
            if work is self.under_way[-1]:
                self._open_next()

    def _open_next(self) -> bool:
        aperture = next(self._apertures, None)
        if aperture is not None:
            record, (cores, _) = self._record, self._pool.capacity()
            work = ApertureWork(self._problem, aperture, record.engine, record, record.add, cores)
            self.under_way.append(work)
        return aperture is not None
