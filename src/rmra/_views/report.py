"""`report`: one self-contained HTML page about an array."""

import hashlib
import json
import os
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path
from string import Template

from rmra._base.atomic import PathLike, atomic_file
from rmra._base.errors import whole_number
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Text
from rmra._core.check import Verdict, check, plain_verdict
from rmra._core.coupling import Coupling, coefficients
from rmra._core.positions import ArrayInput, as_positions

MAX_SENSORS, MAX_APERTURE = 500, 100_000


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
) -> ReportResult:
    """Write a page that works offline, on which sensors can be failed by mouse or keyboard."""
    positions = as_positions(array)
    whole_number(len(positions), "the number of sensors in a report", 2, MAX_SENSORS)
    whole_number(max(positions) - min(positions), "the aperture in a report", 1, MAX_APERTURE)
    model, found = coupling or Coupling(), check(positions)
    coupled = abs(coefficients(model, range(min(model.band, found.aperture) + 1))) ** 2
    script = _asset("report.js")
    page = Template(_asset("report.html")).substitute(
        title=escape(title or f"Array of {found.sensors} sensors, aperture {found.aperture:,}"),
        verdict=escape(plain_verdict(found)),
        standing="good" if found.robust else "bad",
        positions=" ".join(map(str, found.positions)),
        ies=found.ies,
        data=json.dumps({"positions": found.positions, "couplingPower": coupled.tolist()}),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_file(output) as file:
        file.write(page.encode(errors="replace"))
    return ReportResult(os.fspath(output), found.sensors, found.aperture, found.verdict)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
