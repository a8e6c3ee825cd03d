"""Guesses at the work ahead, for the progress bar and a note. No result depends on them."""

from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.summary import duration
from rmra._exact.method import Effort
from rmra._problem.problem import Problem

# Near the optimum, each aperture takes about this many times the work of the one above.
_GROWTH = {1: 1.45, 2: 2.0, 3: 2.6}
_LONG_SECONDS = 180
# Guesses are wild before this, when an aperture's time is mostly start-up or the network.
_SETTLE_SECONDS, _SETTLE_NODES = 1.5, 1_000_000


class TimeLeft:
    """Turns progress within an aperture into progress of the whole sweep.

    If that will take long it says so once, and adds the advice.
    """

    def __init__(
        self, problem: Problem, lowest: int | None, progress: Progress | None, advice: str
    ) -> None:
        """`lowest` is the last aperture that a descending sweep can come to."""
        self._progress, self._advice = progress, advice
        self._last = lowest and max(problem.likely_optimum, lowest)
        self._growth = _GROWTH[problem.constraints.fold]
        self._current: Effort | None = None
        self._previous: Effort | None = None
        self._started = self._previous_seconds = 0.0
        self._settled = self._told = False

    def __call__(self, effort: Effort) -> None:
        now = effort.clock.elapsed
        if effort is not self._current:
            self._previous_seconds = now - self._started if self._current else 0.0
            self._current, self._previous, self._started = effort, self._current, now
        self._settled |= effort.nodes > _SETTLE_NODES or now > _LONG_SECONDS
        may_tell = self._settled and now > _SETTLE_SECONDS and not self._told
        if not (may_tell or self._progress):
            return
        left = self._guess(effort, now - self._started)
        if may_tell and now + (left or 0) > _LONG_SECONDS:
            self._told = True
            span = f"about {duration(now + left)}" if left else "much longer"
            tell(f"the whole search may take {span}{self._advice}")
        if self._progress:
            left = max(min(1e6 * now if left is None else left, effort.clock.left), 0)
            self._progress(f"aperture {effort.aperture}", now / (now + left + 1e-9))

    def _guess(self, effort: Effort, spent: float) -> float | None:
        previous, both = self._previous_seconds, [effort, *filter(None, [self._previous])]
        if (new := sum(each.nodes - each.earlier_nodes for each in both)) > 0:
            # Nodes from a checkpoint took no time here, so all count at the present pace.
            pace = (previous + spent) / new
            spent, previous = pace * effort.nodes, pace * sum(each.nodes for each in both[1:])
        # The aperture before is a far better guide than `fraction`, which takes all units as equal.
        if previous:
            whole = max(self._growth * previous, 1.1 * spent)
        elif effort.fraction:
            whole = spent / effort.fraction
        else:
            return None
        last = effort.aperture if effort.found or not self._last else self._last
        to_come = range(1, effort.aperture - last + 1)
        return whole * (1 + sum(self._growth**steps for steps in to_come)) - spent
