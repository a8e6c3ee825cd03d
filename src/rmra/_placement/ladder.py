"""How walks share the work: many short ones, of which the most promising go on for longer.

Which array a walk starts from matters more than how long it runs, and a short walk already shows
which starts are good. This is successive halving (Jamieson and Talwalkar, 2016), with all its
rungs running in the same round.
"""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from operator import call
from typing import NamedTuple

from numpy.typing import ArrayLike

from rmra import _placement_kernel as kernel
from rmra._base.clock import Clock
from rmra._base.progress import Progress
from rmra._base.workers import Workers
from rmra._placement.task import Task, Wiring, filled, verified

MAX_PLACED_SENSORS = kernel.MAX_SENSORS
MAX_LIMITED_LAGS = kernel.MAX_LIMITS

NEWCOMERS = 64
# For each rung, its walks in one round and their length, in units of the shortest.
_RUNGS = ((NEWCOMERS, 1), (16, 4), (4, 16))
_KEPT_ON_TOP = 2  # Of the top rung's arrays, so many may go on for yet another round.
_LEADERS = 8
_WORK_PER_SENSOR = 15_000  # Of the shortest walk: about 150 steps.
_WORK_PER_CALL = 100_000  # What Python spends on one walk.


class Trial(NamedTuple):
    """An array on a task. If a walk left it, `faults` counts the pairs that it could not mend."""

    task: Task
    array: Sequence[int]
    faults: int = 0
    wiring: Wiring | None = None

    @property
    def size(self) -> int:
        """Its sensors, or as many as it takes to allow the groups that it uses."""
        last = max((self.wiring or {}).values(), default=0)
        is_allowed = not last or last < len(self.task.room(len(self.array)))
        return len(self.array) if is_allowed else last * self.task.group_size + 1

    def completed(self, sensors: int = 0, where: ArrayLike | None = None) -> "Trial | None":
        """A valid array, checked again, with spare sensors as `filled` adds them, and wired."""
        task, wiring = self.task, dict(self.wiring or {})
        if not (array := filled(self.array, task, max(sensors, self.size), where)):
            return None
        if wiring:
            members, groups = Counter(wiring.values()), range(len(task.room(len(array))))
            for site in sorted({*array} - {*wiring}):
                wiring[site] = min(groups, key=members.__getitem__)
                members[wiring[site]] += 1
        return Trial(task, verified(array, task, wiring), 0, wiring)


class Team(Workers):
    """Workers for walks, with their random numbers and a count of the work that they have done.

    A unit of work is about a nanosecond of one core, but is counted and not timed. Every seed is
    drawn before its walk runs, so threads and load change nothing but the speed. `progress` is
    told of the share of the time limit that is spent.
    """

    def __init__(
        self, threads: int, clock: Clock, seed: int = 0, progress: Progress | None = None
    ) -> None:
        super().__init__(threads, clock, kernel.Stop)
        self.rng, self._progress = random.Random(seed), progress
        self.work = self.steps = 0

    def walk(self, trial: Trial, most: int, enough: int, work: int) -> Callable[[], kernel.Outcome]:
        """A walk that is ready to run."""
        sites, need, limits, _, sums, groups, group_size = trial.task
        start, seed = trial.array[:MAX_PLACED_SENSORS], self.rng.getrandbits(64)
        room = trial.task.room(min(most, trial.task.allowed_count)) if group_size else []
        if len(room) > max(groups, default=0) + 1:  # With fewer sensors, a group would have to go.
            enough = max(enough, (len(room) - 1) * group_size + 1)
        plan = most, enough, work, seed, self.stop
        demand = sums, groups, room, trial.wiring or {}
        return partial(kernel.walk, sites, need, limits, start, *plan, *demand)

    def outcomes(self, walks: Sequence[Callable[[], kernel.Outcome]]) -> list[kernel.Outcome]:
        """Run all the walks, or raise `OutOfTime`."""
        outcomes: list[kernel.Outcome] = list(self.map(call, walks))
        if self._progress and self.clock.is_limited:
            self._progress("placing sensors", min(self.clock.elapsed / self.clock.limit, 1))
        self.work += sum(outcome.work for outcome in outcomes)
        self.work += max(len(walks), NEWCOMERS) * _WORK_PER_CALL
        self.steps += sum(outcome.steps for outcome in outcomes)
        return outcomes


class Ladder:
    """The arrays that the last round left unfinished, on each rung. A low `rank` is promising."""

    def __init__(self, team: Team, rank: Callable[[Trial], tuple[float, ...]]) -> None:
        self._team, self._rank = team, rank
        self._rungs: list[list[Trial]] = [[] for _ in _RUNGS]

    def leaders(self) -> list[Trial]:
        """The most promising arrays that have had more than a short walk."""
        return self._best([trial for rung in self._rungs[1:] for trial in rung], _LEADERS)

    def keep(self, is_wanted: Callable[[Trial], bool]) -> None:
        self._rungs = [list(filter(is_wanted, rung)) for rung in self._rungs]

    def play_round(self, newcomers: list[Trial], most: int, enough: int) -> list[Trial]:
        """The valid arrays of at most `most` sensors that turn up. A walk ends at `enough`."""
        *lower, below_top, top = self._rungs
        entrants = [newcomers, *lower, below_top + self._best(top, _KEPT_ON_TOP)]
        plan = [  # The longest walks go first, so that no thread is left with one at the end.
            (level, trial, length * most * _WORK_PER_SENSOR)
            for level, (count, length) in reversed(list(enumerate(_RUNGS)))
            for trial in (self._best(entrants[level], count) if level else newcomers)
        ]
        walks = [self._team.walk(trial, most, enough, work) for _, trial, work in plan]
        outcomes = self._team.outcomes(walks)
        self._rungs, found = [[] for _ in _RUNGS], []
        for (level, trial, _), outcome in zip(plan, outcomes, strict=True):
            if outcome.nearest:
                left = Trial(trial.task, outcome.nearest, outcome.faults, outcome.nearest_wiring)
                self._rungs[level].append(left)
            if outcome.best:
                found.append(Trial(trial.task, outcome.best, 0, outcome.best_wiring))
        return found

    def _best(self, trials: list[Trial], count: int) -> list[Trial]:
        return sorted(trials, key=self._rank)[:count]
