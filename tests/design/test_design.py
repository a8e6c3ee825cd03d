import math

import oracle
import pytest

import rmra
from rmra._design import fit
from rmra._design.best import sizes
from rmra._design.stretch import stretched


def test_a_board_at_77_ghz(cli):
    run = cli("design", "--length", "60mm", "--frequency", "77GHz")
    assert "13 sensors fill 60 mm with aperture 30 (58.4011 mm): no fewer can" in run.out
    assert "One sensor fewer reaches aperture 26 (50.6143 mm)" in run.out
    result = rmra.design(length=0.06, frequency=77e9)
    assert oracle.is_robust(result.positions)
    assert result.pitch == pytest.approx(299_792_458 / 77e9 / 2)
    assert result.metres == pytest.approx([p * result.pitch for p in result.positions])
    assert (result.aperture, result.optimal, result.one_fewer) == (30, False, 26)


@pytest.mark.parametrize(
    ("options", "aperture"),
    [
        ({"length": 0.3, "pitch": 0.1}, 3),
        ({"length": "1.9 m", "pitch": "4cm"}, 47),
        ({"length": "1ft", "pitch": "1in"}, 12),
        ({"length": "1m", "frequency": "4kHz", "medium": "air"}, 23),
    ],
)
def test_the_last_whole_step(options, aperture):
    assert rmra.design(**options).aperture == aperture


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_every_stocked_array_is_valid_and_is_used(fold):
    stock = fit.load_stock(fold)
    assert all(rmra.check(array, fold=fold).robust for array in stock)
    for array in stock[::8]:
        assert len(fit.fit(array[-1], fold, stock, search=False).positions) <= len(array)


@pytest.mark.parametrize(
    ("fold", "aperture", "sensors"), [(1, 643, 44), (2, 87, 23), (2, 474, 54), (3, 200, 44)]
)
@pytest.mark.usefixtures("little_work")
def test_a_length_takes_no_more_sensors_than_in_the_last_release(fold, aperture, sensors):
    result = rmra.design(length=aperture, pitch=1, fold=fold)
    assert (result.aperture, result.sensors <= sensors) == (aperture, True)
    assert result.one_fewer < aperture


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize("fold", [1, 2, 3])
def test_each_fold_at_short_and_long_apertures(fold):
    for aperture in range(sizes(fold).start - 1, 20):
        result = rmra.design(length=aperture, pitch=1, fold=fold)
        assert (result.aperture, oracle.meets_fold(result.positions, fold)) == (aperture, True)
    for aperture in (3001, 100_001, 234_567):
        result = rmra.design(length=aperture, pitch=1, fold=fold)
        assert (result.aperture, rmra.check(result, fold=fold).robust) == (aperture, True)
        assert result.one_fewer < aperture


@pytest.mark.parametrize("h", range(1, 12))
def test_a_comb_of_either_parity_is_robust(h):
    assert all(rmra.check(fit._any_comb(h, k)).robust for k in range(3, 30))


def test_stretching_mends_an_array():
    array = stretched([oracle.BEST_13], 14, 34, 2)
    assert (len(array), array[-1], oracle.is_robust(array)) == (14, 34, True)
    assert stretched([oracle.BEST_13], 13, 33, 2) is None


@pytest.mark.parametrize(
    ("prefer", "cost"),
    [
        ("coupling", lambda array: rmra.check(array).leakage),
        ("sidelobes", lambda array: rmra.beam(array).peak_sidelobe),
        ("survival", lambda array: -rmra.check(array, failure_rate=0.02).survival),
    ],
)
def test_prefer_ranks_every_optimum(prefer, cost):
    result = rmra.design(12, prefer=prefer)
    costs = [cost(each.positions) for each in result.ranking]
    assert costs == pytest.approx(sorted(map(cost, rmra.search(12, all=True).arrays)))
    assert (result.positions, result.optimal) == (result.ranking[0].positions, True)


def test_the_default_mentions_a_better_array():
    assert "0.290 against 0.360: prefer='coupling'" in str(rmra.design(12))
    assert "only array known" in str(rmra.design(13, prefer="coupling"))


def test_prefer_with_a_length_ranks_the_arrays_of_that_aperture():
    result = rmra.design(length=18, pitch=1, prefer="coupling")
    least = min(rmra.check(array).leakage for array in oracle.solutions(10, 18))
    assert (result.sensors, rmra.check(result).leakage) == (10, least)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"length": "60mm"}, "needs frequency= or pitch="),
        ({"length": "60mm", "aperture": 8, "pitch": 1}, "either"),
        ({"length": "5mm", "frequency": "77GHz"}, "needs 3, or 5.84 mm"),
        ({"length": "60 parsecs", "pitch": 1}, "such as 60mm"),
        ({"length": 1e300, "pitch": 1e-9}, "limit"),
        ({"length": math.nan, "pitch": 1}, "finite"),
        ({"length": 19e6, "pitch": 1}, "10,000 sensors"),
        ({"sensors": 12, "prefer": "beauty"}, "coupling, sidelobes or survival"),
        ({"sensors": 12, "fold": 4}, "fold"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.design(**options)
