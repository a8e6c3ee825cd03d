"""One size of the catalogue, and what its evidence supports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from rmra._catalog.run import Run
from rmra._core.bounds import priced_bound
from rmra._core.positions import Positions
from rmra._problem.constraints import Constraints
from rmra._problem.given import FoundArray
from rmra._problem.problem import Problem
from rmra._problem.result import Refutation
from rmra._problem.verify import fault

MAX_CATALOG_SENSORS = 64

_priced_bound = cache(priced_bound)


@dataclass(frozen=True)
class Evidence:
    """The apertures that searches refuted, and how to repeat them."""

    command: str
    kernel_version: int
    refuted: tuple[Refutation, ...]


@dataclass(frozen=True)
class Entry(FoundArray):
    """`command` makes arrays of this aperture again. `complete` says that these are all there are.

    `confirmed` says that audited searches with no known fault back `optimal`, `upper_bound` and
    `complete`. `engines` gives the share of that work which each engine is said to have done, and
    `searched_again` the share that audits saw for themselves. All three follow from the `runs`.
    """

    sensors: int
    aperture: int
    optimal: bool
    upper_bound: int
    arrays: tuple[Positions, ...]
    complete: bool
    source: str
    command: str
    evidence: Evidence | None
    fold: int = 2
    runs: tuple[Run, ...] = ()
    confirmed: bool = field(init=False)
    engines: Mapping[str, float] = field(init=False, hash=False)
    searched_again: float = field(init=False)

    def __post_init__(self) -> None:
        names = sorted({name for run in self.runs for name in run.engines})
        claims = _backers(self) if names else []
        shares = {
            name: min(max((run.engines.get(name, 0) for run in runs), default=0) for runs in claims)
            for name in names
        }
        object.__setattr__(self, "engines", {name: s for name, s in shares.items() if s})
        is_sound = all(any(run.is_sound for run in runs) for runs in claims)
        object.__setattr__(self, "confirmed", len(self.engines) > 1 and is_sound)
        seen = (max((run.searched_again for run in runs), default=0.0) for runs in claims)
        object.__setattr__(self, "searched_again", min(seen, default=0.0))

    @property
    def positions(self) -> Positions:
        """The first array."""
        return self.arrays[0]


def _backers(entry: Entry) -> list[list[Run]]:
    """For each thing that the entry claims, the runs that claim it too."""
    bound = entry.aperture if entry.optimal else entry.upper_bound
    above = range(bound + 1, _priced_bound(entry.sensors, entry.fold) + 1)
    claims = [[run for run in entry.runs if aperture in run.refuted] for aperture in above]
    if entry.complete:
        claims.append(counters(entry.runs, entry.arrays))
    return claims or [list(entry.runs) if entry.optimal else []]


def counters(runs: Iterable[Run], arrays: tuple[Positions, ...]) -> list[Run]:
    """The runs that say that these arrays are all there are."""
    return [run for run in runs if arrays and run.counted.get(arrays[0][-1]) == len(arrays)]


def supported_bound(sensors: int, fold: int, refuted: Iterable[int]) -> int:
    """The longest aperture that neither the priced bound nor a search rules out."""
    return max({*range(_priced_bound(sensors, fold) + 1)}.difference(refuted), default=0)


def array_faults(sensors: int, fold: int, arrays: Iterable[Positions]) -> list[str]:
    problem = Problem(sensors, constraints=Constraints(fold=fold))
    reasons = enumerate((fault(array, problem) for array in arrays), 1)
    return [f"array {number} is not valid: {reason}" for number, reason in reasons if reason]


def faults(entry: Entry) -> list[str]:
    """Everything in an entry that its arrays or its evidence do not bear out."""
    found = [] if entry.arrays else ["it has no array"]
    for number, array in enumerate(entry.arrays, 1):
        if array[-1] != entry.aperture:
            found.append(f"array {number} does not have aperture {entry.aperture}")
    found += array_faults(entry.sensors, entry.fold, entry.arrays)
    shown = {each.aperture for each in entry.evidence.refuted} if entry.evidence else set()
    refuted = shown & {aperture for run in entry.runs for aperture in run.refuted}
    bound = supported_bound(entry.sensors, entry.fold, refuted)
    if entry.upper_bound < max(bound, entry.aperture):
        found.append(f"its upper bound of {entry.upper_bound} is not borne out")
    if entry.optimal and bound != entry.aperture:
        found.append("it is called optimal, but not every larger aperture is refuted")
    if entry.complete and not counters(entry.runs, entry.arrays):
        found.append("it is called complete, but no run counted so many arrays")
    for run in entry.runs:
        if run.is_belied_by(entry.aperture, len(entry.arrays)):
            found.append(f"its arrays contradict `{run.command}`")
    return found
