"""Counts that others have published, at fold 1."""

import oracle
import pytest

import rmra

# OEIS A103300: the complete rulers of each length from 1 that have the fewest marks, counting
# mirror images apart.
PERFECT_RULERS = """
    1 1 2 3 4 2 12 8 4 38 30 14 6 130 80 32 12 500 326 150 66 18 4 944 460 166 56 12 6 2036 890
    304 120 20 10 2 2678 974 362 100 36 4 2 4892 2114 684 238 68 22 4 16318 6350 2286 836 330
    108 24 12 31980 12252
"""


@pytest.mark.parametrize(("length", "count"), list(enumerate(map(int, PERFECT_RULERS.split()), 1)))
def test_perfect_rulers(length, count):
    searches = (rmra.search(n, aperture=length, fold=1, all=True) for n in range(2, length + 2))
    fewest = next(each for each in searches if each.arrays)
    assert fewest.complete
    assert len({*fewest.arrays, *map(oracle.mirror, fewest.arrays)}) == count
