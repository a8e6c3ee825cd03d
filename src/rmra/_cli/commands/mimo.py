"""The `mimo` commands."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._base.atomic import check_writable
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.array_options import Pitch, Reading
from rmra._cli.output import INTERRUPTED, Json, progress_bar, show
from rmra._cli.search_options import Seed, Threads
from rmra._cli.wave_options import GridPitch, HalfWave

HELP = "Check and design MIMO radar arrays that survive an antenna failure."

_PICTURES, _LAYOUTS = (".png", ".svg", ".pdf"), (".csv", ".json", ".mat")


@dataclass
class _Files:
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            help="Write the layout (.csv, .json, .mat) or draw it (.png, .svg, .pdf). Repeatable.",
        ),
    ] = None

    def __post_init__(self) -> None:
        for path in self.output or ():
            if path.suffix.lower() not in (known := _LAYOUTS + _PICTURES):
                raise RmraError(f"--output must end in one of {', '.join(known)}: {path}")
            check_writable(path)

    def finish(self, result: "rmra.MimoResult", as_json: bool, status: int = 0) -> None:
        """The result is printed first, so that a file that cannot be written does not lose it."""
        try:
            show(result, as_json, status)
        finally:
            for path in self.output or ():
                is_picture = path.suffix.lower() in _PICTURES
                tell(str(rmra.plot(result, path) if is_picture else rmra.export(result, path)))


def _list(role: str) -> Any:
    return typer.Option(metavar="LIST", help=f"The {role}' positions, or a file of them.")


def _fail(role: str) -> Any:
    return typer.Option(metavar="POS", help=f"Fail the {role} at this grid position. Repeatable.")


def _limit(what: str, example: str) -> Any:
    return typer.Option(metavar="STEPS", help=f"{what}, in grid steps or as a length: {example}.")


def check(
    *,
    tx: Annotated[str | None, _list("transmitters")] = None,
    rx: Annotated[str | None, _list("receivers")] = None,
    file: Annotated[
        Path | None, typer.Option(help="Read both, named tx and rx, from this file.")
    ] = None,
    fail_tx: Annotated[list[str] | None, _fail("transmitter")] = None,
    fail_rx: Annotated[list[str] | None, _fail("receiver")] = None,
    pitch: Pitch = None,
    wave: HalfWave,
    files: _Files,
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
    result = rmra.mimo_check(
        reading.radar(pitch, wave.pitch(), tx=tx, rx=rx),
        fail_tx=fail_tx or (),
        fail_rx=fail_rx or (),
        **vars(wave),
    )
    files.finish(result, as_json)


def design(
    *,
    transmitters: Annotated[int, typer.Argument(metavar="M", help="The number of transmitters.")],
    receivers: Annotated[int, typer.Argument(metavar="N", help="The number of receivers.")],
    coarray: Annotated[
        str, typer.Option(help="difference, for the most lags; sum, for the most elements.")
    ] = "difference",
    max_aperture: Annotated[str | None, _limit("The virtual array's longest span", "60mm")] = None,
    min_gap_tx: Annotated[str, _limit("The least gap between transmitters", "4mm")] = "1",
    min_gap_rx: Annotated[str, _limit("The least gap between receivers", "4mm")] = "1",
    wave: HalfWave,
    pitch: GridPitch = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds to run at most.  [default: 50, without --rounds]"),
    ] = None,
    seed: Seed = 0,
    rounds: Annotated[
        int | None,
        typer.Option(help="Run the heuristic alone, this long; with a seed, it repeats exactly."),
    ] = None,
    threads: Threads = None,
    files: _Files,
    as_json: Json = False,
) -> None:
    """Place M transmitters and N receivers to survive a failure."""
    chosen: Any = coarray  # The library checks it.
    with progress_bar() as progress:
        result = rmra.mimo_design(
            transmitters,
            receivers,
            coarray=chosen,
            max_aperture=max_aperture,
            min_gap_tx=min_gap_tx,
            min_gap_rx=min_gap_rx,
            pitch=pitch,
            time_limit=time_limit,
            seed=seed,
            rounds=rounds,
            threads=threads,
            progress=progress,
            **vars(wave),
        )
    files.finish(result, as_json, INTERRUPTED if result.stopped_by == "interrupt" else 0)


SUBCOMMANDS = {"check": check, "design": design}
