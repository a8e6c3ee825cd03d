"""`report`: one self-contained HTML page about an array."""

import hashlib
import json
import math
import os
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import islice
from pathlib import Path
from string import Template

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import whole_number
from rmra._base.lengths import along_grid, length_text
from rmra._base.limits import MAX_DRAWN_APERTURE, MAX_DRAWN_SENSORS
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._base.version import __version__
from rmra._core.coupling import Coupling, coefficients
from rmra._core.survival import USUAL_RATE, survival_text
from rmra._input.arrays import ArrayInput, as_layout
from rmra._judge.beam import BeamResult, beam, beam_table, decibels, degrees, remarks
from rmra._judge.check import CheckResult, Verdict, check, plain_verdict
from rmra._views.beam_plot import NARROW, NEAR, curve

_MOST_ROWS = 20


@dataclass(frozen=True)
class ReportResult(Result):
    """The page that was written."""

    output: str
    sensors: int
    aperture: int
    verdict: Verdict

    def _summary(self) -> Iterator[Block]:
        yield Text(f"Wrote {self.output}: {self.sensors} sensors, {self.verdict}.")


@public
def report(
    array: ArrayInput,
    output: PathLike,
    *,
    title: str | None = None,
    coupling: Coupling | None = None,
    pitch: float | str | None = None,
    failure_rate: float = USUAL_RATE,
    steer: float = 0.0,
    spacing: float | None = None,
) -> ReportResult:
    """Write a page that works offline, on which sensors can be failed by mouse or keyboard.

    It prints as a design record.

    Args:
        array: The sensors' positions in grid steps, or a table or result that holds them.
        output: The HTML file to write.
        title: The page's heading. Default: the number of sensors and the aperture.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        failure_rate: The probability, 0 to 1, that each sensor fails. Default: 0.02.
        steer: The beam's direction in degrees from broadside, -90 to 90. Default: 0.
        spacing: The grid step in wavelengths. Default: that of positions in wavelengths, or 0.5.

    Example:
        >>> rmra.report([0, 1, 2, 3, 5, 6], "record.html").verdict
        'robust'
    """
    check_writable(output)
    layout = as_layout(array, pitch)
    positions = layout.positions
    whole_number(len(positions), "the number of sensors in a report", 2, MAX_DRAWN_SENSORS)
    whole_number(max(positions) - min(positions), "the aperture in a report", 1, MAX_DRAWN_APERTURE)
    model = coupling or Coupling()
    found = check(positions, coupling=model, failure_rate=failure_rate)
    steered = beam(layout, steer=steer, spacing=spacing)
    coupled = abs(coefficients(model, range(min(model.band, found.aperture) + 1))) ** 2
    data = {
        "positions": found.positions,
        "couplingPower": coupled.tolist(),
        "beam": _curve(steered),
    }
    script = _asset("report.js")
    page = Template(_asset("report.html")).substitute(
        title=escape(title or f"Array of {found.sensors} sensors, aperture {found.aperture:,}"),
        verdict=escape(plain_verdict(found)),
        standing="good" if found.robust else "bad",
        key_figures=_key_figures(found, steered, layout.pitch).html(),
        failures=_failures(found).html(),
        steering=(
            f"Steered to {steered.steer:g}°, with a grid step of {steered.spacing:.4g} wavelengths"
        ),
        beam=beam_table(steered).html() + "".join(Text(line).html() for line in remarks(steered)),
        array=_coordinates(found, layout.pitch),
        coupling=f"|c₁| = {abs(model.c1):.3g}, up to lag {model.band}",
        version=__version__,
        data=json.dumps(data),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_file(output) as file:
        file.write(page.encode(errors="replace"))
    return ReportResult(os.fspath(output), found.sensors, found.aperture, found.verdict)


def _key_figures(found: CheckResult, steered: BeamResult, pitch: float | None) -> Table:
    aperture = f"{found.aperture:,} grid steps"
    if pitch:
        aperture += f" of {length_text(pitch, 6)}: {length_text(found.aperture * pitch, 6)}"
    chance = survival_text(found.survival or 0, found.survival_error)
    rate = f"each sensor fails with probability {found.failure_rate:g}"
    facts = [
        ("Sensors", f"{found.sensors:,}"),
        ("Aperture", aperture),
        ("Guaranteed lags", f"{found.guaranteed_lags:,}: left whichever one sensor fails"),
        ("Survival", f"{chance}: the chance that the coarray is unchanged, if {rate}"),
        ("Beamwidth", degrees(steered.beamwidth)),
        ("Peak sidelobe", decibels(steered.peak_sidelobe)),
    ]
    return Table((), facts)


def _failures(found: CheckResult) -> Table:
    rows: list[tuple[object, str]] = [
        (sensor, listing(lags, 12)) for sensor, lags in islice(found.lags_lost.items(), _MOST_ROWS)
    ]
    if (more := len(found.essential) - _MOST_ROWS) > 0:
        rows.append((f"{more:,} more essential sensors", "at least one each"))
    if len(found.essential) < found.sensors:
        rows.append(("any other", "none"))
    return Table(("If this sensor fails", "these lags are lost"), rows)


def _coordinates(found: CheckResult, pitch: float | None) -> str:
    lines = {"Positions, in grid steps": " ".join(map(str, found.positions))}
    if pitch:
        unit, lengths = along_grid(found.positions, pitch)
        lines[f"Positions, in {unit}"] = " ".join(lengths)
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


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
