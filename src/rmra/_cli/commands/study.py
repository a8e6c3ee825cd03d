"""The `study` command."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Reading, Source, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.output import Json, Picture, check_picture, progress_bar, show


def command(
    *,
    arrays: Annotated[
        list[str] | None, typer.Argument(metavar="[ARRAY]...", help="Arrays, each in quotes.")
    ] = None,
    file: Annotated[
        list[Path] | None, typer.Option(help="Read an array from this. Repeatable.")
    ] = None,
    reading: Reading,
    step: GridStep,
    name: Annotated[
        list[str] | None, typer.Option(help="A name for each array, in order. Repeatable.")
    ] = None,
    simulate: Annotated[list[str], typer.Option(metavar="ANGLES", help=ANGLES_HELP)],
    snr: Annotated[
        list[str] | None,
        typer.Option(metavar="DB", help="Levels, such as -10:5:20.  [default: 10]"),
    ] = None,
    snapshots: Annotated[int, typer.Option(help="Snapshots per trial.")] = 1000,
    trials: Annotated[int, typer.Option(help="Trials per failure and level.")] = 50,
    method: Annotated[str, typer.Option(help=METHODS_HELP)] = "smoothing",
    processing: Processing,
    model: CouplingOptions,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Measure direction finding under each single failure."""
    check_picture(output)
    texts = [text for text in arrays or () if text != "-"]
    # A bare number is no array, so the words are one array that was typed without quotes.
    if any(text.strip(" [](){},;+-−").replace(".", "").isdigit() for text in texts):
        texts = [" ".join(texts)]
    sources = reading.sources(texts, file)
    if not sources or "-" in (arrays or ()):
        sources.append(Source(**vars(reading), typed=arrays and ["-"]))
    found = [source.layout(step.pitch, or_steps=True) for source in sources]
    if name and len(set(name)) != len(found):
        raise RmraError(f"give one distinct --name for each of the {len(found)} arrays")
    with progress_bar() as progress:
        result = rmra.study(
            dict(zip(dict.fromkeys(name), found, strict=True)) if name else found,
            numbers(simulate, "--simulate"),
            snr=numbers(snr or ["10"], "--snr"),
            snapshots=snapshots,
            trials=trials,
            method=cast("Any", method),
            progress=progress,
            **vars(step),
            **processing.keywords(model),
        )
    if output:
        rmra.plot(result, output)
    show(result, as_json)
