"""The `mine` command."""

from pathlib import Path
from typing import Any

import rmra
from rmra._cli.array_options import numbers
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Fold
from rmra._cli.shared import argument, option


def command(
    sizes: list[str] | None = argument(
        "Sizes to search, such as 11:17.", "[SIZES]...", default=None
    ),
    file: list[Path] | None = option(
        "Arrays, one per line, or the JSON of search or catalog. Repeatable."
    ),
    slack: int = option("Also use arrays this far below each optimum.", default=0),
    rank: str = option("aperture or coupling.", default="aperture"),
    top: int = option("How many templates to list.", default=20),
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
