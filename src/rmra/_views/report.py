"""`report`: one self-contained HTML page about an array."""

import hashlib
import json
import math
import os
from base64 import b64encode
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape
from itertools import islice
from string import Template
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._base.lengths import along_grid, length_text
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._base.version import __version__
from rmra._core.coupling import Coupling, coefficients
from rmra._core.lattice import Lattice, Place, Places, along_x, aperture_text
from rmra._core.survival import USUAL_RATE, survival_text
from rmra._doa.doa import apart_from_auto, doa
from rmra._doa.result import DoaResult
from rmra._input.arrays import ArrayInput
from rmra._input.recordings.sound import Sound
from rmra._judge.aim import Aim, diameter
from rmra._judge.beam import beam_wave, measure
from rmra._judge.beam_result import BeamResult, beam_blocks, conditions, decibels, degrees
from rmra._judge.check import check
from rmra._judge.check_result import VERDICT_WORDS, CheckResult, Verdict, group_table, plain_verdict
from rmra._judge.repairs import Repair, repair_blocks
from rmra._mimo.check import describe
from rmra._model.array import as_array, failed_places, grid_positions, grouped, sensor_names
from rmra._model.board import Sides
from rmra._model.groups import GroupsInput, section_of
from rmra._model.naming import Failed
from rmra._model.radar import HasAntennas, Radar, radar_in, refuse
from rmra._model.wave import Wave
from rmra._views import beam_plot, radar_report, sensor_map
from rmra._views.beam_plot import NARROW, NEAR, curve
from rmra._views.health import Health
from rmra._views.page import asset, image, without_controls
from rmra._views.style import drawable, drawing_unit

_MOST_ROWS = 20
_MOST_OCTAVES = 7  # Of a recording's band, which may start at 0 Hz, over which the beam is drawn.
_WEIGHTS_KEY = {
    "line": "Grey shows the healthy array, the dashed line marks two pairs, and ✕ marks a hole. "
    '<span id="merged" hidden>Where lags share a bar, it is dark up to their least weight and '
    "light up to their greatest.</span>",
    "plane": "The lag in x runs to the right, and that in y upward. Orange is one pair, and the "
    "blues are 2, 3, 5 and 10 or more. A blank is a hole, and ✕ marks one that a failure opened.",
}
_LINE_BEAM = '<svg id="beam" viewBox="0 0 960 250" role="img" aria-label="The beam pattern"></svg>'


@dataclass(frozen=True)
class ReportResult(Result):
    """The page that was written. `verdict` is on the healthy array.

    Off a grid there is none, and `aperture` is the greatest distance between sensors, in metres.
    """

    output: str
    sensors: int
    aperture: Place | float
    verdict: Verdict | None
    failed: Places = ()
    repairs: tuple[Repair, ...] = ()

    def _summary(self) -> Iterator[Block]:
        verdict = VERDICT_WORDS[self.verdict] if self.verdict else "off any grid"
        now = f" Out of order: {listing(self.failed, 12)}." if self.failed else ""
        when = " when healthy" if self.failed and self.verdict else ""
        yield Text(f"Wrote {self.output}: {self.sensors} sensors, {verdict}{when}.{now}")
        yield from repair_blocks(self.repairs)


