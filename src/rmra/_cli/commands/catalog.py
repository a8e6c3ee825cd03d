"""The `catalog` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, show


def command(
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="Show one size in full.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Re-check every array and claim.")
    ] = False,
    file: Annotated[
        Path | None, typer.Option(help="Use this catalogue, not the shipped one.")
    ] = None,
    add: Annotated[
        list[Path] | None,
        typer.Option(help="Merge the JSON of a search or discover run into --file. Repeatable."),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the best known arrays, with their evidence."""
    result = rmra.catalog(sensors, verify=verify, file=file, add=add or ())
    show(result, as_json, NEGATIVE_VERDICT if result.problems else 0)
