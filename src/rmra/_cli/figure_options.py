"""The options that set how an array's survival and beam are measured."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.wave_options import Incoming

FailureRate = Annotated[
    str | None,
    typer.Option(
        metavar="P", help="Give the survival if each sensor fails at this rate, such as 0.02 or 2%."
    ),
]


@dataclass
class BeamOptions(Incoming):
    steer: Annotated[
        float, typer.Option(metavar="DEGREES", help="Steer the beam this far from broadside.")
    ] = 0.0

    def keywords(self, pitch: float | None) -> dict[str, Any]:
        """For an array whose pitch, in metres, may be known."""
        spacing = self.spacing
        if self.frequency or self.medium:
            from rmra._doa.grid import grid_spacing

            spacing = grid_spacing(spacing, pitch, self.frequency, self.medium)
        elif pitch and spacing is None:
            tell("the grid step is taken as 0.5 wavelengths; if not, give --frequency or --spacing")
        return {"steer": self.steer, "spacing": 0.5 if spacing is None else spacing}


def rate(text: str | None) -> float | None:
    if text is None:
        return None
    number = text.strip().removesuffix("%")
    try:
        return float(number) / (100 if "%" in text else 1)
    except ValueError:
        raise RmraError(f"--failure-rate takes a rate such as 0.02 or 2%, not {text!r}") from None
