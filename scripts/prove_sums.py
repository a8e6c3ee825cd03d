"""The longest aperture of N sensors on the sum coarray at fold 2, by exhaustive search.

Usage: python scripts/prove_sums.py LAST_N

It shares nothing with the package. The sums below a sensor's position come from the sensors before
it, so the lower half of a valid array is a *stem*: each sensor lies no further out than the first
sum that those before it leave without two pairs. The upper half is a stem too, seen from the other
end. So it lists all stems, and joins each two at every aperture that their reaches allow.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple


class Stem(NamedTuple):
    """Sensors from 0 up. Bit s of `once` or `twice` is set if sum s has so many pairs."""

    sensors: tuple[int, ...] = ()
    mask: int = 0
    once: int = 0
    twice: int = 0b11  # Sums 0 and 1 need only one.

    def plus(self, site: int) -> "Stem":
        mask = self.mask | 1 << site
        sums = mask << site
        return Stem((*self.sensors, site), mask, self.once | sums, self.twice | self.once & sums)

    @property
    def reach(self) -> int:
        """The first sum that lacks a pair."""
        return (~self.twice & self.twice + 1).bit_length() - 1


def longer(stems: list[Stem]) -> list[Stem]:
    return [s.plus(site) for s in stems for site in range(s.sensors[-1] + 1, s.reach + 1)]


def joined(lower: list[Stem], upper: list[Stem], least: int) -> Iterator[tuple[int, ...]]:
    """Every valid array of aperture `least` or more that is made of two of these."""
    kinds = [defaultdict(list), defaultdict(list)]
    for kind, stems in zip(kinds, (lower, upper), strict=True):
        for stem in stems:
            kind[stem.sensors[-1], stem.reach].append(stem)
    for (last, reach), (other_last, other_reach) in product(*kinds):
        longest = min(reach + other_last, last + other_reach)
        for aperture in range(max(least, last + other_last + 1), longest + 1):
            for low, high in product(kinds[0][last, reach], kinds[1][other_last, other_reach]):
                array = low
                for site in reversed(high.sensors):
                    if aperture - site > array.reach:
                        break
                    array = array.plus(aperture - site)
                else:
                    if array.reach > 2 * aperture - 2:
                        yield array.sensors


def optima(last: int) -> Iterator[tuple[int, ...]]:
    """A longest array of each size from 4 on. Each is sought from the aperture before."""
    halves, best = [[Stem().plus(0).plus(1)]] * 2, (0, 1, 2)
    for _ in range(4, last + 1):
        best = max(joined(*halves, best[-1] + 1), key=lambda array: array[-1])
        yield best
        lower, upper = halves
        halves = [lower, longer(upper)] if lower is upper else [upper, upper]


if __name__ == "__main__":
    for array in optima(int(sys.argv[1])):
        print(f"{len(array)} sensors reach aperture {array[-1]}:", *array, flush=True)
