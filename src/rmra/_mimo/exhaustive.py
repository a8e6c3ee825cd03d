"""The exhaustive search: every pair of spans that fits the aperture, shortest first."""

import math
from collections.abc import Callable, Iterator

from rmra import _mimo_kernel as kernel
from rmra._base.workers import Workers
from rmra._mimo.problem import Found, MimoProblem

_MOST_SLACK = 1000  # Grid steps past the least aperture. More would not fit in memory.


def predicted_work(problem: MimoProblem, score: int) -> float:
    """Roughly the nanoseconds of one core, given a `score` to beat. Fitted up to 5×5."""
    slack, (few, many) = problem.max_aperture - problem.least_aperture, sorted(problem.counts)
    if slack > _MOST_SLACK:
        return math.inf

    def ways(free_gaps: int) -> int:
        return math.comb(slack + free_gaps, free_gaps)

    is_easy = problem.coarray == "sum" and score < 4  # So short a run passes the kernel's sieve.
    layouts = ways(few + many - 2) * (100 if is_easy else 2 if few == 2 else 0.15)
    sieves = ways(few) * (100 + 2 * problem.max_aperture)
    work = layouts + 1.5 * ways(few + many - 3) + sieves + 5000 * ways(2)
    return work / 2 if problem == problem.swapped() else work


def search(
    problem: MimoProblem, known: Found, workers: Workers, report: Callable[[int, float], None]
) -> Found:
    """The best layout, and of those the shortest, unless the workers' clock says it was stopped.

    `known` is any layout that the problem allows. `report` takes the best score and the share done.
    """
    if problem.counts[0] > problem.counts[1]:  # The kernel builds tables for each first side.
        return search(problem.swapped(), known.swapped(), workers, report).swapped()
    units = list(_spans(problem))
    seen, done = [known], [0]

    def exhaust(spans: tuple[int, int]) -> Found | None:
        # Ties up to the best one's aperture are kept, so that the answer is the same in any order.
        best = max(seen, key=Found.merit)
        target = best.score + (sum(spans) > best.aperture)
        is_sum = problem.coarray == "sum"
        score, sides = kernel.exhaust(
            problem.counts, spans, is_sum, problem.gaps, target, workers.stop
        )
        done.append(_layouts(problem, spans))
        if score < 0:
            return None
        found = Found.of(score, sides)
        seen.append(found)
        return found

    total = sum(_layouts(problem, spans) for spans in units)

    def tick() -> None:
        report(max(seen).score, sum(done) / total)

    best = []
    with workers.clock.until_stopped():
        for found in filter(None, workers.map(exhaust, units, tick)):
            best.append(found)
    return max([*best, known], key=Found.merit)


def _spans(problem: MimoProblem) -> Iterator[tuple[int, int]]:
    first_least, second_least = (side[-1] for side in problem.packed)
    for aperture in range(problem.least_aperture, problem.max_aperture + 1):
        for first in range(first_least, aperture - second_least + 1):
            if not _is_exchanged(problem, first, aperture - first):
                yield first, aperture - first


def _is_exchanged(problem: MimoProblem, first: int, second: int) -> bool:
    """Sides of one size and gap can change places, so the first need never be the longer."""
    return first > second and problem == problem.swapped()


def _layouts(problem: MimoProblem, spans: tuple[int, int]) -> int:
    sides = zip(problem.counts, problem.gaps, spans, strict=True)
    return math.prod(math.comb(span - (n - 1) * gap + n - 2, n - 2) for n, gap, span in sides)
