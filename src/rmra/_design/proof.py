"""What can be proved of a design in a moment: a lower bound, and short exact searches."""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from rmra._core.bounds import required_pairs, tariff
from rmra._core.positions import Positions
from rmra._design.best import best_known, is_proven, sizes
from rmra._placement.demand import PLAIN, Demand
from rmra._placement.ladder import Team
from rmra._placement.task import FORBIDDEN, REQUIRED, Task, disjoint_count, fault, pairs_by_lag
from rmra._problem.constraints import Constraints
from rmra._problem.problem import MAX_SEARCH_APERTURE, Problem
from rmra._runs.job import Job, run_job
from rmra._runs.tables import Tables
from rmra._runs.units import Cutter

_LONGEST_PRICED = 100_000  # Past this aperture the priced bound takes too long to work out.
_PRICE_UNIT = 1024  # Prices are whole numbers, in which this stands for 1.
_OPENINGS, _JOBS_AT_ONCE, _STEP_NODES = 32, 16, 50_000
_NODES_PER_CALL = 5000  # What a step costs before its first node.


def least_sensors(aperture: int, fold: int, demand: Demand = PLAIN) -> int:
    """No valid array of this aperture or more has fewer sensors, wherever they may go.

    What survives any group survives any sensor. Sections ask at least that there be no
    hole. N sensors have N(N + 1)/2 sums.
    """
    if demand.group_size:
        return max(least_sensors(aperture, fold, Demand(demand.sums)), demand.least_sensors)
    if demand.sums:
        return (math.isqrt(8 * (fold * (2 * aperture - 3) + 4) - 7) + 1) // 2
    fold = 1 if demand.section else fold
    pairs = fold * (aperture - fold) if aperture > 4 * fold else aperture
    least = max(math.isqrt(2 * pairs), sizes(fold).start)
    if aperture <= _LONGEST_PRICED:
        # N sensors add N²/2 to the budget that none would have, which was rounded down by under 1.
        shortfall = -(tariff(0, aperture, fold, _PRICE_UNIT).budget + 1)
        least = max(least, math.ceil(math.sqrt(max(2 * shortfall / _PRICE_UNIT, 0)) - 1e-9))
    while least in sizes(fold):
        best = best_known(least, fold)
        if not is_proven(best) or best.positions[-1] >= aperture:
            break
        least += 1
    return least


def longest_possible(sensors: int, fold: int, span: int, demand: Demand = PLAIN) -> int:
    """No valid array of so many sensors within the span is longer."""
    beyond = range(1, min(span, sensors**2) + 1)
    return bisect_left(beyond, True, key=lambda each: least_sensors(each, fold, demand) > sensors)


def least_for(task: Task) -> int:
    """No array for the task has fewer sensors, on a line or in a plane.

    The pairs that the required sensors lack must come from new ones. And at any θ, pricing lag d at
    1 - cos θd makes all pairs together cost at most N²/2, as in `tariff`.
    """
    required = task.sites_that_are(REQUIRED)
    if task.sums:
        return len(required)
    pairs = pairs_by_lag(required)
    served = sum(min(disjoint_count(lows, lag), task.need[lag]) for lag, lows in pairs.items())
    least, lacking = len(required), sum(task.need) - served
    while lacking > 0:
        lacking -= least
        least += 1
    need = np.frombuffer(task.need, np.uint8)
    cost = int(need.sum()) - np.fft.rfft(need, 8 << len(need).bit_length()).real.min()
    return max(least, math.ceil(math.sqrt(2 * cost) - 1e-6))


class OutOfNodes(Exception):
    """An exact search was given up, which proves nothing."""


class ExactSearches:
    """Searches that share a number of nodes. That is counted, so every run ends alike."""

    def __init__(self, team: Team, fold: int, nodes: float) -> None:
        self._team, self._fold, self.nodes_left = team, fold, nodes

    def array(self, task: Task, sensors: int) -> Positions | None:
        """An array of just so many sensors. None only if a finished search shows there is none."""
        aperture = len(task.sites) - 1
        if aperture > MAX_SEARCH_APERTURE or not task.is_plain:
            raise OutOfNodes
        require, forbid = task.sites_that_are(REQUIRED), task.sites_that_are(FORBIDDEN)
        rules = Constraints(self._fold, 0, 0, task.max_weight, require, forbid)
        cutter = Cutter(Problem(sensors, aperture, rules), aperture)
        step = partial(run_job, seconds=0, step_nodes=_STEP_NODES)
        whole = cutter.job(b"")._replace(max_arrays=1)
        # The cutter knows only the needs of a line, so a plane is searched in one piece.
        is_cut = task.need != required_pairs(aperture, self._fold)
        jobs = [_with_need(whole, task.need)]
        while jobs:
            self._team.clock.check()
            if self.nodes_left <= 0:
                raise OutOfNodes
            now, later = jobs[:_JOBS_AT_ONCE], jobs[_JOBS_AT_ONCE:]
            pages = list(self._team.map(step, now))
            self.nodes_left -= sum(page.nodes + _NODES_PER_CALL for page in pages)
            found = (array for page in pages for array in page.unpack(sensors))
            # The kernel holds each lag to a limit, but not several lags together.
            if array := next((a for a in found if not (task.limits and fault(a, task))), None):
                return array
            paused = zip(now, (page.cursor for page in pages), strict=True)
            jobs = [job._replace(cursor=cursor) for job, cursor in paused if cursor] + later
            if jobs and not is_cut:  # One step did not settle it, so start again on all threads.
                jobs = [cutter.job(each)._replace(max_arrays=1) for each in cutter.cut(_OPENINGS)]
                is_cut = True
        return None


def _with_need(job: Job, need: bytes) -> Job:
    """Where a plane needs fewer pairs than a line, their price, rounded up, joins the budget."""
    tables = job.tables
    assert isinstance(tables, Tables)
    spared = zip(tables.prices, tables.required, need, strict=True)
    refund = sum((price + 2) * (on_line - own) for price, on_line, own in spared)
    return job._replace(tables=tables._replace(required=need, budget=tables.budget + refund))
