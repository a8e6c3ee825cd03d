"""The reserve search: the exact kernel, made to spend its budget late, as most optima do.

It loses arrays, so a pass that finds none says nothing about its aperture.
"""

from collections.abc import Iterator

from rmra._problem.problem import MAX_SEARCH_APERTURE, Problem
from rmra._runs.job import Page, run_job
from rmra._runs.tables import Tables
from rmra._runs.units import Cutter

# By fold: the share of the budget that most optima have in hand with 0, 1, ... sensors left,
# after what the kernel can foresee. The last holds for any more. From scripts/fit_reserve.py.
PROFILES = {
    1: (0.0, 0.02, 0.05, 0.21, 0.35, 0.45, 0.52, 0.55, 0.61, 0.66, 0.71, 0.73, 0.78),
    2: (0.0, 0.04, 0.11, 0.28, 0.41, 0.53, 0.63, 0.72, 0.78, 0.85, 0.87, 0.91, 0.94),
    3: (0.0, 0.09, 0.2, 0.41, 0.6, 0.73, 0.79, 0.83, 0.87, 0.91, 0.91, 0.91, 0.93),
}
# The most that a pass holds back. Some optima spend next to nothing on their first sensors, and
# others about a tenth; one figure for both would find either far later.
_CEILINGS = (0.9, 0.97)
_STRICTNESS = tuple(1.5 * 0.96**step for step in range(50))  # A pass takes a few times the last.

_APERTURES = 8  # Searched side by side, above the best: a long array may stand alone.
_SHARES = 2  # Of one aperture's openings, so that it can keep several threads busy.
_OPENINGS = 8
_ARRAYS_PER_STEP = 8
_NODES_PER_CALL = 5000  # What a step costs before its first node.


def with_reserve(tables: Tables, problem: Problem, strictness: float, ceiling: float) -> Tables:
    """The tables that hold back this multiple of the profile, up to the ceiling."""
    profile = PROFILES[problem.constraints.fold]
    shares = (profile[min(left, len(profile) - 1)] for left in range(problem.sensors))
    held = (max(tables.budget, 0) * min(strictness * share, ceiling) for share in shares)
    return tables._replace(reserve=tuple(map(int, held)))


class Strand:
    """Ever looser passes over some openings of one aperture. One thread at a time may run it."""

    def __init__(self, cutter: Cutter, openings: list[bytes], ceiling: float) -> None:
        self._pages = self._passes(cutter, openings, ceiling)
        self._credit = 0  # Nodes still to spend. A step may overrun, and later rounds get less.

    def advance(self, nodes: int) -> list[Page]:
        """Go on for about so many nodes, or to the first array."""
        self._credit = min(self._credit, 0) + nodes
        pages = []
        while self._credit > 0 and (page := next(self._pages, None)):
            pages.append(page)
            self._credit -= page.nodes + _NODES_PER_CALL
            if page.arrays:
                break
        return pages

    @staticmethod
    def _passes(cutter: Cutter, openings: list[bytes], ceiling: float) -> Iterator[Page]:
        assert isinstance(cutter.rules, Tables)
        for strictness in _STRICTNESS:
            tables = with_reserve(cutter.rules, cutter.problem, strictness, ceiling)
            for opening in openings:
                job = cutter.job(opening)._replace(tables=tables, max_arrays=_ARRAYS_PER_STEP)
                while (page := run_job(job, seconds=0)).cursor:
                    yield page
                    job = job._replace(cursor=page.cursor)
                yield page


class ReserveSearch:
    """The strands of one problem, which keep their place from round to round."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._strands: dict[int, list[Strand]] = {}

    def strands(self, reached: int) -> list[Strand]:
        """Those of the problem's own aperture, or else of the next few past the one reached."""
        first = self.problem.aperture or max(reached + 1, self.problem.sensors - 1)
        last = self.problem.aperture or min(first + _APERTURES - 1, MAX_SEARCH_APERTURE)
        self._strands = {
            aperture: self._strands.get(aperture) or self._begin(aperture)
            for aperture in range(first, last + 1)
        }
        return [strand for strands in self._strands.values() for strand in strands]

    def _begin(self, aperture: int) -> list[Strand]:
        cutter = Cutter(self.problem, aperture)
        openings = cutter.cut(_OPENINGS)
        shares = [openings[first::_SHARES] for first in range(_SHARES)]
        return [Strand(cutter, share, ceiling) for ceiling in _CEILINGS for share in shares]
