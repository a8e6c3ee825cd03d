"""The `doa` command."""

import re
from pathlib import Path
from typing import Any, cast

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._cli.array_options import Source, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.output import Json, Picture, check_picture, progress_bar, show
from rmra._cli.shared import option


def command(
    *,
    source: Source,
    tx: str | None = option("A MIMO radar's transmitters, or a file of them.", "LIST"),
    rx: str | None = option("A MIMO radar's receivers, or a file of them.", "LIST"),
    data: list[Path] | None = option(
        "Snapshots or sound, a channel per sensor: .npy, .npz, .mat, CSV or WAV. "
        "Repeat it for a file per channel."
    ),
    covariance: Path | None = option("The covariance matrix of the channels, in place of --data."),
    data_variable: str | None = option("Its variable in a .mat or .npz file."),
    recorded_at: list[str] | None = option(
        "Each channel's grid position, or none, if not the array's own.", "POSITIONS"
    ),
    sources: str | None = option("How many sources to find, or auto.", "K"),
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
    sample_rate: str | None = option("The data is sound, sampled at this rate.", "RATE"),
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
    recording = _read(data, data_variable)
    has_size = getattr(array["array"], "virtual", array["array"]).metres is not None
    if data and has_size and step.frequency is None and step.spacing is None:
        step.frequency = _stated_frequency(data, data_variable, recording)
    with progress_bar() as progress:
        result = rmra.doa(
            **array,
            data=recording,
            covariance=_read(covariance, data_variable),
            recorded_at=numbers(recorded_at, "--recorded-at", allow_none=True, pairs=True)
            if recorded_at
            else None,
            simulate=numbers(simulate, "--simulate", pairs=True) if simulate else None,
            sources=None if sources is None else _count(sources),
            fail=_failures(fail),
            fail_tx=_failures(fail_tx),
            fail_rx=_failures(fail_rx),
            snr=snr,
            snapshots=snapshots,
            frequencies=frequencies,
            sample_rate=sample_rate,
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


def _read(file: Path | list[Path] | None, variable: str | None) -> Any:
    return rmra.read_recording(file, data_variable=variable) if file else None


def _stated_frequency(files: list[Path], take: str | None, recording: Any) -> str | None:
    """The carrier that SigMF files state for their complex samples."""
    from rmra._input.recordings.sigmf import stated_frequency

    is_complex = hasattr(recording, "dtype") and recording.dtype.kind == "c"
    hertz = stated_frequency(list(map(str, files)), take) if is_complex else None
    if hertz is None:
        return None
    tell(f"took the frequency to be {hertz:,.10g} Hz, the recording's core:frequency")
    return str(hertz)


def _count(text: str) -> Any:
    if text.strip().lower() == "auto":
        return "auto"
    try:
        return int(text)
    except ValueError:
        raise RmraError(f"--sources takes a whole number or auto, not {text!r}") from None


def _failures(texts: list[str] | None) -> list[str]:
    """The library reads the texts, but takes "auto" only as an item of its own."""
    rest = [re.sub(r"(?i)\bauto\b,?", "", text) for text in texts or ()]
    named = [text.strip(" ,") for text in rest if text.strip(" ,")]
    return named if rest == (texts or []) else [*named, "auto"]
