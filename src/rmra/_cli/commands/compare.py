"""The `compare` command."""

from pathlib import Path

import rmra
from rmra._cli.array_options import Pitch, Reading
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.entrant_options import Entrants
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.shared import option


def command(
    *,
    entrants: Entrants,
    reading: Reading,
    pitch: Pitch = None,
    failure_rate: FailureRate = None,
    coupling: CouplingOptions,
    output: Path | None = option("Write the table: .csv, .md or .tex."),
    format: str | None = option("csv, markdown or latex.  [default: from the file's name]"),
    as_json: Json = False,
) -> None:
    """Set the families, and your own arrays, side by side."""
    options = entrants.keywords(reading, pitch, for_study=False)
    options |= {"failure_rate": rate(failure_rate), "output": output, "format": format}
    with progress_bar() as progress:
        result = rmra.compare(coupling=coupling.model(), progress=progress, **options)
    show(result, as_json)
