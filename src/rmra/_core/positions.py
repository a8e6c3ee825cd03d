"""Sensor positions in grid steps, and the gaps between them."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from typing import TypeAlias

Positions: TypeAlias = tuple[int, ...]


def from_gaps(gaps: Iterable[int]) -> Positions:
    """The array that starts at 0 and has these spacings."""
    return tuple(accumulate(gaps, initial=0))


def gaps_of(positions: Positions) -> tuple[int, ...]:
    """The spacings of sorted positions."""
    return tuple(b - a for a, b in pairwise(positions))


def format_ies(gaps: Sequence[int]) -> str:
    """Gaps as text, with runs of one gap folded into a power."""
    runs = ((gap, len(list(run))) for gap, run in groupby(gaps))
    return ", ".join(str(gap) if count == 1 else f"{gap}^{count}" for gap, count in runs)


def mirror(positions: Positions) -> Positions:
    """The mirror image of sorted positions, over the same span."""
    return tuple(positions[0] + positions[-1] - p for p in reversed(positions))
