"""`doa`: estimate directions of arrival from data or from a simulation."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError, positive_number, whole_number
from rmra._base.lengths import length_text
from rmra._base.notices import warn
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg, on_command_line
from rmra._base.summary import listing
from rmra._core.coupling import Coupling
from rmra._core.lattice import Place
from rmra._doa import simulate as scene
from rmra._doa import stages
from rmra._doa.bound import rms_bound
from rmra._doa.directions import Floats
from rmra._doa.estimators.music import Estimator
from rmra._doa.model.snapshots import checked_music
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.recording import Recording
from rmra._doa.recording.snapshots import as_numbers, by_rows, read_snapshots
from rmra._doa.request import Method, Request
from rmra._doa.result import DoaResult
from rmra._input.arrays import ArrayInput, as_positions
from rmra._input.notation.quantities import hertz, wave_speed
from rmra._input.recordings.sound import Sound
from rmra._model.array import Array, changed, failed_channels, frame_of, sensor_names
from rmra._model.directions import Frame
from rmra._model.naming import Failed
from rmra._model.radar import (
    ROLE_NAMES,
    HasAntennas,
    Radar,
    as_radar,
    failed_antennas,
)
from rmra._model.wave import Wave, checked_band


@public
def doa(
    array: ArrayInput | HasAntennas | None = None,
    *,
    data: ArrayLike | Sound | None = None,
    covariance: ArrayLike | None = None,
    simulate: scene.Angles | None = None,
    sources: int | Literal["auto"] | None = None,
    fail: Failed = (),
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
    fail_tx: Failed = (),
    fail_rx: Failed = (),
    progress: Progress | None = None,
    horizontal: bool = False,
) -> DoaResult:
    """Estimate the directions of sources, say how sure each is, and find faulty sensors.

    Give exactly one of `data`, `covariance` and `simulate`. Angles are in degrees from broadside,
    positive towards the higher positions. On a planar array, whose positions are (x, y) pairs, they
    are azimuths, and each has an elevation. An `Array` may lie off any grid, in up to three
    dimensions; its sensors are then named by their channels, counted from 1.

    Args:
        array: An `Array` or a `Radar`; or positions in grid steps, in the order of their channels,
            or a table or result that holds them. Default: the radar of `tx` and `rx`.
        data: Complex snapshots with a row for each channel, or sound from `read_recording`. A
            radar's rows run through all receivers of the first transmitter, then of the second;
            a cube of transmitter by receiver by snapshot is read too. Default: none.
        covariance: The covariance matrix of the channels. Default: none.
        simulate: The angles, in degrees, of equally strong sources to simulate; on a plane,
            pairs of azimuth and elevation. Default: none.
        sources: How many sources to find, or "auto" to count them. Default: those simulated.
        fail: The sensors to leave out, as `Array.without` takes them. "auto" among them leaves out
            the faulty ones that are found, and undoes a swap. Default: none.
        snr: Of each simulated source at each sensor, in dB. Default: 10.
        snapshots: How many to simulate, or how many a covariance holds. Default: 1,000 in a
            simulation, and unknown for a covariance.
        coupling: The mutual coupling to simulate. Default: none.
        seed: Of the simulation's random numbers. Default: 0.
        method: "smoothing" or "direct" for coarray MUSIC, "ml" for maximum likelihood, or your own
            `function(array, covariance, sources)` that returns the angles; that gets an `Array` of
            the working sensors, and no sound. Default: "auto", which is "smoothing" unless recorded
            data show its angles wrong, and on a plane or off a grid "ml". Sound in a room has its
            own method.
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
        horizontal: Whether the azimuth runs anticlockwise from +x over 360°, and the elevation
            rises above the x-y plane. Default: False, but a solid array always does.

    Returns:
        The sources by ascending angle, the faults, and every reason for doubt. Each of its
        `warnings` is also raised as a `UserWarning`.

    Raises:
        RmraError: If the data do not suit the array, a channel that is not left out is empty, the
            sources are too many for the method, or your own method fails or returns no angles.

    Example:
        >>> result = rmra.doa([0, 1, 2, 3, 5, 6], simulate=[-20, 35], fail=2)
        >>> [round(angle) for angle in result.angles], result.model
        ([-20, 35], 'uncorrelated')
        >>> radar = rmra.doa(tx=[0, 4, 8], rx=[0, 1, 2, 3], simulate=10, fail_tx=4)
        >>> round(radar.angles[0]), radar.failed
        (10, (4, 5, 6, 7))
    """
    hardware = _hardware(array, tx, rx, pitch)
    frame = frame_of(scene.sensors_of(hardware), horizontal)
    channels = _channels(hardware, frame, recorded_at, fail, fail_tx, fail_rx)
    if sum(source is not None for source in (data, covariance, simulate)) != 1:
        raise RmraError(
            f"give exactly one of {arg('data')}, {arg('covariance')} and {arg('simulate')}"
        )
    given, truth = covariance if data is None else data, None
    if simulate is None:
        _refuse(f"goes only with {arg('simulate')}", snr=snr, coupling=coupling or None)
    else:
        _refuse("goes only with recorded data", recorded_at=recorded_at, sample_rate=sample_rate)
        truth = np.unique(scene.source_directions(simulate, frame), axis=0)
    window = None if window is None else positive_number(window, arg("window"))
    request = Request(_source_count(sources, truth), method, estimator, window)
    request.remarks.notes += _of_frame(channels.array, frame)

    if isinstance(given, Sound) or sample_rate is not None:
        _refuse("does not go with sound", covariance=covariance, snapshots=snapshots)
        reason = f"is for one frequency; sound takes {arg('pitch')} and {arg('frequencies')}"
        _refuse(reason, spacing=spacing, frequency=frequency)
        sound = _as_sound(request, given, sample_rate, channels)
        wave = _sound_wave(
            request, channels, medium, checked_band(frequencies, sound.sample_rate / 2)
        )
        sound = _with_progress(sound, progress) if progress else sound
        return _told(stages.from_sound(request, sound, channels, wave))

    reason = f"goes only with sound: a WAV file, or {arg('sample_rate')}"
    _refuse(reason, frequencies=frequencies, window=window)
    step = scene.grid_spacing(
        channels.array, frame, spacing, frequency, medium, request.remarks.warnings
    )
    channels = replace(channels, spacing=step)
    if spacing is not None and not channels.radar:  # The result's array keeps this unit too.
        channels = replace(channels, array=changed(channels.array, spacing=step))
    manifold = channels.manifold
    if method == "auto" and (manifold.axes > 1 or not manifold.is_lattice):
        if not request.names_music:
            request = replace(request, method="ml")  # MUSIC has few lags for the elevation.
    elif method == "auto" and truth is not None and np.isclose(manifold.coarsest_spacing, step):
        request = replace(request, method="smoothing")
    checked_music(request, channels)  # Too many sources are refused before any work.
    if truth is not None:
        return _told(_simulated(request, channels, truth, snr, snapshots, coupling, seed))
    recording = read_snapshots(request, given, channels, data is None, snapshots)
    return _told(stages.from_snapshots(request, recording))


def _of_frame(array: Array, frame: Frame) -> list[str]:
    """What the angles mean, where the axes alone do not say, and what is taken as flat."""
    notes, metres, axes = [], array.metres, frame.axes
    shape = "line" if len(frame.basis) == 1 else "plane"
    if frame.is_flat_and_horizontal:
        side = "above it" if frame.front[2] > 0.9 else f"towards {_vector(frame.front)}"
        notes.append(f"A flat array cannot tell its two sides apart; sources are put {side}.")
    if axes is None or metres is None or frame.is_solid:
        return notes
    own = frame.basis[:, : len(axes)].T @ axes
    if not frame.is_horizontal and np.abs(own).max(axis=1).min() < 1 - 1e-9:
        ways = " and elevations towards ".join(map(_vector, own))
        notes.append(f"The {shape} is tilted. From its broadside, angles rise towards {ways}.")
    centred = metres - metres.mean(axis=0)
    thickness = np.linalg.norm(centred - centred @ axes.T @ axes, axis=1).max()
    if thickness > 1e-3 * (frame.step or 1):
        distance = length_text(thickness, 2)
        notes.append(f"The sensors are within {distance} of a {shape}, and taken to lie in it.")
    return notes


def _vector(unit: Floats) -> str:
    return "({:z.3g}, {:z.3g}, {:z.3g})".format(*unit.round(3))


def _hardware(array: Any, tx: Any, rx: Any, pitch: float | str | None) -> Array | Radar:
    if (array is None) == (tx is None) or (tx is None) != (rx is None):
        raise RmraError(f"give an array, or else both {arg('tx')} and {arg('rx')} of a radar")
    if array is None:
        return as_radar(tx, rx, pitch, "dense")
    return scene.hardware_of(array, pitch)


def _channels(
    hardware: Array | Radar,
    frame: Frame,
    recorded_at: ArrayInput | None,
    fail: Failed,
    fail_tx: Failed,
    fail_rx: Failed,
) -> Channels:
    """Every channel but those that the three arguments name, with its row of the data."""
    array, (fail, is_auto) = scene.sensors_of(hardware), apart_from_auto(fail)
    positions, is_working = sensor_names(array), np.ones(len(array), dtype=bool)
    is_working[list(failed_channels(array, fail))] = False
    (tx, is_auto_tx), (rx, is_auto_rx) = apart_from_auto(fail_tx), apart_from_auto(fail_rx)
    radar = hardware if isinstance(hardware, Radar) else None
    if radar:
        by_antenna = is_working.reshape(len(radar.tx), len(radar.rx))
        for role, named, table in zip(
            ROLE_NAMES, (tx, rx), (by_antenna, by_antenna.T), strict=True
        ):
            try:
                table[list(failed_antennas(getattr(radar, role), named, role))] = False
            except RmraError as error:
                raise RmraError(str(error).replace("sensor", ROLE_NAMES[role])) from None
        _refuse("does not go with a radar, whose antennas give the order", recorded_at=recorded_at)
    else:
        reason = f"goes only with a radar, of {arg('tx')} and {arg('rx')}"
        _refuse(reason, fail_tx=tx or is_auto_tx or None, fail_rx=rx or is_auto_rx or None)
    rows = working = tuple(np.flatnonzero(is_working).tolist())
    recorded = positions if recorded_at is None else _recorded(recorded_at)
    if recorded_at is not None:
        absent = sorted({positions[each] for each in working}.difference(recorded))
        if absent:
            raise RmraError(f"{arg('recorded_at')} has no row for the sensor at {listing(absent)}")
        rows = tuple(recorded.index(positions[each]) for each in working)
    channels = Channels(array, radar, recorded, working, rows, is_auto or bool(radar), frame)
    channels.require_a_lag()
    return channels


def apart_from_auto(fail: Any) -> tuple[list[Any], bool]:
    """What is named beside "auto", and whether that is named."""
    items = list(fail) if np.iterable(fail) and not isinstance(fail, str) else [fail]
    named = [item for item in items if not (isinstance(item, str) and item == "auto")]
    return named, len(named) < len(items)


def _recorded(recorded_at: Any) -> tuple[Place | None, ...]:
    has_none = isinstance(recorded_at, list | tuple) and any(each is None for each in recorded_at)
    sensors = [each for each in recorded_at if each is not None] if has_none else recorded_at
    try:
        positions = as_positions(sensors, planar=True)
    except RmraError as error:
        cause = str(error).partition(". If ")[0].partition("; if ")[0]  # The advice is for arrays.
        raise RmraError(f"{arg('recorded_at')} takes grid positions: {cause}") from None
    if not has_none:
        return positions
    in_order = iter(positions)
    return tuple(None if each is None else next(in_order) for each in recorded_at)


def _simulated(
    request: Request,
    channels: Channels,
    truth: Floats,
    snr: float | None,
    snapshots: int | None,
    coupling: Coupling | None,
    seed: int,
) -> DoaResult:
    snr = scene.DEFAULT_SNR if snr is None else snr
    snapshots = scene.snapshot_count(scene.DEFAULT_SNAPSHOTS if snapshots is None else snapshots)
    mixing = scene.response(
        channels.radar or channels.array, channels.frame, truth, channels.spacing, coupling
    )
    drawn = scene.batches(mixing[list(channels.rows)], snr, snapshots, seed)
    covariance = np.asarray(sum(data @ data.conj().T for data in drawn) / snapshots)
    recording = Recording.of_covariance(channels, covariance, snapshots)
    result = stages.from_snapshots(request, recording, truth)
    positions = [sensor_names(channels.array)[each] for each in channels.working]
    used = channels.manifold.only(np.flatnonzero([p not in result.failed for p in positions]))
    return replace(result, crb=rms_bound(used, truth, snr, snapshots))


def _refuse(reason: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise RmraError(f"{arg(name)} {reason}")


def _source_count(sources: int | str | None, truth: Floats | None) -> int | None:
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
    request: Request, data: Any, sample_rate: float | str | None, channels: Channels
) -> Sound:
    if channels.radar:
        raise RmraError("the data are sound, and a radar takes complex snapshots")
    if request.method == "ml" or callable(request.method) or request.estimator == "root":
        named = arg("estimator", "root") if request.estimator == "root" else f"this {arg('method')}"
        raise RmraError(f"{named} works at one frequency, and not on sound; leave it out")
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
        samples = by_rows(as_numbers(data), size, request.remarks)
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


def _sound_wave(
    request: Request,
    channels: Channels,
    medium: str | float | None,
    band: tuple[float, float] | None,
) -> Wave:
    pitch, remarks = channels.frame.step or channels.array.pitch, request.remarks
    if pitch is None and channels.array.spacing:
        raise RmraError(
            "the positions are in wavelengths, but sound has many; give them as lengths or as "
            "grid steps"
        )
    if pitch is None:
        raise RmraError(f"sound needs the length of a grid step, such as {arg('pitch', '4cm')}")
    if medium is None:
        remarks.warnings.append(f"The medium is assumed to be air; {arg('medium')} states it.")
    speed = wave_speed("air" if medium is None else medium)
    if channels.array.positions is None:
        remarks.notes.append(f"The wave speed is {speed:g} m/s.")
    else:
        remarks.notes.append(f"The grid step is {pitch:g} m, and the wave speed {speed:g} m/s.")
    return Wave(speed=speed, band=band)


def _with_progress(sound: Sound, progress: Progress) -> Sound:
    """The same sound, which reports how far each pass through it has come."""
    passes = count(1)

    def blocks(size: int) -> Iterator[NDArray[Any]]:
        number, done = next(passes), 0
        label = f"reading, pass {number}" if number > 1 else "reading"
        for block in sound.blocks(size):
            yield block
            done += block.shape[1]
            progress(label, min(1, done / sound.length))

    return replace(sound, blocks=blocks)


def _told(result: DoaResult) -> DoaResult:
    """The command prints the warnings with the result, and a program may never look."""
    for warning in () if on_command_line() else result.warnings:
        warn(warning)
    return result
