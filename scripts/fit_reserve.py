"""Fit the profiles of src/rmra/_discovery/reserve.py to the catalogues' optima, and print them.

For each optimum and each number of sensors left, bisection with the kernel finds the largest share
of the budget that can be held back there without losing the array. A profile holds the share that
two optima in three allow: a mean would be pulled down by the quadratic family, which spends early.
Each size counts by its budget, however many optima it has, since small ones need no reserve.
"""

from bisect import bisect
from itertools import accumulate

import rmra
from rmra._core.positions import Positions, mirror
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._runs.job import Job, run_job
from rmra._runs.units import Cutter, search_order

LEVELS = 12  # Past so many sensors left, the shares hardly change.
STEPS = 128


def job_before(array: Positions, fold: int) -> Job:
    """A search whose cursor stands just before the array."""
    cutter = Cutter(Problem(len(array), None, Constraints(fold=fold)), array[-1])
    turns = search_order(array)
    skips = [i for i in range(2, len(turns)) if turns[i] - 1 not in turns]
    key = [*turns[2 : skips[-1]], turns[skips[-1]] - 1] if skips else []
    return cutter.job(b"")._replace(cursor=cutter.opening(bytes(key)), max_arrays=1)


def tolerated(array: Positions, fold: int, left: int) -> float:
    """The share that the array allows with so many sensors left, the way round it is searched."""
    array = min(array, mirror(array), key=search_order)
    job = job_before(array, fold)
    low, high = 0, STEPS
    while high - low > 1:
        middle = (low + high) // 2
        held = job.tables.budget * middle // STEPS
        tables = job.tables._replace(reserve=tuple(held * (r == left) for r in range(len(array))))
        is_kept = run_job(job._replace(tables=tables), 0, 300).arrays == bytes(array)
        low, high = (middle, high) if is_kept else (low, middle)
    return low / STEPS


def profile(fold: int) -> tuple[float, ...]:
    weight_of = {
        array: job_before(array, fold).tables.budget / len(entry.arrays)
        for entry in rmra.catalog(fold=fold).entries
        if entry.optimal
        for array in entry.arrays
    }
    shares = [0.0]
    for left in range(1, LEVELS + 1):
        found = sorted(
            (tolerated(array, fold, left), weight)
            for array, weight in weight_of.items()
            if len(array) - 2 >= left
        )
        below = list(accumulate(weight for _, weight in found))
        share, _ = found[bisect(below, below[-1] / 3)]
        shares.append(round(share, 2))
    return tuple(shares)


if __name__ == "__main__":
    for fold in (1, 2, 3):
        print(f"    {fold}: {profile(fold)},", flush=True)