@public
def report(
    array: ArrayInput | HasAntennas,
    output: PathLike,
    *,
    title: str | None = None,
    coupling: Coupling | None = None,
    pitch: float | str | None = None,
    failure_rate: float = USUAL_RATE,
    steer: float | Iterable[float] = 0.0,
    spacing: float | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    groups: GroupsInput | None = None,
    group_size: int | None = None,
    section: int | None = None,
    resolution: Sides | None = None,
    fov: Sides | None = None,
    antenna_size: Sides | None = None,
    horizontal: bool = False,
    frequencies: Iterable[float | str] | str | None = None,
    fail: Failed = (),
    data: ArrayLike | Sound | DoaResult | None = None,
    sources: int | Literal["auto"] = "auto",
    sample_rate: float | str | None = None,
    recorded_at: ArrayInput | None = None,
) -> ReportResult:
    """Write a page that works offline, on which sensors can be failed by mouse or keyboard.

    It prints as a design record.

    Args:
        array: An `Array`, positions in grid steps, or a table or result that holds them. Or a MIMO
            radar, whose page shows its board and its worst failure, and has no controls. Nor has
            that of an array off a grid, whose sensors are named by their channels from 1.
        output: The HTML file to write.
        title: The page's heading. Default: the number of sensors and the aperture.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        failure_rate: The probability, 0 to 1, that each sensor fails. Default: 0.02.
        steer: The beam's direction in degrees from broadside, -90 to 90. For a planar array, its
            azimuth, or a pair of azimuth and elevation. Default: 0.
        spacing: The grid step in wavelengths. Default: that of the array or `frequency`, or 0.5.
        frequency: In hertz, or such as "3kHz". With a pitch, it gives `spacing`. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s. Default: radio.
        groups: As for `check`. Default: those of the array.
        group_size: As for `check`. Default: none.
        section: As for `check`. Default: none.
        resolution: For a radar, as in `mimo_check`. Default: its own, or the first null.
        fov: Likewise. Default: its own, or 90.
        antenna_size: Likewise. Default: its own, or one grid step.
        horizontal: As for `beam`. Default: False.
        frequencies: A band of sound, for the beam and for `data`. Default: that of the recording.
        fail: The sensors that are known to have failed, as `Array.without` takes them. Default:
            none.
        data: A recording as `doa` takes it, or the result of `doa`. The page then has a row for
            each channel, and ranks the repair of every fault. Default: `array`, if it is such a
            result.
        sources: As for `doa`. Default: "auto".
        sample_rate: As for `doa`. Default: that of a sound file.
        recorded_at: As for `doa`. Default: the positions of `array`.

    Returns:
        A `ReportResult`: the file's name, the verdict, and the repairs, the best first.

    Raises:
        RmraError: If the array is not valid or too large to draw, or the file cannot be written.

    Example:
        >>> rmra.report([0, 1, 2, 3, 5, 6], "record.html").verdict
        'robust'
    """
    check_writable(output)
    terms = {"resolution": resolution, "fov": fov, "antenna_size": antenna_size}
    unfit: dict[str, Any] = {"coupling": coupling, "group_size": group_size, "section": section}
    unfit["steer"] = np.any(np.array(steer, dtype=object) != 0) or None
    unfit["failure_rate"] = failure_rate != USUAL_RATE or None
    unfit |= {"horizontal": horizontal or None, "frequencies": frequencies, "data": data}
    unfit["fail"] = None if isinstance(fail, tuple | list) and not fail else fail
    # A recording of sound has a medium, but no one frequency.
    wave = Wave.of(frequency, medium) if frequency is not None else Wave()
    if radar := radar_in(array, pitch, wave, unfit, groups=groups, spacing=spacing, **terms):
        layout = describe(radar)
        _write(output, radar_report.page(layout, title))
        antennas = len(layout.tx) + len(layout.rx)  # Those at the ends are always essential.
        return ReportResult(os.fspath(output), antennas, layout.aperture, "not-two-fold")
    if data is None and isinstance(array, DoaResult) and not isinstance(array._hardware, Radar):
        data = array
        array = data.array
    # As `doa` reads them.
    or_steps = data is not None or frequencies is not None or bool(horizontal)
    given = as_array(cast(ArrayInput, array), pitch, or_steps=or_steps, anywhere=True)
    sensors = grouped(given, groups, group_size, section)
    drawable(sensor_names(sensors), "report")
    reading: dict[str, Any] = {"sample_rate": sample_rate, "recorded_at": recorded_at}
    fail, is_auto = apart_from_auto(fail)
    if is_auto and data is None:
        raise RmraError(f"{arg('fail', 'auto')} needs a recording, {arg('data')}")
    if data is None or isinstance(data, DoaResult):
        counted = None if sources == "auto" else sources
        refuse(f"goes only with a recording, {arg('data')}", sources=counted, **reading)
        heard = data
    else:
        if isinstance(data, Sound) or sample_rate is not None:
            reading["frequencies"] = frequencies
        else:
            reading |= {"frequency": frequency, "spacing": spacing}
        reading |= {"sources": sources, "medium": medium, "horizontal": horizontal}
        heard = doa(sensors, data=data, fail=[*failed_places(sensors, fail), "auto"], **reading)
    health = Health.of(sensors, fail, heard)
    if heard and heard.frequencies and sensors.metres is not None and spacing is None:
        low, high = heard.frequencies
        frequencies = max(low, high / 2**_MOST_OCTAVES), high
    wave = beam_wave(frequency, medium, frequencies)
    aim = None
    if sensors.positions or sensors.pitch or wave.frequency or spacing is not None:
        aim = Aim.of(sensors, steer, spacing, wave, horizontal or bool(heard and heard.horizontal))
    ranked = health.repairs()
    state = health.html(ranked) if heard or health.verdicts else ""
    failed = tuple(sorted(sensor_names(sensors)[channel] for channel in health.dead))
    if aim is None or sensors.positions is None:
        refuse(
            "is for lags, and so for an array on a grid",
            coupling=coupling or None,
            failure_rate=unfit["failure_rate"],
        )
        aperture = diameter(np.array(sensors.metres))
        heading = title or f"Array of {len(sensors)} sensors over {length_text(aperture)}"
        _write(output, without_controls(heading, _off_grid(health, state, aim)))
        return ReportResult(os.fspath(output), len(sensors), aperture, None, failed, ranked)
    model = coupling or Coupling()
    found = check(sensors, coupling=model, failure_rate=failure_rate)
    _write(output, _with_controls(found, measure(sensors, (), aim), model, title, failed, state))
    return ReportResult(
        os.fspath(output), found.sensors, found.aperture, found.verdict, failed, ranked
    )


