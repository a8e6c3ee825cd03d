"""How commands take a radar in place of an array, and the terms that it is judged by."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from rmra._base.errors import RmraError
from rmra._cli.array_options import Source
from rmra._cli.shared import option
from rmra._cli.wave_options import HalfWave, Incoming

if TYPE_CHECKING:
    from rmra._model.array import Array
    from rmra._model.radar import Radar

AntennaSize = Annotated[
    str | None, option("A radar antenna's width and height, such as 1x3 or 1.9x6mm.", "SIZE")
]


@dataclass
class Angles:
    resolution: str | None = option("A radar's main lobe: 4, or 4x12 with elevation.", "DEGREES")
    fov: str | None = option("Its field of view, as half-angles: 60, or 60x15.", "DEGREES")


@dataclass
class ArrayOrRadar(Source):
    tx: str | None = option("Or a radar: its transmitters' positions, or a file of them.", "LIST")
    rx: str | None = option("Its receivers' positions, or a file of them.", "LIST")

    def subject(
        self, pitch: str | None, wave: HalfWave | Incoming, or_steps: bool = False
    ) -> "Array | Radar":
        """A radar's lengths that come with no pitch lie on the grid of half a wavelength."""
        half_wave = HalfWave(wave.frequency, wave.medium).half_wavelength()
        if self.tx is None and self.rx is None:
            return self.array_or_radar(pitch, half_wave, or_steps=or_steps)
        if self.tx is None or self.rx is None or self.typed or self.file:
            raise RmraError("give both --tx and --rx, and then no array and no --file")
        return self.radar(pitch, half_wave, tx=self.tx, rx=self.rx)
