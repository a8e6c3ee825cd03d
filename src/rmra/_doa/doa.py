"""`doa`: estimate directions of arrival from data or from a simulation."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError, positive_number, whole_number
from rmra._base.notices import warn
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg, on_command_line
from rmra._core.coupling import Coupling
from rmra._doa import grid, model, narrowband
from rmra._doa.bound import rms_bound
from rmra._doa.channels import Channels, Failures
from rmra._doa.data import Measurement, as_numbers, by_rows, measure
from rmra._doa.estimators.music import Estimator
from rmra._doa.request import Method, Request
from rmra._doa.result import DoaResult, Remarks
from rmra._doa.sound import wideband
from rmra._input.arrays import ArrayInput
from rmra._input.notation.quantities import hertz, wave_speed
from rmra._input.recordings.sound import Sound

DEFAULT_SNR, DEFAULT_SNAPSHOTS = 10.0, 1000


@public
def doa(
    array: ArrayInput,
    *,
    data: ArrayLike | Sound | None = None,
    covariance: ArrayLike | None = None,
    simulate: Iterable[float] | float | None = None,
    sources: int | Literal["auto"] | None = None,
    fail: Failures = (),
    snr: float | None = None,
    snapshots: int | None = None,
    coupling: Coupling | None = None,
    seed: int = 0,
    method: Method = "auto",
    estimator: Estimator = "auto",
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    recorded_at: ArrayInput | None = None,
    sample_rate: float | str | None = None,
    frequencies: Iterable[float | str] | str | None = None,
    window: float | None = None,
    progress: Progress | None = None,
) -> DoaResult:
    """Estimate the angles of uncorrelated sources with coarray MUSIC, and find a faulty sensor.

    Give one of `data` (a row of snapshots per sensor, in the order of `array` or of
    `recorded_at`), its `covariance` (with its `snapshots`, if known), or angles to `simulate`
    with `snr` in dB (10), `snapshots` (1,000), `coupling` and `seed`. `sources="auto"` counts the
    sources. The rows of the sensors in `fail` are ignored, and "auto" there is the suspect.

    The grid step is `spacing` wavelengths (0.5), or `pitch` at a `frequency` in a `medium`.
    Sound is real `data` with a `sample_rate`, or a WAV file from `read_recording`. It needs
    `pitch` and `medium`, and `frequencies` may give its band as (low, high).
    """
    layout = model.sensor_layout(array, pitch)
    channels = Channels.of(layout.positions, fail, recorded_at)
    if sum(source is not None for source in (data, covariance, simulate)) != 1:
        raise RmraError(
            f"give exactly one of {arg('data')}, {arg('covariance')} and {arg('simulate')}"
        )
    truth = None if simulate is None else np.sort(model.source_angles(simulate))
    if truth is None:
        _refuse(f"goes only with {arg('simulate')}", snr=snr, coupling=coupling or None)
    else:
        _refuse("goes only with recorded data", recorded_at=recorded_at, sample_rate=sample_rate)
    remarks = Remarks()
    window = None if window is None else positive_number(window, arg("window"))
    request = Request(_source_count(sources, truth), method, estimator, remarks, window)
    given = covariance if data is None else data

    if isinstance(given, Sound) or sample_rate is not None:
        _refuse("does not go with sound", covariance=covariance, snapshots=snapshots)
        _refuse(
            f"is for one frequency; sound takes {arg('pitch')} and {arg('frequencies')}",
            spacing=spacing,
            frequency=frequency,
        )
        assert given is not None
        sound = _as_sound(given, sample_rate, len(channels.recorded), remarks)
        transit = _transit(layout.pitch, medium, remarks)
        return _told(wideband.estimate(request, sound, channels, transit, frequencies, progress))

    _refuse(
        f"goes only with sound: a WAV file, or {arg('sample_rate')}",
        frequencies=frequencies,
        window=window,
    )
    stated = grid.grid_spacing(spacing, layout.pitch, frequency, medium)
    if stated is None and layout.pitch is not None:
        remarks.warnings.append(grid.assumption())
    spacing = stated or grid.HALF_WAVELENGTH
    request.music(channels)  # Too many sources are refused before any work.
    if given is not None:
        measured = measure(given, channels, data is None, request.sources or 1, remarks)
        if snapshots is not None:
            if measured.snapshots is not None:
                raise RmraError(f"{arg('snapshots')} goes with a covariance or a simulation")
            measured = replace(measured, snapshots=whole_number(snapshots, arg("snapshots"), 1))
        return _told(narrowband.estimate(request, measured, spacing))

    assert truth is not None
    snr = DEFAULT_SNR if snr is None else snr
    snapshots = model.snapshot_count(DEFAULT_SNAPSHOTS if snapshots is None else snapshots)
    rng = np.random.default_rng(whole_number(seed, arg("seed"), 0))
    mixing = model.response(layout.positions, truth, spacing, coupling)[channels.rows]
    matrix = model.simulate_covariance(mixing, model.noise_power(snr), snapshots, rng)
    result = narrowband.estimate(request, Measurement(channels, matrix, snapshots), spacing, truth)
    used = [position for position in layout.positions if position not in result.failed]
    return _told(replace(result, crb=rms_bound(used, truth, spacing, snr, snapshots)))


def _refuse(reason: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise RmraError(f"{arg(name)} {reason}")


def _source_count(sources: int | str | None, truth: model.Floats | None) -> int | None:
    if isinstance(sources, str):
        if sources != "auto":
            raise RmraError(f"{arg('sources')} takes a whole number or 'auto', not {sources!r}")
        return None
    if sources is not None:
        return whole_number(sources, arg("sources"), 1)
    if truth is None:
        raise RmraError(
            f"say how many sources to look for, with {arg('sources')}; "
            f"{arg('sources', 'auto')} counts them"
        )
    return len(truth)


def _as_sound(
    data: ArrayLike | Sound, sample_rate: float | str | None, size: int, remarks: Remarks
) -> Sound:
    try:
        rate = None if sample_rate is None else hertz(sample_rate)
    except RmraError:
        raise RmraError(f"{arg('sample_rate')} takes a rate such as 48kHz") from None
    if isinstance(data, Sound):
        if rate not in (None, data.sample_rate):
            raise RmraError(f"the file states its own sample rate, {data.sample_rate:g} Hz")
        sound = data
    else:
        samples = by_rows(as_numbers(data), size, remarks)
        if samples.ndim != 2 or samples.dtype.kind == "c" or np.ma.is_masked(samples):
            raise RmraError(f"{arg('sample_rate')} is for a matrix of real samples, with no mask")
        assert rate
        sound = Sound.of(samples, rate)
    if sound.channels != size:
        raise RmraError(
            f"the recording has {sound.channels:,} channels for {size} sensors; "
            f"{arg('recorded_at')} gives the position of each channel, if it has others too"
        )
    return sound


def _transit(pitch: float | None, medium: str | float | None, remarks: Remarks) -> float:
    """The seconds that sound takes over one grid step."""
    if pitch is None:
        raise RmraError(f"sound needs the length of a grid step, such as {arg('pitch', '4cm')}")
    if medium is None:
        remarks.warnings.append(f"The medium is assumed to be air; {arg('medium')} states it.")
    speed = wave_speed("air" if medium is None else medium)
    remarks.notes.append(f"The grid step is {pitch:g} m, and the wave speed {speed:g} m/s.")
    return pitch / speed


def _told(result: DoaResult) -> DoaResult:
    """The command prints the warnings with the result, and a program may never look."""
    for warning in () if on_command_line() else result.warnings:
        warn(warning)
    return result
