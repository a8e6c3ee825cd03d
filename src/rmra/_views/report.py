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
from pathlib import Path
from string import Template
from typing import Any, cast

import numpy as np
from matplotlib.figure import Figure

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.lengths import along_grid, length_text
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._base.version import __version__
from rmra._core.coupling import Coupling, coefficients
from rmra._core.lattice import Place, along_x, aperture_text
from rmra._core.survival import USUAL_RATE, survival_text
from rmra._input.arrays import ArrayInput
from rmra._judge.beam import BeamResult, beam, beam_table, decibels, degrees, remarks, steering
from rmra._judge.check import check
from rmra._judge.check_result import VERDICT_WORDS, CheckResult, Verdict, group_table, plain_verdict
from rmra._mimo.check import describe
from rmra._model.array import as_array, grid_positions, grouped
from rmra._model.board import Sides
from rmra._model.groups import GroupsInput, section_of
from rmra._model.radar import HasAntennas, radar_in
from rmra._model.wave import Wave
from rmra._views import beam_plot, radar_report
from rmra._views.beam_plot import NARROW, NEAR, curve
from rmra._views.style import drawable, drawing_unit, png_url

_MOST_ROWS = 20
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
    """The page that was written."""

    output: str
    sensors: int
    aperture: Place
    verdict: Verdict

    def _summary(self) -> Iterator[Block]:
        yield Text(f"Wrote {self.output}: {self.sensors} sensors, {VERDICT_WORDS[self.verdict]}.")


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
) -> ReportResult:
    """Write a page that works offline, on which sensors can be failed by mouse or keyboard.

    It prints as a design record.

    Args:
        array: An `Array`, positions in grid steps, or a table or result that holds them. Or a MIMO
            radar, whose page shows its board and its worst failure, and has no controls.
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

    Returns:
        A `ReportResult`: the file's name, and the verdict.

    Raises:
        RmraError: If the array is not valid or too large to draw, or the file cannot be written.

    Example:
        >>> rmra.report([0, 1, 2, 3, 5, 6], "record.html").verdict
        'robust'
    """
    check_writable(output)
    terms = {"resolution": resolution, "fov": fov, "antenna_size": antenna_size}
    unfit: dict[str, Any] = {"coupling": coupling, "group_size": group_size, "section": section}
    unfit["steer"] = np.ravel(cast(Any, steer)).any() or None
    unfit["failure_rate"] = failure_rate != USUAL_RATE or None
    wave = Wave.of(frequency, medium)
    if radar := radar_in(array, pitch, wave, unfit, groups=groups, spacing=spacing, **terms):
        layout = describe(radar)
        page = radar_report.page(layout, title, _asset("page.html"))
        with atomic_file(output) as file:
            file.write(page.encode(errors="replace"))
        antennas = len(layout.tx) + len(layout.rx)  # Those at the ends are always essential.
        return ReportResult(os.fspath(output), antennas, layout.aperture, "not-two-fold")
    array = grouped(as_array(cast(ArrayInput, array), pitch), groups, group_size, section)
    lattice = drawable(grid_positions(array), "report")
    model = coupling or Coupling()
    found = check(array, coupling=model, failure_rate=failure_rate)
    steered = beam(array, steer=steer, spacing=spacing, frequency=frequency, medium=medium)
    near = np.arange(min(model.band * lattice.stride, lattice.longest) + 1)
    numbered = lattice.numbers if lattice.planar else along_x
    data = {
        "positions": numbered(found.positions),
        "groups": list(zip(found.group_labels, map(numbered, found.groups), strict=True)),
        "section": array.groups and section_of(grid_positions(array), array.groups),
        "plane": vars(lattice) if lattice.planar else None,
        "verdicts": VERDICT_WORDS,
        "couplingPower": (abs(coefficients(model, np.hypot(*lattice.steps(near)))) ** 2).tolist(),
        "beam": None if lattice.planar else _curve(steered),
    }
    kind = "plane" if lattice.planar else "line"
    script = "\n".join(_asset(f"{part}.js") for part in ("analysis", "drawing", kind, "controls"))
    size = f"{found.sensors} sensors, aperture {aperture_text(found.aperture)}"
    if array.pitch:
        sides = (length_text(side * array.pitch) for side in np.atleast_1d(found.aperture))
        size = f"{found.sensors} sensors over {' by '.join(sides)}"
    page = Template(_asset("page.html")).substitute(
        title=escape(title or f"Array of {size}"),
        verdict=escape(plain_verdict(found)),
        standing="good" if found.robust else "bad",
        key_figures=_key_figures(found, steered, array.pitch).html(),
        failures=(group_table(found) if found.groups else _failures(found)).html(),
        steering=(
            f"Steered to {steering(steered.steer)}, "
            f"with a grid step of {steered.spacing:.4g} wavelengths"
        ),
        weights_key=_WEIGHTS_KEY[kind],
        beam_picture=_beam_image(steered) if lattice.planar else _LINE_BEAM,
        beam=beam_table(steered).html() + "".join(Text(line).html() for line in remarks(steered)),
        array=_coordinates(found, array.pitch),
        coupling=f"|c₁| = {abs(model.c1):.3g}, up to lag {model.band}",
        version=__version__,
        data=json.dumps(data).replace("<", "\\u003c"),  # No label can end the script.
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_file(output) as file:
        file.write(page.encode(errors="replace"))
    return ReportResult(os.fspath(output), found.sensors, found.aperture, found.verdict)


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
    angles, levels = curve(steered.positions, steered)
    width = steered.beamwidth or 180
    return {
        "angles": angles.round(4 - min(math.floor(math.log10(width)), 0)).tolist(),
        "levels": levels.round(2).tolist(),
        "steer": steered.steer,
        "closeUp": NEAR * width if width < NARROW else None,
        "peak": [steered.peak_sidelobe_angle, steered.peak_sidelobe],
    }


def _beam_image(steered: BeamResult) -> str:
    figure = Figure(figsize=(5.6, 4.6), layout="constrained")
    beam_plot.draw(figure.subplots(), steered)
    return f'<img id="beam" alt="The beam pattern" src="{png_url(figure, 130)}">'


def _asset(name: str) -> str:
    return (Path(__file__).with_name("report_page") / name).read_text(encoding="utf-8")
