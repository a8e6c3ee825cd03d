"""The `design` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._cli.array_options import is_file, standard_input
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.output import INTERRUPTED, Json, Picture, check_picture, progress_bar, show
from rmra._cli.search_options import Fold, Rules
from rmra._cli.wave_options import GridPitch, HalfWave


def command(
    *,
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="The number of sensors.")
    ] = None,
    aperture: Annotated[
        str | None,
        typer.Option(metavar="L", help="The fewest sensors to reach L, or a plane such as 31x7."),
    ] = None,
    length: Annotated[
        str | None,
        typer.Option("--length", help="Fill this length, such as 60mm, or 120mmx30mm for a plane."),
    ] = None,
    sites: Annotated[
        list[str] | None,
        typer.Option(metavar="POS", help="Where a sensor may go, such as 0:63, or a file."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="POS", help="Sensors that must stay: steps, lengths or a file."),
    ] = None,
    forbid: Annotated[
        list[str] | None,
        typer.Option(metavar="POS", help="Where no sensor may go, such as 5,17 or 48m:52m."),
    ] = None,
    max_weight: Annotated[
        list[str] | None,
        typer.Option(metavar="LAG=W", help="At most W pairs at this lag. Repeatable."),
    ] = None,
    wave: HalfWave,
    pitch: GridPitch = None,
    fold: Fold = 2,
    prefer: Annotated[
        str | None,
        typer.Option(help="Rank equally long arrays by coupling, sidelobes or survival."),
    ] = None,
    failure_rate: FailureRate = "0.02",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Search for S seconds.  [default: a fixed amount of work]"),
    ] = None,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Give the best array for a size, an aperture, a length or your sites."""
    check_picture(output)
    names: dict[str, Any] = {"prefer": prefer}  # The library checks it.
    with progress_bar() as progress:
        result = rmra.design(
            sensors,
            aperture=aperture,
            length=length,
            sites=_places(sites),
            require=_places(require),
            forbid=_places(forbid),
            max_weight=Rules(max_weight=max_weight).keywords()["max_weight"],
            pitch=pitch,
            fold=fold,
            failure_rate=rate(failure_rate) or 0,
            time_limit=time_limit,
            progress=progress,
            **vars(wave),
            **names,
        )
    if output:
        rmra.plot(result, output)
    show(result, as_json, INTERRUPTED if result.stopped_by == "interrupt" else 0)


def _places(texts: list[str] | None) -> list[Any] | None:
    """Each value is typed text, a file's name, or - for standard input."""
    if texts is None:
        return None
    return [standard_input() if t == "-" else Path(t) if is_file(t) else t for t in texts]
