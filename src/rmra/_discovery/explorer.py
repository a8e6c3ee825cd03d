"""The rounds of `discover`: run moves and the reserve search, and breed from what they find."""

import math
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from itertools import chain

from rmra._base.clock import Clock
from rmra._core.bitmask import mask_of
from rmra._core.positions import Positions
from rmra._discovery.moves import MOVES, Skeleton, scatter
from rmra._discovery.population import Population, grown
from rmra._discovery.reserve import ReserveSearch
from rmra._families.transforms import doubled
from rmra._problem.constraints import Constraints
from rmra._problem.problem import MAX_SEARCH_APERTURE, Problem
from rmra._problem.starters import best_by_formula
from rmra._problem.verify import fault
from rmra._runs.job import Job, Page, run_job, site_map
from rmra._runs.tables import tables_for

_MOVES_PER_ROUND = 100
_NODES_PER_MOVE = 30_000
_ARRAYS_PER_MOVE = 32
_RESERVE_NODES_PER_ROUND = 4_000_000
_REACH = (-4, -3, -2, -2, -1, -1, 0, 0, 1, 1, 2, 3)  # Apertures to aim for, around the best.


class Explorer:
    """Arrays of every size grow and are reworked. At fold 2, so do rulers that can be doubled."""

    def __init__(
        self, problem: Problem, rng: random.Random, clock: Clock, start: tuple[Positions, ...]
    ) -> None:
        self.problem, self.rng, self.clock = problem, rng, clock
        self.best = best_by_formula(problem)
        self.rounds = self.nodes = 0
        rules, longest = problem.constraints, problem.aperture or math.inf
        self.arrays = Population(problem.sensors, rules, longest)
        marks = problem.sensors // 2 if rules.fold == 2 and 1 not in rules.max_weight else 0
        self.rulers = Population(marks, Constraints(fold=1), longest / 2)
        self.reserve = ReserveSearch(problem)
        for array in start:
            self.arrays.offer(mask_of(array))

    @property
    def reached(self) -> int:
        return self.best[-1] if self.best else 0

    def play_round(self, pool: ThreadPoolExecutor) -> None:
        """Moves are drawn first and merged in order, so that threads change nothing but speed."""
        self.clock.check()
        self.rounds += 1
        moves = [move for _ in range(_MOVES_PER_ROUND) for move in self._draw()]
        pages = pool.map(
            partial(run_job, seconds=0, step_nodes=_NODES_PER_MOVE), (j for _, j in moves)
        )
        strands = self.reserve.strands(self.reached)
        advances = pool.map(
            lambda strand: strand.advance(_RESERVE_NODES_PER_ROUND // len(strands)), strands
        )
        for (population, job), page in zip(moves, pages, strict=True):
            self._take(page, job.sensors, population)
        for page in chain.from_iterable(advances):
            self._take(page, self.problem.sensors, self.arrays)
        self.breed()

    def _take(self, page: Page, sensors: int, population: Population) -> None:
        self.nodes += page.nodes
        for array in page.unpack(sensors):
            self._consider(array)
            population.offer(mask_of(array))
        self.clock.check()

    def breed(self) -> None:
        """Double and grow every new array, until nothing new comes of it."""
        for population in (self.rulers, self.arrays):
            while population.fresh:
                array = population.fresh.popleft()
                if population is self.rulers:
                    self.arrays.offer(mask_of(doubled(array)))
                self._consider(array)
                for mask in grown(array):
                    population.offer(mask)
                self.clock.check()

    def _consider(self, array: Positions) -> None:
        problem, aperture = self.problem, array[-1]
        fits = len(array) == problem.sensors and problem.aperture in (None, aperture)
        if fits and aperture > self.reached:
            valid = (way for way in problem.ways_round(array) if not fault(way, problem))
            self.best = next(valid, self.best)

    def _draw(self) -> Iterator[tuple[Population, Job]]:
        """A random move, if the one drawn applies."""
        rng, problem = self.rng, self.problem
        pool = self.rulers if self.rulers.sizes and rng.random() < 0.15 else self.arrays
        sizes = [size for size in pool.sizes if pool.best(size) < MAX_SEARCH_APERTURE]
        if not sizes:
            return
        size = sizes[-1 - int(rng.expovariate(1 if pool is self.rulers else 0.3)) % len(sizes)]
        is_goal = size == problem.sensors and problem.aperture is not None
        known = pool.best(size) or max(
            pool.best(size - 1) + 3, rng.randint(size, size + size**2 // 7)
        )
        aperture = min(known + rng.choice(_REACH), pool.longest, MAX_SEARCH_APERTURE)
        aperture = int(pool.longest if is_goal and rng.random() < 0.7 else aperture)
        if aperture < size - 1:
            return
        stuck = not pool.best(size) or is_goal
        move = scatter if rng.random() < (0.3 if stuck else 0.02) else rng.choice(MOVES)
        skeleton = move(pool, size, aperture, rng) or (Skeleton(()) if size < 16 else None)
        if skeleton:
            at_goal = is_goal and aperture == problem.aperture
            yield (
                pool,
                _job(problem if at_goal else Problem(size, None, pool.rules), aperture, skeleton),
            )


def _job(problem: Problem, aperture: int, skeleton: Skeleton) -> Job:
    present, absent = problem.sites(aperture)
    grid = range(aperture + 1)
    filled = present.union(p for p in skeleton.present if p in grid and p not in absent)
    sites = site_map(aperture, filled, absent.union(p for p in skeleton.absent if p in grid))
    return Job(problem.sensors, sites, _tables(problem, aperture), max_arrays=_ARRAYS_PER_MOVE)


_tables = lru_cache(maxsize=1024)(tables_for)
