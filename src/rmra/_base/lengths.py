"""Lengths as people write them."""

import math
from collections.abc import Sequence
from typing import Any

_UNITS = (("km", 1e3), ("m", 1.0), ("mm", 1e-3), ("um", 1e-6))


def unit_for(metres: float) -> tuple[str, float]:
    """The largest unit that the length spans, and its size in metres."""
    return next((unit for unit in _UNITS if metres >= unit[1] * (1 - 1e-12)), _UNITS[-1])


def length_text(metres: float, digits: int = 4) -> str:
    name, size = unit_for(metres)
    return f"{metres / size:.{digits}g} {name}"


def exact_pitch(pitch: float | None) -> list[tuple[str, str]]:
    """A summary's last row if its `pitch` row is rounded. The next command in a pipe reads it."""
    is_rounded = pitch and length_text(pitch, 12) != length_text(pitch)
    return [("exact pitch", length_text(pitch, 12))] if pitch and is_rounded else []


def millimetres(metres: float) -> str:
    """To the micrometre, or to four figures if that is finer."""
    length = metres * 1000
    return f"{length:.4g}" if abs(length) < 1 else f"{length:.3f}".rstrip("0").rstrip(".")


def in_units(steps: Any, size: float) -> Any:
    """A position, a pair or a tuple of either, times a step's size, without the rounding noise."""
    if isinstance(steps, tuple):
        return tuple(in_units(each, size) for each in steps)
    return float(f"{steps * size:.15g}")


def along_grid(
    positions: Sequence[Any], pitch: float, unit: tuple[str, float] | None = None
) -> tuple[str, list[str]]:
    """A unit, by default one that suits, and each position in it, to a thousandth of a step.

    The positions are numbers of steps, or pairs of them.
    """
    points = [place if isinstance(place, tuple) else (place,) for place in positions]
    longest = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    name, size = unit or unit_for(longest * pitch)
    digits = max(3 - math.floor(math.log10(pitch / size)), 1)
    texts = [
        ",".join(f"{steps * pitch / size:.{digits}f}".rstrip("0").rstrip(".") for steps in point)
        for point in points
    ]
    return name, [f"({text})" if "," in text else text for text in texts]
