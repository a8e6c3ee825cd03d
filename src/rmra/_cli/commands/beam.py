"""The `beam` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.array_options import Fail, Pitch, Source, numbers
from rmra._cli.figure_options import Spacing, Steer
from rmra._cli.output import Json, show


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    fail: Fail = None,
    steer: Steer = 0.0,
    spacing: Spacing = 0.5,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also draw it: .png, .svg or .pdf.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure the beamwidth, sidelobes and grating lobes."""
    array, failed = source.array(pitch), numbers(fail, "--fail")
    result = rmra.beam(array, steer=steer, fail=failed, spacing=spacing)
    if output:
        rmra.plot(result, output)
    show(result, as_json)
