"""The two questions that `design` asks of given sites, each put to both kinds of search.

The placement search finds arrays, and the exact search closes the gap from the other side. By
default each has a fixed count of work. With a time limit, the counts double until time is up.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count

from rmra._base.clock import Clock
from rmra._base.progress import Progress
from rmra._base.threads import thread_count
from rmra._core.positions import Positions, mirror
from rmra._design.best import best_known, fewest_sensors, sizes
from rmra._design.proof import ExactSearches, OutOfNodes, least_for, least_sensors
from rmra._families.registry import members
from rmra._placement.demand import PLAIN, Demand
from rmra._placement.fewest import Fewest
from rmra._placement.ladder import Team, Trial
from rmra._placement.line_starts import LineStarts
from rmra._placement.longest import Longest
from rmra._placement.task import Task, fault

_EXACT_NODES = 12_000_000  # About half a second of one core.
_LEAST_GROWTH = 8  # To refute one sensor more seldom takes less than this many times the nodes.
_PARENT_SIZES = 24
_EFFORT_OF_DEMANDS = 2.5  # Groups and sums have no catalogue to start from, and dearer steps.


def default_work(aperture: int) -> float:
    """About 1.5 core-seconds up to aperture 300, rising to 6 at 3,000."""
    return 1.2e9 + 1.2e6 * min(max(aperture - 300, 0), 4000)


class Placing:
    """The searches of one design, on all cores. They run within `with placing.team`."""

    def __init__(
        self, fold: int, clock: Clock, progress: Progress | None, demand: Demand = PLAIN
    ) -> None:
        self.fold, self.team = fold, Team(thread_count(None), clock, progress=progress)
        self.demand, self._effort = demand, 1 if demand == PLAIN else _EFFORT_OF_DEMANDS

    def least_sensors(self, aperture: int) -> int:
        """No valid array of this aperture or more has fewer, wherever they may go."""
        return least_sensors(aperture, self.fold, self.demand)

    @property
    def is_timed(self) -> bool:
        return self.team.clock.is_limited

    def fewest_on_line(
        self, task: Task, first: Positions, *, enough: int, is_trial: bool = False
    ) -> tuple[Trial | None, int]:
        """As `fewest`. A trial has only the default work, even under a time limit."""
        aperture, fold = len(task.sites) - 1, self.fold
        parents = _parents(fewest_sensors(aperture, fold), fold, bool(task.limits)) + [first] * 4
        search = Fewest(task, self.team, LineStarts(parents, fold, self.team.rng), first)
        bound = max(least_for(task), self.least_sensors(aperture))
        return self.fewest(
            task, search, bound, enough, self._effort * default_work(aperture), is_trial
        )

    def fewest(
        self, task: Task, search: Fewest, bound: int, enough: int, work: float, is_trial: bool
    ) -> tuple[Trial | None, int]:
        """The smallest array found, and a number of sensors below which none exists.

        That number rises from `bound`. The placement search ends at `enough` sensors.
        """

        def beyond() -> int:
            return len(search.best.array) if search.best else task.allowed_count + 1

        with self._until_stopped():
            for scale in [1.0] if is_trial else self._scales():
                search.advance(1, max(bound, enough))  # One round, which is often enough.
                exact, spent = ExactSearches(self.team, self.fold, scale * _EXACT_NODES), 0.0
                with suppress(OutOfNodes):
                    while bound < beyond() and _LEAST_GROWTH * spent < exact.nodes_left:
                        before = exact.nodes_left
                        if array := exact.array(task, bound):
                            search.offer(Trial(task, array))
                        else:
                            bound += 1
                        spent = max(before - exact.nodes_left - 100_000, 0)
                if bound >= beyond():
                    break
                search.advance(scale * work, max(bound, enough))
        return search.best, bound

    def longest(
        self, sensors: int, top: int, windows: Callable[[int], Sequence[Task]], share: float = 1
    ) -> tuple[Trial | None, bool]:
        """The longest array found, of aperture `top` at most, and whether none can be longer."""
        known = best_known(sensors, self.fold)
        has_limits = any(task.limits for task in windows(top))
        starts = LineStarts(_parents(sensors, self.fold, has_limits), self.fold, self.team.rng)
        least = sizes(self.fold).start - 1
        search = Longest(sensors, range(least, top + 1), windows, self.team, starts)
        if known.positions[-1] <= top and self.demand == PLAIN:
            ways = [way for array in known.arrays for way in (array, mirror(array))]
            trials = (Trial(t, way) for t in search.windows(known.positions[-1]) for way in ways)
            allowed = (t for t in trials if all(t.task.sites[site] for site in t.array))
            if fitting := next((t for t in allowed if not fault(t.array, t.task)), None):
                search.offer(fitting)

        with self.team.clock.unlimited():
            search.advance(1)  # One round whatever the time, so that there is an answer.
        with self._until_stopped():
            for scale in self._scales():
                exact = ExactSearches(self.team, self.fold, share * scale * _EXACT_NODES)
                with suppress(OutOfNodes):
                    while search.open_apertures:
                        _settle_longest(search, exact, sensors)
                if not search.open_apertures:
                    break
                search.advance(share * scale * self._effort * default_work(known.positions[-1]))
        return search.best, not search.open_apertures

    def _scales(self) -> Iterator[float]:
        if self.team.clock.stopped_by:
            return iter(())
        return (2.0**doublings for doublings in (count() if self.is_timed else [0]))

    @contextmanager
    def _until_stopped(self) -> Iterator[None]:
        """A run that was given time keeps its best array on Ctrl-C. Any other simply ends."""
        with self.team.clock.until_stopped():
            yield
        if self.team.clock.stopped_by == "interrupt" and not self.is_timed:
            raise KeyboardInterrupt


def _settle_longest(search: Longest, exact: ExactSearches, sensors: int) -> None:
    """Find an array at the longest aperture that is still open, or close that aperture."""
    for task in search.windows(search.apertures[-1]):
        if array := exact.array(task, min(sensors, task.allowed_count)):
            return search.offer(Trial(task, array))
    search.apertures = search.apertures[:-1]
    return None


def _parents(sensors: int, fold: int, has_limits: bool) -> list[Positions]:
    """Known arrays of many sizes, which have as many periods. Those near this size count double."""
    parents = []
    for low, high in ((0.4, 1.4), (0.85, 1.1)):
        shares = (low + (high - low) * i / _PARENT_SIZES for i in range(_PARENT_SIZES))
        near = [max(round(sensors * share), sizes(fold).start) for share in shares]
        parents += [best_known(size, fold).positions for size in near]
    if has_limits:  # The longest arrays have many adjacent sensors, and other families have few.
        parents += [array for size in near[::4] for _, array in members(size)]
    return parents
