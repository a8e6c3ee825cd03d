"""`catalog`: list, verify or extend the best known arrays."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text
from rmra._catalog import store
from rmra._catalog.entry import Entry, by_formula, faults, improved
from rmra._problem import result as results

SIZES = range(4, 41)


@dataclass(frozen=True)
class CatalogResult(Result):
    """`verified` is None unless verification was asked for; `problems` says what failed it."""

    entries: tuple[Entry, ...]
    verified: bool | None
    problems: tuple[str, ...]
    format_version: int = store.FORMAT_VERSION

    def _summary(self) -> Iterator[Block]:
        header = ("N", "aperture", "status", "upper bound", "arrays", "source")
        yield Table(header, [_row(entry) for entry in self.entries])
        if len(self.entries) == 1:
            yield from _details(self.entries[0])
        if self.verified:
            count = sum(len(entry.arrays) for entry in self.entries)
            yield Text(
                f"Verified: all {count} arrays are robust, and each claim matches its recorded "
                "evidence. The searches themselves were not repeated."
            )
        elif self.problems:
            yield Text("\n".join(["Verification failed:", *self.problems]), verbatim=True)


def _row(entry: Entry) -> tuple[object, ...]:
    count = f"{len(entry.arrays)}{' (all)' if entry.complete else ''}"
    status = "proven optimal" if entry.optimal else "best known"
    return entry.sensors, entry.aperture, status, entry.upper_bound, count, entry.source


def _details(entry: Entry) -> Iterator[Block]:
    yield results.array_lines(entry.arrays)
    facts: list[tuple[str, object]] = [("made by", entry.command)]
    if entry.evidence:
        facts.append(
            ("bound by", f"{entry.evidence.command} (kernel {entry.evidence.kernel_version})")
        )
        facts.append(("refuted (nodes)", results.refutations(entry.evidence.refuted)))
    yield Table((), facts)


@public
def catalog(
    sensors: int | None = None,
    *,
    verify: bool = False,
    file: PathLike | None = None,
    add: Iterable[results.SearchResult | PathLike] = (),
) -> CatalogResult:
    """The best known arrays, for all sizes or for one.

    `verify` re-checks every array and claim. `file` names a catalogue of your own, which `add`
    creates or improves from results of `search` and `discover`, or from their saved JSON.
    """
    if additions := list(add):
        if file is None:
            raise RmraError(f"{arg('add')} needs {arg('file')}, the catalogue to write")
        _add(file, additions)
    known = store.load(store.SHIPPED if file is None else file)
    if sensors is not None and sensors not in known:
        raise RmraError(f"the catalogue has no entry for {sensors} sensors; try design")
    entries = tuple(known.values()) if sensors is None else (known[sensors],)
    problems = [f"N = {e.sensors}: {f}" for e in entries if verify for f in faults(e)]
    if verify and not entries:
        problems.append("the catalogue is empty")
    return CatalogResult(entries, not problems if verify else None, tuple(problems))


def _add(file: PathLike, additions: list[results.SearchResult | PathLike]) -> None:
    known = store.load(file) if Path(file).exists() else {n: by_formula(n) for n in SIZES}
    for addition in additions:
        if isinstance(addition, results.SearchResult):
            entry = improved(known, addition.to_dict())
        elif not isinstance(addition, str | os.PathLike):
            raise RmraError(f"{arg('add')} takes search results or the paths of their JSON")
        else:
            with store.document(addition, "a search result", results.FORMAT_VERSION) as fields:
                entry = improved(known, fields)
        known[entry.sensors] = entry
    store.save(file, known)
