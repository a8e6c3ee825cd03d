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
    1: (0.0, 0.0, 0.0, 0.11, 0.22, 0.32, 0.41, 0.49, 0.56, 0.62, 0.66, 0.71, 0.75),
    2: (0.0, 0.0, 0.02, 0.14, 0.28, 0.39, 0.47, 0.52, 0.65, 0.68, 0.7, 0.76, 0.81),
    3: (0.0, 0.04, 0.16, 0.34, 0.52, 0.64, 0.71, 0.76, 0.81, 0.84, 0.86, 0.88, 0.91),
}
_MOST_HELD = 0.96  # No array is built for nothing, so even the strictest pass may spend a little.
_STRICTNESS = tuple(1.8 * 0.95**step for step in range(50))  # A pass takes a few times the last.

_APERTURES = 8  # Searched side by side, above the best: a long array may stand alone.
_STRANDS = 4  # Shares of one aperture's openings, so that it can keep several threads busy.
_OPENINGS = 32
_NODES_PER_STEP = 1 << 16
_ARRAYS_PER_STEP = 8


def with_reserve(tables: Tables, problem: Problem, strictness: float) -> Tables:
    """The tables that hold back this multiple of the profile."""
    profile = PROFILES[problem.constraints.fold]
    shares = (profile[min(left, len(profile) - 1)] for left in range(problem.sensors))
    held = (max(tables.budget, 0) * min(strictness * share, _MOST_HELD) for share in shares)
    return tables._replace(reserve=tuple(map(int, held)))


class Strand:
    """Ever looser passes over some openings of one aperture. One thread at a time may run it."""

    def __init__(self, cutter: Cutter, openings: list[bytes]) -> None:
        self._pages = self._passes(cutter, openings)

    def advance(self, nodes: int) -> list[Page]:
        """Go on for about so many nodes, or to the first array."""
        pages = []
        for page in self._pages:
            pages.append(page)
            nodes -= page.nodes
            if nodes <= 0 or page.arrays:
                break
        return pages

    @staticmethod
    def _passes(cutter: Cutter, openings: list[bytes]) -> Iterator[Page]:
        assert isinstance(cutter.rules, Tables)
        for strictness in _STRICTNESS:
            tables = with_reserve(cutter.rules, cutter.problem, strictness)
            for opening in openings:
                job = cutter.job(opening)._replace(tables=tables, max_arrays=_ARRAYS_PER_STEP)
                while (page := run_job(job, 0, _NODES_PER_STEP)).cursor:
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
        return [Strand(cutter, openings[first::_STRANDS]) for first in range(_STRANDS)]
