"""Physical quantities, as numbers or as text with a unit."""

import math
import re

from rmra._base.errors import RmraError, positive_number
from rmra._notation.numbers import NUMBER

WAVE_SPEEDS = {"radio": 299_792_458.0, "air": 343.0, "water": 1500.0}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def hertz(frequency: float | str) -> float:
    if isinstance(frequency, str):
        match = re.fullmatch(rf"\s*({NUMBER})\s*([kmgt]?)(hz)?\s*", frequency, re.IGNORECASE)
        if not match:
            raise RmraError(f"the frequency {frequency!r} was not understood; write it as 77GHz")
        frequency = float(match[1]) * _PREFIXES[match[2].lower()]
    return positive_number(frequency, "the frequency")


def wave_speed(medium: str | float) -> float:
    if isinstance(medium, str):
        name = medium.strip().lower()
        speed = float(name) if re.fullmatch(NUMBER, name) else WAVE_SPEEDS.get(name, math.nan)
        if math.isnan(speed):
            raise RmraError(f"the medium is radio, air, water or a speed in m/s, not {medium!r}")
        medium = speed
    return positive_number(medium, "the wave speed")
