"""Guesses at the work ahead, for the progress bar and the estimate. No result depends on them."""

from rmra._base.progress import Progress
from rmra._exact.method import Effort
from rmra._problem.problem import Problem

# Near the optimum, each aperture takes about this many times the work of the one above.
_GROWTH = 1.8


def likely_optimum(problem: Problem) -> int | None:
    """Where a sweep will probably end: a fit to the proven optima for 13 to 24 sensors."""
    if problem.aperture is not None:
        return problem.aperture
    return round(problem.sensors * (problem.sensors / 6 + 0.285)) if problem.is_plain else None


class TimeLeft:
    """Turns progress within an aperture into progress of the whole sweep."""

    def __init__(self, problem: Problem, progress: Progress, descending: bool) -> None:
        self._progress = progress
        self._last = likely_optimum(problem) if descending else None
        self._current: Effort | None = None
        self._started = self._previous = 0.0

    def __call__(self, effort: Effort) -> None:
        now = effort.clock.elapsed
        if effort is not self._current:
            self._current, self._previous, self._started = effort, now - self._started, now
        spent, done = now - self._started, effort.fraction - effort.recalled
        # Early in an aperture, the one before it is the better guide.
        whole = (spent + 0.1 * _GROWTH * self._previous) / (
            done + 0.1 * (self._previous > 0) + 1e-6
        )
        left = whole * (1 - effort.fraction)
        for steps in range(1, effort.aperture - (self._last or effort.aperture) + 1):
            left += whole * _GROWTH**steps
        left = max(min(left, effort.clock.left), 0)
        self._progress(f"aperture {effort.aperture}", now / (now + left + 1e-9))
