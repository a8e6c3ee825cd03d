"""What `catalog` returns, and how it tells what was seen from what was taken on trust."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._catalog.entry import Entry
from rmra._catalog.run import Run
from rmra._problem.result import array_lines, refutations
from rmra._runs.engines import UNSOUND_KERNEL, UNSOUND_REASON

EVIDENCE_COLUMNS = ("searched again", "taken on trust")


@dataclass(frozen=True)
class CatalogResult(Result):
    """`verified` is None unless verification was asked for; `problems` says what failed it."""

    entries: tuple[Entry, ...]
    verified: bool | None
    problems: tuple[str, ...]
    format_version: int = 1  # As released. `catalog` gives the present one.
    fold: int = 2
    _is_shipped: bool = field(default=False, compare=False, repr=False)

    def _summary(self) -> Iterator[Block]:
        if self.fold != 2:
            yield Text(f"The best known arrays of fold {self.fold}.")
        header = ("N", "aperture", "status", "upper bound", "arrays", "source", *EVIDENCE_COLUMNS)
        yield Table(header, [self._row(entry) for entry in self.entries])
        yield from map(Text, self._caveats())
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

    def _row(self, entry: Entry) -> tuple[object, ...]:
        count = f"{len(entry.arrays)}{' (all)' if entry.complete else ''}"
        size = entry.sensors, entry.aperture, self._status(entry)
        return *size, entry.upper_bound, count, entry.source, *evidence_cells(entry)

    def _status(self, entry: Entry) -> str:
        """The project ran the searches of its own catalogue. Any other file may be a stranger's."""
        if not entry.optimal:
            return "best known"
        if not entry.confirmed:
            return "claimed optimal"
        is_seen = self._is_shipped or entry.searched_again == 1
        return "proven optimal" if is_seen else "optimal on trust"

    def _caveats(self) -> Iterator[str]:
        if any(0 < entry.searched_again < 1 for entry in self.entries):
            whose = (
                "The project ran those searches itself."
                if self._is_shipped
                else "A file's word for its work, and for the engine that did it, is only a claim. "
                f"Unless you ran the search, add its checkpoint with no {arg('sample')}."
            )
            yield (
                "Searched again: the share of the work that was repeated as it was added to this "
                f"catalogue. The rest is taken on trust from the checkpoints. {whose}"
            )
        doubtful = [entry for entry in self.entries if entry.runs and not entry.confirmed]
        if any(not entry.searched_again for entry in doubtful):
            yield (
                "Unconfirmed: where none was searched again, no audit backs the bound or the "
                f"count. To confirm them, give {arg('add')} the checkpoint of the search."
            )
        if sizes := [e.sensors for e in doubtful if any(map(_is_suspect, e.runs))]:
            yield (
                f"Unconfirmed at N = {listing(sizes)}: {UNSOUND_REASON}. Search again, or audit "
                "the whole checkpoint."
            )


def _is_suspect(run: Run) -> bool:
    return run.kernel_version == UNSOUND_KERNEL and not run.is_sound


def evidence_cells(entry: Entry) -> tuple[str, str]:
    """How much the audits searched for themselves, and whose word stands for the rest."""
    if not (entry.runs or entry.optimal):
        return "-", "-"
    if not entry.searched_again:
        return "none", "all"
    if entry.searched_again == 1:
        return "all", "none"
    writers = [name for name, share in entry.engines.items() if share == 1]
    return _percent(entry.searched_again), f"the rest, from {' and '.join(writers) or 'files'}"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _details(entry: Entry) -> Iterator[Block]:
    yield array_lines(entry.arrays)
    command = entry.command
    if entry.source == "discover":
        command += " (repeats only with the version of rmra that ran it)"
    facts: list[tuple[str, object]] = [("made by", command)]
    facts += [("rests on", _described(run)) for run in entry.runs]
    if entry.evidence and entry.evidence.refuted:
        facts.append(("refuted (nodes)", refutations(entry.evidence.refuted)))
    yield Table((), facts)


def _described(run: Run) -> str:
    audit = "not audited"
    if run.engines:
        audit = f"the other engine searched {_percent(run.searched_again)} again, seed {run.seed}"
    return f"{run.command} (kernel {run.kernel_version}, added by rmra {run.version}; {audit})"
