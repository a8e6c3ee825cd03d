"""Inter-element spacing (IES) notation: x^k is k gaps of x."""

from collections.abc import Sequence
from itertools import groupby


def format_ies(gaps: Sequence[int]) -> str:
    """Gaps as text, with runs of one gap folded into a power."""
    runs = ((gap, len(list(run))) for gap, run in groupby(gaps))
    return ", ".join(str(gap) if count == 1 else f"{gap}^{count}" for gap, count in runs)
