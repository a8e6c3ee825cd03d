"""Whether recorded pages cover an aperture, by an argument that owes nothing to the cutter.

Write an array as a binary number with one digit per position, in the order 0, L, 1, L-1, ...,
where 0 is a sensor and 1 is an empty place. Search order is then numerical order, and each page is
a range of numbers. The ranges must not overlap, and every number between them needs an excuse.
"""

from collections.abc import Iterator
from typing import NamedTuple

from rmra._core.positions import Positions
from rmra._problem.problem import Problem
from rmra._runs.record import RecordedPage

_SYMMETRIC_DIGITS = 20  # The few arrays still symmetric after so many are searched twice.


class Block(NamedTuple):
    """All the arrays that agree on the first positions: these sensors, and no others."""

    decided: tuple[int, ...]
    sensors: frozenset[int]


class Part(NamedTuple):
    """A range of one aperture's numbers, with what its search visited and found."""

    aperture: int
    low: int
    high: int
    nodes: int
    arrays: tuple[Positions, ...]
    digest: str = ""  # Of its units, in a compact record. Such a part leaves out mirror images.


class NumberLine:
    """The arrays of one aperture, as the numbers from 0 up to `end`."""

    def __init__(self, problem: Problem, aperture: int) -> None:
        rules, self.aperture = problem.constraints, aperture
        self.sensors, self._fold = problem.sensors, rules.fold
        self._digits = aperture + 1
        self.end = 1 << self._digits
        self._order = tuple(aperture - t // 2 if t % 2 else t // 2 for t in range(self._digits))
        self._turn = {position: turn for turn, position in enumerate(self._order)}
        ends = [*range(rules.fix_left), *(aperture - i for i in range(rules.fix_right))]
        self.present = frozenset([0, aperture, *ends, *rules.require])
        self.absent = frozenset(rules.forbid)
        self._symmetric = all(
            aperture - p in group for group in (self.present, self.absent) for p in group
        )

    def number(self, array: Positions) -> int:
        return self._range([self._turn[p] for p in array], self._digits)[0]

    def positions(self, turns: bytes) -> Iterator[int]:
        return (self._order[turn] for turn in turns)

    def span(self, page: RecordedPage) -> tuple[int, int] | None:
        """The numbers that a page claims to have searched, or None if it makes no sense."""
        return self.span_of(page.unit, page.start, page.cursor)

    def span_of(self, unit: bytes, start: bytes, cursor: bytes) -> tuple[int, int] | None:
        opening = list(unit)
        if not self._ascends(opening):
            return None
        low, high = self._range(opening, opening[-1] + 1 if opening else 0)
        first = self._after(opening, start) if start else low
        last = self._after(opening, cursor) if cursor else high
        return None if first is None or last is None or first > last else (first, last)

    def blocks(self, low: int, high: int) -> Iterator[Block]:
        """The fewest blocks that make up a range, in order."""
        while low < high:
            open_digits = min((low & -low or self.end), high - low).bit_length() - 1
            decided = self._order[: self._digits - open_digits]
            digits = f"{low:0{self._digits}b}"
            yield Block(
                decided, frozenset(p for p, d in zip(decided, digits, strict=False) if d == "0")
            )
            low += 1 << open_digits

    def unexcused(self, low: int, high: int) -> Block | None:
        """The first block in a range that may hold an array which the search needed."""
        return next((block for block in self.blocks(low, high) if not self._excused(block)), None)

    def is_impossible(self, block: Block) -> bool:
        """Whether a block breaks the rules on positions, or has no room for the sensors."""
        undecided = self._digits - len(block.decided)
        return (
            len(block.sensors) + undecided < self.sensors
            or not self.absent.isdisjoint(block.sensors)
            or not self.present.intersection(block.decided) <= block.sensors
        )

    def is_mirror_image(self, array: Positions) -> bool:
        return self._is_mirrored(Block(self._order, frozenset(array)))

    def without_mirror_images(self, block: Block) -> Iterator[Block]:
        """A block, less most of its mirror images, which would double the work of searching it."""
        if self.is_impossible(block) or self._is_mirrored(block) or self._lacks_a_lag(block):
            return
        facing = zip(block.decided[::2], block.decided[1::2], strict=False)
        is_symmetric = all((a in block.sensors) == (b in block.sensors) for a, b in facing)
        if is_symmetric and len(block.decided) < min(_SYMMETRIC_DIGITS, self._digits):
            for half in self._halves(block):
                yield from self.without_mirror_images(half)
        else:
            yield block

    def _halves(self, block: Block) -> tuple[Block, Block]:
        position = self._order[len(block.decided)]
        decided = (*block.decided, position)
        return Block(decided, block.sensors | {position}), Block(decided, block.sensors)

    def _excused(self, block: Block) -> bool:
        """By one reason, or else in halves. In a real gap, adding sensors soon finds none."""
        if self.is_impossible(block) or self._is_mirrored(block) or self._lacks_a_lag(block):
            return True
        if len(block.decided) == self._digits:
            return False
        return all(map(self._excused, self._halves(block)))

    def _is_mirrored(self, block: Block) -> bool:
        """Whether the outermost pair of facing positions that differ has its sensor on the right.

        The mirror image of such an array is as good, and has it on the left, so it lacks this
        excuse and must be in a page.
        """
        for left, right in zip(block.decided[::2], block.decided[1::2], strict=False):
            if (left in block.sensors) != (right in block.sensors):
                return self._symmetric and right in block.sensors
        return False

    def _lacks_a_lag(self, block: Block) -> bool:
        """Whether a long lag has too few pairs, though all the positions for them are decided.

        Lag L - k has the k + 1 pairs (i, L - k + i). No two share a position, as k < L / 2, so
        the uniform array has k + 1 disjoint ones, and a valid array that many or the fold.
        """
        for k in reversed(range(len(block.decided) // 2)):
            pairs = sum(i + self.aperture - k in block.sensors for i in block.sensors)
            if pairs < min(self._fold, k + 1):
                return True
        return False

    def _after(self, opening: list[int], cursor: bytes) -> int | None:
        """The first number past the arrays that begin with an opening and then a cursor."""
        turns = [self._turn.get(position, -1) for position in cursor]
        if not self._ascends(opening + turns) or not self.present.isdisjoint(cursor):
            return None
        since = opening[-1] if opening else -1
        settled = [t for t in map(self._turn.__getitem__, self.present) if since < t < turns[-1]]
        return self._range(opening + turns + settled, turns[-1] + 1)[1]

    def _range(self, sensors: list[int], decided: int) -> tuple[int, int]:
        """The numbers whose first digits have sensors at these turns, and nowhere else."""
        size = 1 << self._digits - decided
        low = self.end - size - sum(1 << self.aperture - turn for turn in sensors)
        return low, low + size

    def _ascends(self, turns: list[int]) -> bool:
        return all(a < b for a, b in zip([-1, *turns], [*turns, self._digits], strict=True))
