import oracle
import pytest

import rmra
from rmra._design.best import best_known, fewest_sensors, sizes
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.verify import fault

FOLDS = pytest.mark.parametrize("fold", [1, 2, 3])


@FOLDS
def test_every_size_is_valid_and_longer_than_the_last(fold):
    arrays = [best_known(sensors, fold).positions for sensors in sizes(fold)[:70]]
    for sensors, array in zip(sizes(fold), arrays, strict=False):
        assert fault(array, Problem(sensors, constraints=Constraints(fold=fold))) is None
    apertures = [array[-1] for array in arrays]
    assert apertures == sorted(set(apertures))
    for wanted in (1, 7, 50, 51, 200, apertures[-1]):
        assert fewest_sensors(wanted, fold) == next(len(a) for a in arrays if a[-1] >= wanted)


@pytest.mark.parametrize(("fold", "share"), [(1, 1 / 3), (2, 1 / 6), (3, 1 / 9)])
def test_the_largest_size(fold, share):
    best = best_known(10_000, fold)
    assert (len(set(best.positions)), best.optimal) == (10_000, False)
    assert best.positions[-1] == pytest.approx(share * 10_000**2, rel=1e-3)
    with pytest.raises(rmra.RmraError, match=r"10,?000"):
        best_known(10_001, fold)
    with pytest.raises(rmra.RmraError, match="10,000 sensors"):
        fewest_sensors(best.positions[-1] + 1, fold)


@FOLDS
def test_small_optima_against_brute_force(fold):
    for sensors in sizes(fold)[: 4 + fold]:
        best = best_known(sensors, fold)
        aperture = best.positions[-1]
        assert best.optimal
        assert best.arrays == oracle.solutions(sensors, aperture, fold)
        assert oracle.solutions(sensors, aperture + 1, fold) == ()
