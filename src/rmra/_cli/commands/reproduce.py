"""The `reproduce` command."""

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show


def command(as_json: Json = False) -> None:
    """Recompute the paper's tables and examples."""
    with progress_bar() as progress:
        result = rmra.reproduce(progress=progress)
    show(result, as_json, 0 if result.agrees else NEGATIVE_VERDICT)
