"""The `discover` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.output import Json, progress_bar
from rmra._cli.search_options import Rules, Seed, Sensors, Threads, show_search


def command(
    *,
    sensors: Sensors,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds to run.  [default: 50, without --rounds]"),
    ] = None,
    seed: Seed = 0,
    rounds: Annotated[
        int | None, typer.Option(help="Rounds to run; with a seed, this repeats a result exactly.")
    ] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="ARRAY", help="An array of any size to build on. Repeatable."),
    ] = None,
    start_file: Annotated[
        list[Path] | None, typer.Option(help="A file of such arrays. Repeatable.")
    ] = None,
    rules: Rules,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Look for a long array at a size past the reach of a proof."""
    from rmra._input.reader import read_array, read_arrays

    given = [*map(read_array, start or ()), *(a for f in start_file or () for a in read_arrays(f))]
    with progress_bar() as progress:
        result = rmra.discover(
            sensors,
            time_limit=time_limit,
            seed=seed,
            rounds=rounds,
            start=given,
            threads=threads,
            progress=progress,
            **rules.keywords(),
        )
    show_search(result, as_json)
