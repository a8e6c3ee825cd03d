"""The rectangle of grid points around an array, and a numbering that turns a plane into a line.

The point (x, y) of a rectangle with Y rows gets the number (2Y - 1) x + y. Two pairs of points then
have the same lag exactly when their numbers have the same difference, and the differences from 1 to
`longest` are all the rectangle's lags, each counted once up to sign. So whatever holds for the lags
of a line holds for those of a plane. A line is the case of one row, where nothing changes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._core.bounds import uniform_pairs
from rmra._core.positions import Positions

Point: TypeAlias = tuple[int, int]
# A whole number on a line, and a `Point` in a plane. The same goes for a lag and for an aperture.
Place: TypeAlias = int | Point
Places: TypeAlias = tuple[Place, ...]
_Wholes: TypeAlias = NDArray[np.signedinteger[Any]]


def is_planar(places: Sequence[Place]) -> bool:
    return len(places) > 0 and isinstance(places[0], tuple)


def as_point(place: Place) -> Point:
    """A line is the row y = 0 of a plane. Of an aperture, this is the width and the height."""
    return place if isinstance(place, tuple) else (place, 0)


def as_points(places: Iterable[Place]) -> tuple[Point, ...]:
    return tuple(map(as_point, places))


def along_x(places: Iterable[Place]) -> Positions:
    """For what works on a line, whose places are these numbers already."""
    return tuple(as_point(place)[0] for place in places)


def width(aperture: Place) -> int:
    return as_point(aperture)[0]


def places_of(rows: NDArray[Any]) -> Places:
    """From a matrix with a column for each axis."""
    return tuple(rows[:, 0].tolist() if rows.shape[1] == 1 else map(tuple, rows.tolist()))


def aperture_text(aperture: Place) -> str:
    return f"{aperture[0]} by {aperture[1]}" if isinstance(aperture, tuple) else str(aperture)


@dataclass(frozen=True)
class Lattice:
    """The points from `origin` to `origin + extent`, in grid steps."""

    origin: Point
    extent: Point
    planar: bool = True  # Whether its places are pairs. One row of a plane still has pairs.

    @classmethod
    def around(cls, places: Sequence[Place]) -> "Lattice":
        """The smallest that holds these sensors."""
        xs, ys = zip(*as_points(places), strict=True)
        return cls((min(xs), min(ys)), (max(xs) - min(xs), max(ys) - min(ys)), is_planar(places))

    @property
    def aperture(self) -> Place:
        return self.extent if self.planar else self.extent[0]

    @property
    def stride(self) -> int:
        """How much the number grows with a step along x."""
        return 2 * self.extent[1] + 1

    @property
    def longest(self) -> int:
        """The number of the far corner, which is also how many lags there are."""
        return self.stride * self.extent[0] + self.extent[1]

    @property
    def corners(self) -> Places:
        """The ends of a line, or the corners of a plane. No design can do without any of them."""
        height = self.extent[1]
        return self.places(sorted({0, height, self.longest - height, self.longest}))

    @property
    def diagonals(self) -> list[int]:
        """The numbered lags between opposite corners, which have room for one pair only."""
        return sorted({abs(self.longest - 2 * self.extent[1]), self.longest})

    def numbers(self, places: Iterable[Place]) -> Positions:
        """Sorted places have ascending numbers."""
        (x0, y0), stride = self.origin, self.stride
        return tuple(stride * (x - x0) + y - y0 for x, y in map(as_point, places))

    def places(self, numbers: Iterable[int]) -> Places:
        x0, y0 = self.origin
        if not self.planar:
            return tuple(x0 + number for number in numbers)
        return tuple((x0 + x, y0 + y) for x, y in (divmod(n, self.stride) for n in numbers))

    def steps(self, lags: ArrayLike) -> tuple[_Wholes, _Wholes]:
        """The dx and the dy of numbered lags. dx is positive, or else 0 with dy positive."""
        dx, raised = np.divmod(np.asarray(lags) + self.extent[1], self.stride)
        return dx, raised - self.extent[1]

    def lags(self, numbers: NDArray[np.int32]) -> NDArray[np.int32]:
        """Numbered lags as a user sees them: in a plane, with a row (dx, dy) for each."""
        return np.stack(self.steps(numbers), axis=-1).astype(np.int32) if self.planar else numbers

    def lag(self, number: int) -> Place:
        dx, dy = map(int, self.steps(number))
        return (dx, dy) if self.planar else dx

    def by_lag(self, weights: NDArray[np.int32]) -> NDArray[np.int32]:
        """Values for the lags 0 to `longest`. In a plane, (dx, dy) is at [dx, dy + its height]."""
        if not self.planar:
            return weights
        return np.concatenate([weights[self.extent[1] : 0 : -1], weights]).reshape(-1, self.stride)

    def required_pairs(self, fold: int) -> _Wholes:
        """For the lags from 1: `fold` pairs with no sensor in common, or as many as fit.

        The pairs of a lag form chains. A chain of n points has n - k + 1 runs of k points, and the
        alternating sum of those counts from k = 2 is n // 2, its pairs with no point in common.
        """
        lags = np.arange(1, self.longest + 1)
        if not self.planar:
            return np.asarray(np.minimum(uniform_pairs(lags, self.longest), fold))
        (dx, dy), (width, height) = self.steps(lags), self.extent
        runs = [
            np.maximum(width + 1 - k * dx, 0) * np.maximum(height + 1 - k * np.abs(dy), 0)
            for k in range(1, 2 * fold)
        ]
        # With 2 fold - 1 pairs there are enough. With fewer, no chain outruns the counts above.
        disjoint = sum(runs[::2]) - sum(runs[1::2])
        return np.where(runs[0] >= 2 * fold - 1, fold, np.minimum(disjoint, fold))

    def first_holes(self, holes: ArrayLike) -> _Wholes:
        """Of some numbered holes, those that limit the unbroken rectangles around lag 0."""
        numbers = np.asarray(holes, dtype=np.int64)
        if not self.extent[1]:
            return numbers.min(keepdims=True) if len(numbers) else numbers
        dx, dy = self.steps(numbers)
        order = np.lexsort((np.abs(dy), dx))
        lowest = np.minimum.accumulate(np.abs(dy)[order])
        return np.asarray(numbers[order][np.diff(lowest, prepend=self.stride) < 0])

    def unbroken(self, holes: ArrayLike) -> Point:
        """The extent of the rectangle around lag 0 that has the most lags and none of these holes.

        On a line, that is the run of lags 1, 2, ... up to the first hole.
        """
        dx, dy = self.steps(self.first_holes(holes))
        widths = [*(dx - 1).tolist(), self.extent[0]]
        heights = [self.extent[1], *(np.abs(dy) - 1).tolist()]
        fitting = (each for each in zip(widths, heights, strict=True) if min(each) >= 0)
        return max(fitting, key=lags_within)


def lags_within(extent: Point) -> int:
    """How many lags a rectangle of this extent has, counted up to sign."""
    return Lattice((0, 0), extent).longest
