"""The options that set how an array's survival and beam are measured."""

from dataclasses import dataclass
from typing import Annotated, Any

from rmra._base.errors import RmraError
from rmra._cli.shared import option
from rmra._cli.wave_options import Horizontal, Incoming

FailureRate = Annotated[
    str | None,
    option("Give the survival if each sensor fails at this rate, such as 0.02 or 2%.", "P"),
]


@dataclass
class BeamOptions(Incoming):
    steer: str = option(
        "Steer the beam this far from broadside; off a line, to AZIMUTH,ELEVATION.",
        "DEGREES",
        default="0",
    )
    horizontal: Horizontal = False
    frequencies: str | None = option("Also the beam over this band of sound.", "LOW:HIGH")

    def keywords(self) -> dict[str, Any]:
        try:
            steer = [float(angle) for angle in self.steer.strip("() ").split(",")]
        except ValueError:
            raise RmraError(
                f"--steer takes degrees, such as 20 or 20,10, not {self.steer!r}"
            ) from None
        return vars(self) | {"steer": steer}


def rate(text: str | None) -> float | None:
    if text is None:
        return None
    number = text.strip().removesuffix("%")
    try:
        return float(number) / (100 if "%" in text else 1)
    except ValueError:
        raise RmraError(f"--failure-rate takes a rate such as 0.02 or 2%, not {text!r}") from None
