"""`audit`: check a checkpoint's coverage, and search a sample of it again with the other engine."""

import heapq
import math
import os
import random
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

from rmra._base.atomic import PathLike
from rmra._base.clock import Clock
from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._base.threads import thread_count
from rmra._core.positions import Positions
from rmra._exact.audit_result import AuditResult
from rmra._exact.coverage import NumberLine
from rmra._exact.recheck import recheck
from rmra._problem.problem import Problem
from rmra._problem.result import Refutation
from rmra._problem.starters import best_by_formula
from rmra._problem.verify import fault
from rmra._runs.engines import FAST, PLAIN, Engine
from rmra._runs.job import unpack
from rmra._runs.pool import local_pool
from rmra._runs.record import Damage, Record, RecordedPage, read_only

_MOST_ARRAYS = 1000  # In the result. `search` lists them all.


@public
def audit(
    checkpoint: PathLike,
    *,
    sample: float = 0.02,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> AuditResult:
    """Show that a checkpoint covers its whole search, and search a sample of it again.

    The second search is by the engine that the file does not name as its writer. The file is not
    changed.

    Args:
        checkpoint: A file that `search` wrote.
        sample: The share of its work units to search again, from 0 to 1. Default: 0.02.
        seed: Chooses the units. Give your own if you do not trust the file's maker. Default: 0.
        threads: How many to search on. Default: one for each core.
        progress: Called with a label and the share that is done. Default: no reports.

    Returns:
        An `AuditResult`. A gap or a disagreement makes `passed` false.

    Raises:
        RmraError: If the file cannot be read as a checkpoint.

    Example:
        >>> _ = rmra.search(13, checkpoint="proof.db")
        >>> rmra.audit("proof.db", sample=1).passed
        True
    """
    sample = finite_number(sample, arg("sample"))
    if not 0 <= sample <= 1:
        raise RmraError(f"{arg('sample')} is a share of the units from 0 to 1, not {sample:g}")
    seed, threads, clock = whole_number(seed, arg("seed"), 0), thread_count(threads), Clock()
    with read_only(checkpoint) as (record, problem, engine):
        state = _Audit(record, problem, engine, progress or (lambda *_: None))
        state.survey()
        units, nodes = len(state.units), sum(state.units)
        chosen = random.Random(seed).sample(range(units), math.ceil(round(sample * units, 9)))
        versions = record.kernel_versions()
        second = PLAIN if engine is FAST else FAST
        state.search_again(set(chosen), second, threads)
    best, arrays = state.best()
    gaps, sound = state.gaps(best), not state.faults
    is_all_rechecked = sound and 0 < len(chosen) == units
    return AuditResult(
        checkpoint=os.fspath(checkpoint),
        checkpoint_format=record.version,
        sensors=problem.sensors,
        given_aperture=problem.aperture,
        constraints=problem.constraints,
        engine=engine.name,
        kernel_version=max(versions, default=0),
        kernel_versions=versions,
        covered=not gaps,
        gaps=gaps,
        refuted=state.refuted(best) if sound else (),
        aperture=best,
        arrays=tuple(map(tuple, heapq.nsmallest(_MOST_ARRAYS, arrays))),
        count=len(arrays),
        complete=sound and best in state.surveys and state.surveys[best].is_whole,
        units=units,
        nodes=nodes,
        second_engine=second.name,
        sample=sample,
        seed=seed,
        rechecked=len(chosen),
        rechecked_share=sum(state.units[unit] for unit in chosen) / max(nodes, 1),
        disagreements=tuple(state.faults),
        engines=(engine.name, second.name) if is_all_rechecked else (engine.name,),
        seconds=round(clock.elapsed, 3),
    )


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


class _Audit:
    def __init__(
        self, record: Record, problem: Problem, engine: Engine, progress: Progress
    ) -> None:
        self.record, self.problem, self.engine, self.progress = record, problem, engine, progress
        self.surveys: dict[int, _Survey] = {}
        self.units: list[int] = []  # The nodes of each, in the order of the search.
        self.faults: list[str] = []
        self.in_hand = best_by_formula(problem)
        self.goal = record.goal()

    def survey(self) -> None:
        try:
            self.record.check_pages()
        except Damage as damage:
            self.faults.append(f"the file is not as it was written: {damage.reason}")
        apertures = self.record.apertures()
        for done, aperture in enumerate(apertures):
            self.progress(f"coverage of aperture {aperture}", done / len(apertures))
            if aperture not in self.problem.apertures():
                self.faults.append(f"aperture {aperture} is no part of this search")
                continue
            survey = self.surveys[aperture] = self._survey(aperture)
            known = self.in_hand if self.in_hand and self.in_hand[-1] == aperture else None
            if known and survey.is_whole and bytes(known) not in survey.arrays:
                self.faults.append(f"aperture {aperture} lacks the known array {listing(known)}")

    def search_again(self, chosen: set[int], engine: Engine, threads: int) -> None:
        units = (pages for each in self.surveys for pages in self._units(each))
        entries = (page for unit, pages in enumerate(units) if unit in chosen for page in pages)
        done, total = 0, max(sum(self.units[unit] for unit in chosen), 1)
        faults: list[tuple[int, Positions, str]] = []
        with closing(local_pool(threads)) as pool:
            for page in recheck(self.problem, entries, engine, pool):
                self.progress(f"searching again with {engine.name}", min(done / total, 1))
                if page is not None:
                    done += page.entry.nodes
                    recorded = set(unpack(page.entry.arrays, self.problem.sensors))
                    at, found = -page.entry.aperture, set(page.found)
                    faults += [(at, a, "does not find the recorded") for a in recorded - found]
                    faults += [(at, a, "finds the unrecorded") for a in found - recorded]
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
                survey.arrays.update(self._valid_arrays(page, line, range(*span)))
                placed = line.present.union(line.positions(page.unit), page.cursor)
                survey.stops_short |= bool(page.arrays) and len(placed) == self.problem.sensors
        cross_to(line.end)
        return survey

    def _valid_arrays(self, page: RecordedPage, line: NumberLine, span: range) -> Iterator[bytes]:
        here = replace(self.problem, aperture=page.aperture) if page.arrays else self.problem
        for array in unpack(page.arrays, here.sensors):
            reason = fault(array, here)
            if reason or line.number(array) not in span:
                self.faults.append(
                    f"aperture {page.aperture}: {listing(array)} is recorded, but "
                    f"{reason or 'outside the range of its page'}"
                )
            else:
                yield bytes(here.ways_round(array)[0])
