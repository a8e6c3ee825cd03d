"""The `compare` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.array_options import Pitch, Reading
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.entrant_options import Entrants
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.output import Json, progress_bar, show


def command(
    *,
    entrants: Entrants,
    reading: Reading,
    pitch: Pitch = None,
    failure_rate: FailureRate = None,
    coupling: CouplingOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the table: .csv, .md or .tex.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="csv, markdown or latex.  [default: from the file's name]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set the families, and your own arrays, side by side."""
    options = entrants.keywords(reading, pitch, for_study=False) | {"format": format}
    with progress_bar() as progress:
        result = rmra.compare(
            coupling=coupling.model(),
            failure_rate=rate(failure_rate),
            output=output,
            progress=progress,
            **options,
        )
    show(result, as_json)
