from collections import Counter
from itertools import combinations, combinations_with_replacement, count, groupby

import numpy as np
import pytest

import rmra
from rmra._judge.repairs import repairs


def weights(positions, coarray):
    if coarray == "sum":
        return Counter(a + b for a, b in combinations_with_replacement(positions, 2))
    return Counter(abs(a - b) for a, b in combinations(positions, 2))


@pytest.mark.parametrize("coarray", ["difference", "sum"])
@pytest.mark.parametrize("seed", range(15))
def test_each_repair_restores_what_counting_finds(seed, coarray):
    random = np.random.default_rng(seed)
    positions = random.permutation(22)[:12].tolist()
    failed = {*positions[:3], *random.choice(positions[3:], 2).tolist()}
    found = rmra.check(positions, fail=sorted(failed), group_size=3, coarray=coarray)
    assert sorted(s for each in found.repairs for s in each.sensors) == sorted(failed)
    assert [each.group for each in found.repairs if each.sensors[1:]] == ["g1"]
    before = weights(found.positions, coarray)
    for each in found.repairs:
        mended = found.positions + each.sensors
        after = weights(mended, coarray)
        if coarray == "sum":
            runs = groupby(range(45), after.__contains__)
            assert each.unbroken_lags == max(len(list(run)) for is_in, run in runs if is_in)
        else:
            assert each.unbroken_lags == next(lag for lag in count(1) if lag not in after) - 1
        assert each.lags_restored == len(after) - len(before)
        assert each.lags_doubled == sum(before[lag] == 1 < after[lag] for lag in after)
        ratio = np.sqrt(12 * np.var(positions) / (len(mended) * np.var(mended)))
        assert each.error_bound == pytest.approx(ratio, abs=1e-6)
    order = [(each.unbroken_lags, each.lags_restored) for each in found.repairs]
    assert order == sorted(order, reverse=True)


def test_in_a_plane_the_lags_are_those_of_check():
    grid = [(x, y) for x in range(4) for y in range(3) if x in (0, 3) or y in (0, 2)]
    failed = [(0, 0), (1, 0), (1, 2), (0, 1)]
    found = rmra.check(grid, fail=failed)
    for each in found.repairs:
        mended = rmra.check(grid, fail=[p for p in failed if p not in each.sensors])
        assert each.lags_restored == len(found.lost_to_failures) - len(mended.lost_to_failures)
        assert each.unbroken_lags == mended.uniform_dof // 2
    assert len(found.repairs) == 4
    assert found.repairs[0].unbroken_lags == max(each.unbroken_lags for each in found.repairs)
    assert "lags restored" in str(found)
    assert rmra.check(grid).to_dict()["repairs"] == []


def test_off_a_grid_the_bound_follows_crb():
    array = rmra.Array.from_metres([0, 0.031, 0.052, 0.117, 0.2, 0.33])

    def bound(sensors):
        return np.ravel(rmra.crb(sensors, [0], snr=60, frequency=400, medium="air"))[0]

    ranked = repairs(array, (1, 3, 5))
    assert [each.sensors for each in ranked] == [(6,), (2,), (4,)]
    for each in ranked:
        mended = array.without(sorted({2, 4, 6} - {*each.sensors}))
        assert each.error_bound == pytest.approx(bound(mended) / bound(array), rel=1e-3)
