"""The `study` command."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import rmra
from rmra._base.notices import tell
from rmra._cli.array_options import Grouping, Reading, numbers
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.doa_options import ANGLES_HELP, METHODS_HELP, GridStep, Processing
from rmra._cli.entrant_options import Entrants
from rmra._cli.figure_options import rate
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Threads
from rmra._cli.shared import flag, option


@dataclass
class SweptCoupling(CouplingOptions):
    # A list, where other commands take one.
    c1: list[str] | None = option(  # type: ignore[assignment]
        "Coupling between neighbours, such as 0.3 or 0:0.1:0.5.", "SIZES"
    )


def command(
    *,
    entrants: Entrants,
    simulate: list[str] = option(ANGLES_HELP, "ANGLES", default=...),
    snr: list[str] | None = option("Levels, such as -10:5:20.  [default: 10]", "DB"),
    snapshots: list[str] | None = option("Per trial, as 10,100,1000.  [default: 1000]", "COUNTS"),
    failure_rate: list[str] | None = option(
        "Chances that a sensor fails in a trial: 0,2%,5%.", "P"
    ),
    healthy_only: bool = flag("Leave out the single failures."),
    trials: int = option("Trials per failure and setting.", default=50),
    output: list[Path] | None = option(
        "A figure (.pdf, .svg, .png) or a table (.csv, .tex). Repeatable."
    ),
    method: str = option(f"{METHODS_HELP} auto: smoothing for lines on a grid.", default="auto"),
    processing: Processing,
    threads: Threads = None,
    reading: Reading,
    grouping: Grouping,
    step: GridStep,
    model: SweptCoupling,
    as_json: Json = False,
) -> None:
    """Measure direction finding under each single failure."""
    options: dict[str, Any] = {"method": method, **vars(step), **vars(grouping)}
    options |= processing.keywords(replace(model, c1=None))
    if model.c1:
        sizes = numbers(model.c1, "--c1")
        options["coupling"] = [replace(model, c1=size).model() for size in sizes]
    with progress_bar() as progress:
        result = rmra.study(
            simulate=numbers(simulate, "--simulate", pairs=True),
            snr=numbers(snr or ["10"], "--snr"),
            snapshots=numbers(snapshots or ["1000"], "--snapshots"),
            failure_rate=[each for text in failure_rate or ["0"] for each in _rates(text)],
            healthy_only=healthy_only,
            trials=trials,
            output=output,
            threads=threads,
            progress=progress,
            **entrants.keywords(reading, step.pitch, for_study=True),
            **options,
        )
    if output:
        tell(f"wrote {', '.join(map(str, output))}")
    show(result, as_json)


def _rates(text: str) -> list[Any]:
    """A list or a range, of shares or of percentages."""
    if "%" not in text:
        return numbers([text], "--failure-rate")
    if ":" in text:
        return [each / 100 for each in numbers([text.replace("%", "")], "--failure-rate")]
    return [rate(each) for each in text.split(",")]
