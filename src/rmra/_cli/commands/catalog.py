"""The `catalog` command."""

from dataclasses import dataclass
from pathlib import Path

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show
from rmra._cli.search_options import Threads
from rmra._cli.shared import argument, flag, option


@dataclass
class Options:
    sensors: int | None = argument("Show one size in full.", "[N]", default=None)
    fold: int | None = option("The catalogue of fold 1, 2 (the default) or 3.", "K")
    verify: bool = flag("Re-check every array and claim.")
    file: Path | None = option("Use this catalogue, not the shipped one.")
    add: list[Path] | None = option(
        "Merge into --file a checkpoint, which is audited first, or the JSON of "
        "search, discover or another catalogue. Repeatable."
    )
    sample: float | None = option("Audit this share of a checkpoint, 0 to 1, and not all.", "SHARE")
    threads: Threads = None


def command(options: Options, as_json: Json = False) -> None:
    """List the best known arrays, with their evidence."""
    with progress_bar() as progress:
        result = rmra.catalog(**vars(options) | {"add": options.add or ()}, progress=progress)
    show(result, as_json, NEGATIVE_VERDICT if result.problems else 0)
