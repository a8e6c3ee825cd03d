"""The `doa` command."""

from pathlib import Path
from typing import Annotated

import typer

import rmra
from rmra._cli.array_options import Fail, Pitch, Source, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, Picture, Processing, check_picture
from rmra._cli.output import Json, show


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    data: Annotated[
        Path | None, typer.Option(help="Snapshots, one row per sensor, as .npy or .mat.")
    ] = None,
    covariance: Annotated[Path | None, typer.Option(help="Or their covariance matrix.")] = None,
    data_variable: Annotated[str | None, typer.Option(help="Its variable in a .mat file.")] = None,
    sources: Annotated[
        int | None, typer.Option(metavar="K", help="How many sources to find.")
    ] = None,
    simulate: Annotated[list[str] | None, typer.Option(metavar="ANGLES", help=ANGLES_HELP)] = None,
    snr: Annotated[
        float | None,
        typer.Option(help="Per source and sensor, in dB; inf for no noise.  [default: 10]"),
    ] = None,
    snapshots: Annotated[
        int | None, typer.Option(help="Snapshots to simulate.  [default: 1000]")
    ] = None,
    fail: Fail = None,
    processing: Processing,
    model: CouplingOptions,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Estimate directions of arrival with coarray MUSIC."""
    from rmra._formats.matrices import read_data

    check_picture(output)
    result = rmra.doa(
        source.array(pitch),
        data=read_data(data, data_variable) if data else None,
        covariance=read_data(covariance, data_variable) if covariance else None,
        simulate=numbers(simulate, "--simulate") if simulate else None,
        sources=sources,
        fail=numbers(fail, "--fail"),
        snr=snr,
        snapshots=snapshots,
        **processing.keywords(model),
    )
    if output:
        rmra.plot(result, output)
    show(result, as_json)
