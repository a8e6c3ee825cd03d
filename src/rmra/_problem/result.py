"""What a search returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from rmra import _kernel
from rmra._base.errors import RmraError
from rmra._base.outcome import Status, StopCause, headline
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.summary import Block, Table, Text, duration, listing
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._problem.constraints import Constraints
from rmra._problem.given import FoundArray
from rmra._problem.problem import Problem
from rmra._problem.reasons import contradiction, explanation

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Refutation:
    """An aperture that was searched to the end and holds no array."""

    aperture: int
    nodes: int


@dataclass(frozen=True)
class Stage:
    """One aperture of the paper's method. `arrays` is filled when the catalogue is collected."""

    aperture: int
    before_fixation: int
    after_fixation: int
    examined: int
    found: int
    arrays: tuple[Positions, ...]


@dataclass(frozen=True, kw_only=True)
class SearchResult(Result, FoundArray):
    """The best arrays found, and how much is proved about them under `constraints`."""

    sensors: int
    aperture: int | None
    status: Status
    upper_bound: int | None
    arrays: tuple[Positions, ...]
    count: int
    complete: bool
    constraints: Constraints
    given_aperture: int | None
    method: str
    nodes: int
    seconds: float
    stopped_by: StopCause | None = None
    refuted: tuple[Refutation, ...] = ()
    stages: tuple[Stage, ...] = ()
    output: str | None = None
    seed: int | None = None
    rounds: int | None = None
    start: tuple[Positions, ...] = ()
    kernel_version: int = _kernel.VERSION
    format_version: int = FORMAT_VERSION
    _given: tuple[Result, ...] = field(default=(), repr=False, compare=False)

    @property
    def positions(self) -> Positions:
        """The first array."""
        if not self.arrays:
            raise RmraError(f"this search found no array: its status is {self.status}")
        return self.arrays[0]

    def _summary(self) -> Iterator[Block]:
        reason = self._reason()
        yield Text(self._headline(reason))
        if reason:
            yield Text(reason)
        facts: list[tuple[str, object]] = [("status", self.status)]
        if self.arrays:
            yield sketch(self.positions)
            facts += [
                ("aperture", self.aperture),
                ("positions", listing(self.positions, self.sensors)),
                ("IES", format_ies(gaps_of(self.positions))),
                ("arrays", self._listing_note()),
            ]
        # A search of one aperture learns nothing of the others, and the catalogue may know more.
        if self.upper_bound is not None and self.given_aperture is None:
            alone = "" if self.status == "optimal" else " (from this search alone)"
            facts.append(("upper bound", f"{self.upper_bound}{alone}"))
        if self.refuted:
            facts.append(("refuted (nodes)", refutations(self.refuted)))
        work = f"{self.method}, {self.nodes:,} nodes in {duration(self.seconds)}"
        if self.rounds is not None:
            work += f" (seed {self.seed}, {self.rounds:,} rounds)"
        yield Table((), [*facts, ("constraints", self.constraints), ("work", work)])
        if self.stages:
            yield from self._stage_table()
        elif len(self.arrays) > 1:
            yield array_lines(self.arrays)

    def _reason(self) -> str | None:
        """Why there is no array, where that can be said."""
        if self.arrays:
            return None
        why = explanation if self.status == "infeasible" else contradiction
        return why(Problem(self.sensors, self.given_aperture, self.constraints))

    def _headline(self, reason: str | None) -> str:
        subject = f"{self.sensors} sensors"
        where = "any aperture" if self.aperture is None else f"aperture {self.aperture}"
        caveat = "" if reason else ", and none is ruled out"
        claims = {
            "optimal": f"{subject} reach {where}, and every larger one is refuted",
            "feasible": f"{subject} reach {where}",
            "infeasible": f"{subject} have no valid array at {where}",
            "unknown": f"no array of {subject} was found{caveat}",
        }
        return headline(self.status, claims[self.status], self.stopped_by)

    def _listing_note(self) -> str:
        extent = "all there are, up to mirror image" if self.complete else "there may be more"
        return f"{self.count:,} ({extent})" + (f", in {self.output}" if self.output else "")

    def _stage_table(self) -> Iterator[Block]:
        header = ("stage", "L", "before fixation", "after fixation", "examined", "found")
        rows = [
            (number, s.aperture, s.before_fixation, s.after_fixation, s.examined, s.found)
            for number, s in enumerate(self.stages, 1)
        ]
        yield Table(header, rows)
        listed = tuple(array for stage in self.stages for array in stage.arrays) or self.arrays
        if len(listed) > 1:
            yield array_lines(listed)


def refutations(refuted: tuple[Refutation, ...]) -> str:
    """Each aperture with its nodes; a run of those that fall at the root shares one entry."""
    parts = []
    for nodes, group in groupby(refuted, key=lambda r: r.nodes):
        first, *rest = (r.aperture for r in group)
        parts.append(f"{first} to {rest[-1]} ({nodes:,} each)" if rest else f"{first} ({nodes:,})")
    return ", ".join(parts)


def array_lines(arrays: tuple[Positions, ...]) -> Text:
    return Text("\n".join(" ".join(map(str, array)) for array in arrays), verbatim=True)


def uninterrupted(result: SearchResult) -> SearchResult:
    """For searches run on the way to something else, where Ctrl-C should end the whole job."""
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return result
