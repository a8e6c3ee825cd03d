"""What a MIMO design is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from rmra._core.coarray import Coarray
from rmra._core.positions import Positions, gaps_of

# Transmitters and receivers play the same part in a search, which may take them in either order.
Sides: TypeAlias = tuple[Positions, Positions]


class Found(NamedTuple):
    """A layout whose sides are sorted and start at 0, and its guaranteed lags or elements."""

    score: int
    sides: Sides

    @staticmethod
    def of(score: int, sides: Iterable[Iterable[int]]) -> "Found":
        first, second = (tuple(sorted(side)) for side in sides)
        return Found(score, (first, second))

    @property
    def aperture(self) -> int:
        return self.sides[0][-1] + self.sides[1][-1]

    def merit(self) -> tuple[int, int]:
        """Of two layouts that guarantee the same, the shorter is the better."""
        return self.score, -self.aperture

    def swapped(self) -> "Found":
        return Found(self.score, self.sides[::-1])


@dataclass(frozen=True)
class MimoProblem:
    counts: tuple[int, int]
    gaps: tuple[int, int]
    max_aperture: int
    coarray: Coarray

    def swapped(self) -> "MimoProblem":
        return MimoProblem(self.counts[::-1], self.gaps[::-1], self.max_aperture, self.coarray)

    @property
    def packed(self) -> Sides:
        """The shortest layout."""
        (m, n), (g, h) = self.counts, self.gaps
        return tuple(range(0, m * g, g)), tuple(range(0, n * h, h))

    @property
    def least_aperture(self) -> int:
        return sum(side[-1] for side in self.packed)

    @property
    def upper_bound(self) -> int:
        """No layout guarantees more.

        The survivors of a failure make only so many sums or differences. And the failure of an
        end antenna shortens the virtual array by at least that side's gap.
        """
        (m, n), span = self.counts, self.max_aperture - max(self.gaps)
        survivors = ((m - 1, n), (m, n - 1))
        if self.coarray == "sum":
            return min(span + 1, *(a * b for a, b in survivors))
        return min(span, *((a * a - a + 1) * (b * b - b + 1) // 2 for a, b in survivors))

    def allows(self, sides: Sides) -> bool:
        """Whether sorted sides have the right sizes, gaps and aperture."""
        return sum(side[-1] - side[0] for side in sides) <= self.max_aperture and all(
            len(side) == count and min(gaps_of(side)) >= gap
            for side, count, gap in zip(sides, self.counts, self.gaps, strict=True)
        )
