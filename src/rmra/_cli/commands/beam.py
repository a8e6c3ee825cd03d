"""The `beam` command."""

import rmra
from rmra._cli.array_options import Fail, Grouping, Pitch
from rmra._cli.figure_options import BeamOptions
from rmra._cli.output import Json, Picture, check_picture, show
from rmra._cli.radar_options import Angles, ArrayOrRadar


def command(
    *,
    source: ArrayOrRadar,
    pitch: Pitch = None,
    grouping: Grouping,
    fail: Fail = None,
    view: BeamOptions,
    angles: Angles,
    output: Picture = None,
    as_json: Json = False,
) -> None:
    """Measure the beamwidth, sidelobes and grating lobes."""
    check_picture(output)
    options = view.keywords() | vars(grouping) | vars(angles)
    array = source.subject(pitch, view, or_steps=view.horizontal or bool(view.frequencies))
    result = rmra.beam(array, fail=fail or (), **options)
    if output:
        rmra.plot(result, output)
    show(result, as_json)
