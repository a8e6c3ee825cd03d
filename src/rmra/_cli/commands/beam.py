"""The `beam` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.array_options import Fail, Pitch, Source, numbers
from rmra._cli.figure_options import BeamOptions
from rmra._cli.output import Json, show


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    fail: Fail = None,
    view: BeamOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also draw it: .png, .svg or .pdf.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure the beamwidth, sidelobes and grating lobes."""
    array = source.layout(pitch)
    result = rmra.beam(array, fail=numbers(fail, "--fail"), **view.keywords(array.pitch))
    if output:
        rmra.plot(result, output)
    show(result, as_json)
