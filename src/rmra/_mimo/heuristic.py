"""The heuristic: rounds of simulated annealing from several starts.

Each way to start, with the best layout that came of it, is a *lineage*. A round runs a
fixed number of annealing walks, and gives most of them to the lineages with the best layouts.
"""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from rmra import _mimo_kernel as kernel
from rmra._base.workers import Workers
from rmra._core.positions import Positions
from rmra._mimo import constructions, virtual
from rmra._mimo.problem import Found, MimoProblem, Sides

_WALKS_PER_ROUND = 32
_WORK_STEP = 2_000_000  # Each round's walks are this much longer than the last one's.
# The lags of cells on this ruler are of the same kinds as on a longer one, and cheaper to price.
_SHORT_RULER = (0, 1, 3)


class _Outcome(NamedTuple):
    found: Found
    built: tuple[int, int] = (0, 0)  # The score and period of the construction that led to it.


@dataclass
class _Lineage:
    """A way to start a layout, and the best that it has led to.

    With a ruler, the second side starts as cells on its marks. Without, both start packed.
    """

    problem: MimoProblem
    is_swapped: bool
    best: Found
    cell: int = 0
    ruler: Positions = ()
    built: tuple[int, int] = (0, 0)


class Heuristic:
    def __init__(self, problem: MimoProblem, seed: int) -> None:
        self.rounds = 0
        self.work = 0  # In the kernel's count, which is close to nanoseconds of one core.
        self._seed = seed
        self._lineages = list(_lineages(problem))

    @property
    def best(self) -> Found:
        found = (
            lineage.best.swapped() if lineage.is_swapped else lineage.best
            for lineage in self._lineages
        )
        return max(found, key=Found.merit)

    def play_round(self, workers: Workers, tick: Callable[[], None]) -> None:
        """Walks are planned before the round and merged in order, so threads do not matter."""
        rng = random.Random(f"{self._seed} {self.rounds}")
        ranked = sorted(self._lineages, key=lambda lineage: lineage.best.merit(), reverse=True)
        greed = min(self.rounds / 8, 1.2)  # Early ranks are mostly luck.
        weights = [rank**-greed for rank in range(1, len(ranked) + 1)]
        lineages = rng.choices(ranked, weights, k=_WALKS_PER_ROUND)
        work = _WORK_STEP * (self.rounds + 1)
        walks = [
            _Walk(lineage, random.Random(rng.random()), work, workers.stop) for lineage in lineages
        ]
        for lineage, outcome in zip(lineages, workers.map(_Walk.run, walks, tick), strict=True):
            lineage.best = max(outcome.found, lineage.best, key=Found.merit)
            lineage.built = max(outcome.built, lineage.built)
        self.rounds += 1
        self.work += work * len(walks)


def _lineages(asked: MimoProblem) -> Iterator[_Lineage]:
    def scored(sides: Sides) -> Found:
        return Found(virtual.guaranteed(*sides, asked.coarray), sides)

    for is_swapped, problem in ((False, asked), (True, asked.swapped())):
        lineage, packed = partial(_Lineage, problem, is_swapped), scored(problem.packed)
        yield lineage(packed)
        if is_swapped and problem == asked:
            return
        if problem.coarray == "sum":
            covers = filter(problem.allows, constructions.double_covers(problem))
            yield from (lineage(scored(sides)) for sides in covers)
        else:
            divisions = constructions.cells_and_rulers(problem.counts[1])
            yield from (lineage(packed, cell, ruler) for cell, ruler in divisions)


