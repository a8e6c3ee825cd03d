from itertools import combinations_with_replacement

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmra._model.array import unchecked
from rmra._model.failures import losses


def coarray_of(numbers, coarray):
    pairs = combinations_with_replacement(sorted(numbers), 2)
    return {a + b if coarray == "sum" else b - a for a, b in pairs}


@pytest.mark.parametrize("coarray", ["difference", "sum"])
@given(
    st.lists(st.integers(-5, 20), min_size=1, max_size=12)
    | st.lists(st.tuples(st.integers(0, 4), st.integers(-1, 2)), min_size=1, max_size=12),
    st.lists(st.sets(st.integers(0, 11)), max_size=4),
)
def test_against_deleting_the_channels(coarray, positions, failures):
    failures = [[c for c in each if c < len(positions)] for each in failures]
    found = losses(unchecked(tuple(positions)), failures, coarray)
    numbers = found.lattice.numbers(positions)
    for failed, loss in zip(failures, found.each, strict=True):
        left = {number for channel, number in enumerate(numbers) if channel not in failed}
        assert list(loss.elements) == sorted(set(numbers) - left)
        lost = coarray_of(set(numbers), coarray) - coarray_of(left, coarray)
        assert loss.lags.tolist() == sorted(lost)
