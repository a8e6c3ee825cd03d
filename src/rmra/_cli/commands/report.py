"""The `report` command."""

from pathlib import Path

import rmra
from rmra._cli.array_options import Fail, Grouping, Pitch
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.figure_options import BeamOptions, FailureRate, rate
from rmra._cli.output import Json, show
from rmra._cli.radar_options import Angles, AntennaSize, ArrayOrRadar
from rmra._cli.recording_options import Recorded, failures
from rmra._cli.shared import option


def command(
    *,
    source: ArrayOrRadar,
    pitch: Pitch = None,
    grouping: Grouping,
    output: Path = option("The HTML file to write.", default=...),
    fail: Fail = None,
    recorded: Recorded,
    title: str | None = option("The page's heading.  [default: from the array]"),
    failure_rate: FailureRate = "0.02",
    view: BeamOptions,
    coupling: CouplingOptions,
    angles: Angles,
    antenna_size: AntennaSize = None,
    as_json: Json = False,
) -> None:
    """Write an offline design record, with the array's health and repairs."""
    or_steps = bool(recorded.data or view.horizontal or view.frequencies)
    array = source.subject(pitch, view, or_steps)
    recording = recorded.keywords(array, view)
    result = rmra.report(
        array,
        output,
        fail=failures(fail),
        **recording,
        title=title,
        coupling=coupling.model() if coupling.any_given() else None,
        failure_rate=rate(failure_rate) or 0,
        **view.keywords(),
        antenna_size=antenna_size,
        **vars(grouping) | vars(angles),
    )
    show(result, as_json)
