"""The `search` command."""

import logging
from dataclasses import dataclass
from pathlib import Path

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Rules, Sensors, Threads
from rmra._cli.shared import flag, option


@dataclass
class Options:
    all: bool = flag("List every array, one of each mirror pair.")
    limit: int | None = option("List up to this many arrays.", "COUNT")
    output: Path | None = option("Stream the arrays to this file, one per line.")
    method: str = option(
        "bnb, plain (a second engine), enumerate (the paper's) or cpsat.", default="bnb"
    )
    threads: Threads = None
    time_limit: float | None = option("Stop after S seconds with the best so far.", "S")
    checkpoint: Path | None = option("Record finished work here; the same command resumes.")
    scheduler: str | None = option("Run on this Dask scheduler.", "ADDRESS")
    catalogue: bool = flag("enumerate: keep the valid arrays of every stage.")


def command(
    sensors: Sensors,
    rules: Rules,
    options: Options,
    no_fixation: bool = flag("enumerate: do not fix the paper's five sensors."),
    estimate: bool = flag("Only predict the core-hours."),
    write_model: Path | None = option("Only write the integer programme, as .lp or .mps."),
    as_json: Json = False,
) -> None:
    """Find the longest robust array of N sensors, and prove it."""
    problem = rules.keywords()
    if estimate and write_model:
        raise RmraError("give --estimate or --write-model, not both")
    if (estimate or write_model) and (options.output or options.checkpoint or options.scheduler):
        raise RmraError(
            "--estimate and --write-model run no search, "
            "so they do not go with --output, --checkpoint or --scheduler"
        )
    if write_model:
        show(rmra.write_model(sensors, write_model, **problem), as_json)
    if estimate:
        if options.method != "bnb":
            raise RmraError("--estimate works only with --method bnb")
        with progress_bar() as progress:
            forecast = rmra.estimate(sensors, progress=progress, **problem)
        show(forecast, as_json)
    _note_a_known_answer(sensors, rules, options.all or (options.limit or 1) > 1)
    # Dask logs a traceback when it loses its scheduler; the search reports that in a sentence.
    logging.getLogger("distributed.client").disabled = True
    with progress_bar() as progress:
        result = rmra.search(
            sensors, fixation=not no_fixation, progress=progress, **vars(options), **problem
        )
    show(result, as_json)


def _note_a_known_answer(sensors: int, rules: Rules, several: bool) -> None:
    if rules != Rules(aperture=rules.aperture, fold=rules.fold):
        return
    try:
        (entry,) = rmra.catalog(sensors, fold=rules.fold).entries
    except RmraError:  # It has no such entry.
        return
    if rules.aperture is not None and rules.aperture > entry.upper_bound:
        answer = f"{sensors} sensors reach at most aperture {entry.upper_bound}"
    elif several and not entry.complete:
        return
    elif rules.aperture == entry.aperture:
        answer = f"{sensors} sensors reach aperture {entry.aperture}"
    elif rules.aperture is None and entry.optimal:
        answer = f"the optimum for {sensors} sensors is aperture {entry.aperture}"
    else:
        return
    where = f"rmra catalog {sensors}" + (f" --fold {rules.fold}" if rules.fold != 2 else "")
    share = (
        f", of whose search {100 * entry.searched_again:.3g}% was repeated" if entry.runs else ""
    )
    tell(f"the catalogue already says that {answer} ({where}){share}; searching anyway")
