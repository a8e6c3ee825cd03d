"""The `doa` command."""

import re
from pathlib import Path
from typing import Annotated, Any, cast

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._cli.array_options import Source, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.output import Json, Picture, check_picture, progress_bar, show


def command(
    *,
    source: Source,
    data: Annotated[
        Path | None,
        typer.Option(
            help="Snapshots or sound, a channel per sensor: .npy, .npz, .mat, CSV or WAV."
        ),
    ] = None,
    covariance: Annotated[Path | None, typer.Option(help="Or their covariance matrix.")] = None,
    data_variable: Annotated[
        str | None, typer.Option(help="Its variable in a .mat or .npz file.")
    ] = None,
    recorded_at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POSITIONS", help="The grid position of each channel, if not the array's own."
        ),
    ] = None,
    sources: Annotated[
        str | None, typer.Option(metavar="K", help="How many sources to find, or auto.")
    ] = None,
    fail: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POS",
            help="Leave out the sensor at this grid position; auto is the suspect. Repeatable.",
        ),
    ] = None,
    step: GridStep,
    frequencies: Annotated[
        str | None,
        typer.Option(
            metavar="LOW:HIGH", help="The band of sound.  [default: up to the aliasing limit]"
        ),
    ] = None,
    sample_rate: Annotated[
        str | None, typer.Option(metavar="RATE", help="The data is sound, sampled at this rate.")
    ] = None,
    window: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Follow moving sound, in windows of this length."),
    ] = None,
    simulate: Annotated[list[str] | None, typer.Option(metavar="ANGLES", help=ANGLES_HELP)] = None,
    snr: Annotated[
        float | None,
        typer.Option(help="Per source and sensor, in dB; inf for no noise.  [default: 10]"),
    ] = None,
    snapshots: Annotated[
        int | None,
        typer.Option(help="Snapshots in the covariance, or to simulate.  [default: 1000]"),
    ] = None,
    method: Annotated[
        str, typer.Option(help=f"{METHODS_HELP} auto chooses from the data.")
    ] = "auto",
    processing: Processing,
    model: CouplingOptions,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Estimate directions of arrival with coarray MUSIC, and find a failed sensor."""
    check_picture(output)
    layout = source.layout(step.pitch, or_steps=True)
    with progress_bar() as progress:
        result = rmra.doa(
            layout.positions,
            data=_read(data, data_variable),
            covariance=_read(covariance, data_variable),
            recorded_at=numbers(recorded_at, "--recorded-at") if recorded_at else None,
            simulate=numbers(simulate, "--simulate") if simulate else None,
            sources=None if sources is None else _count(sources),
            fail=_failures(fail or []),
            snr=snr,
            snapshots=snapshots,
            frequencies=frequencies,
            sample_rate=sample_rate,
            window=window,
            method=cast("Any", method),
            progress=progress,
            **step.keywords([layout]),
            **processing.keywords(model),
        )
    if output:
        rmra.plot(result, output)
    for warning in result.warnings if as_json else ():  # The summary shows them itself.
        warn(warning)
    show(result, as_json)


def _read(file: Path | None, variable: str | None) -> Any:
    return file and rmra.read_recording(file, data_variable=variable)


def _count(text: str) -> Any:
    if text.strip().lower() == "auto":
        return "auto"
    try:
        return int(text)
    except ValueError:
        raise RmraError(f"--sources takes a whole number or auto, not {text!r}") from None


def _failures(texts: list[str]) -> list[Any]:
    rest = [re.sub(r"(?i)\bauto\b,?", "", text) for text in texts]
    named = numbers([text.strip(" ,") for text in rest if text.strip(" ,")], "--fail")
    return named + ["auto"] * (rest != texts)
