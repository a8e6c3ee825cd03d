"""Arrays for walks in a plane to start from. None has to be valid: the walk mends it."""

from collections.abc import Sequence
from random import Random

from rmra._core.lattice import Lattice, Point, as_points
from rmra._placement.ladder import Trial
from rmra._placement.task import Task

_KINDS = ("mirrored",) * 3 + ("cleared",) * 2 + ("edges",) * 2 + ("corners", "nothing")
# Past so many lags, completing an array that is mostly missing takes too long.
_MOST_LAGS_BUILT = 10_000


class PlaneStarts:
    """Draws starts. The best planar arrays crowd their corners, and are often nearly symmetric."""

    def __init__(self, grid: Lattice, rng: Random) -> None:
        self._grid, self._rng = Lattice((0, 0), grid.extent), rng

    def __call__(self, task: Task, sensors: int, leaders: Sequence[Trial]) -> Sequence[int]:
        rng, grid, points = self._rng, self._grid, list[Point]()
        is_large = grid.longest > _MOST_LAGS_BUILT
        kind = "cleared" if is_large else rng.choice(_KINDS)
        if kind in ("mirrored", "cleared") and (leaders or is_large):
            points = (
                list(as_points(grid.places(rng.choice(leaders).array))) if leaders else self.edges()
            )
            points = self._mirrored(points) if kind == "mirrored" else self._cleared(points)
        elif kind == "edges":
            points = self.edges(rng.randint(1, 5), rng.randint(1, 5))
        elif kind == "corners":
            xs, ys = (
                {*range(size), *range(side + 1 - size, side + 1)} for side, size in self._blocks()
            )
            points = [(x, y) for x in sorted(xs) for y in sorted(ys)]
        return grid.numbers(points)

    def edges(self, across: int = 1, up: int = 1) -> list[Point]:
        """The perimeter, or every so many points of its rows and its columns."""
        width, height = self._grid.extent
        rows = {(x, y) for x in range(0, width + 1, across) for y in (0, height)}
        return sorted(rows | {(x, y) for x in (0, width) for y in range(0, height + 1, up)})

    def _blocks(self) -> list[tuple[int, int]]:
        return [(side, self._rng.randint(1, min(4, side))) for side in self._grid.extent]

    def _mirrored(self, points: list[Point]) -> list[Point]:
        """One half, and its image in the middle line or through the middle point."""
        rng, (width, height) = self._rng, self._grid.extent
        axis, side, turns = rng.randrange(2), rng.choice((-1, 1)), rng.randrange(2)
        half = [p for p in points if side * (2 * p[axis] - self._grid.extent[axis]) >= 0]
        flips_x, flips_y = turns or axis == 0, turns or axis == 1
        return half + [(width - x if flips_x else x, height - y if flips_y else y) for x, y in half]

    def _cleared(self, points: list[Point]) -> list[Point]:
        """Without the sensors in a square around one of them."""
        x0, y0 = self._rng.choice(points)
        reach = self._rng.randint(1, max(self._grid.extent) // 3 + 1)
        return [(x, y) for x, y in points if max(abs(x - x0), abs(y - y0)) > reach]
