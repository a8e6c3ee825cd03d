import random

import mimo_oracle as oracle
import numpy as np
import pytest

import rmra

TI = range(0, 33, 4), [0, 1, 2, 3, 11, 12, 13, 14, *range(46, 54)]
USUAL = [0, 4, 8], [0, 1, 2, 3]


def figures(result):
    return result.elements, result.lags, result.guaranteed_elements, result.guaranteed_lags


def test_known_radars():
    cascade = rmra.mimo_check(*TI)
    assert figures(cascade) == (86, 85, 40, 81)
    assert cascade.essential_tx == (0, 4, 8, 24, 28, 32)
    assert set(cascade.rx) - set(cascade.essential_rx) == {46}
    assert figures(rmra.mimo_check(*USUAL)) == (12, 11, 3, 3)
    assert figures(rmra.mimo_check([0, 1, 3], [0, 6, 13, 40, 60]))[1::2] == (63, 0)


def test_agrees_with_literal_deletion():
    rng = random.Random(0)
    for _ in range(300):
        low, width = rng.randint(-30, 30), rng.choice([7, 12, 40])
        tx, rx = (sorted(rng.sample(range(low, low + width), rng.randint(1, 6))) for _ in "tr")
        result = rmra.mimo_check(rng.sample(tx, len(tx)), rx[::-1])
        whole, left = oracle.virtual(tx, rx), oracle.deletions(tx, rx)
        sums = [t + r for t in tx for r in rx]
        assert result.virtual == tuple(sorted(whole))
        assert result.overlaps == {p: sums.count(p) for p in sums if sums.count(p) > 1}
        assert figures(result) == (
            oracle.elements(tx, rx),
            oracle.lags(tx, rx),
            *(oracle.guaranteed(tuple(tx), tuple(rx), kind) for kind in ("sum", "difference")),
        )
        lost = [whole - oracle.virtual(*each) for each in left]
        assert [(set(f.lost), f.elements, f.lags) for f in result.failures] == [
            (gone, oracle.elements(*each), oracle.lags(*each))
            for gone, each in zip(lost, left, strict=True)
        ]
        essential = [p for p, gone in zip(tx + rx, lost, strict=True) if gone]
        assert [*result.essential_tx, *result.essential_rx] == essential


def test_a_given_failure():
    result = rmra.mimo_check(*USUAL, fail_tx=4, fail_rx=[3])
    assert (result.tx, result.rx, result.virtual) == ((0, 8), (0, 1, 2), (0, 1, 2, 8, 9, 10))
    assert result.lost_to_failures == (3, 4, 5, 6, 7, 11)
    assert str(result).startswith("After the failure of transmitter 4 and receiver 3.")


@pytest.mark.parametrize(
    ("tx", "rx", "name"), [([5], range(4), "transmitter"), (range(4), [0], "receiver")]
)
def test_a_lone_antenna_guarantees_nothing(tx, rx, name):
    result = rmra.mimo_check(tx, rx)
    assert figures(result) == (4, 3, 0, 0)
    assert f"One {name} cannot survive a failure" in str(result)


def test_lengths():
    result = rmra.mimo_check(np.array([0, 8.0, 16]), [0, 2, 4, 6], pitch="2mm")
    assert (result.tx, result.tx_metres) == ((0, 4, 8), (0, 0.008, 0.016))
    assert rmra.mimo_check(*USUAL, frequency="77GHz").pitch == pytest.approx(1.9467e-3, rel=1e-4)
    assert rmra.mimo_check(*USUAL).tx_metres is None
    with pytest.warns(UserWarning, match="pitch of 2 mm is kept"):
        assert rmra.mimo_check([0, 8], [0, 2], pitch="2mm", frequency="24GHz").pitch == 0.002


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tx": []}, "tx"),
        ({"rx": [0, 1, 1]}, "duplicate"),
        ({"rx": [0, 0.5]}, "pitch="),
        ({"rx": range(129)}, "receivers is 129, past the limit"),
        ({"tx": [0, 10**6]}, "aperture is 1,000,003, past the limit"),
        ({"fail_tx": 1}, "fail_tx=: there is no sensor at 1"),
        ({"fail_rx": range(4)}, "leave no receiver"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(rmra.RmraError, match=message):
        rmra.mimo_check(**{"tx": USUAL[0], "rx": USUAL[1]} | change)
