from itertools import combinations

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import BEST_13, TWO_FRA_13, A

import rmra
from rmra._core import survival

arrays = st.sets(st.integers(-3, 12), min_size=2, max_size=11)


@settings(max_examples=40)
@given(arrays, st.sampled_from([0, 0.02, 0.4, 1]))
def test_agrees_with_trying_every_set_of_failures(array, rate):
    harmless = (
        rate**count * (1 - rate) ** (len(array) - count)
        for count in range(len(array))
        for failed in combinations(array, count)
        if not oracle.lost_lags(array, failed)
    )
    result = rmra.check(array, failure_rate=rate)
    assert (result.survival, result.survival_error) == (pytest.approx(sum(harmless)), 0)


@given(arrays)
def test_guaranteed_lags(array):
    left = set.intersection(*(oracle.lags(array - {sensor}) for sensor in array))
    assert rmra.check(array).guaranteed_lags == min(set(range(20)) - left) - 1


@pytest.mark.parametrize(
    ("array", "chance", "lags"), [(BEST_13, 0.946144, 31), (TWO_FRA_13, 0.929822, 14)]
)
def test_known_figures(cli, array, chance, lags):
    found = cli("check", *array, "--failure-rate", "2%", "--json").json
    assert (found["survival"], found["guaranteed_lags"]) == (pytest.approx(chance, abs=1e-6), lags)


@pytest.mark.parametrize("rate", [1e-5, 0.02, 0.3, 0.9])
def test_an_estimate_is_within_its_stated_error(monkeypatch, rate):
    exact = rmra.check(array := rmra.design(22), failure_rate=rate)
    monkeypatch.setattr(survival, "_MOST_ENUMERATED", 0)
    estimate = rmra.check(array, failure_rate=rate)
    assert exact.survival_error == 0
    assert abs(estimate.survival - exact.survival) <= estimate.survival_error < min(rate / 50, 2e-3)
    assert ("±" if estimate.survival > estimate.survival_error else "below") in str(estimate)


@pytest.mark.parametrize("rate", ["2", "-0.1", "nan", "often"])
def test_bad_rate(cli, rate):
    run = cli("check", *A, "--failure-rate", rate)
    assert (run.status, "--failure-rate" in run.err) == (2, True)
