"""What `catalog` can add: results, other catalogues, and checkpoints, which alone confirm."""

import math
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError, whole_number
from rmra._base.progress import Progress
from rmra._catalog import store
from rmra._catalog.entry import supported_bound
from rmra._catalog.merge import Finding, by_formula, finding_of
from rmra._catalog.run import Run
from rmra._exact.audit import audit
from rmra._exact.auditors import opened
from rmra._exact.proof import is_proof
from rmra._input.arrays import as_positions
from rmra._problem import result as results
from rmra._problem.constraints import Constraints
from rmra._runs.engines import UNSOUND_KERNEL


def is_checkpoint(path: PathLike) -> bool:
    with suppress(OSError):
        if Path(path).is_file():  # A look into a pipe would use it up.
            with Path(path).open("rb") as file:
                return file.read(16) == b"SQLite format 3\0" or is_proof(path)
    return False


def from_json(path: PathLike) -> Iterator[Finding]:
    """Anyone can write JSON, so whatever it says of audits is left behind."""
    with store.document(path, "a search result, a checkpoint or a catalogue") as fields:
        if "disagreements" in fields:
            raise RmraError("the report of an audit confirms nothing; add the checkpoint itself")
        if "entries" in fields:
            for entry in store.parse(fields).entries.values():
                yield finding_of(entry)._replace(runs=tuple(r.unaudited() for r in entry.runs))
        else:
            yield from_result(fields)


def from_result(result: dict[str, Any]) -> Finding:
    """From the JSON form of what `search` or `discover` returns."""
    store.version_of(result, results.FORMAT_VERSION)
    sensors, fold = _problem(result["sensors"], Constraints(**result["constraints"]))
    arrays, method, complete = store.arrays_of(result), result["method"], result["complete"] is True
    if method == "discover":
        words = ["discover", sensors, "--seed", result["seed"], "--rounds", result["rounds"]]
        words += [f'--start "{" ".join(map(str, as_positions(a)))}"' for a in result["start"]]
        command = _command(words, result["given_aperture"], fold)
        return Finding(sensors, fold, arrays, "discover", command)
    command = _command(_search(sensors, complete, method), result["given_aperture"], fold)
    count = whole_number(result["count"], "count", 0)
    counted = {arrays[0][-1]: count} if complete and arrays else {}
    run = Run(command, store.kernel_of(result), store.refuted_of(result), counted)
    has_claim = bool(run.refuted or run.counted or result["status"] == "optimal")
    finding = Finding(sensors, fold, arrays, "search", command, (run,) if has_claim else ())
    return _credited(finding, result["given_aperture"])


def problem_of(checkpoint: PathLike) -> tuple[int, int]:
    """Its sensors and fold. This refuses in a moment what an audit might take hours over."""
    with opened(checkpoint) as found:
        return _problem(found.problem.sensors, found.problem.constraints)


def from_checkpoint(
    checkpoint: PathLike, sample: float, threads: int | None, progress: Progress | None
) -> Finding:
    """What an audit finds in it, finished or not."""
    seed = secrets.randbelow(10**9)  # Whoever made the file must not know which units are drawn.
    found = audit(checkpoint, sample=sample, seed=seed, threads=threads, progress=progress)
    if found.disagreements:
        raise RmraError(f"{found.checkpoint} fails its audit: {found.disagreements[0]}")
    sensors, fold = found.sensors, found.constraints.fold
    command = _command(_search(sensors, found.complete, found.engine), found.given_aperture, fold)
    refuted = {each.aperture: each.nodes for each in found.refuted}
    counted = {found.arrays[0][-1]: found.count} if found.complete else {}
    # A search that another kernel finished still rests on the pages of the unsound one.
    kernel = UNSOUND_KERNEL if UNSOUND_KERNEL in found.kernel_versions else found.kernel_version
    run = Run(command, kernel, refuted, counted)
    if found.rechecked:
        share = max(math.floor(10**4 * found.rechecked / found.units), 1) / 10**4
        engines = {found.engine: 1.0, found.second_engine: share}
        run = replace(run, seed=seed).audited(sensors, fold, engines)
    has_claim = bool(refuted or counted or (found.covered and found.given_aperture is None))
    finding = Finding(sensors, fold, found.arrays, "search", command, (run,) if has_claim else ())
    return _credited(finding, found.given_aperture)


def _credited(found: Finding, given_aperture: int | None) -> Finding:
    """A search that stopped above the formula's array only began with it, and did not find it."""
    start = by_formula(found.sensors, found.fold)
    refuted = (each for run in found.runs for each in run.refuted)
    stopped = supported_bound(found.sensors, found.fold, refuted) > start.aperture
    if stopped and not given_aperture and found.arrays == start.arrays:
        return found._replace(source=start.source, command=start.command)
    return found


def _problem(sensors: object, constraints: Constraints) -> tuple[int, int]:
    if constraints != Constraints(fold=constraints.fold):
        raise RmraError("the catalogue takes only results without constraints, other than the fold")
    return store.size_of(sensors, constraints.fold), constraints.fold


def _search(sensors: int, complete: bool, method: str) -> list[object]:
    words = ["search", sensors, "--all"] if complete else ["search", sensors]
    return words if method == "bnb" else [*words, "--method", method]


def _command(words: list[object], aperture: int | None, fold: int) -> str:
    if aperture is not None:
        words = [*words, "--aperture", aperture]
    if fold != 2:
        words = [*words, "--fold", fold]
    return " ".join(map(str, ["rmra", *words]))
