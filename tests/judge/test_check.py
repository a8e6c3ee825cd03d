import dataclasses
from itertools import combinations
from math import comb

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import TWO_FRA_13, A

import rmra
from rmra._core.coarray import is_robust

sparse = st.sets(st.integers(-12, 14), min_size=2, max_size=12)
dense = st.builds(
    lambda last, gone: {0, last} | set(range(last)) - gone,
    st.integers(1, 16),
    st.sets(st.integers(1, 15), max_size=7),
)
arrays = sparse | dense


@given(arrays)
def test_agrees_with_deleting_each_sensor(array):
    result = rmra.check(list(array))
    lost = {s: oracle.lost_lags(array, [s]) for s in sorted(array)}
    assert {s: v.tolist() for s, v in result.lags_lost.items()} == {
        s: v for s, v in lost.items() if v
    }
    assert result.essential == tuple(s for s in lost if lost[s])
    assert result.fragility == len(result.essential) / len(array)
    assert result.weights.tolist() == [oracle.weight(array, d) for d in range(result.aperture + 1)]
    assert result.holes.tolist() == sorted(set(range(result.aperture)) - oracle.lags(array))
    assert result.dof == 2 * len(oracle.lags(array)) - 1


def test_verdict_on_every_small_array():
    for size in range(10):
        for inner in combinations(range(1, 10), size):
            array = (0, *inner, 10)
            assert rmra.check(array).robust == is_robust(array) == oracle.is_robust(array)
            for fold in (1, 3):
                assert rmra.check(array, fold=fold).robust == oracle.meets_fold(array, fold)


@given(arrays, st.integers(1, 3))
def test_breaking_set_removes_its_lag_and_is_smallest(array, fold):
    result = rmra.check(array, fold=fold)
    lag, cut = result.breaking_lag, result.breaking_set
    assert lag not in oracle.lags(array - set(cut))
    for fewer in combinations(array, len(cut) - 1) if cut else ():
        assert lag in oracle.lags(array - set(fewer))
    assert result.robust or len(cut) < fold


@given(sparse.filter(lambda array: len(array) >= 3))
def test_k_fragility_counts_harmful_subsets(array):
    harmful = [
        sum(bool(oracle.lost_lags(array, c)) for c in combinations(array, k)) for k in (1, 2, 3)
    ]
    expected = tuple(count / comb(len(array), k) for k, count in enumerate(harmful, 1))
    assert rmra.check(array, k_fragility=3).k_fragility == expected


@pytest.mark.parametrize(
    ("array", "verdict", "essential", "hidden"),
    [
        (A, "robust", (0, 6), ()),
        ([1, 2, 3, 4, 6, 7], "robust", (1, 7), ()),
        ([3, -3, 0, -2, -1, 2], "robust", (-3, 3), ()),
        ([0, 1, 2, 3, 6, 7], "hidden-essential", (0, 3, 7), (3,)),
        (TWO_FRA_13, "hidden-essential", (0, 16, 31), (16,)),
        ([0, 1, 4, 6], "not-two-fold", (0, 1, 4, 6), ()),
        ([0, 2, 4, 6, 10, 12], "holes", (0, 12), ()),
    ],
)
def test_staged_verdict(array, verdict, essential, hidden):
    result = rmra.check(array)
    assert (result.verdict, result.essential, result.hidden_essential) == (
        verdict,
        essential,
        hidden,
    )


def test_failure_shows_what_is_left():
    result = rmra.check(TWO_FRA_13, fail=[16])
    assert (result.sensors, result.verdict, result.uniform_dof) == (12, "holes", 29)
    assert result.lost_to_failures.tolist() == [15]
    assert rmra.check(A, fail=6).lost_to_failures.tolist() == [6]


def test_leakage_equals_that_of_the_coupling_matrix():
    model = rmra.Coupling(0.4j, 0.3, band=9)
    distance = np.abs(np.subtract.outer(TWO_FRA_13, TWO_FRA_13))
    off = np.where((distance > 0) & (distance <= 9), 0.4 / np.maximum(distance, 1), 0)
    expected = np.linalg.norm(off) / np.linalg.norm(off + np.eye(13))
    assert rmra.check(TWO_FRA_13, coupling=model).leakage == pytest.approx(expected)


def test_summary_names_a_common_factor_and_draws_the_array():
    assert "common factor 2" in str(rmra.check([0, 2, 4, 6, 10, 12]))
    assert "Eooo.oE" in str(rmra.check(A))
    assert "<pre>Eooo.oE" in rmra.check(A)._repr_html_()


def test_result_is_frozen():
    result = rmra.check(A)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.aperture = 7
    with pytest.raises(ValueError, match="read-only"):
        result.weights[0] = 1


@pytest.mark.parametrize(
    "array",
    [
        list(A),
        np.array(A, dtype=np.uint8),
        np.array(A, dtype=float),
        np.reshape(A, (6, 1)),
        np.reshape(A, (1, 6)),
        [[p] for p in A],
        iter(A),
    ],
)
def test_any_vector_is_an_array(array):
    assert rmra.check(array) == rmra.check(A)


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        ([], {}, "empty"),
        ([0, 1, 1], {}, "duplicate positions: 1"),
        ([0, float("nan")], {}, "finite number"),
        ([0, True], {}, "finite number"),
        ([0, 10**400], {}, "limit"),
        (np.zeros((2, 3)), {}, "shape"),
        (range(10**12), {}, "10,000 sensors"),
        ([0, 10**8], {}, "20,000,000"),
        ("0 1 2", {}, "read_array"),
        (A, {"fail": [4]}, "no sensor at 4"),
        (A, {"fail": A[1:]}, "fewer than 2"),
        (A, {"fold": 4}, "fold"),
        (range(300), {"k_fragility": 3}, "sets of failures"),
    ],
)
def test_bad_input(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.check(array, **options)


@pytest.mark.parametrize(
    ("array", "fail", "start", "later"),
    [
        (A, 2, "The coarray is whole", "A second failure may break it"),
        (range(9), 4, "The coarray is whole", "also survive"),
        (A, 6, "The coarray is shorter", "Lags lost: 6."),
        (TWO_FRA_13, 16, "The coarray has holes", "unbroken up to lag 14"),
        ((0, 2, 4, 6), 2, "The coarray is unchanged", "had holes before"),
    ],
)
def test_after_a_failure_the_headline_is_what_was_lost(array, fail, start, later):
    headline = str(rmra.check(array, fail=fail)).splitlines()[0]
    assert headline.startswith(start)
    assert later in headline


@pytest.mark.parametrize("array", [range(4), range(5), range(9), rmra.design(14, fold=3).positions])
def test_fold_3_says_what_two_failures_leave(array):
    def lags(sensors):
        return {abs(a - b) for a, b in combinations(sensors, 2)}

    kept = set.intersection(*map(lags, combinations(array, len(array) - 2)))
    lost = sorted(lags(array) - kept)
    summary = str(rmra.check(array, fold=3))
    assert f"leaving aside lags {' '.join(map(str, lost))}" in summary
    assert (f"leave lags 1 to {lost[0] - 1}." if lost[0] > 1 else "leave no run") in summary
