"""How good the estimate and the time left are; or how far a finished checkpoint would spread."""

import heapq
import itertools
import math
import sys
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import rmra
from rmra._base.clock import Clock
from rmra._exact import bnb
from rmra._exact.listing import Listing
from rmra._exact.sweep import Sweep, apertures_to_search
from rmra._problem.problem import Problem
from rmra._problem.starters import best_by_formula
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.engines import Engine
from rmra._runs.job import FREE, Job, Page
from rmra._runs.pool import JOBS_PER_THREAD, Answer
from rmra._runs.record import read_only
from rmra._runs.scheduler import Scheduler
from rmra._runs.units import turn_of

Pages = dict[tuple[int, bytes, bytes], Page]  # By aperture, unit and starting cursor.
END = b"\xff"  # Past every unit.


# The first four are among those that the growth from one aperture to the next was fitted on.
WATCHED: tuple[dict[str, Any], ...] = (
    {"sensors": 23},
    {"sensors": 23, "all": True},
    {"sensors": 19, "fold": 1},
    {"sensors": 26, "fold": 3},
    {"sensors": 24, "aperture": 105},
    {"sensors": 26, "aperture": 127},
    {"sensors": 20, "aperture": 139, "fold": 1},
    {"sensors": 24, "max_weight": {1: 5}},
)


def time_left(options: dict[str, Any]) -> None:
    """The time left that is shown, over the true one, at some shares of the whole time."""
    seen: list[tuple[float, float]] = []
    clock = Clock()
    rmra.search(**options, threads=1, progress=lambda _, share: seen.append((clock.elapsed, share)))
    whole, ratios = clock.elapsed, []
    for part in (0.1, 0.25, 0.5, 0.75):
        now, share = next(each for each in seen if each[0] >= part * whole)
        ratios.append(f"{(now / share - now) / (whole - now):.2f} at {part:.0%}")
    print(f"{options}, {whole:.0f} s:", ", ".join(ratios))


def accuracy() -> None:
    for sensors in (19, 20, 21):
        predicted = 3600 * rmra.estimate(sensors).core_hours
        actual = rmra.search(sensors, all=True, threads=1).seconds
        print(f"N = {sensors}: estimate / actual = {predicted / actual:.2f} ({actual:.1f} s)")


class Replay:
    """A pool of imagined cores, on which a job takes as long as its measured nodes."""

    def __init__(self, pages: Pages, cores: int, last: tuple[int, bytes]) -> None:
        self.pages, self.cores, self.last = pages, cores, last
        self.now = 0
        self.queue: list[tuple[Any, Page]] = []
        self.running: list[tuple[int, int, Any, Page]] = []
        self.serial = itertools.count()

    def capacity(self) -> tuple[int, int]:
        return self.cores, JOBS_PER_THREAD * self.cores

    def submit(self, ticket: Any, job: Job) -> None:
        *_, work, unit = ticket
        page = self.pages.get((work.aperture, unit.key, job.cursor))
        if page is None and self.is_needed(work.aperture, unit.key):
            raise SystemExit("this is not a finished search by this version of rmra")
        heapq.heappush(self.queue, (ticket, page or self.in_vain(work.aperture, job)))

    def is_needed(self, aperture: int, unit: bytes) -> bool:
        return (-aperture, unit) <= self.last

    def in_vain(self, aperture: int, job: Job) -> Page:
        """Work that the real search never needed takes a whole quota, and splits."""
        free = sorted((turn_of(p, aperture), p) for p, site in enumerate(job.sites) if site == FREE)
        return Page(max(int(job.max_nodes), 1), b"", bytes(p for _, p in free[:1]))

    def collect(self) -> Iterator[Answer]:
        while self.queue and len(self.running) < self.cores:
            ticket, page = heapq.heappop(self.queue)
            heapq.heappush(self.running, (self.now + page.nodes, next(self.serial), ticket, page))
        self.now, _, ticket, page = heapq.heappop(self.running)
        yield ticket, page

    def close(self) -> None:
        pass


def replay(problem: Problem, engine: Engine, pages: Pages, wanted: float, cores: int) -> float:
    """Run the real sweep and scheduler on imagined cores. Returns the gain over one core."""
    in_hand = best_by_formula(problem)
    apertures = apertures_to_search(problem, in_hand, wanted)
    finds = [(-aperture, unit) for (aperture, unit, _), page in pages.items() if page.arrays]
    last = min(finds, default=(-apertures[-1], END))
    pool = Replay(pages, cores, last if wanted == 1 else (last[0], END))

    with closing(Checkpoint(None, problem, engine)) as record:
        scheduler = Scheduler(problem, apertures, wanted, pool, record)
        sweep = Sweep(problem, Clock(), wanted, Listing(), in_hand, lambda _: None)
        sweep.descend(lambda effort: bnb.arrays(problem, scheduler, record, effort))
    return sweep.result("bnb").nodes / pool.now


def total(pages: Pages) -> int:
    return sum(page.nodes for page in pages.values())


def spread(checkpoint: str) -> None:
    with read_only(checkpoint) as (record, problem, engine):
        entries = [entry for each in record.apertures() for entry in record.entries(each)]
        wanted = record.goal() or math.inf
    pages = {(e.aperture, e.unit, e.start): Page(e.nodes, e.arrays, e.cursor) for e in entries}
    share = total(pages) / max(page.nodes for page in pages.values())
    print(f"{len(pages):,} pages; the largest is 1/{share:,.0f} of the work")
    for cores in (10, 100, 1000):
        print(f"{cores:,} cores: {replay(problem, engine, pages, wanted, cores):,.1f}x one core")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        spread(sys.argv[1])
    else:
        accuracy()
        for each in WATCHED:
            time_left(each)
