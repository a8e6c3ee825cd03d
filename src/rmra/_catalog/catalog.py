"""`catalog`: list, verify or extend the best known arrays."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rmra._base.atomic import PathLike, check_writable
from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._catalog import store
from rmra._catalog.entry import faults
from rmra._catalog.merge import Finding, by_formula, merged
from rmra._catalog.result import CatalogResult
from rmra._problem import result as results

_LARGEST = 40  # In a new file.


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
    """List the best known arrays with their evidence, or add to a catalogue of your own.

    Args:
        sensors: The one size to show. Default: every size.
        verify: Re-check every array, and that the recorded runs cover every claim. Default: False.
        file: A catalogue of your own, which has its own fold. Default: the shipped one.
        add: What to merge into `file`, which is created if need be: results of `search` and
            `discover`, their saved JSON, other catalogues, and checkpoints. Only a checkpoint,
            which is audited here, makes a claim `confirmed`. Default: nothing.
        fold: The catalogue of fold 1, 2 or 3. Default: 2, or that of `file`.
        sample: The share of a checkpoint's work units to search again, from 0 to 1. They are drawn
            with a fresh seed, and the rest is taken on trust. Default: all of them.
        threads: How many to audit on. Default: one for each core.
        progress: Called with a label and the share that is done. Default: no reports.

    Returns:
        A `CatalogResult`, with an entry for each size.

    Raises:
        RmraError: If there is no such entry, or an addition is refused; `file` is then unchanged.

    Example:
        >>> (entry,) = rmra.catalog(13).entries
        >>> entry.aperture, entry.optimal, entry.searched_again
        (32, True, 1.0)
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
    return CatalogResult(
        entries, verified, tuple(problems), store.FORMAT_VERSION, fold, file is None
    )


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
