"""A small text drawing of an array."""

from collections.abc import Collection, Sequence

from rmra._base.summary import Text

WIDTH = 100
_MARKS = {"o": "sensor", "+": "added", "E": "essential", "x": "failed"}


def sketch(
    positions: Sequence[int],
    essential: Collection[int] = (),
    failed: Collection[int] = (),
    added: Collection[int] = (),
) -> Text:
    """One character per grid point, or per run of them if the array is too long for a line."""
    first, last = min([*positions, *failed]), max([*positions, *failed])
    step = (last - first) // WIDTH + 1
    cells = ["."] * ((last - first) // step + 1)
    for mark, sensors in zip(_MARKS, (positions, added, essential, failed), strict=True):
        for position in sensors:
            cells[(position - first) // step] = mark
    scale = f"{first} {str(last).rjust(len(cells) - len(str(first)) - 1)}"
    legend = [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in cells]
    if step > 1:
        legend.append(f"{step:,} positions per character")
    return Text(f"{''.join(cells)}\n{scale}   ({', '.join(legend)})", verbatim=True)
