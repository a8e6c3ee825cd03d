"""The `enumerate` method: the paper's staged search through every combination."""

import math
from collections.abc import Generator
from itertools import combinations

from rmra._core.bitmask import mask_of, meets, positions_of
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions
from rmra._exact.method import Effort
from rmra._exact.sweep import Sweep
from rmra._problem.problem import Problem
from rmra._problem.result import Stage

_REPORT_EVERY = 4096


class Enumeration:
    """One stage per aperture, upward from L = N."""

    def __init__(self, problem: Problem, fixation: bool, catalogue: bool) -> None:
        self._problem, self._fixation, self._catalogue = problem, fixation, catalogue
        self._found: dict[int, list[Positions]] = {}

    def arrays(self, effort: Effort) -> Generator[Positions, None, None]:
        """Try each way to place the sensors that are not fixed. A node is one candidate."""
        problem = self._problem
        fixed, free, choose = _choices(problem, effort.aperture, self._fixation)
        total = candidates(problem, effort.aperture, self._fixation)
        required = required_pairs(effort.aperture, problem.constraints.fold)
        base, bits = mask_of(fixed), [1 << position for position in free]
        for chosen in combinations(bits, choose) if total else ():
            effort.nodes += 1
            if effort.nodes % _REPORT_EVERY == 0:
                effort.report(effort.nodes / total)
            candidate = base + sum(chosen)
            if meets(candidate, required, problem.constraints.max_weight):
                array = positions_of(candidate)
                if array == problem.ways_round(array)[0]:
                    yield array

    def plan(self, sweep: Sweep) -> None:
        """The paper stops at the first empty stage. A proof has to go on to the counting bound."""
        apertures = self._problem.apertures()[::-1]
        if len(apertures) > 1 or self._catalogue:
            for aperture in apertures[1:] or apertures:
                found = self._found[aperture] = []
                sweep.examine(
                    self.arrays, aperture, math.inf if self._catalogue else 1, found.append
                )
        best = max((a for a in apertures if a not in sweep.refuted), default=None)
        if best is not None:
            sweep.collect(self.arrays, best)

    def stages(self, sweep: Sweep) -> tuple[Stage, ...]:
        efforts = {effort.aperture: effort for effort in sweep.efforts}
        return tuple(
            Stage(
                aperture=aperture,
                before_fixation=candidates(self._problem, aperture, False),
                after_fixation=candidates(self._problem, aperture, True),
                examined=effort.nodes,
                found=max(effort.found, len(self._found.get(aperture, ()))),
                arrays=tuple(sorted(self._found.get(aperture, ()))) if self._catalogue else (),
            )
            for aperture, effort in sorted(efforts.items())
        )


def candidates(problem: Problem, aperture: int, fixation: bool) -> int:
    """The number of combinations in one stage."""
    _, free, choose = _choices(problem, aperture, fixation)
    return math.comb(len(free), choose) if choose >= 0 else 0


def _choices(problem: Problem, aperture: int, fixation: bool) -> tuple[Positions, list[int], int]:
    """The fixed sensors, the free positions, and how many of those to take."""
    present, absent = problem.sites(aperture)
    fixed = problem.paper_sites(aperture) if fixation else present
    free = [p for p in range(aperture) if p not in fixed and p not in absent]
    return tuple(fixed), free, -1 if fixed & absent else problem.sensors - len(fixed)
