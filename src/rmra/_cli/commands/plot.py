"""The `plot` command."""

from pathlib import Path

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Fail, Grouping, Pitch
from rmra._cli.output import Json, show
from rmra._cli.radar_options import Angles, AntennaSize, ArrayOrRadar
from rmra._cli.shared import option
from rmra._cli.wave_options import HalfWave, Medium


def command(
    *,
    source: ArrayOrRadar,
    pitch: Pitch = None,
    grouping: Grouping,
    output: Path = option("The picture: .png, .svg or .pdf.", default=...),
    kind: str | None = option(
        "layout, weights, failures or beam; or apertures, which takes no array. For a radar: "
        "board, virtual, beam, failure, antennas, coarray or costs.  [default: the first four]"
    ),
    fail: Fail = None,
    max_sensors: int = option("Where the apertures plot ends.", default=40),
    family: list[str] | None = option("For that plot: families, or your own template.", "NAMES"),
    angles: Angles,
    antenna_size: AntennaSize = None,
    frequency: str | None = option(
        "Of an array's beam. A radar's grid is half its wavelength.", "F"
    ),
    medium: Medium = None,
    as_json: Json = False,
) -> None:
    """Draw an array or a radar, its failures and its beam."""
    if kind == "apertures" and (source.typed or source.file or source.tx or fail):
        raise RmraError("--kind apertures draws the families, so it takes no array and no --fail")
    wave = HalfWave(frequency, medium)
    array = (
        None
        if kind == "apertures" or (family and not source.typed)
        else source.subject(pitch, wave)
    )
    options = vars(grouping) | vars(angles) | vars(wave) | {"antenna_size": antenna_size}
    options["family"] = family or None
    drawn = rmra.plot(array, output, kind=kind, fail=fail or (), max_sensors=max_sensors, **options)
    show(drawn, as_json)
