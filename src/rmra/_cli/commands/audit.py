"""The `audit` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show
from rmra._cli.search_options import Seed, Threads


def command(
    checkpoint: Annotated[
        Path, typer.Argument(metavar="CHECKPOINT", help="A file that search --checkpoint wrote.")
    ],
    sample: Annotated[
        float,
        typer.Option(metavar="SHARE", help="The share of its units to search again, 0 to 1."),
    ] = 0.02,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Check a search's checkpoint with a second engine."""
    with progress_bar() as progress:
        result = rmra.audit(
            checkpoint, sample=sample, seed=seed, threads=threads, progress=progress
        )
    show(result, as_json, 0 if result.passed else NEGATIVE_VERDICT)
