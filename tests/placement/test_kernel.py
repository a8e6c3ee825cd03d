"""The compiled engine against brute force, on tables that need be neither a line nor a plane."""

import random
import threading
from itertools import combinations

import pytest

from rmra import _placement_kernel as kernel

FORBIDDEN, FREE, REQUIRED = range(3)


def walk(sites, need, limits=(), start=(), most=None, enough=0, work=300_000, seed=0, stop=None):
    most = len(sites) if most is None else most
    stop = stop or kernel.Stop()
    return kernel.walk(bytes(sites), bytes(need), limits, start, most, enough, work, seed, stop)


def disjoint(array, lag):
    """By chains, which is not how the plain re-check counts."""
    total = 0
    for site in set(array) - {p + lag for p in array}:
        length = 1
        while site + length * lag in array:
            length += 1
        total += length // 2
    return total


def faults(array, need, limits):
    missing = sum(max(n - disjoint(array, lag), 0) for lag, n in enumerate(need) if n)
    weights = ((sum(p + d in array for p in array for d in lags), most) for lags, most in limits)
    return missing + sum(max(weight - most, 0) for weight, most in weights)


def random_tables(seed, size):
    rng = random.Random(seed)
    sites = rng.choices((FORBIDDEN, FREE, REQUIRED), (1, 8, 1), k=size)
    allowed = {p for p in range(size) if sites[p]}
    need = [0, *(min(rng.randint(0, 3), disjoint(allowed, lag)) for lag in range(1, size))]
    lags = rng.sample((1, 2, 3), 1 + seed // 2 % 2)
    limits = [(lags, len(lags) * rng.randint(size // 5, size // 2))] * (seed % 2)
    return sites, need, limits


def line_need(aperture, fold):
    return [0, *(min(fold, disjoint(range(aperture + 1), d)) for d in range(1, aperture + 1))]


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_minimum_of_brute_force(seed):
    sites, need, limits = random_tables(seed, size=6 + seed % 7)
    required = {p for p, kind in enumerate(sites) if kind == REQUIRED}
    free = [p for p, kind in enumerate(sites) if kind == FREE]
    arrays = (required.union(c) for n in range(len(free) + 1) for c in combinations(free, n))
    least = next((len(array) for array in arrays if not faults(array, need, limits)), 0)
    best = walk(sites, need, limits, seed=seed).best
    assert len(best) == least
    assert not best or (required <= set(best) <= {*required, *free})
    assert not best or not faults(set(best), need, limits)


@pytest.mark.parametrize("seed", range(40))
def test_its_counts_stay_exact_over_a_long_walk(seed):
    """Dense arrays and a periodic start make long chains, where counts are hardest to keep."""
    sites, need, limits = random_tables(seed, size=20 + 3 * seed)
    found = walk(sites, need, limits, range(0, len(sites), 1 + seed % 4), work=10**6, seed=seed)
    assert found.best or found.nearest
    assert not found.best or not faults(set(found.best), need, limits)
    assert not found.nearest or found.faults == faults(set(found.nearest), need, limits) > 0


@pytest.mark.parametrize("seed", range(40))
def test_it_drops_the_sensor_that_costs_least(seed):
    """With all penalties equal, the first removal shows whether each sensor's loss is right."""
    rng = random.Random(seed)
    need, array = line_need(40, 1 + seed % 3), set(rng.sample(range(41), rng.randint(8, 24)))
    found = walk([FREE] * 41, need, start=list(array), most=len(array) - 1, work=0)
    assert not found.best + found.nearest  # No work, so no step.
    least = min(faults(array - {site}, need, ()) for site in array)
    found = walk([FREE] * 41, need, start=list(array), most=len(array) - 1, work=found.work + 1)
    assert (found.steps, faults(set(found.best or found.nearest), need, ())) == (1, least)


@pytest.mark.parametrize(("fold", "sensors", "aperture"), [(1, 10, 36), (2, 16, 47), (3, 16, 33)])
def test_it_reaches_a_proven_optimum_from_nothing(fold, sensors, aperture):
    found = walk([FREE] * (aperture + 1), line_need(aperture, fold), enough=sensors, work=10**9)
    assert len(found.best) == sensors


def test_a_seed_gives_the_same_walk_on_every_machine():
    found = walk([FREE] * 61, line_need(60, 2), seed=7)
    assert (found.best, found.steps) == (
        [0, 1, 2, 3, 12, 13, 18, 24, 29, 32, 38, 46, 50, 52, 53, 55, 57, 59, 60],
        284,
    )
    assert walk([FREE] * 61, line_need(60, 2), seed=8).nearest != found.nearest


def test_a_lag_that_no_sites_serve_gives_no_array():
    assert not walk([FREE, FORBIDDEN, FREE], [0, 1, 1]).best


def test_another_thread_can_stop_it():
    stop = kernel.Stop()
    threading.Timer(0.05, stop.request).start()
    assert walk([FREE] * 201, line_need(200, 2), work=10**11, stop=stop).work < 10**11


@pytest.mark.parametrize(
    "change",
    [
        {"sites": [FREE], "need": [0]},
        {"sites": [FREE] * (kernel.MAX_SITES + 1), "need": [0] * (kernel.MAX_SITES + 1), "most": 3},
        {"sites": [FREE, 3, FREE]},
        {"need": [0, 1]},
        {"need": [1, 1, 1]},
        {"limits": [([0], 1)]},
        {"limits": [([1, 3], 1)]},
        {"limits": [([1], -1)]},
        {"limits": [([], 1)]},
        {"limits": [([1], 1)] * (kernel.MAX_LIMITS + 1)},
        {"start": [3]},
        {"start": [-1]},
        {"start": [0] * (kernel.MAX_SENSORS + 1)},
        {"most": kernel.MAX_SENSORS + 1},
        {"sites": [REQUIRED] * 3, "most": 2},
        {"work": 10**12},
    ],
)
def test_tables_that_do_not_fit_are_refused(change):
    with pytest.raises(ValueError):
        walk(**{"sites": [FREE] * 3, "need": [0, 1, 1]} | change)


@pytest.mark.parametrize("seed", range(40))
def test_it_counts_the_faults_of_groups_and_sums_exactly(seed):
    rng, size, sums = random.Random(seed), 9 + seed % 9, bool(seed % 2)
    room = [2, 3, 1] if seed % 4 < 2 else []
    groups = [-1 if room else rng.randrange(4) for _ in range(size)]

    def level(lag, array, wiring):
        pairs = [(a, b) for a in array for b in array if (a + b if sums else b - a) == lag]
        touched = [{wiring[a], wiring[b]} for a, b in pairs]
        return 1 + (not set.intersection(*touched)) if pairs else 0

    lags, filled = range(1, (size - 1) * (1 + sums) + 1), range(size)
    need = [
        0,
        *(min(rng.randint(0, 3), level(d, filled, filled if room else groups)) for d in lags),
    ]
    plan = bytes([FREE] * size), bytes(need), (), (), 6, 0, 200_000, seed, kernel.Stop()
    found = kernel.walk(*plan, sums, groups, room)
    array, wiring = found.nearest, found.nearest_wiring or groups
    assert found.faults == sum(max(need[d] - level(d, array, wiring), 0) for d in lags) > 0
    assert all([wiring[s] for s in array].count(g) <= most for g, most in enumerate(room))
