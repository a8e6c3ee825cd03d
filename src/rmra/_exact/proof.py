"""The compact record of a search: small enough to publish, and enough to repeat any part of it.

A checkpoint has a page for every few milliseconds of work. A record joins neighbouring ones into a
few hundred *parts*. The parts of an aperture lie end to end on its `NumberLine`, from 0 to its end,
so they cover it by construction. docs/search.md describes the file.
"""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from rmra._base.atomic import PathLike, atomic_file
from rmra._base.errors import RmraError, whole_number
from rmra._core.positions import Positions
from rmra._exact.coverage import NumberLine, Part
from rmra._problem.problem import Problem
from rmra._runs.engines import ENGINES, Engine
from rmra._runs.job import unpack
from rmra._runs.record import Damage, Record, RecordedPage, problem_from

FORMAT_VERSION = 1
_MAX_BYTES = 8 * 2**20
_PARTS = 400  # So the default sample of 2% has several, and a record takes some 20 kB.
_LEAST_NODES = 1 << 20  # In a part. Less would be mostly the cost of finding where it starts.


class Searched(NamedTuple):
    """The work of one unit of a checkpoint. `low` is the number at which it starts."""

    low: int
    nodes: int
    arrays: bytes


@dataclass(frozen=True)
class Proof:
    """The apertures that a search finished, and its `best` array, whichever aperture that has.

    `goal` is the number of arrays that it wanted. Only if one kernel version did all the work, in
    today's units, is the search `repeatable` node for node.
    """

    problem: Problem
    engine: Engine
    kernel_versions: tuple[int, ...]
    repeatable: bool
    goal: float
    best: Positions | None
    parts: tuple[Part, ...]


def units_of(pages: Iterable[RecordedPage], line: NumberLine) -> Iterator[Searched]:
    """From pages in search order. Where a search was stopped, one unit has several."""
    for _, of_unit in groupby(pages, lambda page: page.unit):
        own = list(of_unit)
        low, _ = line.span(own[0]) or (0, 0)
        yield Searched(low, sum(page.nodes for page in own), b"".join(page.arrays for page in own))


def joined(units: list[Searched], line: NumberLine, low: int, high: int) -> Part:
    """One part for the units in this range. Its digest is of where each starts, and its nodes."""
    text = " ".join(f"{unit.low:x}:{unit.nodes}" for unit in units)
    found = unpack(b"".join(unit.arrays for unit in units), line.sensors)
    return Part(
        line.aperture,
        low,
        high,
        sum(unit.nodes for unit in units),
        tuple(array for array in found if not line.is_mirror_image(array)),
        hashlib.sha256(text.encode()).hexdigest()[:12],
    )


def parts_of(record: Record, problem: Problem, nodes: dict[int, int]) -> Iterator[Part]:
    """Cut the finished apertures of a checkpoint, whose `nodes` these are, into even parts."""
    size = max(sum(nodes.values()) // _PARTS, _LEAST_NODES)
    for aperture in nodes:
        line = NumberLine(problem, aperture)
        gathered: list[Searched] = []
        low = total = 0
        for unit in units_of(record.entries(aperture), line):
            if total >= size and unit.low > gathered[-1].low:
                yield joined(gathered, line, low, unit.low)
                gathered, low, total = [], unit.low, 0
            gathered.append(unit)
            total += unit.nodes
        yield joined(gathered, line, low, line.end)


def save(path: PathLike, proof: Proof) -> None:
    """A part to a line."""
    problem = proof.problem
    rules = json.loads(json.dumps(asdict(problem.constraints)))  # Its keys as they are read back.
    head = {
        "rmra_proof": FORMAT_VERSION,
        "problem": {"sensors": problem.sensors, "aperture": problem.aperture, **rules},
        "engine": proof.engine.name,
        "kernel_versions": proof.kernel_versions,
        "repeatable": proof.repeatable,
        "goal": None if proof.goal == math.inf else proof.goal,
        "best": proof.best,
    }
    rows = [
        [part.aperture, _digits(part.low, part.aperture), part.nodes, part.digest, *part.arrays]
        for part in proof.parts
    ]
    head["seal"] = _seal(head | {"parts": rows})
    lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    text = f'{json.dumps(head)[:-1]}, "parts": [\n{lines}\n]}}\n'
    if len(text) > _MAX_BYTES:
        raise RmraError(f"the search has too many arrays for a record of {_MAX_BYTES >> 20} MB")
    with atomic_file(path) as file:
        file.write(text.encode())


def is_proof(path: PathLike) -> bool:
    with suppress(OSError):
        if Path(path).is_file():  # A look into a pipe would use it up.
            with Path(path).open("rb") as file:  # It may have been saved again, as UTF-16 too.
                start = file.read(_MAX_BYTES).replace(b"\0", b"")
            return not start.startswith(b"SQLite") and b'"rmra_proof"' in start
    return False


def load(path: PathLike) -> Proof:
    name = f"record {os.fspath(path)}"
    try:
        with Path(path).open("rb") as file:
            fields = json.loads(file.read(2 * _MAX_BYTES))
        version = whole_number(fields["rmra_proof"], "its format", 1)
        if version <= FORMAT_VERSION:
            if fields.pop("seal") != _seal(fields):
                raise ValueError("it does not match its seal")
            return _parsed(fields)
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        reason = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
        raise Damage(name, reason) from None
    raise RmraError(f"{name} has format {version}, which needs a newer rmra")


def _parsed(fields: dict[str, Any]) -> Proof:
    problem = problem_from(**fields["problem"])
    parts: list[Part] = []
    for aperture, rows in groupby(fields["parts"], lambda row: row[0]):
        is_in_order = not parts or aperture < parts[-1].aperture
        if whole_number(aperture, "an aperture") not in problem.apertures() or not is_in_order:
            raise ValueError(f"aperture {aperture} is out of place")
        own = list(rows)
        cuts = [*(_number(row[1], aperture) for row in own), 2 ** (aperture + 1)]
        if cuts[0] != 0 or cuts != sorted(set(cuts)):
            raise ValueError(f"the parts of aperture {aperture} do not lie end to end")
        for (_, _, nodes, digest, *arrays), low, high in zip(own, cuts, cuts[1:], strict=False):
            count, listed = whole_number(nodes, "a count", 0), tuple(map(_array, arrays))
            parts.append(Part(aperture, low, high, count, listed, str(digest)))
    return Proof(
        problem,
        ENGINES[fields["engine"]],
        tuple(whole_number(each, "a kernel version") for each in fields["kernel_versions"]),
        fields["repeatable"] is True,
        math.inf if fields["goal"] is None else whole_number(fields["goal"], "the goal", 1),
        fields["best"] and _array(fields["best"]),
        tuple(parts),
    )


def _array(positions: Iterable[object]) -> Positions:
    return tuple(whole_number(position, "a position", 0, 255) for position in positions)


def _seal(fields: dict[str, Any]) -> str:
    """It shows damage, or a careless edit. Only searching again shows a forgery."""
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:16]


def _digits(number: int, aperture: int) -> str:
    """The hexadecimal digits of a fraction of the whole line. A short opening has few."""
    return f"{number << 255 - aperture:064x}".rstrip("0")


def _number(digits: str, aperture: int) -> int:
    return int(digits.ljust(64, "0"), 16) >> 255 - aperture
