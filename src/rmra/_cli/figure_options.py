"""The options that set how an array's survival and beam are measured."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.wave_options import Incoming

if TYPE_CHECKING:
    from rmra._input.grid import Layout

FailureRate = Annotated[
    str | None,
    typer.Option(
        metavar="P", help="Give the survival if each sensor fails at this rate, such as 0.02 or 2%."
    ),
]


@dataclass
class BeamOptions(Incoming):
    steer: Annotated[
        str,
        typer.Option(
            metavar="DEGREES",
            help="Steer the beam this far from broadside; in a plane, to AZIMUTH,ELEVATION.",
        ),
    ] = "0"

    def keywords(self, layout: "Layout") -> dict[str, Any]:
        """The steering, and the step in wavelengths if the options state it."""
        spacing = self.spacing
        if (self.frequency or self.medium) and not layout.spacing:
            from rmra._doa.grid import grid_spacing

            spacing = grid_spacing(spacing, layout.pitch, self.frequency, self.medium)
        elif layout.pitch and spacing is None:
            tell("the grid step is taken as 0.5 wavelengths; if not, give --frequency or --spacing")
        try:
            steer = [float(angle) for angle in self.steer.strip("() ").split(",")]
        except ValueError:
            raise RmraError(
                f"--steer takes degrees, such as 20 or 20,10, not {self.steer!r}"
            ) from None
        return {"steer": steer, "spacing": spacing}


def rate(text: str | None) -> float | None:
    if text is None:
        return None
    number = text.strip().removesuffix("%")
    try:
        return float(number) / (100 if "%" in text else 1)
    except ValueError:
        raise RmraError(f"--failure-rate takes a rate such as 0.02 or 2%, not {text!r}") from None
