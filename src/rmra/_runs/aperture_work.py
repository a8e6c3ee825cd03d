"""The state of the work on one aperture: which units are left, and which arrays are unread."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import chain

from rmra._problem.problem import Problem
from rmra._runs.engines import Engine
from rmra._runs.job import Job, Page
from rmra._runs.quota import largest_quota, quota
from rmra._runs.record import Record, RecordedPage
from rmra._runs.units import Cutter

_PARTS_PER_CORE = 16  # A unit is large if so many of it on each core would outweigh the aperture.
_PROFILE_DEPTH = 12  # In sensors. Few openings of so many hold 1% of an aperture's nodes.


@dataclass(slots=True)
class Unit:
    key: bytes
    weight: int  # It stands for about one part in this many of the aperture.
    start: bytes  # The cursor at which its next page starts.
    cursor: bytes
    page: int = 0
    recorded: int = 0  # Nodes in its pages.
    nodes: int = 0  # Nodes since then.


class Waiting:
    """Units go in search order, except that large ones go first, from the largest down.

    A large unit splits again and again. Begun late, that chain would keep every core waiting.
    """

    def __init__(self, cores: int) -> None:
        self._parts = _PARTS_PER_CORE * cores
        self._large: list[tuple[int, bytes, Unit]] = []  # Both are heaps.
        self._rest: list[tuple[int, bytes, Unit]] = []

    def __len__(self) -> int:
        return len(self._large) + len(self._rest)

    def __iter__(self) -> Iterator[Unit]:
        return (unit for *_, unit in (*self._large, *self._rest))

    def add(self, units: Iterable[Unit]) -> None:
        for unit in units:
            if unit.weight < self._parts:
                heappush(self._large, (unit.weight, unit.key, unit))
            else:
                heappush(self._rest, (0, unit.key, unit))

    def comes_before(self, key: bytes) -> bool:
        return any(each < key for _, each, _ in chain(self._rest[:1], self._large))

    def pop(self, horizon: bytes | None) -> Unit | None:
        """The next unit. With a horizon, only the order matters, and none past it is given."""
        if horizon is not None and self._parts:
            large, self._large, self._parts = self._large, [], 0
            self.add(unit for *_, unit in large)
        heap = self._large or self._rest
        return heappop(heap)[2] if heap and (horizon is None or heap[0][1] <= horizon) else None


class ApertureWork:
    """Starts where the record leaves off. Its new pages go to `keep`."""

    def __init__(
        self,
        problem: Problem,
        aperture: int,
        engine: Engine,
        record: Record,
        keep: Callable[[RecordedPage], None],
        cores: int,
    ) -> None:
        self.aperture = aperture
        self.waiting = Waiting(cores)
        self.running: dict[bytes, Unit] = {}
        self.unread: list[tuple[bytes, int]] = []  # A heap of the pages that hold arrays.
        self.arrays = self.nodes = 0
        self.nodes_by_opening = Counter[bytes]()  # By the start of a unit's key.
        self._sensors, self._record, self._keep = problem.sensors, record, keep
        self._cutter = Cutter(problem, aperture, engine)
        self._engine, self._largest = engine, largest_quota(problem, aperture, engine)
        self._recall()

    @property
    def finished(self) -> bool:
        return not (self.waiting or self.running)

    @property
    def reached(self) -> bytes:
        """The start of the first unfinished unit's key. All the work before it is done."""
        keys = [*self.running, *(unit.key for unit in self.waiting)]
        return min(keys, default=b"\xff")[:_PROFILE_DEPTH]

    def begin(self, unit: Unit, max_arrays: int) -> Job:
        """The job for the rest of a unit's quota."""
        self.running[unit.key] = unit
        allowed = quota(unit.weight, self._largest, self._engine)
        sites = self._cutter.sites(self._cutter.opening(unit.key))
        left, step = allowed - unit.recorded - unit.nodes, min(allowed, self._engine.step_nodes)
        return Job(self._sensors, sites, self._cutter.rules, unit.cursor, max_arrays, left, step)

    def receive(self, unit: Unit, page: Page) -> None:
        """A job that merely ran out of time makes no page, so pages do not depend on timing."""
        del self.running[unit.key]
        unit.nodes += page.nodes
        unit.cursor = page.cursor
        spent = unit.recorded + unit.nodes >= quota(unit.weight, self._largest, self._engine)
        successors = [unit]
        if spent or page.arrays or not page.cursor:
            successors = self._enter(unit, page.arrays, spent and bool(page.cursor))
        self.waiting.add(successors)

    def wind_up(self) -> None:
        """Record the units that are under way, as far as they have come."""
        for unit in (*self.running.values(), *self.waiting):
            if unit.nodes:
                self._enter(unit, b"", False)

    def next_page(self) -> tuple[bytes, int] | None:
        """The first unread page, once all the work before it is done."""
        if not self.unread:
            return None
        key = self.unread[0][0]
        if self.waiting.comes_before(key) or min(self.running, default=key) < key:
            return None
        return heappop(self.unread)

    def _enter(self, unit: Unit, arrays: bytes, split: bool) -> list[Unit]:
        place = self.aperture, unit.key, unit.page, self._engine.name, self._engine.version
        entry = RecordedPage(*place, unit.nodes, arrays, unit.start, unit.cursor, int(split))
        self._keep(entry)
        return self._advance(unit, entry)

    def _advance(self, unit: Unit, entry: RecordedPage) -> list[Unit]:
        """Take note of a unit's page. Returns the units that go on from it, in search order."""
        self.nodes += entry.nodes
        self.nodes_by_opening[unit.key[:_PROFILE_DEPTH]] += entry.nodes
        if entry.arrays:
            self.arrays += len(entry.arrays) // self._sensors
            heappush(self.unread, (unit.key, unit.page))
        if entry.split:
            cutter = self._cutter
            if parts := list(cutter.split(cutter.opening(unit.key), entry.cursor)):
                weight = unit.weight * len(parts)
                return [Unit(cutter.key(each), weight, start, start) for each, start in parts]
        elif entry.cursor:
            unit.page, unit.recorded, unit.nodes = unit.page + 1, unit.recorded + entry.nodes, 0
            unit.start = unit.cursor = entry.cursor
            return [unit]
        return []

    def _recall(self) -> None:
        """Walk the units and the pages together. A unit with no page is still to do."""
        cut = self._record.cut(self.aperture)
        roots = [b""] if cut is None else cut
        ahead = [Unit(self._cutter.key(root), len(roots), b"", b"") for root in reversed(roots)]
        for entry in self._record.entries(self.aperture):
            while ahead and ahead[-1].key < entry.unit:
                self.waiting.add([ahead.pop()])
            unit = ahead.pop() if ahead else None
            place = entry.unit, entry.page, entry.start
            if entry.engine != self._engine.name:
                raise self._record.damaged(
                    f"a page of aperture {self.aperture} is by another engine"
                )
            if unit is None or (unit.key, unit.page, unit.start) != place:
                raise self._record.damaged(f"a page of aperture {self.aperture} is out of place")
            ahead += reversed(self._advance(unit, entry))
        self.waiting.add(ahead)