def _write(output: PathLike, page: str) -> None:
    with atomic_file(output) as file:
        file.write(page.encode(errors="replace"))


def _off_grid(health: Health, state: str, aim: Aim | None) -> Iterator[str]:
    """The parts of a page that need no lags. `state` is the section on health, if there is one."""
    array = health.array
    yield state or image(sensor_map.panel(array, {}), "The sensors")
    yield '<p class="hint">The sensors lie on no grid, so this page has no weights or holes.</p>'
    if aim is None:
        yield Text(f"The beam is shown only with {arg('frequency')} or a band of sound.").html()
    else:
        steered = measure(array, (), aim)
        yield "<h2>Beam of the healthy array</h2>"
        yield f'<p class="hint">Steered to {conditions(steered)}, with equal weights.</p>'
        yield _beam_pictures(steered)
        yield from (block.html() for block in beam_blocks(steered))
    metres = np.array(array.metres)
    unit, size = drawing_unit(np.ptp(metres, axis=0).max())
    labels = array.groups or [""] * len(array)
    rows = [
        (channel, *(f"{x / size:z.6g}" for x in place.round(9)), label)
        for channel, (place, label) in enumerate(zip(metres, labels, strict=True), 1)
    ]
    header = "channel", *(f"{axis} ({unit})" for axis in "xyz"), "group" if array.groups else ""
    yield f'<section id="places"><h2>Positions</h2>{Table(header, rows).html()}</section>'


