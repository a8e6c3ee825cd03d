"""The checks of an audit: of a checkpoint's pages, or of the parts of a compact record."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import filterfalse, groupby

from rmra._base.atomic import PathLike
from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.summary import listing
from rmra._core.positions import Positions
from rmra._exact.coverage import NumberLine, Part
from rmra._exact.proof import FORMAT_VERSION, Proof, is_proof, load, parts_of
from rmra._exact.recheck import recheck
from rmra._exact.replay import replay
from rmra._problem.problem import Problem
from rmra._problem.result import Refutation
from rmra._problem.starters import best_by_formula
from rmra._problem.verify import fault
from rmra._runs.engines import Engine
from rmra._runs.job import unpack
from rmra._runs.pool import Pool
from rmra._runs.record import Damage, Record, RecordedPage, read_only


@dataclass
class _Survey:
    """What the pages of one aperture add up to."""

    nodes: int = 0
    arrays: set[bytes] = field(default_factory=set)  # One of each mirror pair.
    gap: str | None = None  # The first. A search that has found enough leaves some.
    before_gap: int = 0  # The arrays that come before it.
    stops_short: bool = False  # Whether a page ends right at an array.
    flaw: str | None = None  # The first thing that no search would have written.

    @property
    def is_whole(self) -> bool:
        return not (self.gap or self.flaw)


class Auditor(ABC):
    """What a file shows of each aperture, and the faults that have been found in it."""

    format: int
    kernel_versions: tuple[int, ...]

    def __init__(self, problem: Problem, engine: Engine, goal: float | None) -> None:
        self.problem, self.engine, self.goal = problem, engine, goal
        self.progress: Progress = lambda *_: None
        self.surveys: dict[int, _Survey] = {}
        self.units: list[int] = []  # The nodes of each, in the order of the search.
        self.faults: list[str] = []
        self.in_hand = best_by_formula(problem)
        self.repeated = 0  # The units that were repeated node for node.

    @abstractmethod
    def survey(self) -> None:
        """Fill `surveys` and `units`, and check every array."""

    @abstractmethod
    def compact(self) -> Proof:
        """The record of the apertures that are covered in full."""

    @abstractmethod
    def _parts(self, chosen: set[int]) -> Iterator[Part]:
        """The ranges of these units."""

    def search_again(self, chosen: set[int], engine: Engine, pool: Pool) -> None:
        done, total = 0, max(sum(self.units[unit] for unit in chosen), 1)
        faults: list[tuple[int, Positions, str]] = []
        for again in recheck(self.problem, self._parts(chosen), engine, pool):
            self.progress(f"searching again with {engine.name}", min(done / total, 1))
            if again is None:
                continue
            part, found = again.part, set(again.found)
            if part.digest:
                found = set(
                    filterfalse(NumberLine(self.problem, part.aperture).is_mirror_image, found)
                )
            done += part.nodes
            at, recorded = -part.aperture, set(part.arrays)
            faults += [(at, array, "does not find the recorded") for array in recorded - found]
            faults += [(at, array, "finds the unrecorded") for array in found - recorded]
        for aperture, array, verb in sorted(faults):
            self.faults.append(f"aperture {-aperture}: {engine.name} {verb} array {listing(array)}")

    def best(self) -> tuple[int | None, set[bytes]]:
        """The longest aperture with arrays, in the file or from the family that a search holds."""
        best = max((each for each, survey in self.surveys.items() if survey.arrays), default=0)
        if self.in_hand and self.in_hand[-1] > best:
            return self.in_hand[-1], {bytes(self.in_hand)}
        return (best, self.surveys[best].arrays) if best else (None, set())

    def gaps(self, best: int | None) -> tuple[str, ...]:
        """What is missing above the best aperture, or at it before enough arrays, and all flaws."""
        needed = [each for each in self.problem.apertures() if each > (best or 0)]
        if best and not self._has_enough(best):
            needed.append(best)
        gaps = [
            f"aperture {each}: {survey.flaw or survey.gap}"
            for each, survey in self.surveys.items()
            if survey.flaw or (survey.gap and each in needed)
        ]
        if absent := [each for each in needed if each not in self.surveys]:
            gaps.append(f"no work is recorded at aperture {listing(absent, 12)}")
        return tuple(gaps)

    def refuted(self, best: int | None) -> tuple[Refutation, ...]:
        whole = {each: survey.nodes for each, survey in self.surveys.items() if survey.is_whole}
        nodes = dict.fromkeys(self.problem.priced_out(), 0) | whole
        return tuple(Refutation(each, nodes[each]) for each in nodes if each > (best or 0))

    def _has_enough(self, aperture: int) -> bool:
        survey = self.surveys.get(aperture, _Survey())
        if self.goal is None:  # Only a search for a few arrays stops right at one.
            return survey.stops_short and survey.before_gap > 0
        in_hand = self.in_hand is not None and self.in_hand[-1] == aperture
        return max(survey.before_gap, in_hand) >= self.goal

    def _require_the_known_array(self, aperture: int) -> None:
        known, survey = self.in_hand, self.surveys[aperture]
        if (
            known
            and known[-1] == aperture
            and survey.is_whole
            and bytes(known) not in survey.arrays
        ):
            self.faults.append(f"aperture {aperture} lacks the known array {listing(known)}")

    def _valid_arrays(self, part: Part, line: NumberLine) -> Iterator[bytes]:
        here = replace(self.problem, aperture=part.aperture) if part.arrays else self.problem
        for array in part.arrays:
            reason = fault(array, here)
            if reason or not part.low <= line.number(array) < part.high:
                self.faults.append(
                    f"aperture {part.aperture}: {listing(array)} is recorded, but "
                    f"{reason or 'outside the range of its page'}"
                )
            else:
                yield bytes(here.ways_round(array)[0])


class CheckpointAuditor(Auditor):
    def __init__(self, record: Record, problem: Problem, engine: Engine) -> None:
        super().__init__(problem, engine, record.goal())
        self.record, self.format = record, record.version
        self.kernel_versions = record.kernel_versions()

    def survey(self) -> None:
        try:
            self.record.check_pages()
        except Damage as damage:
            self.faults.append(f"the file is not as it was written: {damage.reason}")
        apertures = self.record.apertures()
        for done, aperture in enumerate(apertures):
            self.progress(f"coverage of aperture {aperture}", done / len(apertures))
            if aperture in self.problem.apertures():
                self.surveys[aperture] = self._survey(aperture)
                self._require_the_known_array(aperture)
            else:
                self.faults.append(f"aperture {aperture} is no part of this search")

    def compact(self) -> Proof:
        best, arrays = self.best()
        surveys = self.surveys.items()
        whole = {each: s.nodes for each, s in surveys if s.is_whole and each >= (best or 0)}
        is_one_kernel = len(self.kernel_versions) == 1
        return Proof(
            self.problem,
            self.engine,
            self.kernel_versions,
            repeatable=is_one_kernel and all(self.record.cut(each) is None for each in whole),
            goal=self.goal or 1,
            best=tuple(min(arrays)) if arrays else None,
            parts=tuple(parts_of(self.record, self.problem, whole)),
        )

    def _parts(self, chosen: set[int]) -> Iterator[Part]:
        lines = {aperture: NumberLine(self.problem, aperture) for aperture in self.surveys}
        units = (pages for aperture in self.surveys for pages in self._units(aperture))
        for unit, pages in enumerate(units):
            for page in pages if unit in chosen else ():
                yield self._part(page, lines[page.aperture].span(page) or (0, 0))

    def _part(self, page: RecordedPage, span: tuple[int, int]) -> Part:
        arrays = tuple(unpack(page.arrays, self.problem.sensors))
        return Part(page.aperture, *span, page.nodes, arrays)

    def _units(self, aperture: int) -> Iterator[list[RecordedPage]]:
        """The pages of each unit, as far as they can be read. `check_pages` says if not all."""
        with suppress(Damage):
            for _, pages in groupby(self.record.entries(aperture), lambda page: page.unit):
                yield list(pages)

    def _survey(self, aperture: int) -> _Survey:
        survey, line, reached = _Survey(), NumberLine(self.problem, aperture), 0

        def cross_to(number: int) -> None:
            if not survey.gap and (block := line.unexcused(reached, number)):
                survey.before_gap = len(survey.arrays)
                sensors = listing(sorted(block.sensors))
                survey.gap = f"no page covers all the arrays that begin with the sensors {sensors}"

        for pages in self._units(aperture):
            self.units.append(sum(page.nodes for page in pages))
            survey.nodes += self.units[-1]
            for page in pages:
                if (span := line.span(page)) is None or page.engine != self.engine.name:
                    survey.flaw = survey.flaw or "a page does not fit this search"
                    continue
                if span[0] < reached:
                    survey.flaw = survey.flaw or "two pages overlap, or are out of order"
                cross_to(span[0])
                reached = max(reached, span[1])
                survey.arrays.update(self._valid_arrays(self._part(page, span), line))
                placed = line.present.union(line.positions(page.unit), page.cursor)
                survey.stops_short |= bool(page.arrays) and len(placed) == self.problem.sensors
        cross_to(line.end)
        return survey


class ProofAuditor(Auditor):
    """The parts of a compact record cover their apertures, or it would not have loaded."""

    def __init__(self, proof: Proof) -> None:
        super().__init__(proof.problem, proof.engine, proof.goal)
        self.proof, self.format = proof, FORMAT_VERSION
        self.kernel_versions = proof.kernel_versions

    def survey(self) -> None:
        best = self.proof.best
        if best and (reason := fault(best, self.problem)):
            self.faults.append(f"{listing(best)} is recorded, but {reason}")
        elif best and best[-1] > (self.in_hand or (0,))[-1]:
            self.in_hand = self.problem.ways_round(best)[0]
        for aperture, parts in groupby(self.proof.parts, lambda part: part.aperture):
            survey = self.surveys[aperture] = _Survey()
            line = NumberLine(self.problem, aperture)
            for part in parts:
                self.units.append(part.nodes)
                survey.nodes += part.nodes
                survey.arrays.update(self._valid_arrays(part, line))
            self._require_the_known_array(aperture)

    def compact(self) -> Proof:
        return self.proof

    def search_again(self, chosen: set[int], engine: Engine, pool: Pool) -> None:
        """First with the writer's own engine, which must visit the same nodes."""
        if self.proof.repeatable and self.kernel_versions == (self.engine.version,):
            self._repeat(list(self._parts(chosen)), pool)
        elif chosen:
            tell(
                f"the nodes are not counted again: {self.engine.name} is at version "
                f"{self.engine.version}, and did not do all of this search"
            )
        super().search_again(chosen, engine, pool)

    def _repeat(self, chosen: list[Part], pool: Pool) -> None:
        done, total = 0, max(sum(part.nodes for part in chosen), 1)

        def report(nodes: int) -> None:
            self.progress(f"counting again with {self.engine.name}", min((done + nodes) / total, 1))

        for _, of_aperture in groupby(chosen, lambda part: part.aperture):
            parts = list(of_aperture)
            again = replay(self.proof, parts, pool, report)
            done += sum(part.nodes for part in parts)
            self.repeated += len(parts)
            self.faults += [
                f"aperture {part.aperture}: a part of {part.nodes:,} nodes, with the digest "
                f"{part.digest}, now has {now.nodes:,} and {now.digest}"
                for part, now in zip(parts, again, strict=True)
                if (now.nodes, now.digest) != (part.nodes, part.digest)
            ]

    def _parts(self, chosen: set[int]) -> Iterator[Part]:
        return (self.proof.parts[index] for index in sorted(chosen))


@contextmanager
def opened(path: PathLike) -> Iterator[Auditor]:
    if is_proof(path):
        yield ProofAuditor(load(path))
    else:
        with read_only(path) as (record, problem, engine):
            yield CheckpointAuditor(record, problem, engine)
