"""Repeat some parts of a recorded search node for node, with the engine that did it."""

from collections.abc import Callable, Sequence
from contextlib import closing

from rmra._exact.coverage import NumberLine, Part
from rmra._exact.proof import Proof, joined, units_of
from rmra._runs.aperture_work import ApertureWork, Unit
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.job import STEP_ARRAYS
from rmra._runs.pool import Pool
from rmra._runs.record import RecordedPage


def replay(
    proof: Proof, parts: Sequence[Part], pool: Pool, report: Callable[[int], None]
) -> list[Part]:
    """These parts of one aperture, as they come out now. `report` gets the nodes done so far.

    How a unit splits depends on the problem alone. So the search is run as it was, less the units
    that lie wholly outside the parts.
    """
    aperture, most_arrays = parts[0].aperture, int(min(proof.goal, STEP_ARRAYS))
    line = NumberLine(proof.problem, aperture)

    def is_needed(unit: Unit) -> bool:
        low, high = line.span_of(unit.key, unit.start, b"") or (0, line.end)
        return any(low < part.high and part.low <= high for part in parts)

    pages: list[RecordedPage] = []
    cores, slots = pool.capacity()
    with closing(Checkpoint(None, proof.problem, proof.engine)) as record:
        work = ApertureWork(proof.problem, aperture, proof.engine, record, pages.append, cores)
        while not work.finished:
            while len(work.running) < slots and (unit := work.waiting.pop(None)):
                if is_needed(unit):
                    pool.submit((unit.key, unit), work.begin(unit, most_arrays))
            for (_, unit), answer in pool.collect() if work.running else ():
                if isinstance(answer, BaseException):
                    raise answer
                work.receive(unit, answer)
            report(work.nodes)
    units = list(units_of(sorted(pages), line))
    return [
        joined(
            [unit for unit in units if part.low <= unit.low < part.high], line, part.low, part.high
        )
        for part in parts
    ]
