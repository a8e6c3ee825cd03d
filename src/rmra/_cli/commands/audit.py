"""The `audit` command."""

from pathlib import Path

import rmra
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show
from rmra._cli.search_options import Seed, Threads
from rmra._cli.shared import argument, option


def command(
    checkpoint: Path = argument(
        "A file that search --checkpoint wrote, or its compact record.", "CHECKPOINT"
    ),
    sample: float = option(
        "The share of its units to search again, 0 to 1.", "SHARE", default=0.02
    ),
    seed: Seed = 0,
    output: Path | None = option("Write the checkpoint's compact record, as JSON."),
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Check a search's checkpoint with a second engine."""
    with progress_bar() as progress:
        result = rmra.audit(
            checkpoint, sample=sample, seed=seed, output=output, threads=threads, progress=progress
        )
    show(result, as_json, 0 if result.passed else NEGATIVE_VERDICT)
