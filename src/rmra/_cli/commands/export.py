"""The `export` command."""

from dataclasses import dataclass
from pathlib import Path

import rmra
from rmra._base.errors import RmraError
from rmra._base.spelling import as_flags
from rmra._cli.array_options import Pitch
from rmra._cli.output import Json, show
from rmra._cli.radar_options import AntennaSize, ArrayOrRadar
from rmra._cli.shared import option
from rmra._cli.wave_options import GridPitch, HalfWave


@dataclass
class Options(HalfWave):
    output: Path | None = option("The file.  [default: standard output]")
    format: str | None = option(
        "csv, json, mat, latex or xml; for a radar's board, placement or dxf.  "
        "[default: from the file's name]"
    )
    unit: str | None = option(
        "grid, wavelengths, metres or mm.  [default: metres if a length is known]"
    )
    pitch: GridPitch = None
    axis: str = option("The axis that the array lies on: x, y or z.", default="x")
    antenna_size: AntennaSize = None


def command(
    source: ArrayOrRadar, options: Options, input_pitch: Pitch = None, as_json: Json = False
) -> None:
    """Write an array or a radar as CSV, JSON, MATLAB, LaTeX, Acoular XML or DXF."""
    with as_flags(pitch="--input-pitch"):  # Here --pitch is the pitch of the output.
        try:
            array = source.subject(input_pitch, options)
        except RmraError:
            if input_pitch or not options.pitch:
                raise
            array = source.subject(options.pitch, options)  # Lengths, as other commands read them.
    show(rmra.export(array, **vars(options)), as_json)
