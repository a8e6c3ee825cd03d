"""The `design` command."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

import rmra
from rmra._cli.array_options import CoarrayKind, Section, is_file, standard_input
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.files import Files
from rmra._cli.output import BAD_INPUT, Json, progress_bar
from rmra._cli.search_options import Fold, MaxWeight, weight_limits
from rmra._cli.shared import argument, option
from rmra._cli.wave_options import GridPitch, HalfWave


@dataclass
class Options(HalfWave):
    sensors: int | None = argument("The number of sensors.", "[N]", default=None)
    aperture: str | None = option("The fewest sensors to reach L, or a plane such as 31x7.", "L")
    length: str | None = option("Fill this length, such as 60mm, or 120mmx30mm for a plane.")
    sites: list[str] | None = option("Where a sensor may go, such as 0:63, or a file.", "POS")
    require: list[str] | None = option("Sensors that must stay: steps, lengths or a file.", "POS")
    forbid: list[str] | None = option("Where no sensor may go, such as 5,17 or 48m:52m.", "POS")
    max_weight: MaxWeight = None
    pitch: GridPitch = None
    fold: Fold = 2
    group_size: int | None = option("Wire them too, K to a group, so that any group may fail.", "K")
    section: Section = None
    coarray: CoarrayKind = "difference"
    prefer: str | None = option("Rank equally long arrays by coupling, sidelobes or survival.")
    failure_rate: FailureRate = "0.02"
    time_limit: float | None = option(
        "Search for S seconds.  [default: a fixed amount of work]", "S"
    )

    def keywords(self) -> dict[str, Any]:
        places = {name: _places(getattr(self, name)) for name in ("sites", "require", "forbid")}
        limits, chance = weight_limits(self.max_weight), rate(self.failure_rate) or 0
        return vars(self) | places | {"max_weight": limits, "failure_rate": chance}


def command(options: Options, files: Files, as_json: Json = False) -> None:
    """Give the best array for a size, an aperture, a length or your sites."""
    from rmra._design.answers import NothingFound

    status = 0
    try:
        with progress_bar() as progress:
            result = rmra.design(**options.keywords(), progress=progress)
    except NothingFound as error:
        if error.best is None:
            raise
        typer.echo(f"Error: {error}", err=True)
        result, status = error.best, BAD_INPUT
    files.finish(result, as_json, status)


def _places(texts: list[str] | None) -> list[Any] | None:
    """Each value is typed text, a file's name, or - for standard input."""
    if texts is None:
        return None
    return [standard_input() if t == "-" else Path(t) if is_file(t) else t for t in texts]
