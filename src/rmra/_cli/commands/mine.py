"""The `mine` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._cli.array_options import numbers
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Fold


def command(
    sizes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SIZES]...", help="Sizes to search, such as 11:17."),
    ] = None,
    file: Annotated[
        list[Path] | None,
        typer.Option(help="Arrays, one per line, or the JSON of search or catalog. Repeatable."),
    ] = None,
    slack: Annotated[int, typer.Option(help="Also use arrays this far below each optimum.")] = 0,
    rank: Annotated[str, typer.Option(help="aperture or coupling.")] = "aperture",
    top: Annotated[int, typer.Option(help="How many templates to list.")] = 20,
    fold: Fold = 2,
    as_json: Json = False,
) -> None:
    """Infer closed forms from arrays of several sizes."""
    from rmra._input.reader import read_arrays

    arrays = [array for each in file or () for array in read_arrays(each)]
    order: Any = rank  # The library checks it.
    with progress_bar() as progress:
        wanted = numbers(sizes, "the sizes")
        result = rmra.mine(
            wanted, arrays=arrays, slack=slack, rank=order, top=top, fold=fold, progress=progress
        )
    show(result, as_json)
