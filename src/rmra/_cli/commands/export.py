"""The `export` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._base.spelling import as_flags
from rmra._cli.array_options import Pitch, Source
from rmra._cli.output import Json, show
from rmra._cli.wave_options import GridPitch, HalfWave


def command(
    *,
    source: Source,
    input_pitch: Pitch = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file.  [default: standard output]")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="csv, json, mat, latex or xml.  [default: from the file's name]"),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(
            help="grid, wavelengths, metres or mm.  [default: metres if a length is known]"
        ),
    ] = None,
    wave: HalfWave,
    pitch: GridPitch = None,
    axis: Annotated[str, typer.Option(help="The axis that the array lies on: x, y or z.")] = "x",
    as_json: Json = False,
) -> None:
    """Write an array or a radar as CSV, JSON, MATLAB, LaTeX or Acoular XML."""
    # The library checks these.
    names: dict[str, Any] = {"format": format, "unit": unit, "axis": axis}
    half_wave = wave.pitch()
    with as_flags(pitch="--input-pitch"):  # Here --pitch is the pitch of the output.
        array = source.array_or_radar(input_pitch, half_wave)
    show(rmra.export(array, output, pitch=pitch, **vars(wave), **names), as_json)
