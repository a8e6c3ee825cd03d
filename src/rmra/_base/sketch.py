"""A small text drawing of an array."""

from collections.abc import Collection, Sequence
from typing import Any

from rmra._base.summary import Text

WIDTH, HEIGHT = 100, 40
_MARKS = {"o": "sensor", "+": "added", "E": "essential", "x": "failed"}


def sketch(
    positions: Sequence[Any],
    essential: Collection[Any] = (),
    failed: Collection[Any] = (),
    added: Collection[Any] = (),
) -> Text:
    """One character per grid point, or per block of them if the array is too large to print.

    Positions are whole numbers, or pairs (x, y), which are drawn with y upward.
    """
    is_planar = isinstance(positions[0], tuple)
    groups = [
        [place if is_planar else (place, 0) for place in group]
        for group in (positions, added, essential, failed)
    ]
    xs, ys = zip(*groups[0], *groups[-1], strict=True)
    first, last, bottom, top = min(xs), max(xs), min(ys), max(ys)
    step, rise = (last - first) // WIDTH + 1, (top - bottom) // HEIGHT + 1
    rows = [["."] * ((last - first) // step + 1) for _ in range((top - bottom) // rise + 1)]
    for mark, group in zip(_MARKS, groups, strict=True):
        for x, y in group:
            rows[(y - bottom) // rise][(x - first) // step] = mark
    # Characters are twice as high as wide, so a plane gets spaces between them if there is room.
    between = " " if is_planar and len(rows[0]) <= WIDTH // 2 else ""
    lines = [between.join(row) for row in reversed(rows)]
    scale = f"{first} {str(last).rjust(len(lines[0]) - len(str(first)) - 1)}"
    legend = [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in "".join(lines)]
    if step * rise > 1:
        block = f"{step:,} by {rise:,}" if is_planar else f"{step:,}"
        legend.append(f"{block} positions per character")
    if is_planar:
        lines[0] += f"  y = {top}"
        lines[-1] += f"  y = {bottom}" if len(lines) > 1 else ""
    return Text("\n".join([*lines, f"{scale}   ({', '.join(legend)})"]), verbatim=True)
