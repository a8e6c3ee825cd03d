"""The `plot` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Fail, Pitch, Source
from rmra._cli.output import Json, show


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The picture: .png, .svg or .pdf.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            help="layout, weights, failures or beam; or apertures, which takes no array.  "
            "[default: the first four]"
        ),
    ] = None,
    fail: Fail = None,
    max_sensors: Annotated[int, typer.Option(help="Where the apertures plot ends.")] = 40,
    as_json: Json = False,
) -> None:
    """Draw an array, its weights, its failures and its beam."""
    if kind == "apertures" and (source.typed or source.file or fail):
        raise RmraError("--kind apertures draws the families, so it takes no array and no --fail")
    array = None if kind == "apertures" else source.array(pitch)
    show(rmra.plot(array, output, kind=kind, fail=fail or (), max_sensors=max_sensors), as_json)
