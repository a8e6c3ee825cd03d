"""The `design` command."""

from typing import Annotated, Any

import typer

import rmra
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.output import Json, show
from rmra._cli.search_options import Fold
from rmra._cli.wave_options import GridPitch, HalfWave


def command(
    *,
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="The number of sensors.")
    ] = None,
    aperture: Annotated[
        int | None, typer.Option(metavar="L", help="The fewest sensors known to reach at least L.")
    ] = None,
    length: Annotated[
        str | None,
        typer.Option("--length", help="Fill this length, such as 60mm, to its last grid step."),
    ] = None,
    wave: HalfWave,
    pitch: GridPitch = None,
    fold: Fold = 2,
    prefer: Annotated[
        str | None,
        typer.Option(help="Rank equally long arrays by coupling, sidelobes or survival."),
    ] = None,
    failure_rate: FailureRate = "0.02",
    as_json: Json = False,
) -> None:
    """Give the best known array for a size, an aperture or a length."""
    names: dict[str, Any] = {"prefer": prefer}  # The library checks it.
    result = rmra.design(
        sensors,
        aperture=aperture,
        length=length,
        pitch=pitch,
        fold=fold,
        failure_rate=rate(failure_rate) or 0,
        **vars(wave),
        **names,
    )
    show(result, as_json)
