"""Physical quantities, as numbers or as text with a unit."""

import math
import re

from rmra._base.errors import RmraError, positive_number
from rmra._base.lengths import length_text
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._input.notation.numbers import NUMBER

WAVELENGTHS = "wavelengths"
WAVE_SPEEDS = {"radio": 299_792_458.0, "air": 343.0, "water": 1500.0}
_METRIC = {"k": "kilo", "": "", "c": "centi", "m": "milli", "u": "micro"}
_SCALES = dict(zip(_METRIC, (1e3, 1.0, 1e-2, 1e-3, 1e-6), strict=True))
# In metres, by each name in lower case.
LENGTH_UNITS = {
    **{f"{letter}m": scale for letter, scale in _SCALES.items()},
    **{
        f"{_METRIC[letter]}{word}": scale
        for letter, scale in _SCALES.items()
        for word in ("metre", "metres", "meter", "meters")
    },
    **dict.fromkeys(("µm", "μm", "micron", "microns"), 1e-6),
    **dict.fromkeys(("in", "inch", "inches", '"'), 0.0254),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("mil", "mils"), 2.54e-5),
}
_NEAR_MISS = 0.02  # Of a grid step.
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def hertz(frequency: float | str) -> float:
    if isinstance(frequency, str):
        match = re.fullmatch(rf"\s*({NUMBER})\s*([kmgt]?)(hz)?\s*", frequency, re.IGNORECASE)
        if not match:
            raise RmraError(f"the frequency {frequency!r} was not understood; write it as 77GHz")
        frequency = float(match[1]) * _PREFIXES[match[2].lower()]
    return positive_number(frequency, arg("frequency"))


def metres(length: float | str, name: str) -> float:
    """A length above zero, such as "60mm" or "1.9 m". A bare number is in metres."""
    number, unit = split_length(length, name)
    return number * (unit or 1)


def split_length(length: float | str, name: str) -> tuple[float, float | None]:
    """A length's number, and its unit in metres if it states one."""
    if not isinstance(length, str):
        return positive_number(length, name), None
    match = re.fullmatch(rf"\s*({NUMBER})\s*(\S*)\s*", length)
    unit = LENGTH_UNITS.get(match[2].lower()) if match else None
    if not match or (match[2] and not unit):
        raise RmraError(f"{name} takes a length such as 60mm, 4cm or 1.9m, not {length!r}")
    return positive_number(float(match[1]), name), unit


def wave_speed(medium: str | float) -> float:
    if isinstance(medium, str):
        name = medium.strip().lower()
        speed = float(name) if re.fullmatch(NUMBER, name) else WAVE_SPEEDS.get(name, math.nan)
        if math.isnan(speed):
            raise RmraError(f"the medium is radio, air, water or a speed in m/s, not {medium!r}")
        medium = speed
    return positive_number(medium, "the wave speed")


def whole_steps(length: float, pitch: float, name: str, up: bool = False) -> int:
    """A length as whole grid steps, rounded down or `up`. Both lengths are in metres.

    A slightly different length may give a far better array, so a near miss gets a warning.
    """
    steps = min(length / pitch, 1e18)
    nearest = round(steps)
    if math.isclose(steps, nearest, rel_tol=1e-9):  # 0.3 m is three steps of 0.1 m.
        return nearest
    whole = math.ceil(steps) if up else math.floor(steps)
    if whole != nearest and nearest and abs(steps - nearest) < _NEAR_MISS:
        warn(
            f"{name} is rounded {'up' if up else 'down'} to {whole:,} grid steps: {nearest:,} "
            f"steps are {length_text(nearest * pitch, 6)}, and miss {length_text(length, 6)} by "
            f"only {length_text(abs(length - nearest * pitch), 2)}"
        )
    return whole
