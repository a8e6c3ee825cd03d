"""The `study` command."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.array_options import Grouping, Reading, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.entrant_options import Entrants
from rmra._cli.figure_options import rate
from rmra._cli.output import Json, check_picture, progress_bar, show
from rmra._cli.search_options import Threads

_TABLES, _PICTURES = (".csv", ".tex"), (".png", ".svg", ".pdf")


@dataclass
class SweptCoupling(CouplingOptions):
    # A list, where other commands take one.
    c1: Annotated[
        list[str] | None,
        typer.Option(
            "--c1", metavar="SIZES", help="Coupling between neighbours, such as 0.3 or 0:0.1:0.5."
        ),
    ] = None  # type: ignore[assignment]


def command(
    *,
    entrants: Entrants,
    simulate: Annotated[list[str], typer.Option(metavar="ANGLES", help=ANGLES_HELP)],
    snr: Annotated[
        list[str] | None,
        typer.Option(metavar="DB", help="Levels, such as -10:5:20.  [default: 10]"),
    ] = None,
    snapshots: Annotated[
        list[str] | None,
        typer.Option(metavar="COUNTS", help="Per trial, such as 10,100,1000.  [default: 1000]"),
    ] = None,
    failure_rate: Annotated[
        list[str] | None,
        typer.Option(metavar="P", help="Chances that each sensor fails in a trial, as 0,2%,5%."),
    ] = None,
    trials: Annotated[int, typer.Option(help="Trials per failure and setting.")] = 50,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            help="A figure (.pdf, .svg, .png) or a table (.csv, .tex). Repeatable.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(help=f"{METHODS_HELP} auto: smoothing for lines on a grid.")
    ] = "auto",
    processing: Processing,
    threads: Threads = None,
    reading: Reading,
    grouping: Grouping,
    step: GridStep,
    model: SweptCoupling,
    as_json: Json = False,
) -> None:
    """Measure direction finding under each single failure."""
    files = output or []
    if odd := [file for file in files if file.suffix.lower() not in _TABLES + _PICTURES]:
        raise RmraError(f"the name must end in .png, .svg, .pdf, .csv or .tex: {odd[0]}")
    pictures = [file for file in files if file.suffix.lower() in _PICTURES]
    for picture in pictures:
        check_picture(picture)
    options: dict[str, Any] = {
        "method": method,
        **vars(step),
        **vars(grouping),
        **processing.keywords(replace(model, c1=None)),
    }
    if model.c1:
        sizes = numbers(model.c1, "--c1")
        options["coupling"] = [replace(model, c1=size).model() for size in sizes]
    with progress_bar() as progress:
        result = rmra.study(
            simulate=numbers(simulate, "--simulate", pairs=True),
            snr=numbers(snr or ["10"], "--snr"),
            snapshots=numbers(snapshots or ["1000"], "--snapshots"),
            failure_rate=[each for text in failure_rate or ["0"] for each in _rates(text)],
            trials=trials,
            output=[file for file in files if file not in pictures],
            threads=threads,
            progress=progress,
            **entrants.keywords(reading, step.pitch, for_study=True),
            **options,
        )
    for picture in pictures:
        from rmra._views.study_plots import figure_for_a_paper

        rmra.plot(result, picture, kind=",".join(figure_for_a_paper(result)))
    if files:
        tell(f"wrote {', '.join(map(str, files))}")
    show(result, as_json)


def _rates(text: str) -> list[Any]:
    """A list or a range, of shares or of percentages."""
    if "%" not in text:
        return numbers([text], "--failure-rate")
    if ":" in text:
        return [each / 100 for each in numbers([text.replace("%", "")], "--failure-rate")]
    return [rate(each) for each in text.split(",")]
