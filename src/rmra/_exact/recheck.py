"""Search recorded work again with another engine."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from rmra._core.positions import Positions
from rmra._exact.coverage import NumberLine, Part
from rmra._problem.problem import Problem
from rmra._runs.engines import Engine
from rmra._runs.job import Job, PlainRules, site_map
from rmra._runs.pool import Pool
from rmra._runs.tables import Tables


@dataclass
class Recheck:
    """A part, with the arrays that have turned up in its range."""

    part: Part
    jobs: Iterator[Job]  # Those still to come.
    found: list[Positions] = field(default_factory=list)


def recheck(
    problem: Problem, parts: Iterable[Part], engine: Engine, pool: Pool
) -> Iterator[Recheck | None]:
    """Each part as it is finished, and None now and then while waiting."""
    pending = (Recheck(part, _jobs(problem, part, engine)) for part in parts)
    idle: list[Recheck] = []
    in_flight, slots = 0, pool.capacity()[1]
    while True:
        while in_flight < slots and (again := idle.pop() if idle else next(pending, None)):
            if job := next(again.jobs, None):
                pool.submit((-again.part.aperture, again.part.low, id(again), again, job), job)
                in_flight += 1
            else:
                yield again
        if not in_flight:
            return
        for ticket, answer in pool.collect():
            if isinstance(answer, BaseException):
                raise answer
            *_, again, job = ticket
            again.found += answer.unpack(problem.sensors)
            if answer.cursor:
                pool.submit(ticket, job._replace(cursor=answer.cursor))
            else:
                idle.append(again)
                in_flight -= 1
        yield None


def _jobs(problem: Problem, part: Part, engine: Engine) -> Iterator[Job]:
    """Exactly the range that the coverage check credits the part with, a block at a time."""
    line, rules = _setting(problem, part.aperture, engine)
    blocks = line.blocks(part.low, part.high)
    if part.digest:
        blocks = (each for block in blocks for each in line.without_mirror_images(block))
    for block in blocks:
        present = line.present | block.sensors
        if len(present) <= problem.sensors and not line.is_impossible(block):
            sites = site_map(part.aperture, present, line.absent.union(block.decided))
            yield Job(problem.sensors, sites, rules, step_nodes=engine.step_nodes)


@lru_cache(maxsize=4)
def _setting(
    problem: Problem, aperture: int, engine: Engine
) -> tuple[NumberLine, Tables | PlainRules]:
    return NumberLine(problem, aperture), engine.rules(problem, aperture)
