"""The second engine against brute force. A unit's arrays come whole, once, and in search order."""

import random
from itertools import combinations

import oracle
import pytest

from rmra import _plain_kernel

FREE, SENSOR, EMPTY = range(3)


def turns(array, aperture):
    return sorted(min(2 * p, 2 * (aperture - p) + 1) for p in array)


def run(sensors, fold, sites, limits=None, cursor=b"", max_nodes=10**9, max_arrays=10**6):
    allowed = bytes((limits or {}).get(lag, 255) for lag in range(len(sites)))
    total, found = 0, []
    while True:
        nodes, arrays, cursor = _plain_kernel.step(
            sensors, fold, bytes(sites), allowed, cursor, max_nodes, max_arrays
        )
        assert len(arrays) <= sensors * max_arrays
        total += nodes
        found += [tuple(arrays[i : i + sensors]) for i in range(0, len(arrays), sensors)]
        if not cursor:
            return total, found


def brute_force(sensors, fold, sites, limits=None):
    aperture = len(sites) - 1
    given, free = ([p for p, s in enumerate(sites) if s == kind] for kind in (SENSOR, FREE))
    chosen = combinations(free, sensors - len(given)) if len(given) <= sensors else ()
    valid = (
        array
        for array in (tuple(sorted((*given, *more))) for more in chosen)
        if array[-1] - array[0] == aperture
        and oracle.meets_fold(array, fold)
        and all(oracle.weight(array, lag) <= most for lag, most in (limits or {}).items())
    )
    return sorted(valid, key=lambda array: turns(array, aperture))


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_every_small_problem(fold):
    for aperture in range(1, 14):
        for sensors in range(2, aperture + 2):
            half = oracle.solutions(sensors, aperture, fold)
            both = sorted({*half, *map(oracle.mirror, half)}, key=lambda a: turns(a, aperture))
            assert run(sensors, fold, [FREE] * (aperture + 1))[1] == both


def test_random_sites_and_weight_limits():
    rng, solved = random.Random(1), 0
    for _ in range(400):
        aperture, fold = rng.randint(4, 17), rng.randint(1, 3)
        sites = rng.choices([FREE, SENSOR, EMPTY], [10, 4, 1], k=aperture + 1)
        limits = {rng.randint(1, aperture): rng.randint(0, 7) for _ in range(rng.randint(0, 2))}
        problem = rng.randint(4, aperture + 1), fold, sites, limits
        expected = brute_force(*problem)
        assert run(*problem)[1] == expected
        solved += bool(expected)
    assert solved > 80


def wichmann(r, s):
    gaps = [1] * r + [r + 1] + [2 * r + 1] * r + [4 * r + 3] * s + [2 * r + 2] * (r + 1) + [1] * r
    return tuple(sum(gaps[:i]) for i in range(len(gaps) + 1))


TIGHT = [
    (2, oracle.BEST_13),
    (2, (0, 1, 2, 4, 6, 8, 10, 12, 27, 28, 32, 39, 52, 53, 66, 69, 72, 75, 82, 85, 87, 88)),
    (1, wichmann(2, 9)),
    (1, wichmann(3, 11)),
    (1, (*wichmann(3, 12), 247)),
    (3, tuple(range(256))),
]


@pytest.mark.parametrize(("fold", "array"), TIGHT)
def test_around_arrays_with_little_budget_to_spare(fold, array):
    """Long apertures span several blocks, and an optimum is what a rule would lose first."""
    rng, aperture = random.Random(len(array)), array[-1]
    for trial in range(12 if len(array) < 100 else 1):
        sites = [SENSOR if p in array else EMPTY for p in range(aperture + 1)]
        for p in rng.sample(array, 3) + rng.sample(range(aperture), 8):
            sites[p] = FREE
        found = run(len(array), fold, sites)[1]
        assert array in found
        assert trial or found == brute_force(len(array), fold, sites)
    for turn in turns(array, aperture)[-6:]:
        sites = [
            FREE if turns([p], aperture)[0] >= turn else SENSOR if p in array else EMPTY
            for p in range(aperture + 1)
        ]
        assert array in run(len(array), fold, sites)[1]


def test_the_most_sensors_have_the_coarsest_prices_and_the_deepest_search():
    assert run(256, 3, [FREE] * 256)[1] == [tuple(range(256))]


@pytest.mark.parametrize("maxima", [{"max_nodes": 1}, {"max_nodes": 37}, {"max_arrays": 1}])
def test_pauses_change_neither_arrays_nor_nodes(maxima):
    whole = run(11, 2, [FREE] * 23)
    assert len(whole[1]) == 28
    assert run(11, 2, [FREE] * 23, **maxima) == whole


def test_any_cursor_leaves_exactly_the_later_arrays():
    rng, aperture = random.Random(2), 20
    everything = run(11, 2, [FREE] * (aperture + 1))[1]
    for _ in range(60):
        near = {*rng.choice(everything), rng.randrange(aperture)}
        cursor = sorted(near, key=lambda p: turns([p], aperture))[: rng.randint(1, 11)]
        done = turns(cursor, aperture)
        later = [a for a in everything if turns(a, aperture)[: len(done)] > done]
        assert run(11, 2, [FREE] * (aperture + 1), cursor=bytes(cursor))[1] == later


@pytest.mark.parametrize(
    "change",
    [
        {"sensors": 0},
        {"sensors": 257},
        {"fold": 4},
        {"sites": bytes(257), "allowed": bytes(257)},
        {"sites": b"", "allowed": b""},
        {"sites": b"\3" * 7},
        {"allowed": bytes(6)},
        {"cursor": b"\7"},
        {"cursor": b"\1\0"},
        {"max_nodes": 0},
        {"max_arrays": 0},
    ],
)
def test_bad_arguments_are_refused(change):
    good = {"sensors": 6, "fold": 2, "sites": bytes(7), "allowed": b"\xff" * 7, "cursor": b""}
    with pytest.raises(ValueError, match=r"must|differ"):
        _plain_kernel.step(**good | {"max_nodes": 9, "max_arrays": 9} | change)
