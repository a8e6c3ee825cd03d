"""The `compare` command."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Pitch, Reading, Source
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.output import Json, progress_bar, show


def command(
    *,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[N] [ARRAY]...",
            help="The size of the families, by default that of your first array; and your own "
            "arrays, each in quotes. - reads standard input.",
        ),
    ] = None,
    file: Annotated[
        list[Path] | None, typer.Option(help="Read an array of yours from this. Repeatable.")
    ] = None,
    reading: Reading,
    pitch: Pitch = None,
    name: Annotated[
        list[str] | None, typer.Option(help="A name for each of your arrays, in order. Repeatable.")
    ] = None,
    failure_rate: FailureRate = None,
    coupling: CouplingOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the table: .csv, .md or .tex.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="csv, markdown or latex.  [default: from the file's name]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set all families, and your own arrays, side by side."""
    sensors, texts = _size_and_arrays(words or [], reading.ies)
    sources = reading.sources(texts, file)
    if sensors is None and not sources:
        sources = [Source(**vars(reading))]
    found = [source.layout(pitch) for source in sources]
    names = name or [source.file.stem for source in sources if source.file]
    if name and not len(set(name)) == len(name) == len(found):
        raise RmraError(f"give one distinct --name for each of your {len(found)} arrays")
    options: dict[str, Any] = {"format": format}  # The library checks it.
    with progress_bar() as progress:
        result = rmra.compare(
            sensors,
            arrays=dict(zip(names, found, strict=True)) if len(set(names)) == len(found) else found,
            coupling=coupling.model(),
            failure_rate=rate(failure_rate),
            output=output,
            progress=progress,
            **options,
        )
    show(result, as_json)


def _size_and_arrays(words: list[str], are_gaps: bool) -> tuple[int | None, list[str]]:
    """One bare number is the size. Several are one array, typed without quotes."""
    bare = [word for word in words if re.fullmatch(r"[\s\[({]*[-+−]?[\d.]+[a-z]*[\s\])},;]*", word)]
    if len(bare) == 1 and re.fullmatch(r"\s*[-+]?\d{1,9}\s*", bare[0]):
        return int(bare[0]), [word for word in words if word != bare[0]]
    if len(bare) < 2:
        return None, words
    if words[0].isdecimal() and len(words[0]) < 10:
        # It may be a size before the array, and it cannot be both.
        falls = words[1].strip().lstrip("-").isdecimal() and int(words[1][:9]) < int(words[0])
        if int(words[0]) == len(words) if are_gaps else falls:
            raise RmraError(
                f"{words[0]} may be the size or part of the array; put the array in quotes"
            )
    return None, [" ".join(words)]
