import math
import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import plane_oracle as oracle
import pytest

import rmra

# Every lag has two pairs, yet (4, 1) is essential. That is too rare to leave to chance.
ROWS = ((0, 1, 2, 3, 6, 8, 9, 10, 11), (0, 4, 9, 11), (0, 1, 2, 4, 8, 9, 10, 11))
HIDDEN = [(x, y) for y, row in enumerate(ROWS) for x in row]


def pairs(values):
    return [tuple(each) for each in values.tolist()]


def random_array(rng):
    """A full grid, thinned at random while each lag keeps some pairs."""
    x, y, least = rng.randint(-3, 3), rng.randint(-3, 3), rng.choice((0, 1, 2, 2, 2, 3))
    grid = oracle.full([(x, y), (x + rng.randint(2, 7), y + rng.randint(1, 2))])
    array, room = {*grid}, weights(grid)
    for sensor in rng.sample(grid, len(grid)):
        left = weights(array - {sensor})
        spans = all(len({*axis}) > 1 for axis in zip(*array - {sensor}, strict=True))
        if spans and len(array) > 6 and all(left[d] >= min(least, n) for d, n in room.items()):
            array.remove(sensor)
    return rng.sample(sorted(array), len(array))


def weights(array):
    return Counter(oracle.lag(*pair) for pair in combinations(array, 2))


def test_random_arrays_against_literal_deletion():
    rng, verdicts = random.Random(0), set()
    cases = [(HIDDEN, 2, [])]
    for healthy in (random_array(rng) for _ in range(150)):
        failed = rng.sample(healthy, rng.choice((0, 0, 0, 1, 2)))
        cases.append((healthy, rng.choice((1, 2, 2, 3)), failed))
    for healthy, fold, failed in cases:
        array = sorted({*healthy} - {*failed})
        found = rmra.check(healthy, fail=failed, fold=fold)
        present, lost = oracle.lags(array), {s: oracle.lost(array, [s]) for s in array}
        verdicts.add(found.verdict)

        assert found.positions == tuple(array)
        assert found.robust == oracle.meets_fold(array, fold)
        assert fold != 2 or found.robust == oracle.is_robust(array)
        assert pairs(found.holes) == sorted(oracle.lags(oracle.full(array)) - present)
        assert {s: pairs(d) for s, d in found.lags_lost.items()} == {
            s: sorted(d) for s, d in lost.items() if d
        }
        assert pairs(found.lost_to_failures) == sorted(oracle.lost(healthy, failed))
        weight = weights(array)
        assert all(found.weights[dx, dy + found.aperture[1]] == w for (dx, dy), w in weight.items())
        assert found.hidden_essential == tuple(s for s in array if 2 in map(weight.get, lost[s]))
        assert found.primary_weights == tuple(
            weight.get(d, 0) for d in ((1, 0), (0, 1), (1, 1), (1, -1))
        )
        assert found.dof == 2 * len(present) + 1
        assert found.uniform_dof == 2 * oracle.unbroken(present, *found.aperture) + 1
        left = (oracle.unbroken(present - d, *found.aperture) for d in lost.values() if d)
        assert found.guaranteed_lags == min(left)
        assert found.breaking_lag not in oracle.lags({*array} - {*found.breaking_set})
        assert found.verdict in str(found)
    assert len(verdicts) == 5


@pytest.mark.parametrize(
    ("array", "spare"), [(oracle.open_box(7, 4), set()), (oracle.billboard(6), {(1, 1)})]
)
def test_classical_layouts_have_no_holes_and_are_fragile(array, spare):
    found = rmra.check(array)
    assert (len(found.holes), found.robust) == (0, False)
    assert (
        {*array} - {*found.essential} == spare == {s for s in array if not oracle.lost(array, [s])}
    )


def test_the_perimeter_is_robust_and_only_its_corners_are_essential():
    found = rmra.check(oracle.perimeter(32, 8))
    assert (found.robust, found.sensors, found.aperture) == (True, 76, (31, 7))
    assert found.essential == ((0, 0), (0, 7), (31, 0), (31, 7))


def test_survival_fragility_and_leakage_by_their_definitions():
    array, rate = oracle.perimeter(4, 3), 0.1
    found = rmra.check(array, failure_rate=rate, k_fragility=2, coupling=rmra.Coupling(0.2, band=2))
    harmless = [
        len(failed)
        for count in range(len(array))
        for failed in combinations(array, count)
        if not oracle.lost(array, failed)
    ]
    assert found.survival == pytest.approx(sum(rate**k * (1 - rate) ** (10 - k) for k in harmless))
    assert found.k_fragility == pytest.approx(
        [1 - harmless.count(k) / math.comb(10, k) for k in (1, 2)]
    )
    distances = [math.dist(a, b) for a, b in product(array, repeat=2) if a != b]
    coupled = sum((0.2 / each) ** 2 for each in distances if each <= 2)
    assert found.leakage == pytest.approx(math.sqrt(coupled / (10 + coupled)))


def test_the_command_prints_pairs(cli):
    typed = " ".join(f"({x},{y})" for x, y in oracle.perimeter(4, 3))
    assert "o o o o" not in cli("check", typed).out
    assert "E o o E  y = 2\no . . o\nE o o E  y = 0" in cli("check", typed).out
    run = cli("check", typed, "--fail", "(3,0)", "--json")
    assert (run.status, run.json["failed"], run.json["aperture"]) == (1, [[3, 0]], [3, 2])
    assert run.json["lost_to_failures"] == [[3, -2]]


def test_two_thousand_sensors():
    sites = np.random.default_rng(0).choice(300 * 300, 2000, replace=False)
    array = [divmod(site, 300) for site in sites.tolist()]
    found = rmra.check(array)
    codes = np.array(array) @ (1000, 1)
    assert found.dof == np.count_nonzero(np.bincount((codes[:, None] - codes).ravel() + 10**6))
