"""A composite Singer array: v·A + D, with a completion of the ends that is our own."""

import math
from functools import cache
from itertools import product

from rmra._core.positions import Positions
from rmra._families import quadratic
from rmra._families.transforms import longest

_PRIMES = (2, 3, 5, 7)


def build(sensors: int) -> Positions | None:
    """Sizes (q + 1)·n plus the completion, for a prime q and an outer array of n >= 4 sensors."""
    # The completion only meets the outer two cells of each end, so its size does not depend on n.
    primes = (q for q in _PRIMES if 4 * (q + 1) < sensors)
    splits = ((q, *divmod(sensors - len(_compose(q, 4)), q + 1)) for q in primes)
    return longest(_compose(q, 4 + more) for q, more, rest in splits if more >= 0 and not rest)


def _compose(q: int, outer: int) -> Positions:
    """D holds each residue mod v once as a difference, so v·A + D inherits A's two disjoint pairs
    for all but the top 2·max D lags. A nested array at each end gives those two more.
    """
    cell = difference_set(q)
    array = {(q * q + q + 1) * a + d for a in quadratic.any_size(outer) for d in cell}
    aperture, reach = max(array), 2 * cell[-1]
    step = math.isqrt(reach)
    end = {*range(step), *range(0, reach + 1, step)}
    return tuple(sorted(array | end | {aperture - position for position in end}))


@cache
def difference_set(q: int) -> Positions:
    """The q + 1 residues mod q² + q + 1 whose differences are all distinct, packed shortest.

    They are the zeros of a linear recurrence of order three and full period over GF(q).
    """
    v = q * q + q + 1
    found = []
    for taps in product(range(q), repeat=3):
        terms = [0, 0, 1]
        while len(terms) < v:
            terms.append(sum(tap * term for tap, term in zip(taps, terms[-3:], strict=True)) % q)
        zeros = [index for index, term in enumerate(terms) if term == 0]
        if len(zeros) == q + 1 and len({(a - b) % v for a in zeros for b in zeros}) == v:
            found += [tuple(sorted((z - start) % v for z in zeros)) for start in zeros]
    return min(found, key=lambda cell: (cell[-1], cell))
