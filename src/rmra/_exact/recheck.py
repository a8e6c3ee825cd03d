"""Search recorded pages again with another engine."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from rmra._core.positions import Positions
from rmra._exact.coverage import NumberLine
from rmra._problem.problem import Problem
from rmra._runs.engines import Engine
from rmra._runs.job import Job, PlainRules, site_map
from rmra._runs.pool import Pool
from rmra._runs.record import RecordedPage
from rmra._runs.tables import Tables


@dataclass
class Recheck:
    """A page, with the arrays that have turned up in its range."""

    entry: RecordedPage
    jobs: Iterator[Job]  # Those still to come.
    found: list[Positions] = field(default_factory=list)


def recheck(
    problem: Problem, entries: Iterable[RecordedPage], engine: Engine, pool: Pool
) -> Iterator[Recheck | None]:
    """Each page as it is finished, and None now and then while waiting."""
    pending = (Recheck(entry, _jobs(problem, entry, engine)) for entry in entries)
    idle: list[Recheck] = []
    in_flight, slots = 0, pool.capacity()[1]
    while True:
        while in_flight < slots and (page := idle.pop() if idle else next(pending, None)):
            if job := next(page.jobs, None):
                pool.submit((-page.entry.aperture, page.entry.unit, id(page), page, job), job)
                in_flight += 1
            else:
                yield page
        if not in_flight:
            return
        for ticket, answer in pool.collect():
            if isinstance(answer, BaseException):
                raise answer
            *_, page, job = ticket
            page.found += answer.unpack(problem.sensors)
            if answer.cursor:
                pool.submit(ticket, job._replace(cursor=answer.cursor))
            else:
                idle.append(page)
                in_flight -= 1
        yield None


def _jobs(problem: Problem, entry: RecordedPage, engine: Engine) -> Iterator[Job]:
    """Exactly the range that the coverage check credits the page with, a block at a time."""
    line, rules = _setting(problem, entry.aperture, engine)
    for block in line.blocks(*line.span(entry) or (0, 0)):
        present = line.present | block.sensors
        if len(present) <= problem.sensors and not line.is_impossible(block):
            sites = site_map(entry.aperture, present, line.absent.union(block.decided))
            yield Job(problem.sensors, sites, rules, step_nodes=engine.step_nodes)


@lru_cache(maxsize=4)
def _setting(
    problem: Problem, aperture: int, engine: Engine
) -> tuple[NumberLine, Tables | PlainRules]:
    return NumberLine(problem, aperture), engine.rules(problem, aperture)
