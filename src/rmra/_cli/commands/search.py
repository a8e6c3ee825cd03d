"""The `search` command."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.output import Json, progress_bar, show
from rmra._cli.search_options import Rules, Sensors, Threads, show_search


def command(
    *,
    sensors: Sensors,
    rules: Rules,
    every: Annotated[
        bool, typer.Option("--all", help="List every array, one of each mirror pair.")
    ] = False,
    limit: Annotated[
        int | None, typer.Option(metavar="COUNT", help="List up to this many arrays.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Stream the arrays to this file, one per line."),
    ] = None,
    method: Annotated[
        str, typer.Option(help="bnb, plain (a second engine), enumerate (the paper's) or cpsat.")
    ] = "bnb",
    threads: Threads = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after S seconds with the best so far.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Record finished work here; the same command resumes.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    no_fixation: Annotated[
        bool, typer.Option("--no-fixation", help="enumerate: do not fix the paper's five sensors.")
    ] = False,
    catalogue: Annotated[
        bool, typer.Option("--catalogue", help="enumerate: keep the valid arrays of every stage.")
    ] = False,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Only predict the core-hours.")
    ] = False,
    write_model: Annotated[
        Path | None, typer.Option(help="Only write the integer programme, as .lp or .mps.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the longest robust array of N sensors, and prove it."""
    problem = rules.keywords()
    if estimate and write_model:
        raise RmraError("give --estimate or --write-model, not both")
    if (estimate or write_model) and (output or checkpoint or scheduler):
        raise RmraError(
            "--estimate and --write-model run no search, "
            "so they do not go with --output, --checkpoint or --scheduler"
        )
    if write_model:
        show(rmra.write_model(sensors, write_model, **problem), as_json)
    if estimate:
        if method != "bnb":
            raise RmraError("--estimate works only with --method bnb")
        with progress_bar() as progress:
            forecast = rmra.estimate(sensors, progress=progress, **problem)
        show(forecast, as_json)
    _note_a_known_answer(sensors, rules, every or (limit or 1) > 1)
    # Dask logs a traceback when it loses its scheduler; the search reports that in a sentence.
    logging.getLogger("distributed.client").disabled = True
    chosen: Any = method  # The library checks it.
    with progress_bar() as progress:
        result = rmra.search(
            sensors,
            all=every,
            limit=limit,
            method=chosen,
            threads=threads,
            time_limit=time_limit,
            checkpoint=checkpoint,
            scheduler=scheduler,
            output=output,
            fixation=not no_fixation,
            catalogue=catalogue,
            progress=progress,
            **problem,
        )
    show_search(result, as_json)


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
    fold = f" --fold {rules.fold}" * (rules.fold != 2)
    where = f"rmra catalog {sensors}{fold}"
    tell(f"the catalogue already says that {answer} ({where}); searching anyway")
