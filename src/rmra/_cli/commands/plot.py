"""The `plot` command."""

from pathlib import Path

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import Fail, Grouping, Pitch, Source
from rmra._cli.output import Json, show
from rmra._cli.shared import option


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    grouping: Grouping,
    output: Path = option("The picture: .png, .svg or .pdf.", default=...),
    kind: str | None = option(
        "layout, weights, failures or beam; or apertures, which takes no array.  "
        "[default: the first four]"
    ),
    fail: Fail = None,
    max_sensors: int = option("Where the apertures plot ends.", default=40),
    as_json: Json = False,
) -> None:
    """Draw an array, its weights, its failures and its beam."""
    if kind == "apertures" and (source.typed or source.file or fail):
        raise RmraError("--kind apertures draws the families, so it takes no array and no --fail")
    array = None if kind == "apertures" else source.array(pitch)
    drawn = rmra.plot(
        array, output, kind=kind, fail=fail or (), max_sensors=max_sensors, **vars(grouping)
    )
    show(drawn, as_json)
