"""The `discover` command."""

from pathlib import Path

import rmra
from rmra._cli.files import Files
from rmra._cli.output import Json, progress_bar
from rmra._cli.search_options import Heuristic, Rules, Sensors
from rmra._cli.shared import option


def command(
    *,
    sensors: Sensors,
    run: Heuristic,
    start: list[str] | None = option("An array of any size to build on. Repeatable.", "ARRAY"),
    start_file: list[Path] | None = option("A file of such arrays. Repeatable."),
    rules: Rules,
    files: Files,
    as_json: Json = False,
) -> None:
    """Look for a long array at a size past the reach of a proof."""
    from rmra._input.reader import read_array, read_arrays

    given = [*map(read_array, start or ()), *(a for f in start_file or () for a in read_arrays(f))]
    with progress_bar() as progress:
        result = rmra.discover(
            sensors, start=given, progress=progress, **vars(run), **rules.keywords()
        )
    files.finish(result, as_json)
