"""The options that tie the grid to a wavelength."""

from dataclasses import dataclass
from typing import Annotated

from rmra._cli.shared import option

Medium = Annotated[
    str | None,
    option(
        "radio, air, water, or a wave speed in m/s.  [default: radio; air for recorded sound]",
        "NAME",
    ),
]
Horizontal = Annotated[
    bool, option("Azimuth runs anticlockwise from +x over 360°, as on a table top.")
]
GridPitch = Annotated[
    str | None, option("Set the grid step, such as 4cm; a bare number is in metres.", "LENGTH")
]


@dataclass
class HalfWave:
    """For a command that lays out a grid."""

    frequency: str | None = option("Set the grid to half a wavelength at this, such as 77GHz.", "F")
    medium: Medium = None

    def half_wavelength(self) -> float | None:
        """In metres, with no warning of the default medium."""
        from rmra._model.wave import Wave

        if self.frequency is None:
            return None
        return Wave.of(self.frequency, self.medium or "radio").pitch()


@dataclass
class Incoming:
    """For a command that meets a wave with a grid that is already laid out."""

    spacing: float | None = option("The grid step in wavelengths.  [default: 0.5]", "S")
    frequency: str | None = option(
        "The waves' frequency, such as 77GHz. With a pitch, it gives S.", "F"
    )
    medium: Medium = None
