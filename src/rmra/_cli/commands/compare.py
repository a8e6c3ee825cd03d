"""The `compare` command."""

import rmra
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Sensors


def command(*, sensors: Sensors, coupling: CouplingOptions, as_json: Json = False) -> None:
    """Set all families side by side at one size."""
    with progress_bar() as progress:
        result = rmra.compare(sensors, coupling=coupling.model(), progress=progress)
    show(result, as_json)
