"""The longest line array of so many sensors."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from rmra._placement.fewest import Starts
from rmra._placement.ladder import NEWCOMERS, Ladder, Team, Trial
from rmra._placement.task import REQUIRED, Task

_FAULTS_PER_STEP = 0.2  # An array one step longer is as promising with this many more faults.
_RECENT = 4  # So many of the last valid arrays serve as parents.


class Longest:
    """A search that can be taken further. `best` is its longest array, once it has one."""

    def __init__(
        self,
        sensors: int,
        apertures: range,
        windows: Callable[[int], Sequence[Task]],
        team: Team,
        starts: Starts,
    ) -> None:
        """`windows` gives the places where an array of one aperture can lie, the roomiest first."""
        self._sensors, self.apertures, self._team, self._starts = sensors, apertures, team, starts
        self.windows = lru_cache(maxsize=32)(
            lambda aperture: [t for t in windows(aperture) if t.sites.count(REQUIRED) <= sensors]
        )
        self._ladder = Ladder(team, lambda t: (t.faults - _FAULTS_PER_STEP * len(t.task.sites),))
        self._recent: list[Trial] = []
        self.best: Trial | None = None

    @property
    def reached(self) -> int:
        return self.best.array[-1] if self.best else 0

    @property
    def open_apertures(self) -> range:
        """Those that would be better than the best."""
        return range(max(self.apertures.start, self.reached + 1), self.apertures.stop)

    def offer(self, trial: Trial) -> None:
        """Take a valid array of at most so many sensors, if it is longer than the best."""
        whole = trial.array[-1] > self.reached and trial.completed(self._sensors)
        if whole:
            self.best = whole
            self._recent = [*self._recent, trial][-_RECENT:]

    def advance(self, work: float) -> None:
        """Play whole rounds until so much work is spent, or nothing can be longer."""
        until = self._team.work + work
        while self._team.work < until and self.open_apertures:
            self._play_round()

    def _play_round(self) -> None:
        leaders = self._ladder.leaders() + self._recent
        tasks = filter(None, (self._drawn_task() for _ in range(NEWCOMERS)))
        newcomers = [Trial(task, self._starts(task, self._sensors, leaders)) for task in tasks]
        self._ladder.keep(lambda trial: len(trial.task.sites) - 1 in self.open_apertures)
        found = self._ladder.play_round(newcomers, self._sensors, self._sensors)
        for trial in sorted(found, key=lambda trial: -trial.array[-1]):
            self.offer(trial)

    def _drawn_task(self) -> Task | None:
        """Mostly just past the best, but also far past it: a long array may stand alone."""
        rng, choices = self._team.rng, self.open_apertures
        if not self.best:
            index = rng.randrange(len(choices))
        elif rng.random() < 0.75:
            index = rng.randrange(1 + rng.randrange(2 + self._sensors // 3))
        else:
            index = rng.randrange(1 << rng.randint(0, len(choices).bit_length()))
        windows = self.windows(choices[min(index, len(choices) - 1)])
        return windows[rng.randrange(1 + rng.randrange(len(windows)))] if windows else None
