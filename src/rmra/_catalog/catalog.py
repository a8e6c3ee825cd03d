"""`catalog`: list, verify or extend the best known arrays."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from rmra._base.atomic import PathLike, check_writable
from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text
from rmra._catalog import store
from rmra._catalog.entry import Entry, faults
from rmra._catalog.merge import Finding, by_formula, merged
from rmra._problem import result as results

_LARGEST = 40  # In a new file.


@dataclass(frozen=True)
class CatalogResult(Result):
    """`verified` is None unless verification was asked for; `problems` says what failed it."""

    entries: tuple[Entry, ...]
    verified: bool | None
    problems: tuple[str, ...]
    format_version: int = 1  # As released. `catalog` gives the present one.
    fold: int = 2

    def _summary(self) -> Iterator[Block]:
        if self.fold != 2:
            yield Text(f"The best known arrays of fold {self.fold}.")
        header = ("N", "aperture", "status", "upper bound", "arrays", "source", "confirmed by")
        yield Table(header, [_row(entry) for entry in self.entries])
        if any(entry.runs and not entry.confirmed for entry in self.entries):
            yield Text(
                "Unconfirmed: no audit backs the bound or the count. To confirm them, give "
                f"{arg('add')} the checkpoint of the search."
            )
        if len(self.entries) == 1:
            yield from _details(self.entries[0])
        if self.verified:
            count = sum(len(entry.arrays) for entry in self.entries)
            kind = "robust" if self.fold == 2 else f"of fold {self.fold}"
            arrays = "the array is" if count == 1 else f"all {count} arrays are"
            yield Text(
                f"Verified: {arrays} {kind}, and each claim matches its recorded "
                "evidence. The searches themselves were not repeated."
            )
        elif self.problems:
            yield Text("\n".join(["Verification failed:", *self.problems]), verbatim=True)


def confirmation(entry: Entry) -> str:
    """Which engines confirm an entry, and how fully."""
    if entry.confirmed:
        return _shares(entry.engines)
    return "unconfirmed" if entry.runs or entry.optimal else "-"


def _shares(engines: Mapping[str, float]) -> str:
    fullest = sorted(engines.items(), key=lambda item: -item[1])
    return ", ".join(name if s == 1 else f"{100 * s:.4g}% by {name}" for name, s in fullest)


def _row(entry: Entry) -> tuple[object, ...]:
    count = f"{len(entry.arrays)}{' (all)' if entry.complete else ''}"
    proof = "proven optimal" if entry.confirmed else "claimed optimal"
    size = entry.sensors, entry.aperture, proof if entry.optimal else "best known"
    return *size, entry.upper_bound, count, entry.source, confirmation(entry)


def _details(entry: Entry) -> Iterator[Block]:
    yield results.array_lines(entry.arrays)
    limit = " (repeats only with the version of rmra that ran it)" * (entry.source == "discover")
    facts: list[tuple[str, object]] = [("made by", f"{entry.command}{limit}")]
    for run in entry.runs:
        audit = f"audited: {_shares(run.engines)}" if run.engines else "not audited"
        facts.append(("rests on", f"{run.command} (kernel {run.kernel_version}; {audit})"))
    if entry.evidence and entry.evidence.refuted:
        facts.append(("refuted (nodes)", results.refutations(entry.evidence.refuted)))
    yield Table((), facts)


@public
def catalog(
    sensors: int | None = None,
    *,
    verify: bool = False,
    file: PathLike | None = None,
    add: Iterable[results.SearchResult | PathLike] = (),
    fold: int | None = None,
    sample: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> CatalogResult:
    """The best known arrays of one `fold`, for all sizes or for one. The default fold is 2.

    `verify` re-checks every array and claim. `file` names a catalogue of your own, which has its
    own fold. `add` creates or improves it from results of `search` and `discover`, their saved
    JSON, other catalogues, and checkpoints. A claim is `confirmed` only by a checkpoint, which is
    audited here on `threads`: in full, or a `sample` of it.
    """
    fold = None if fold is None else store.checked_fold(fold)
    if given := list(add):
        if file is None:
            raise RmraError(f"{arg('add')} needs {arg('file')}, the catalogue to write")
        _add(file, fold, given, sample, threads, progress)
    elif sample is not None or threads is not None:
        option = arg("threads" if sample is None else "sample")
        raise RmraError(f"{option} is for the audit of a checkpoint that is given to {arg('add')}")
    fold, known = _read(store.shipped(fold or 2) if file is None else file, fold)
    if sensors is not None and sensors not in known:
        raise RmraError(f"the catalogue has no entry for {sensors} sensors; try design")
    entries = tuple(known.values()) if sensors is None else (known[sensors],)
    problems = [f"N = {e.sensors}: {f}" for e in entries if verify for f in faults(e)]
    if verify and not entries:
        problems.append("the catalogue is empty")
    verified = not problems if verify else None
    return CatalogResult(entries, verified, tuple(problems), store.FORMAT_VERSION, fold)


def _read(file: PathLike, fold: int | None) -> store.Catalogue:
    catalogue = store.read(file)
    if fold not in (None, catalogue.fold):
        raise RmraError(f"{os.fspath(file)} is a catalogue of fold {catalogue.fold}, not {fold}")
    return catalogue


def _add(
    file: PathLike,
    fold: int | None,
    given: list[results.SearchResult | PathLike],
    sample: float | None,
    threads: int | None,
    progress: Progress | None,
) -> None:
    """All or nothing. Every file is opened before the first audit, which may take hours."""
    from rmra._catalog import additions

    findings: list[Finding] = []
    checkpoints: list[PathLike] = []
    for each in given:
        if isinstance(each, results.SearchResult):
            findings.append(additions.from_result(each.to_dict()))
        elif not isinstance(each, str | os.PathLike):
            raise RmraError(f"{arg('add')} takes search results, or the paths of files")
        elif additions.is_checkpoint(each):
            checkpoints.append(each)
        else:
            findings += additions.from_json(each)
    if sample is not None and not checkpoints:
        raise RmraError(f"{arg('sample')} is for the audit of a checkpoint, and none is given")
    folds = {each.fold for each in findings} | {additions.problem_of(c)[1] for c in checkpoints}
    fold = fold or min(folds, default=2)
    if others := folds - {fold}:
        raise RmraError(f"a catalogue has one fold, and these are of {fold} and {min(others)}")
    check_writable(file)
    if Path(file).exists():
        _read(file, fold)

    share = 1 if sample is None else sample
    findings += [additions.from_checkpoint(c, share, threads, progress) for c in checkpoints]
    with _turn_at(file):
        store.save(file, _with(file, fold, findings))


def _with(file: PathLike, fold: int, findings: list[Finding]) -> store.Catalogue:
    if Path(file).exists():
        known = _read(file, fold).entries
    else:
        known = {n: by_formula(n, fold) for n in range(store.least_sensors(fold), _LARGEST + 1)}
    for found in findings:
        entry = known.get(found.sensors) or by_formula(found.sensors, fold)
        known[found.sensors] = merged(entry, found)
    return store.Catalogue(fold, known)


@contextmanager
def _turn_at(file: PathLike) -> Iterator[None]:
    """Additions that run at once take turns, where the system can lock the file's folder."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            folder = os.open(Path(file).resolve().parent, os.O_RDONLY)
            stack.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
