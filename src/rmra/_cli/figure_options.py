"""The options that set how an array's survival and beam are measured."""

from typing import Annotated

import typer

from rmra._base.errors import RmraError

FailureRate = Annotated[
    str | None,
    typer.Option(
        metavar="P", help="Give the survival if each sensor fails at this rate, such as 0.02 or 2%."
    ),
]
Steer = Annotated[
    float, typer.Option(metavar="DEGREES", help="Steer the beam this far from broadside.")
]
Spacing = Annotated[float, typer.Option(metavar="S", help="The grid step, in wavelengths.")]


def rate(text: str | None) -> float | None:
    if text is None:
        return None
    number = text.strip().removesuffix("%")
    try:
        return float(number) / (100 if "%" in text else 1)
    except ValueError:
        raise RmraError(f"--failure-rate takes a rate such as 0.02 or 2%, not {text!r}") from None
