"""The `doa` command."""

from pathlib import Path
from typing import Any, cast

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._cli.array_options import Source, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.output import Json, Picture, check_picture, progress_bar, show
from rmra._cli.recording_options import Recorded, failures
from rmra._cli.shared import option


def command(
    *,
    source: Source,
    tx: str | None = option("A MIMO radar's transmitters, or a file of them.", "LIST"),
    rx: str | None = option("A MIMO radar's receivers, or a file of them.", "LIST"),
    recorded: Recorded,
    covariance: Path | None = option("The covariance matrix of the channels, in place of --data."),
    fail: list[str] | None = option(
        "Leave out the sensor at this position (off a grid, of this channel), or auto: the faulty "
        "ones. Repeatable.",
        "POS",
    ),
    fail_tx: list[str] | None = option(
        "Leave out the transmitter at this position. Repeatable.", "POS"
    ),
    fail_rx: list[str] | None = option(
        "Leave out the receiver at this position. Repeatable.", "POS"
    ),
    step: GridStep,
    frequencies: str | None = option(
        "The band of sound.  [default: up to the aliasing limit]", "LOW:HIGH"
    ),
    window: float | None = option("Follow moving sound, in windows of this length.", "SECONDS"),
    simulate: list[str] | None = option(
        f"{ANGLES_HELP} On a plane, '(azimuth,elevation)'.", "ANGLES"
    ),
    snr: float | None = option("Per source and sensor, in dB; inf for no noise.  [default: 10]"),
    snapshots: int | None = option("Snapshots in the covariance, or to simulate.  [default: 1000]"),
    method: str = option(f"{METHODS_HELP} auto chooses from the data.", default="auto"),
    processing: Processing,
    model: CouplingOptions,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Estimate directions of arrival, and find a failed sensor."""
    check_picture(output)
    array = _array(source, tx, rx, step.pitch)
    recording = recorded.keywords(array["array"], step)
    with progress_bar() as progress:
        result = rmra.doa(
            **array,
            **recording,
            covariance=recorded.read(covariance),
            simulate=numbers(simulate, "--simulate", pairs=True) if simulate else None,
            fail=failures(fail),
            fail_tx=failures(fail_tx),
            fail_rx=failures(fail_rx),
            snr=snr,
            snapshots=snapshots,
            frequencies=frequencies,
            window=window,
            method=cast("Any", method),
            progress=progress,
            **vars(step),
            **processing.keywords(model),
        )
    if output:
        rmra.plot(result, output)
    for warning in result.warnings if as_json else ():  # The summary shows them itself.
        warn(warning)
    show(result, as_json)


def _array(source: Source, tx: str | None, rx: str | None, pitch: str | None) -> dict[str, Any]:
    """The library's `array`, or its `tx` and `rx`."""
    if tx is None and rx is None:
        return {"array": source.array_or_radar(pitch, or_steps=True)}
    if tx is None or rx is None or source.typed or source.file:
        raise RmraError("give both --tx and --rx, or else an array or a radar's --file")
    return {"array": source.radar(pitch, None, or_steps=True, tx=tx, rx=rx)}
