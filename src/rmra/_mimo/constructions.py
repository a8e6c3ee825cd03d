"""Layouts with a structure: a fine side that fills a period, and a coarse one that repeats it."""

import math
from collections.abc import Iterable, Iterator
from itertools import count, product

from rmra._core.positions import Positions
from rmra._families import classical, quadratic
from rmra._mimo.problem import MimoProblem, Sides

# Rulers whose run of lags is longer than that of Wichmann's ruler with as many marks.
_RULERS: tuple[Positions, ...] = (
    (0, 1),
    (0, 1, 6, 9, 11, 13),
    (0, 1, 8, 11, 13, 15, 17),
    (0, 2, 7, 14, 15, 18, 24),
    (0, 1, 2, 11, 15, 18, 21, 23),
    (0, 8, 15, 17, 20, 21, 31, 39),
    (0, 7, 22, 27, 28, 31, 39, 41, 57, 64),
    (0, 18, 19, 22, 31, 42, 48, 56, 58, 63, 91),
)
_LARGEST_CELL = 4


def repeated(cell: Iterable[int], period: int, ruler: Positions) -> Positions:
    """A copy of the cell at each mark of the ruler."""
    return tuple(sorted(offset + period * mark for offset, mark in product(cell, ruler)))


def completed(side: Positions, antennas: int, gap: int) -> Positions:
    """Add the antennas that a construction leaves over, each at the first place that has room."""
    while len(side) < antennas:
        after = next(
            p for p, q in zip(side, (*side[1:], math.inf), strict=True) if q - p >= 2 * gap
        )
        side = tuple(sorted((*side, after + gap)))
    return side


def cells_and_rulers(antennas: int) -> Iterator[tuple[int, Positions]]:
    """Ways to split a coarse side into equal groups of antennas (cells) on the marks of a ruler.

    Each is the size of a cell, and the ruler. A cell of two or more survives the loss of an
    antenna, so its ruler needs no redundancy.
    """
    if antennas >= 4:
        yield 1, quadratic.any_size(antennas)
    for cell in range(1, min(_LARGEST_CELL, antennas // 2) + 1):
        marks = antennas // cell
        if stored := [(cell, ruler) for ruler in _RULERS if len(ruler) == marks]:
            yield from stored
        elif ruler := classical.wichmann(marks):
            yield cell, ruler


def double_covers(problem: MimoProblem) -> Iterator[Sides]:
    """Layouts for elements, with the first side uniform. They may break the limits.

    With gaps of 1, the second side lays rows of M elements so that each overlaps the next by
    half, which guarantees MN/2 rounded down. Pairs of rows `shift` apart do as well for even N,
    in less room. A first side of a wider stride needs that many rows, interleaved, in place of one.
    """
    (m, n), (fine_gap, gap) = problem.counts, problem.gaps
    for stride in range(fine_gap, min(fine_gap + 3, n // 2 + 1)):
        step = next(step for step in count(gap) if math.gcd(step, stride) == 1)
        cell, rows = range(0, stride * step, step), n // stride
        shift = -(-(cell[-1] + gap) // stride)
        halves = tuple(row * m // 2 for row in range(rows))
        for ruler in (halves, repeated((0, shift), m, tuple(range(rows // 2)))):
            coarse = completed(repeated(cell, stride, ruler), n, gap)
            yield tuple(range(0, m * stride, stride)), coarse
