"""The good arrays that `discover` has met, at every size up to the one it is after."""

import random
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from rmra._core.bitmask import mask_of, meets, positions_of
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions
from rmra._families.registry import members
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem

_WINDOW = 6  # An array this far below the best of its size can still be a good parent.
_MOST_PER_APERTURE = 1000


class Population:
    def __init__(self, sensors: int, rules: Constraints, longest: float) -> None:
        """Rules on single positions belong to one size and aperture, so they are left out here."""
        self.rules = replace(rules, require=(), forbid=())
        self.sizes = range(max(4, rules.fix_left + rules.fix_right), sensors + 1)
        self.longest = longest
        self.fresh: deque[Positions] = deque()  # Added, but not yet grown.
        self._problems = {size: Problem(size, None, self.rules) for size in self.sizes}
        self._levels: dict[int, dict[int, list[Positions]]] = {size: {} for size in self.sizes}
        self._seen: set[Positions] = set()
        for size in self.sizes:
            for _, array in members(size):
                self.offer(mask_of(array))

    def best(self, size: int) -> int:
        """The longest aperture met at this size, or 0."""
        return max(self._levels.get(size, ()), default=0)

    def offer(self, mask: int) -> None:
        """Keep the array if it is valid, new, and good enough for its size."""
        size, aperture = mask.bit_count(), mask.bit_length() - 1
        if size not in self.sizes or not self.best(size) - _WINDOW <= aperture <= self.longest:
            return
        if not meets(mask, required_pairs(aperture, self.rules.fold), self.rules.max_weight):
            return
        for array in self._problems[size].ways_round(positions_of(mask))[:1]:
            level = self._levels[size].setdefault(aperture, [])
            if array not in self._seen and len(level) < _MOST_PER_APERTURE:
                self._seen.add(array)
                level.append(array)
                self.fresh.append(array)

    def pick(self, size: int, rng: random.Random) -> Positions | None:
        """A random array of this size, either way round; the longer, the likelier."""
        if not (levels := self._levels.get(size)):
            return None
        ranked = sorted(levels, reverse=True)
        level = levels[ranked[min(int(rng.expovariate(0.4)), len(ranked) - 1)]]
        return rng.choice(self._problems[size].ways_round(rng.choice(level)))


def grown(array: Positions) -> Iterator[int]:
    """The masks that come of repeating one gap, or two neighbouring gaps, in place."""
    mask = mask_of(array)
    for span in (1, 2):
        for start, end in zip(array, array[span:], strict=False):
            yield mask & ((2 << end) - 1) | mask >> start << end
