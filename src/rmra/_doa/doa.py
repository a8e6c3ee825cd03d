"""`doa`: estimate directions of arrival from data or from a simulation."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, cast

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
from rmra._doa.channels import Channels, Failures, named_failures
from rmra._doa.data import Measurement, as_numbers, by_rows, measure
from rmra._doa.estimators.music import Estimator
from rmra._doa.radar import RadarChannels
from rmra._doa.request import Method, Request
from rmra._doa.result import DoaResult, Remarks
from rmra._doa.sound.estimate import estimate_in_sound
from rmra._input.arrays import ArrayInput, Radar, radar_layouts
from rmra._input.grid import Layout
from rmra._input.notation.quantities import hertz, wave_speed
from rmra._input.recordings.sound import Sound

DEFAULT_SNR, DEFAULT_SNAPSHOTS = 10.0, 1000


@public
def doa(
    array: ArrayInput | Radar | None = None,
    *,
    data: ArrayLike | Sound | None = None,
    covariance: ArrayLike | None = None,
    simulate: Iterable[float] | Iterable[tuple[float, float]] | float | None = None,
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
    tx: ArrayInput | None = None,
    rx: ArrayInput | None = None,
    fail_tx: Failures = (),
    fail_rx: Failures = (),
    progress: Progress | None = None,
) -> DoaResult:
    """Estimate the directions of sources, say how sure each is, and find faulty sensors.

    Give exactly one of `data`, `covariance` and `simulate`. Angles are in degrees from broadside,
    positive towards the higher positions. On a planar array, whose positions are (x, y) pairs, they
    are azimuths, and each has an elevation.

    Args:
        array: The sensors' positions in grid steps, in the order of their channels, or a table or
            result that holds them or a radar's layout. Default: the radar of `tx` and `rx`.
        data: Complex snapshots with a row for each channel, or sound from `read_recording`. A
            radar's rows run through all receivers of the first transmitter, then of the second;
            a cube of transmitter by receiver by snapshot is read too. Default: none.
        covariance: The covariance matrix of the channels. Default: none.
        simulate: The angles, in degrees, of equally strong sources to simulate; on a plane,
            pairs of azimuth and elevation. Default: none.
        sources: How many sources to find, or "auto" to count them. Default: those simulated.
        fail: The positions, in grid steps, of sensors to leave out. "auto" among them leaves out
            the faulty ones that are found, and undoes a swap. Default: none.
        snr: Of each simulated source at each sensor, in dB. Default: 10.
        snapshots: How many to simulate, or how many a covariance holds. Default: 1,000 in a
            simulation, and unknown for a covariance.
        coupling: The mutual coupling to simulate. Default: none.
        seed: Of the simulation's random numbers. Default: 0.
        method: "smoothing" or "direct" for coarray MUSIC, or "ml" for maximum likelihood.
            Default: "auto", which is "smoothing" unless recorded data show its angles wrong,
            and on a plane "ml". Sound in a room has a method of its own.
        estimator: How MUSIC finds its peaks: "root" or "spectrum". Naming one chooses MUSIC.
            Default: "auto", which is "root" up to 64 lags.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Sound needs it. Default: what the array states.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: air for sound, and
            otherwise radio.
        recorded_at: The grid position of each channel in the data, or None for a channel that is
            no sensor. Default: the positions of `array`.
        sample_rate: In hertz, or such as "48kHz". It marks real `data` as sound. Default: that of
            a sound file.
        frequencies: The band of sound, as (low, high) in hertz. Default: up to the aliasing limit.
        window: Follow moving sound in windows of this many seconds. Default: nothing moves.
        tx: The positions of a MIMO radar's transmitters, in grid steps. Default: no radar.
        rx: Those of its receivers. Default: no radar.
        fail_tx: The positions of transmitters to leave out. One that is found faulty always is.
            Default: none.
        fail_rx: The same for receivers. Default: none.
        progress: Called with a label and the share done, 0 to 1, while sound is read.
            Default: none.

    Example:
        >>> result = rmra.doa([0, 1, 2, 3, 5, 6], simulate=[-20, 35], fail=2)
        >>> [round(angle) for angle in result.angles], result.model
        ([-20, 35], 'uncorrelated')
        >>> radar = rmra.doa(tx=[0, 4, 8], rx=[0, 1, 2, 3], simulate=10, fail_tx=4)
        >>> round(radar.angles[0]), radar.failed
        (10, (4, 5, 6, 7))
    """
    layout, channels = _array(array, tx, rx, pitch, recorded_at, fail, fail_tx, fail_rx)
    if sum(source is not None for source in (data, covariance, simulate)) != 1:
        raise RmraError(
            f"give exactly one of {arg('data')}, {arg('covariance')} and {arg('simulate')}"
        )
    truth = None if simulate is None else model.source_directions(simulate, channels.is_planar)
    if truth is None:
        _refuse(f"goes only with {arg('simulate')}", snr=snr, coupling=coupling or None)
    else:
        _refuse("goes only with recorded data", recorded_at=recorded_at, sample_rate=sample_rate)
        method = "smoothing" if method == "auto" and not channels.is_planar else method
    if channels.is_planar:
        _refuse("is simulated only on a line", coupling=coupling or None)
    if isinstance(channels, RadarChannels):
        sound = data if isinstance(data, Sound) else None
        _refuse("does not go with a radar", coupling=coupling or None, sample_rate=sample_rate)
        _refuse("is sound, and a radar takes complex snapshots", data=sound)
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
        sound = _as_sound(given, sample_rate, channels, remarks)
        return _told(_of_sound(request, sound, channels, layout, medium, frequencies, progress))

    reason = f"goes only with sound: a WAV file, or {arg('sample_rate')}"
    _refuse(reason, frequencies=frequencies, window=window)
    stated = grid.stated_spacing(layout, spacing, frequency, medium)
    if stated is None and layout.pitch is not None:
        remarks.warnings.append(grid.assumption())
    spacing = stated or grid.HALF_WAVELENGTH
    if channels.is_planar and not request.names_music:
        request = replace(request, method="ml")  # MUSIC has few lags for the elevation.
    narrowband.require_capacity(request, channels)  # Before any work.
    if truth is not None:
        return _told(_simulated(request, channels, truth, spacing, snr, snapshots, coupling, seed))
    assert given is not None
    if isinstance(channels, RadarChannels) and data is not None:
        given = channels.flattened(given, remarks.notes)
    measured = measure(given, channels, data is None, request.sources or 1, remarks)
    if snapshots is not None:
        if measured.snapshots is not None:
            raise RmraError(f"{arg('snapshots')} goes with a covariance or a simulation")
        measured = replace(measured, snapshots=whole_number(snapshots, arg("snapshots"), 1))
    return _told(narrowband.estimate(request, measured, spacing))


def _array(
    array: ArrayInput | Radar | None,
    tx: ArrayInput | None,
    rx: ArrayInput | None,
    pitch: float | str | None,
    recorded_at: ArrayInput | None,
    fail: Failures,
    fail_tx: Failures,
    fail_rx: Failures,
) -> tuple[Layout, Channels]:
    """The grid, and the channels of a line of sensors or of a radar."""
    if (array is None) == (tx is None) or (tx is None) != (rx is None):
        raise RmraError(f"give an array, or else both {arg('tx')} and {arg('rx')} of a radar")
    if array is not None and (
        both := radar_layouts(
            getattr(array, "radar", array), None if hasattr(array, "tx") else pitch
        )
    ):
        array, (tx, rx) = None, both
    if array is not None:
        antennas = {"fail_tx": fail_tx, "fail_rx": fail_rx}
        named = {
            name: value for name, value in antennas.items() if any(named_failures(value, name))
        }
        _refuse(f"goes only with a radar, of {arg('tx')} and {arg('rx')}", **named)
        layout = model.sensor_layout(cast("ArrayInput", array), pitch, planar=True)
        return layout, Channels.of(layout.positions, fail, recorded_at)
    assert tx is not None and rx is not None
    _refuse(
        f"does not go with a radar: {arg('tx')} and {arg('rx')} give the order",
        recorded_at=recorded_at,
    )
    sides = model.radar_sides(tx, rx, pitch)
    channels = RadarChannels.between(sides[0].positions, sides[1].positions, fail, fail_tx, fail_rx)
    return model.common_grid(sides), channels


def _simulated(
    request: Request,
    channels: Channels,
    truth: model.Floats,
    spacing: float,
    snr: float | None,
    snapshots: int | None,
    coupling: Coupling | None,
    seed: int,
) -> DoaResult:
    snr = DEFAULT_SNR if snr is None else snr
    snapshots = model.snapshot_count(DEFAULT_SNAPSHOTS if snapshots is None else snapshots)
    rng = np.random.default_rng(whole_number(seed, arg("seed"), 0))
    positions = [position for position in channels.recorded if position is not None]
    mixing = model.response(positions, truth, spacing, coupling)[channels.rows]
    matrix = model.simulate_covariance(mixing, model.noise_power(snr), snapshots, rng)
    result = narrowband.estimate(request, Measurement(channels, matrix, snapshots), spacing, truth)
    used = [position for position in channels.alive if position not in result.failed]
    return replace(result, crb=rms_bound(used, truth, spacing, snr, snapshots))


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
    data: ArrayLike | Sound, sample_rate: float | str | None, channels: Channels, remarks: Remarks
) -> Sound:
    size = len(channels.recorded)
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
            f"the recording has {sound.channels:,} channels for {size} sensors. "
            f"{channels.count_advice(sound.channels)}"
        )
    return sound


def _of_sound(
    request: Request,
    sound: Sound,
    channels: Channels,
    layout: Layout,
    medium: str | float | None,
    frequencies: Iterable[float | str] | str | None,
    progress: Progress | None,
) -> DoaResult:
    pitch, remarks = layout.pitch, request.remarks
    if pitch is None and layout.spacing:
        raise RmraError(
            "the positions are in wavelengths, but sound has many; give them as lengths or as "
            "grid steps"
        )
    if pitch is None:
        raise RmraError(f"sound needs the length of a grid step, such as {arg('pitch', '4cm')}")
    if medium is None:
        remarks.warnings.append(f"The medium is assumed to be air; {arg('medium')} states it.")
    speed = wave_speed("air" if medium is None else medium)
    remarks.notes.append(f"The grid step is {pitch:g} m, and the wave speed {speed:g} m/s.")
    return estimate_in_sound(request, sound, channels, pitch, speed, frequencies, progress)


def _told(result: DoaResult) -> DoaResult:
    """The command prints the warnings with the result, and a program may never look."""
    for warning in () if on_command_line() else result.warnings:
        warn(warning)
    return result
