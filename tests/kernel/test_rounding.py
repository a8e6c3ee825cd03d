"""No rounding may lose an array, even where the budget has nothing to spare.

The real prices leave a little slack at every step, which can hide a rule that rounds the wrong way.
These tables leave none: the kernel promises to find any valid array whose surplus and sines fit the
budget, whatever the prices and sines are.
"""

import math
import random
from functools import cache
from itertools import combinations

import oracle
import pytest

import rmra
from rmra import _kernel
from rmra._core.bounds import required_pairs
from rmra._runs.job import Job, run_job, site_map
from rmra._runs.tables import Tables

pytestmark = pytest.mark.usefixtures("code_path")

ONE, COST_UNIT = _kernel.ONE, 256


def finds(array, fold, free, prices, sines, spare=0):
    """Whether a search of the free sites finds the array, under a budget of exactly its needs."""
    aperture = array[-1]
    required = required_pairs(aperture, fold)
    pairs = sum(prices[b - a] for a, b in combinations(array, 2))
    surplus = pairs - sum(price * count for price, count in zip(prices, required, strict=True))
    budget = surplus + sum(sines[p] for p in array) ** 2 // (2 * ONE) + spare
    sites = site_map(aperture, {*array} - {*free}, {*range(aperture)} - {*free})
    tables = Tables(required, b"\xff" * (aperture + 1), tuple(prices), tuple(sines), budget)
    job = Job(len(array), sites, tables)
    while array not in (page := run_job(job, 0)).unpack(len(array)):
        if not page.cursor:
            return False
        job = job._replace(cursor=page.cursor)
    return True


def cosine_prices(aperture, unit):
    theta = 4.426 / (aperture + 0.5)
    return [int(ONE * (1 - math.cos(theta * d))) // unit * unit for d in range(aperture + 1)]


def test_two_means_that_round_up_with_one_other_sensor_left():
    array = (0, 1, 2, 3, 4, 10, 15, 20)
    assert finds(array, 1, (1, 10), cosine_prices(20, COST_UNIT), [0] * 21)


@cache
def best_arrays(fold):
    return {entry.sensors: entry.positions for entry in rmra.catalog(fold=fold).entries}


def planted(rng, fold):
    """A valid array with a few sensors more than it needs, and those of them to set free."""
    sensors = rng.choice((rng.randint(8, 14), rng.randint(8, (22, 30, 30)[fold - 1])))
    base = best_arrays(fold)[sensors]
    spare = rng.sample(range(base[-1]), rng.randint(0, 6))
    array = tuple(sorted({*base, *spare}))
    array = oracle.mirror(array) if rng.random() < 0.5 else array
    inner = (
        array[1:-1] if rng.random() < 0.5 else sorted(array, key=lambda p: abs(2 * p - base[-1]))
    )
    inner = [p for p in inner if 0 < p < base[-1]]
    count = rng.randint(1, min(8, len(inner)))
    return array, rng.sample(inner[: rng.choice((count, len(inner)))], count)


def prices_without_slack(rng, array, moved, fold):
    """Mostly whole cost units, and often only on lags whose surplus is plain from the start."""
    aperture, unit = array[-1], rng.choice((COST_UNIT, COST_UNIT, COST_UNIT, 32, 1))
    most = rng.choice((1, 3, 9, 56)) * COST_UNIT
    prices = [0, *(rng.randint(0, most // unit) * unit for _ in range(aperture))]
    if rng.random() < 0.2:
        prices = cosine_prices(aperture, unit)
    if rng.random() < 0.7:
        fixed, between = {*array} - {*moved}, {abs(a - b) for a, b in combinations(moved, 2)}
        for lag in range(1, aperture + 1):
            if lag in between or oracle.weight(fixed, lag) < fold:
                prices[lag] = 0
    return prices


def sines_without_slack(rng, array, moved):
    """Zeros; or any; or such that the tangent that the kernel guesses touches at the array."""
    kind, sign = rng.choice(("zero", "zero", "any", "touching")), rng.choice((-1, 1))
    if kind == "any":
        return [rng.choice((sign * ONE, rng.randint(-ONE, ONE))) for _ in range(array[-1] + 1)]
    sines = [0] * (array[-1] + 1)
    if kind == "touching":
        rest = rng.randint(1, 7) * ONE // 4 + len(moved) * 4 * ONE // 7
        for position in array:
            if position in moved:
                sines[position] = -sign * 4 * ONE // 7
            else:
                share = min(rest, ONE - rng.randrange(64))
                sines[position], rest = sign * share, rest - share
    return sines


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_planted_arrays_survive_a_budget_with_nothing_to_spare(fold):
    rng, tight = random.Random(fold), 0
    for _ in range(150):
        array, moved = planted(rng, fold)
        decoys = rng.sample(sorted({*range(array[-1])} - {*array}) or [moved[0]], 1)
        free = {*moved, *decoys[: rng.randint(0, 1)]}
        tables = (
            prices_without_slack(rng, array, moved, fold),
            sines_without_slack(rng, array, moved),
        )
        assert finds(array, fold, free, *tables), (array, free, tables)
        tight += not finds(array, fold, free, *tables, spare=-4 * COST_UNIT)
    assert tight > 30  # A few cost units less lose it, so the budgets do bite.
