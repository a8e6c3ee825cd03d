"""The `design` command."""

from typing import Annotated

import typer

import rmra
from rmra._cli.output import Json, show


def command(
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="The number of sensors.")
    ] = None,
    aperture: Annotated[
        int | None, typer.Option(metavar="L", help="The fewest sensors known to reach at least L.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Give the best known array at once, for up to 10,000 sensors."""
    show(rmra.design(sensors, aperture=aperture), as_json)
