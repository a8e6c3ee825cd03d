"""The wave, and so the one conversion between grid steps, metres and wavelengths."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rmra._base.errors import RmraError, positive_number
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._input.notation.quantities import WAVE_SPEEDS, hertz, metres, wave_speed

HALF_WAVELENGTH = 0.5
# In wavelengths. A grid step outside these comes from a wrong unit or medium, not from hardware.
MIN_SPACING, MAX_SPACING = 0.001, 20.0
_LOWEST_LIKELY_RADIO = 3e6  # Below the HF band, a frequency is more likely to be of sound.


@dataclass(frozen=True)
class Wave:
    """In hertz and metres a second. A narrowband wave has a `frequency`, and sound a `band`."""

    frequency: float | None = None
    speed: float = WAVE_SPEEDS["radio"]
    band: tuple[float, float] | None = None
    is_medium_stated: bool = False

    @classmethod
    def of(cls, frequency: float | str | None, medium: str | float | None) -> "Wave":
        """From the two arguments of a public function. With neither, only the grid says a size."""
        if frequency is None:
            if medium is not None:
                raise RmraError(f"{arg('medium')} needs {arg('frequency')}")
            return cls()
        if medium is None:
            return cls(hertz(frequency))
        return cls(hertz(frequency), wave_speed(medium), is_medium_stated=True)

    @property
    def wavelength(self) -> float | None:
        """In metres, if the frequency is known."""
        return None if self.frequency is None else self.speed / self.frequency

    def pitch(self, spacing: float | None = None) -> float | None:
        """In metres, a grid step of `spacing` wavelengths, or of half a wavelength."""
        if self.frequency is None:
            return None
        step = checked_pitch(self.speed / self.frequency * (spacing or HALF_WAVELENGTH))
        if not self.is_medium_stated and self.frequency < _LOWEST_LIKELY_RADIO:
            warn(
                f"{self.frequency:,.10g} Hz is taken as radio, so a grid step is {step:,.0f} m; "
                f"for sound, add {arg('medium', 'air')} or {arg('medium', 'water')}"
            )
        return step

    def spacing(self, pitch: float | None) -> float | None:
        """In wavelengths, a grid step of `pitch` metres."""
        if self.frequency is None:
            return None
        if pitch is None:
            raise RmraError(f"{arg('frequency')} needs the length of a grid step, {arg('pitch')}")
        advice = (
            f"; it is {pitch:g} m at {self.frequency:g} Hz and {self.speed:g} m/s, so check the "
            f"unit of {arg('pitch')}, and {arg('medium')}, which is radio by default"
        )
        return checked_spacing(pitch * self.frequency / self.speed, advice)


def grid_pitch(
    frequency: float | str | None, medium: str | float | None, pitch: float | str | None
) -> float | None:
    """The step of a grid that is being laid out, in metres: the pitch, or half a wavelength."""
    if frequency is not None and pitch is not None:
        raise RmraError(f"give {arg('frequency')} or {arg('pitch')}, not both")
    wave = Wave.of(frequency, medium)
    return wave.pitch() if pitch is None else checked_pitch(pitch)


def checked_pitch(pitch: float | str) -> float:
    """In metres, from a number of them or from text such as "4cm"."""
    step = metres(pitch, arg("pitch"))
    if not 1e-12 <= step <= 1e9:
        raise RmraError(f"a pitch of {step:g} m is outside the limits of 1e-12 to 1e9")
    return step


def checked_band(
    frequencies: Iterable[Any] | str | None, nyquist: float = math.inf
) -> tuple[float, float] | None:
    if frequencies is None:
        return None
    edges = frequencies.split(":") if isinstance(frequencies, str) else list(frequencies)
    try:
        low, high = (0.0 if re.fullmatch(r"\s*0\.?0*", str(e)) else hertz(e) for e in edges)
    except ValueError:
        low = high = 0
    if low >= high:
        raise RmraError(
            f"{arg('frequencies')} takes a band from low to high, such as 300:3.4kHz, "
            f"not {frequencies!r}"
        )
    # In 1:4kHz the unit may be meant for both.
    if re.fullmatch(r"[\s\d.]+:.*k(hz)?\s*", str(frequencies), re.I) and 0 < low < high / 1000:
        raise RmraError(f"give both ends of {arg('frequencies', frequencies)} their unit")
    if low >= nyquist:
        raise RmraError(f"{arg('frequencies')} lies above the recording's {nyquist:g} Hz")
    return low, min(high, nyquist)


def checked_spacing(spacing: float, advice: str = "") -> float:
    if not MIN_SPACING <= positive_number(spacing, arg("spacing")) <= MAX_SPACING:
        raise RmraError(
            f"a grid step of {spacing:.3g} wavelengths is outside the limits of {MIN_SPACING:g} "
            f"to {MAX_SPACING:g}{advice}"
        )
    return float(spacing)
