"""The catalogue file. docs/catalogue.md describes it."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from rmra._base.atomic import PathLike, atomic_file
from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._catalog.entry import MAX_CATALOG_SENSORS, Entry, Evidence
from rmra._catalog.run import Run
from rmra._core.positions import Positions
from rmra._input.arrays import as_positions
from rmra._problem.result import Refutation

FORMAT_VERSION = 2
SHIPPED = Path(__file__).with_name("catalog.json")
_MAX_BYTES = 32 * 2**20
_FIRST_VERSION = "0.1.0"  # Its runs name no version, and no seed: its audits all used seed 0.


class Catalogue(NamedTuple):
    fold: int
    entries: dict[int, Entry]


def checked_fold(fold: object) -> int:
    return whole_number(fold, arg("fold"), 1, MAX_FOLD)


def least_sensors(fold: int) -> int:
    return 2 if fold == 1 else 4


def shipped(fold: int) -> Path:
    return SHIPPED if checked_fold(fold) == 2 else SHIPPED.with_name(f"catalog-fold{fold}.json")


@contextmanager
def document(path: PathLike, kind: str) -> Iterator[dict[str, Any]]:
    """One of our own JSON files. Anything amiss in it, as it is used, becomes a clear error."""
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise RmraError(f"it is larger than the limit of {_MAX_BYTES // 2**20} MB")
        fields = json.loads(content)
        if not isinstance(fields, dict):
            raise TypeError("it holds no JSON object")
        yield fields
    except OSError as error:
        raise RmraError(f"cannot read {name}: {error.strerror}") from None
    except RmraError as error:
        raise RmraError(f"{name}: {error}") from None
    except KeyError as error:
        raise RmraError(f"{name} is not {kind}: it lacks the key {error}") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise RmraError(f"{name} is not {kind}: {error}") from None


def version_of(fields: dict[str, Any], newest: int) -> int:
    version = whole_number(fields["format_version"], "its format_version", 1)
    if version > newest:
        raise RmraError(f"it has format {version}, which needs a newer rmra")
    return version


def read(path: PathLike) -> Catalogue:
    with document(path, "a catalogue") as fields:
        return parse(fields)


def load(path: PathLike = SHIPPED) -> dict[int, Entry]:
    return read(path).entries


def parse(fields: dict[str, Any]) -> Catalogue:
    version = version_of(fields, FORMAT_VERSION)
    fold = 2 if version == 1 else whole_number(fields["fold"], "its fold", 1, MAX_FOLD)
    entries = [_entry(each, fold, version) for each in fields["entries"]]
    by_size = {entry.sensors: entry for entry in entries}
    if len(by_size) < len(entries):
        raise RmraError("it lists a size twice")
    return Catalogue(fold, by_size)


def save(path: PathLike, catalogue: Catalogue) -> None:
    """One entry per line, so that a change shows as one line."""
    fold, entries = catalogue
    lines = ",\n".join(
        json.dumps(asdict(entries[n]), separators=(",", ":")) for n in sorted(entries)
    )
    text = f'{{"format_version": {FORMAT_VERSION}, "fold": {fold}, "entries": [\n{lines}\n]}}\n'
    if len(text) > _MAX_BYTES:
        raise RmraError(f"{os.fspath(path)} would pass the limit of {_MAX_BYTES // 2**20} MB")
    with atomic_file(path) as file:
        file.write(text.encode())


def size_of(sensors: object, fold: int) -> int:
    return whole_number(sensors, "the number of sensors", least_sensors(fold), MAX_CATALOG_SENSORS)


def arrays_of(fields: dict[str, Any]) -> tuple[Positions, ...]:
    return tuple(map(as_positions, fields["arrays"]))


def refuted_of(fields: dict[str, Any]) -> dict[int, int]:
    return _by_aperture((each["aperture"], each["nodes"]) for each in fields["refuted"])


def kernel_of(fields: dict[str, Any]) -> int:
    return whole_number(fields["kernel_version"], "a kernel version")


def _by_aperture(pairs: Iterable[tuple[object, object]]) -> dict[int, int]:
    return {whole_number(a, "an aperture", 1): whole_number(n, "a count", 0) for a, n in pairs}


def _entry(fields: dict[str, Any], fold: int, version: int) -> Entry:
    if not all(isinstance(fields[flag], bool) for flag in ("optimal", "complete")):
        raise RmraError("optimal and complete must be true or false")
    sensors, evidence = size_of(fields["sensors"], fold), fields["evidence"]
    if evidence is not None:
        refuted = tuple(Refutation(*each) for each in refuted_of(evidence).items())
        evidence = Evidence(str(evidence["command"]), kernel_of(evidence), refuted)
    aperture = whole_number(fields["aperture"], "an aperture", 1, MAX_CATALOG_SENSORS**2)
    arrays, command = arrays_of(fields), str(fields["command"])
    if version == 1:
        runs = _runs_of_format_1(evidence, command, {aperture: len(arrays)}, fields["complete"])
        runs = [replace(run, version=_FIRST_VERSION) for run in runs]
    else:
        runs = [_run(each, sensors, fold) for each in fields["runs"]]
    return Entry(
        sensors=sensors,
        aperture=aperture,
        optimal=fields["optimal"],
        upper_bound=whole_number(fields["upper_bound"], "an upper bound", 1),
        arrays=arrays,
        complete=fields["complete"],
        source=str(fields["source"]),
        command=command,
        evidence=evidence,
        fold=fold,
        runs=tuple(runs),
    )


def _run(fields: dict[str, Any], sensors: int, fold: int) -> Run:
    refuted, counted = (
        _by_aperture((int(aperture), n) for aperture, n in fields[key].items())
        for key in ("refuted", "counted")
    )
    version = str(fields.get("version", _FIRST_VERSION))
    run = Run(str(fields["command"]), kernel_of(fields), refuted, counted, version=version)
    if engines := {name: finite_number(s, "a share") for name, s in fields["engines"].items()}:
        audited = run.audited(sensors, fold, engines)
        if audited.seal == fields["seal"]:
            return replace(audited, seed=whole_number(fields.get("seed", 0), "a seed", 0))
        warn(f"the record of `{run.command}` was changed after its audit, and counts as unaudited")
    return run


def _runs_of_format_1(
    evidence: Evidence | None, command: str, counted: dict[int, int], complete: bool
) -> list[Run]:
    """One search may have given the bound, and the same or another the arrays."""
    counted = counted if complete else {}
    if evidence is None:
        return [Run(command, 1, {}, counted)] if complete else []
    refuted = {each.aperture: each.nodes for each in evidence.refuted}
    if evidence.command == command:
        return [Run(command, evidence.kernel_version, refuted, counted)]
    bounding = Run(evidence.command, evidence.kernel_version, refuted, {})
    return [bounding, *_runs_of_format_1(None, command, counted, complete)]
