"""The rounds of `discover`: the placement search, and at small sizes the reserve search too."""

from collections.abc import Iterator
from itertools import chain

from rmra._core.bitmask import mask_of, meets
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions, from_gaps, gaps_of
from rmra._discovery.reserve import ReserveSearch
from rmra._families.by_fold import formula
from rmra._families.registry import members
from rmra._placement.ladder import Team, Trial
from rmra._placement.line import Line
from rmra._placement.line_starts import LineStarts
from rmra._placement.longest import Longest
from rmra._placement.task import FORBIDDEN, FREE, REQUIRED, Task
from rmra._problem.problem import Problem
from rmra._problem.starters import best_by_formula
from rmra._problem.verify import fault, verified

# The optima of these sizes are often isolated, with no good array near them for a walk to climb
# from. With more sensors the reserve search is too slow to find anything.
_MOST_SENSORS_WITH_RESERVE = 26
_RESERVE_NODES_PER_ROUND = 4_000_000


class Explorer:
    """Looks for arrays of the problem with an aperture of up to `goal`."""

    def __init__(
        self, problem: Problem, goal: int, team: Team, start: tuple[Positions, ...]
    ) -> None:
        self._problem, self._team, self._reserve_nodes = problem, team, 0
        sensors, fold = problem.sensors, problem.constraints.fold
        starts = LineStarts(_parents(problem, start), fold, team.rng)
        apertures = range(problem.aperture or sensors - 1, goal + 1)
        self._search = Longest(sensors, apertures, self._tasks, team, starts)
        self._reserve = ReserveSearch(problem)
        if array := best_by_formula(problem):
            self._offer(array)
        for array in chain.from_iterable(_grown(each, problem) for each in start):
            self._offer(array)

    @property
    def best(self) -> Positions | None:
        best = self._search.best
        return best and verified(self._problem.ways_round(tuple(best.array))[0], self._problem)

    @property
    def can_improve(self) -> bool:
        return bool(self._search.open_apertures)

    @property
    def nodes(self) -> int:
        """The steps of the walks, and the nodes of the reserve search."""
        return self._team.steps + self._reserve_nodes

    def play_round(self) -> None:
        self._search.advance(1)  # One round.
        if self._problem.sensors > _MOST_SENSORS_WITH_RESERVE or not self.can_improve:
            return
        strands = self._reserve.strands(self._search.reached)
        advances = self._team.map(
            lambda strand: strand.advance(_RESERVE_NODES_PER_ROUND // len(strands)), strands
        )
        for page in chain.from_iterable(advances):
            self._reserve_nodes += page.nodes
            for array in page.unpack(self._problem.sensors):
                self._offer(array)
            self._team.clock.check()

    def _offer(self, array: Positions) -> None:
        if array[-1] > self._search.reached:
            for way in self._problem.ways_round(array):
                if not fault(way, self._problem):
                    self._search.offer(Trial(self._tasks(way[-1])[0], way))

    def _tasks(self, aperture: int) -> list[Task]:
        rules, (present, absent) = self._problem.constraints, self._problem.sites(aperture)
        sites = bytes(
            REQUIRED if p in present else FORBIDDEN if p in absent else FREE
            for p in range(aperture + 1)
        )
        return Line(sites, rules.fold, tuple(rules.max_weight.items())).windows(aperture)


def _parents(problem: Problem, start: tuple[Positions, ...]) -> list[Positions]:
    """The formulas' arrays of other sizes have other periods. Given arrays get half the draws."""
    sizes = range(max(problem.sensors // 2, 4), problem.sensors + 8)
    parents = [formula(size, problem.constraints.fold)[1] for size in sizes]
    if problem.constraints.max_weight:
        parents += [array for size in sizes[::3] for _, array in members(size)]
    return parents + list(start) * (len(parents) // max(len(start), 1) + 1)


def _grown(array: Positions, problem: Problem) -> Iterator[Positions]:
    """The valid arrays of the problem's size that come of repeating up to three gaps in place."""
    gaps, missing, rules = gaps_of(array), problem.sensors - len(array), problem.constraints
    repeats = (
        gaps[:first] + (gaps[first : first + count] * missing)[:missing] + gaps[first:]
        for count in (1, 2, 3)
        for first in range(len(gaps) - count + 1)
        if missing >= 0
    )
    for longer in map(from_gaps, dict.fromkeys(repeats)):
        if longer[-1] <= problem.bound and meets(
            mask_of(longer), required_pairs(longer[-1], rules.fold), rules.max_weight
        ):
            yield longer
