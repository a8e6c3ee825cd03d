"""What can be proved of a design in a moment: a lower bound, and short exact searches."""

import math
from bisect import bisect_left
from functools import partial

from rmra._core.bounds import tariff
from rmra._core.positions import Positions
from rmra._design.best import best_known, is_proven, sizes
from rmra._placement.ladder import Workers
from rmra._placement.task import FORBIDDEN, REQUIRED, Task, disjoint_count, pairs_by_lag
from rmra._problem.constraints import Constraints
from rmra._problem.problem import MAX_SEARCH_APERTURE, Problem
from rmra._runs.job import run_job
from rmra._runs.units import Cutter

_LONGEST_PRICED = 100_000  # Past this aperture the priced bound takes too long to work out.
_OPENINGS, _JOBS_AT_ONCE, _STEP_NODES = 32, 16, 50_000
_NODES_PER_CALL = 5000  # What a step costs before its first node.


def least_sensors(aperture: int, fold: int) -> int:
    """No valid array of this aperture or more has fewer sensors, wherever they may go."""
    pairs = fold * (aperture - fold) if aperture > 4 * fold else aperture
    least = max(math.isqrt(2 * pairs), sizes(fold).start)
    if aperture <= _LONGEST_PRICED:
        # N sensors add N²/2 to the budget that none would have, which was rounded down by under 1.
        shortfall = -(tariff(0, aperture, fold, one := 1024).budget + 1)
        least = max(least, math.ceil(math.sqrt(max(2 * shortfall / one, 0)) - 1e-9))
    while least in sizes(fold) and is_proven(best := best_known(least, fold)):
        if best.positions[-1] >= aperture:
            break
        least += 1
    return least


def longest_possible(sensors: int, fold: int, span: int) -> int:
    """No valid array of so many sensors within the span is longer."""
    beyond = range(1, min(span, sensors**2) + 1)
    return bisect_left(beyond, True, key=lambda aperture: least_sensors(aperture, fold) > sensors)


def least_for(task: Task, fold: int) -> int:
    """As `least_sensors`, but the pairs that the required sensors lack must come from new ones."""
    required = task.sites_that_are(REQUIRED)
    pairs = pairs_by_lag(required)
    served = sum(min(disjoint_count(lows, lag), task.need[lag]) for lag, lows in pairs.items())
    least, lacking = len(required), sum(task.need) - served
    while lacking > 0:
        lacking -= least
        least += 1
    return max(least, least_sensors(len(task.sites) - 1, fold))


class OutOfNodes(Exception):
    """An exact search was given up, which proves nothing."""


class ExactSearches:
    """Searches that share a number of nodes. That is counted, so every run ends alike."""

    def __init__(self, team: Workers, fold: int, nodes: float) -> None:
        self._team, self._fold, self.nodes_left = team, fold, nodes

    def array(self, task: Task, sensors: int) -> Positions | None:
        """An array of just so many sensors. None only if a finished search shows there is none."""
        if (aperture := len(task.sites) - 1) > MAX_SEARCH_APERTURE:
            raise OutOfNodes
        require, forbid = task.sites_that_are(REQUIRED), task.sites_that_are(FORBIDDEN)
        rules = Constraints(self._fold, 0, 0, dict(task.limits), require, forbid)
        cutter = Cutter(Problem(sensors, aperture, rules), aperture)
        step = partial(run_job, seconds=0, step_nodes=_STEP_NODES)
        jobs, is_cut = [cutter.job(b"")._replace(max_arrays=1)], False
        while jobs:
            self._team.clock.check()
            if self.nodes_left <= 0:
                raise OutOfNodes
            now, later = jobs[:_JOBS_AT_ONCE], jobs[_JOBS_AT_ONCE:]
            pages = list(self._team.pool.map(step, now))
            self.nodes_left -= sum(page.nodes + _NODES_PER_CALL for page in pages)
            if found := [array for page in pages for array in page.unpack(sensors)]:
                return found[0]
            paused = zip(now, (page.cursor for page in pages), strict=True)
            jobs = [job._replace(cursor=cursor) for job, cursor in paused if cursor] + later
            if jobs and not is_cut:  # One step did not settle it, so start again on all threads.
                jobs = [cutter.job(each)._replace(max_arrays=1) for each in cutter.cut(_OPENINGS)]
                is_cut = True
        return None
