import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmra
from rmra._runs import aperture_work


@given(
    st.integers(7, 10),
    st.integers(1, 3),
    st.sets(st.integers(1, 12), max_size=2),
    st.sets(st.integers(1, 12), max_size=2),
    st.integers(1, 9),
    st.sampled_from(["bnb", "plain"]),
)
def test_splitting_anywhere_keeps_the_arrays_and_their_order(
    sensors, fold, require, forbid, nodes, method
):
    rules = {"aperture": 13, "fold": fold, "require": require, "forbid": forbid - require}
    lists = []
    for length, rules["method"] in ((10**9, "bnb"), (nodes, method)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(aperture_work, "quota", lambda *_, length=length: length)
            lists.append(
                [rmra.search(sensors, limit=k, threads=1, **rules).arrays for k in (3, 999)]
            )
    assert lists[0] == lists[1]
