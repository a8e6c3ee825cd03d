"""The `mimo` commands."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Pitch, Reading
from rmra._cli.commands.design import _places
from rmra._cli.files import Files
from rmra._cli.output import Json, progress_bar
from rmra._cli.radar_options import Angles, AntennaSize
from rmra._cli.search_options import Heuristic
from rmra._cli.shared import argument, option
from rmra._cli.wave_options import GridPitch, HalfWave

HELP = "Check and design MIMO radar arrays that survive an antenna failure."

_STEPS = "in grid steps or as a length"
_Groups = Annotated[
    str | None,
    option("A label for each transmitter, then receiver; alike ones fail together.", "LABELS"),
]


def check(
    *,
    tx: str | None = option("The transmitters' positions, or a file of them.", "LIST"),
    rx: str | None = option("The receivers' positions, or a file of them.", "LIST"),
    file: Path | None = option("Read both, named tx and rx, from this file."),
    fail_tx: list[str] | None = option("Fail the transmitter at this position. Repeatable.", "POS"),
    fail_rx: list[str] | None = option("Fail the receiver at this position. Repeatable.", "POS"),
    groups: _Groups = None,
    angles: Angles,
    antenna_size: AntennaSize = None,
    pitch: Pitch = None,
    wave: HalfWave,
    files: Files,
    reading: Reading,
    as_json: Json = False,
) -> None:
    """Show the virtual array, and what each antenna's failure costs."""
    if file and (tx is not None or rx is not None):
        raise RmraError("give --tx and --rx, or --file, not both")
    if tx is None and rx is None and (file or (sys.stdin and not sys.stdin.isatty())):
        tx = rx = str(file or "-")
    if tx is None or rx is None:
        raise RmraError("give both --tx and --rx, or a file that holds both with --file")
    radar = reading.radar(pitch, wave.half_wavelength(), tx=tx, rx=rx)
    result = rmra.mimo_check(
        radar,
        fail_tx=fail_tx or (),
        fail_rx=fail_rx or (),
        groups=groups,
        antenna_size=antenna_size,
        **vars(angles),
        **vars(wave),
    )
    files.finish(result, as_json)


@dataclass
class _Design(HalfWave):
    transmitters: int = argument("The number of transmitters.", "M")
    receivers: int = argument("The number of receivers.", "N")
    coarray: str = option(
        "difference, for the most lags; sum, for the most elements.", default="difference"
    )
    max_aperture: str | None = option(f"The virtual array's longest span, {_STEPS}: 60mm.", "STEPS")
    min_gap_tx: str = option(f"The least gap between transmitters, {_STEPS}: 4mm.", "STEPS", "1")
    min_gap_rx: str = option(f"The least gap between receivers, {_STEPS}: 4mm.", "STEPS", "1")
    pitch: GridPitch = None
    board: str | None = option(
        "Seek low sidelobes, with centres within 24x12, 47x23mm, or 60mm for rows.", "SIZE"
    )
    antenna_size: AntennaSize = None
    forbid: list[str] | None = option("A keep-out, such as (10:14,4:8), or 20:28mm on rows.", "POS")
    min_gap_tx_rx: str | None = option(
        "On a board, the least gap from a transmitter to a receiver.", "STEPS"
    )
    groups: _Groups = None
    fold: int = option("1 tunes a board's healthy pattern alone.", "K", default=2)


def design(
    options: _Design, angles: Angles, run: Heuristic, files: Files, as_json: Json = False
) -> None:
    """Place M transmitters and N receivers to survive a failure."""
    is_drawn = any(path.suffix.lower() == ".dxf" for path in files.output or ())
    if is_drawn and not (options.frequency or options.pitch):
        raise RmraError("a DXF is in millimetres, so it needs --frequency or --pitch")
    with progress_bar() as progress:
        given = vars(options) | vars(angles) | {"forbid": _places(options.forbid)}
        result = rmra.mimo_design(**given, **vars(run), progress=progress)
    files.finish(result, as_json)


SUBCOMMANDS = {"check": check, "design": design}
