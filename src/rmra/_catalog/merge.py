"""Add what a run found to an entry. The outcome does not depend on the order of the additions."""

from collections.abc import Iterable
from typing import NamedTuple

from rmra._base.errors import RmraError
from rmra._base.notices import tell, warn
from rmra._base.summary import counted
from rmra._catalog.entry import Entry, Evidence, array_faults, counters, faults, supported_bound
from rmra._catalog.run import Run
from rmra._core.positions import Positions, mirror
from rmra._families.by_fold import formula
from rmra._families.registry import FAMILIES
from rmra._problem.result import Refutation


class Finding(NamedTuple):
    """Arrays, where they came from, and the claims that came with them."""

    sensors: int
    fold: int
    arrays: tuple[Positions, ...]
    source: str
    command: str
    runs: tuple[Run, ...] = ()


def by_formula(sensors: int, fold: int) -> Entry:
    """The entry of a size that nothing has been added to."""
    name, array = formula(sensors, fold)
    command = f"family {name} {sensors}" if name in FAMILIES else f"design {sensors} --fold {fold}"
    return _entry(Finding(sensors, fold, (array,), name, f"rmra {command}"))


def finding_of(entry: Entry) -> Finding:
    return Finding(entry.sensors, entry.fold, entry.arrays, entry.source, entry.command, entry.runs)


def merged(entry: Entry, new: Finding) -> Entry:
    """Every array of the longest aperture, and every claim that those arrays do not contradict."""
    sensors, fold = entry.sensors, entry.fold
    if wrong := faults(entry):
        raise RmraError(f"the catalogue's own entry for {sensors} sensors is wrong: {wrong[0]}")
    if wrong := array_faults(sensors, fold, new.arrays):
        raise RmraError(f"the result for {sensors} sensors is refused: {wrong[0]}")
    aperture = max(array[-1] for array in entry.arrays + new.arrays)
    arrays = _distinct(array for array in entry.arrays + new.arrays if array[-1] == aperture)

    known = f"{counted(len(arrays), 'valid array')} of aperture {aperture}"
    if any(run.is_belied_by(aperture, len(arrays)) for run in new.runs):
        raise RmraError(f"the result for {sensors} sensors is refused: it is belied by {known}")
    runs = []
    for run in entry.runs:
        if run.is_belied_by(aperture, len(arrays)):
            warn(f"the claims of `{run.command}` are withdrawn: they are belied by {known}")
        else:
            runs.append(run)

    makers = [f for f in (finding_of(entry), new) if any(a[-1] == aperture for a in f.arrays)]
    if new.arrays and new not in makers:
        tell(f"the arrays of `{new.command}` are left out: the catalogue has aperture {aperture}")
    kept = _strongest([*runs, *new.runs])
    return _entry(min(makers, key=_credit)._replace(arrays=arrays, runs=kept))


def _distinct(arrays: Iterable[Positions]) -> tuple[Positions, ...]:
    """One of each mirror pair: the smaller, where both are given."""
    by_pair = {min(array, mirror(array)): array for array in sorted(arrays, reverse=True)}
    return tuple(sorted(by_pair.values()))


def _credit(finding: Finding) -> tuple[object, ...]:
    """Prefer the command that makes the most arrays again, and then the simplest."""
    kind = {"search": 0, "discover": 2}.get(finding.source, 1)
    return "--all" not in finding.command, kind, len(finding.command), finding.command


def _strongest(runs: list[Run]) -> tuple[Run, ...]:
    kept: list[Run] = []
    for run in sorted(runs, key=Run.rank):
        if not any(stronger.stands_for(run) for stronger in kept):
            kept.append(run)
    return tuple(kept)


def _entry(found: Finding) -> Entry:
    aperture = found.arrays[0][-1]
    refuted = (each for run in found.runs for each in run.refuted)
    bound = supported_bound(found.sensors, found.fold, refuted)
    optimal = bound == aperture and bool(found.runs)
    return Entry(
        sensors=found.sensors,
        aperture=aperture,
        optimal=optimal,
        upper_bound=bound,
        arrays=found.arrays,
        complete=bool(counters(found.runs, found.arrays)),
        source=found.source,
        command=found.command,
        evidence=_evidence(found.runs) if optimal or any(r.refuted for r in found.runs) else None,
        fold=found.fold,
        runs=found.runs,
    )


def _evidence(runs: tuple[Run, ...]) -> Evidence:
    """The refutations of all the runs, each from the strongest run that has it."""
    used, nodes = [runs[0]], dict(runs[0].refuted)
    for run in runs:
        if run.refuted.keys() - nodes.keys():
            used.append(run)
            nodes = {**run.refuted, **nodes}
    return Evidence(
        command="; ".join(dict.fromkeys(run.command for run in used)),
        kernel_version=max(run.kernel_version for run in used),
        refuted=tuple(Refutation(*each) for each in sorted(nodes.items(), reverse=True)),
    )
