"""The `beam` command."""

import rmra
from rmra._cli.array_options import Fail, Grouping, Pitch, Source
from rmra._cli.figure_options import BeamOptions
from rmra._cli.output import Json, Picture, check_picture, show


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    grouping: Grouping,
    fail: Fail = None,
    view: BeamOptions,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Measure the beamwidth, sidelobes and grating lobes."""
    check_picture(output)
    result = rmra.beam(source.array(pitch), fail=fail or (), **view.keywords(), **vars(grouping))
    if output:
        rmra.plot(result, output)
    show(result, as_json)
