import oracle
import pytest

from rmra._core.bounds import counting_bound, priced_bound, required_pairs, tariff


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_required_pairs_follow_the_definition(fold):
    for aperture in range(1, 20):
        expected = [oracle.required(aperture, lag, fold) for lag in range(1, aperture + 1)]
        assert list(required_pairs(aperture, fold)[1:]) == expected


def test_counting_bound_at_fold_two():
    for sensors in range(4, 60):
        assert counting_bound(sensors, 2) == (sensors * (sensors - 1) // 2 + 1) // 2


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_every_valid_array_fits_its_budget(fold):
    seen = 0
    for aperture in range(3, 14):
        for sensors in range(4, aperture + 2):
            prices, budget = tariff(sensors, aperture, fold)
            required = required_pairs(aperture, fold)
            for array in oracle.solutions(sensors, aperture, fold):
                surplus = (oracle.weight(array, d) - required[d] for d in range(aperture + 1))
                assert sum(p * s for p, s in zip(prices, surplus, strict=True)) <= budget
                assert aperture <= priced_bound(sensors, fold)
                seen += 1
    assert seen > 50
