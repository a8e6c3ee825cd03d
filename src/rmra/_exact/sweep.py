"""Go through the apertures with one method, and say exactly what that has proved."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from rmra._base.clock import Clock
from rmra._base.outcome import Status
from rmra._core.positions import Positions
from rmra._exact.listing import Listing
from rmra._exact.method import Effort, Method
from rmra._problem.problem import Problem
from rmra._problem.result import Refutation, SearchResult
from rmra._problem.verify import verified


def apertures_to_search(problem: Problem, in_hand: Positions | None, wanted: float) -> range:
    """Down to that of the array in hand, which itself needs a search only for further arrays."""
    apertures = problem.apertures()
    if in_hand is None:
        return apertures
    return range(apertures.start, in_hand[-1] - (wanted > 1), -1)


@dataclass
class Sweep:
    """The state of a search. Whatever stops it, `result` claims only what is recorded here."""

    problem: Problem
    clock: Clock
    wanted: float
    listing: Listing
    best: Positions | None  # Valid from the start, if any such array is known.
    on_change: Callable[[Effort], None]
    efforts: list[Effort] = field(default_factory=list)
    refuted: dict[int, int] = field(default_factory=dict)
    complete: bool = False

    def run(self, plan: Callable[[], None]) -> None:
        self.refuted |= dict.fromkeys(self.problem.priced_out(), 0)
        with self.clock.until_stopped():
            plan()
        if self.efforts and (spare := self.efforts[-1].spare):
            self._offer(spare)

    def descend(self, method: Method) -> None:
        """From the bound down, so that the first aperture with an array is the best."""
        for aperture in apertures_to_search(self.problem, self.best, self.wanted):
            if self.collect(method, aperture):
                return

    def collect(self, method: Method, aperture: int) -> bool:
        """List the arrays that are wanted at this aperture. Returns whether it has any."""
        ran_out = self.examine(method, aperture, self.wanted, self.listing.add)
        self.complete = ran_out and aperture not in self.refuted
        return aperture not in self.refuted

    def examine(
        self, method: Method, aperture: int, wanted: float, keep: Callable[[Positions], None]
    ) -> bool:
        """Hand up to `wanted` checked arrays to `keep`. Returns whether the search ran out."""
        self.clock.check()
        effort = Effort(aperture, wanted, self.clock, self.on_change)
        self.efforts.append(effort)
        with closing(method(effort)) as arrays:
            for array in arrays:
                keep(self._offer(array))
                effort.found += 1
                if effort.found >= wanted:
                    return False
                self.clock.check()
        if not effort.found:
            if self.best and self.best[-1] == aperture:
                raise RuntimeError(f"bug: the search missed {self.best}")
            self.refuted[aperture] = effort.nodes
        return True

    def _offer(self, array: Positions) -> Positions:
        verified(array, self.problem)
        if self.best is None or array[-1] > self.best[-1]:
            self.best = array
        return array

    def result(self, method: str) -> SearchResult:
        problem = self.problem
        if self.best and not self.listing.count:
            self.listing.add(self.best)
        top = problem.bound
        unrefuted = (a for a in range(top, problem.sensors - 2, -1) if a not in self.refuted)
        upper_bound = next(unrefuted, None)
        return SearchResult(
            sensors=problem.sensors,
            aperture=self.best[-1] if self.best else problem.aperture,
            status=self._status(upper_bound),
            upper_bound=upper_bound,
            arrays=self.listing.finish(),
            count=self.listing.count,
            complete=self.clock.stopped_by is None and (self.complete or not self.best),
            constraints=problem.constraints,
            given_aperture=problem.aperture,
            method=method,
            nodes=sum(effort.nodes for effort in self.efforts),
            seconds=round(self.clock.elapsed, 3),
            stopped_by=self.clock.stopped_by,
            refuted=tuple(
                Refutation(aperture, nodes)
                for aperture, nodes in sorted(self.refuted.items(), reverse=True)
                if not self.best or aperture > self.best[-1]
            ),
            output=self.listing.name,
        )

    def _status(self, upper_bound: int | None) -> Status:
        finished = self.clock.stopped_by is None
        if self.best is None:
            all_refuted = all(aperture in self.refuted for aperture in self.problem.apertures())
            return "infeasible" if finished and all_refuted else "unknown"
        is_sweep = self.problem.aperture is None
        return "optimal" if finished and is_sweep and self.best[-1] == upper_bound else "feasible"
