"""The fewest sensors for one task, on a line or a plane."""

from collections.abc import Callable, Sequence
from operator import call
from typing import TypeAlias

from rmra._placement.ladder import MAX_PLACED_SENSORS, NEWCOMERS, Ladder, Team, Trial
from rmra._placement.task import REQUIRED, Task

# Draws an array for a walk to start from, given the task, the number of sensors to aim for, and
# the most promising arrays so far. Forbidden sites in it are left out. This is where a caller
# brings in what it knows of the geometry.
Starts: TypeAlias = Callable[[Task, int, Sequence[Trial]], Sequence[int]]


class Fewest:
    """A search that can be taken further. `best` is its smallest array, once it has one."""

    def __init__(self, task: Task, team: Team, starts: Starts, first: Sequence[int]) -> None:
        """`first` is completed at once, whatever the clock says, so that there is an answer."""
        self._task, self._team, self._starts = task, team, starts
        self._ladder = Ladder(team, lambda t: (len(t.array) if self.best else 0, t.faults))
        self.best: Trial | None = None
        most = min(task.allowed_count, MAX_PLACED_SENSORS)
        with team.clock.unlimited():
            (outcome,) = team.map(call, [team.walk(Trial(task, first), most, most, 0)])
        # Where that array breaks a limit, a valid one may need more sensors.
        self._most = most if task.group_size else min(len(outcome.nearest) * 3 // 2, most)
        self.offer(Trial(task, outcome.best, 0, outcome.best_wiring))

    def offer(self, trial: Trial) -> None:
        """Take a valid array, if it is smaller than the best."""
        is_smaller = trial.array and (self.best is None or trial.size < self.best.size)
        if whole := is_smaller and trial.completed():
            self.best, self._most = whole, whole.size - 1

    def advance(self, work: float, enough: int) -> None:
        """Play whole rounds until so much work is spent, or an array has `enough` sensors."""
        task, until = self._task, self._team.work + work
        enough = max(enough, task.sites.count(REQUIRED))
        while self._team.work < until and self._most >= enough:
            leaders = self._ladder.leaders()
            starts = (self._starts(task, self._most, leaders) for _ in range(NEWCOMERS))
            found = self._ladder.play_round([Trial(task, s) for s in starts], self._most, enough)
            for trial in sorted(found, key=lambda trial: trial.size):
                self.offer(trial)