@dataclass(frozen=True)
class _Walk:
    """One try at improving a lineage. Temperatures are in lost lags or elements."""

    lineage: _Lineage
    rng: random.Random
    work: int
    stop: kernel.Stop

    def run(self) -> _Outcome:
        lineage = self.lineage
        if self.rng.random() < 0.3:
            return _Outcome(self._polish(lineage.best.sides, self.work))
        if lineage.ruler and (outcome := self._build()):
            return outcome
        # Wanting the record from the start mostly fails, but is the likelier way to beat it.
        target, hot = self.rng.choice((0, lineage.best.score)), self._between(0.55, 0.9)
        return _Outcome(self._anneal(lineage.problem.packed, self.work, hot, 0.5, target=target))

    def _polish(self, sides: Sides, work: int) -> Found:
        return self._anneal(sides, work, self._between(0.3, 1), 0.3)

    def _build(self) -> _Outcome | None:
        """Hold a coarse side still, find a fine side that fills its period, then free both."""
        lineage, problem = self.lineage, self.lineage.problem
        period, gap = self._period(), problem.gaps[1]
        slack = max(period // 2 - (lineage.cell - 1) * gap, 0)
        extras = sorted(self.rng.randint(0, slack) for _ in range(lineage.cell - 1))
        cell = [0, *(extra + index * gap for index, extra in enumerate(extras, 1))]
        whole = constructions.repeated(cell, period, lineage.ruler)
        coarse = constructions.completed(whole, problem.counts[1], gap)
        if not problem.allows((problem.packed[0], coarse)):
            return None
        # Lone antennas need the fine side to span a few periods, to make up for one another.
        is_lone = lineage.cell == 1
        ruler = lineage.ruler if is_lone or len(lineage.ruler) <= 3 else _SHORT_RULER
        short, periods = constructions.repeated(cell, period, ruler), virtual.lags(ruler, (0,))
        fine, _ = self._anneal(
            (problem.packed[0], short),
            self.work * 3 // 4,
            hot=min(periods, 100),
            cold=min(periods, 100) * 0.4,
            target=period * (periods - is_lone),
            reach=min(self._between(0.5, 8 if is_lone else 1) / periods, 4),
            first_only=True,
            spare=coarse[-1] - short[-1],
        ).sides
        built = self._anneal((fine, coarse), work=0, hot=1, cold=1)
        if built.score < 0.9 * lineage.built[0]:
            return _Outcome(built)
        return _Outcome(self._polish(built.sides, self.work // 4), (built.score, period))

    def _period(self) -> int:
        """Mostly a little above the lineage's best; until that fills its ruler, a guess."""
        lineage, (score, period) = self.lineage, self.lineage.built
        if score <= period * (virtual.lags(lineage.ruler, (0,)) - 1) or self.rng.random() < 0.1:
            fine = lineage.problem.counts[0]
            filled = (
                0.4 * lineage.cell**1.5 * (fine * fine - fine + 1)
            )  # Fitted for 6 to 16 antennas.
            period = round(filled * self._between(0.5, 1.1))
        else:
            step = int(self._between(1, 3 + period * 0.15))
            period += step - 1 if self.rng.random() < 0.85 else -step
        longest = lineage.problem.max_aperture / (lineage.ruler[-1] + self._between(0.3, 1))
        return max(1, min(period, int(longest)))

    def _anneal(
        self,
        start: Sides,
        work: int,
        hot: float,
        cold: float,
        *,
        target: int = 0,
        reach: float | None = None,
        first_only: bool = False,
        spare: int = 0,
    ) -> Found:
        """One call of the kernel, which leaves `spare` of the aperture unused."""
        problem = self.lineage.problem
        score, sides = kernel.walk(
            start,
            sum=problem.coarray == "sum",
            gaps=problem.gaps,
            max_aperture=problem.max_aperture - spare,
            target=target,
            enough=problem.upper_bound,
            first_only=first_only,
            reach=reach or self._between(0.8, 1.5),
            hot=hot,
            cold=cold,
            work=work,
            seed=self.rng.getrandbits(64),
            stop=self.stop,
        )
        return Found.of(score, sides)

    def _between(self, low: float, high: float) -> float:
        """A draw that is uniform in the logarithm."""
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))
