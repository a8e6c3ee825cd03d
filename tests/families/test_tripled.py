import oracle
import pytest

import rmra
from rmra._core.fold import disjoint_pairs
from rmra._families import tripled


@pytest.mark.parametrize("r", range(4))
def test_the_extra_sensor_repairs_every_ruler(r):
    for s in range(2, 8):
        array = tripled.repaired(r, s)
        assert len(set(array)) == 3 * (4 * r + s + 3) + 1
        assert oracle.meets_fold(array, 3)


@pytest.mark.parametrize("sensors", [*range(16, 100), 499, 500, 501])
def test_each_size(sensors):
    array = tripled.build(sensors)
    assert len(set(array)) == sensors
    assert disjoint_pairs(array)[1:-2].min() >= 3
    assert array[-1] >= (sensors - 5) ** 2 / 9


def test_a_search_of_fold_3_starts_from_it():
    assert rmra.search(34, fold=3, time_limit=0.01).aperture >= tripled.build(34)[-1]
