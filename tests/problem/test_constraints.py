import random

import oracle
import pytest

import rmra


def random_problem(seed):
    rng = random.Random(seed)
    aperture, fold = rng.randint(7, 15), rng.choice((1, 2, 2, 3))
    sensors = min(aperture, round((2.6 * fold * aperture) ** 0.5) + rng.randint(0, 2))
    left, right = (rng.choice((0, 0, 2, 3)) for _ in range(2))
    inner = rng.sample(range(3, aperture - 2), 2)
    pinned = {
        "require": tuple(inner[: rng.randint(0, 1)]),
        "forbid": tuple(inner[1:] * rng.randint(0, 1)),
    }
    if rng.random() < 0.2:  # Symmetric sites keep the mirror rule in play.
        pinned = {"require": (), "forbid": (inner[0], aperture - inner[0])}
    limits = tuple(
        (lag, rng.randint(fold, sensors - 2 + fold))
        for lag in rng.sample(range(1, 5), rng.randint(0, 2))
    )
    sensors = max(sensors, left + right + 2)
    expected = oracle.solutions(sensors, aperture, fold, left, right, limits, **pinned)
    rules = {"fold": fold, "fix_left": left, "fix_right": right, "max_weight": dict(limits)}
    return {"sensors": sensors, "aperture": aperture, **rules, **pinned}, expected


def test_random_problems_are_varied():
    counts = [len(random_problem(seed)[1]) for seed in range(200)]
    assert counts.count(0) > 10
    assert sum(count > 5 for count in counts) > 50


@pytest.mark.usefixtures("code_path")
def test_bnb_against_brute_force():
    for problem, expected in map(random_problem, range(200)):
        assert rmra.search(**problem, all=True).arrays == expected, problem


@pytest.mark.parametrize(
    "options",
    [{"method": "enumerate"}, {"method": "enumerate", "fixation": False}, {"method": "cpsat"}],
)
def test_other_methods_against_brute_force(options):
    for problem, expected in map(random_problem, range(80)):
        assert rmra.search(**problem, **options, all=True).arrays == expected, problem


def test_discover_honours_constraints():
    for problem, expected in map(random_problem, range(40)):
        result = rmra.discover(**problem, rounds=3)
        assert result.status == ("feasible" if expected else "unknown"), problem
        assert set(result.arrays) <= set(expected)


@pytest.mark.parametrize("method", ["bnb", "enumerate", "cpsat"])
def test_a_weight_limit_can_rule_out_small_apertures_only(method):
    by_aperture = {a: oracle.solutions(9, a, limits=((1, 5),)) for a in range(8, 19)}
    best = max(aperture for aperture, arrays in by_aperture.items() if arrays)
    assert not by_aperture[9]
    result = rmra.search(9, max_weight={1: 5}, all=True, method=method)
    assert (result.status, result.arrays) == ("optimal", by_aperture[best])
    hopeless = rmra.search(9, max_weight={1: 1}, method=method)
    assert (hopeless.status, hopeless.aperture, hopeless.upper_bound) == ("infeasible", None, None)


def test_unequal_ends_give_mirrored_answers():
    one = rmra.search(14, fix_left=6, fix_right=2, all=True).arrays
    other = rmra.search(14, fix_left=2, fix_right=6, all=True).arrays
    assert one
    assert sorted(map(oracle.mirror, one)) == list(other)
