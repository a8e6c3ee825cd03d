"""Lengths as people write them."""

import math
from collections.abc import Sequence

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


def along_grid(
    positions: Sequence[int], pitch: float, unit: tuple[str, float] | None = None
) -> tuple[str, list[str]]:
    """A unit, by default one that suits, and each position in it, to a thousandth of a step."""
    name, size = unit or unit_for((max(positions) - min(positions)) * pitch)
    places = max(3 - math.floor(math.log10(pitch / size)), 1)
    return name, [f"{p * pitch / size:.{places}f}".rstrip("0").rstrip(".") for p in positions]