def _with_controls(
    found: CheckResult,
    steered: BeamResult,
    model: Coupling,
    title: str | None,
    failed: Places,
    state: str,
) -> str:
    """The page of an array on a grid. It opens with the `failed` sensors marked so."""
    array, lattice = found.array, Lattice.around(found.positions)
    near = np.arange(min(model.band * lattice.stride, lattice.longest) + 1)
    numbered = lattice.numbers if lattice.planar else along_x
    data = {
        "positions": numbered(found.positions),
        "failedAtFirst": numbered(failed) if found.sensors - len(failed) > 1 else (),
        "groups": list(zip(found.group_labels, map(numbered, found.groups), strict=True)),
        "section": array.groups and section_of(grid_positions(array), array.groups),
        "plane": vars(lattice) if lattice.planar else None,
        "verdicts": VERDICT_WORDS,
        "couplingPower": (abs(coefficients(model, np.hypot(*lattice.steps(near)))) ** 2).tolist(),
        "beam": None if lattice.planar or steered.horizontal else _curve(steered),
    }
    kind = "plane" if lattice.planar else "line"
    script = "\n".join(asset(f"{part}.js") for part in ("analysis", "drawing", kind, "controls"))
    size = f"{found.sensors} sensors, aperture {aperture_text(found.aperture)}"
    if array.pitch:
        sides = (length_text(side * array.pitch) for side in np.atleast_1d(found.aperture))
        size = f"{found.sensors} sensors over {' by '.join(sides)}"
    return Template(asset("page.html")).substitute(
        title=escape(title or f"Array of {size}"),
        health=f"{state}<h2>The array when healthy</h2>" if state else "",
        verdict=escape(plain_verdict(found)),
        standing="good" if found.robust else "bad",
        key_figures=_key_figures(found, steered, array.pitch).html(),
        failures=(group_table(found) if found.groups else _failures(found)).html(),
        steering=f"Steered to {conditions(steered)}",
        weights_key=_WEIGHTS_KEY[kind],
        beam_picture=_beam_pictures(steered, is_scripted=bool(data["beam"])),
        beam="".join(block.html() for block in beam_blocks(steered)),
        array=_coordinates(found, array.pitch),
        coupling=f"|c₁| = {abs(model.c1):.3g}, up to lag {model.band}",
        version=__version__,
        data=json.dumps(data).replace("<", "\\u003c"),  # No label can end the script.
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _key_figures(found: CheckResult, steered: BeamResult, pitch: float | None) -> Table:
    sides = np.atleast_1d(found.aperture).tolist()
    aperture = f"{' by '.join(f'{side:,}' for side in sides)} grid steps"
    if pitch:
        lengths = " by ".join(length_text(side * pitch, 6) for side in sides)
        aperture += f" of {length_text(pitch, 6)}: {lengths}"
    chance = survival_text(found.survival or 0, found.survival_error)
    rate = f"each sensor fails with probability {found.failure_rate:g}"
    beamwidth = "Beamwidth (azimuth, elevation)" if len(sides) > 1 else "Beamwidth"
    part = "group" if found.groups else "sensor"
    facts = [
        ("Sensors", f"{found.sensors:,}"),
        ("Aperture", aperture),
        ("Guaranteed lags", f"{found.guaranteed_lags:,}: left whichever one {part} fails"),
        ("Survival", f"{chance}: the chance that the coarray is unchanged, if {rate}"),
        (beamwidth, degrees(steered.beamwidth)),
        ("Peak sidelobe", decibels(steered.peak_sidelobe)),
    ]
    return Table((), facts)


def _failures(found: CheckResult) -> Table:
    rows: list[tuple[object, str]] = [
        (listing([sensor]), listing(lags, 12))
        for sensor, lags in islice(found.lags_lost.items(), _MOST_ROWS)
    ]
    more = len(found.essential) - _MOST_ROWS
    if more > 0:
        rows.append((f"{more:,} more essential sensors", "at least one each"))
    if len(found.essential) < found.sensors:
        rows.append(("any other", "none"))
    return Table(("If this sensor fails", "these lags are lost"), rows)


def _coordinates(found: CheckResult, pitch: float | None) -> str:
    lines = {}
    if pitch:
        size = drawing_unit(np.ptp(found.positions) * pitch)
        unit, lengths = along_grid(found.positions, pitch, size)
        lines[f"Positions, in {unit}"] = " ".join(lengths)
    lines["Positions, in grid steps"] = listing(found.positions, found.sensors)
    if found.ies:
        lines["Gaps, in IES notation"] = found.ies
    return "\n".join(f"<p>{label}: <code>{text}</code></p>" for label, text in lines.items())


def _curve(steered: BeamResult) -> dict[str, object]:
    angles, levels = curve(steered.array, steered)
    width = steered.beamwidth or 180
    return {
        "angles": angles.round(4 - min(math.floor(math.log10(width)), 0)).tolist(),
        "levels": levels.round(2).tolist(),
        "steer": steered.steer,
        "closeUp": NEAR * width if width < NARROW else None,
        "peak": [steered.peak_sidelobe_angle, steered.peak_sidelobe],
    }


def _beam_pictures(steered: BeamResult, is_scripted: bool = False) -> str:
    """The page's script may draw the pattern of a line."""
    panels = beam_plot.panels(steered)
    pattern = _LINE_BEAM if is_scripted else image(panels["beam"], "The beam pattern", "beam")
    if steered.band:
        return pattern + image(panels["band"], "The beam against frequency", "band")
    return pattern
