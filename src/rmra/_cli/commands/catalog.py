"""The `catalog` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show
from rmra._cli.search_options import Threads


def command(
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="Show one size in full.")
    ] = None,
    fold: Annotated[
        int | None, typer.Option(metavar="K", help="The catalogue of fold 1, 2 (the default) or 3.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Re-check every array and claim.")
    ] = False,
    file: Annotated[
        Path | None, typer.Option(help="Use this catalogue, not the shipped one.")
    ] = None,
    add: Annotated[
        list[Path] | None,
        typer.Option(
            help="Merge into --file a checkpoint, which is audited first, or the JSON of "
            "search, discover or another catalogue. Repeatable."
        ),
    ] = None,
    sample: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Audit this share of a checkpoint, 0 to 1, and not all."
        ),
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """List the best known arrays, with their evidence."""
    with progress_bar() as progress:
        result = rmra.catalog(
            sensors,
            verify=verify,
            file=file,
            add=add or (),
            fold=fold,
            sample=sample,
            threads=threads,
            progress=progress,
        )
    show(result, as_json, NEGATIVE_VERDICT if result.problems else 0)
