"""`estimate`: the work of a search, from a random sample of its tree."""

import random
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Unpack

from rmra._base.errors import whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, duration
from rmra._discovery.discover import discover
from rmra._problem.constraints import ConstraintOptions, Constraints, constraints_from
from rmra._problem.problem import Problem
from rmra._problem.result import uninterrupted
from rmra._problem.starters import best_by_formula
from rmra._runs.job import STEP_NODES, Job, run_job
from rmra._runs.units import Cutter

_SAMPLE, _LEAST_SAMPLE = 160, 32  # Openings kept at each depth.
_TRIAL_NODES = 8_000  # An opening that takes more is split further.
_SCOUT_ROUNDS = 12


@dataclass(frozen=True)
class ApertureEstimate:
    aperture: int
    nodes: int
    core_seconds: float


@dataclass(frozen=True)
class EstimateResult(Result):
    """The predicted cost of searching every aperture from the bound down to `last_aperture`."""

    sensors: int
    constraints: Constraints
    last_aperture: int
    nodes: int
    core_hours: float
    apertures: tuple[ApertureEstimate, ...]

    def _summary(self) -> Iterator[Block]:
        hours = f"{self.core_hours:,.0f}" if self.core_hours >= 100 else f"{self.core_hours:.3g}"
        yield Text(
            f"About {hours} core-hours ({duration(3600 * self.core_hours)} on one "
            f"core like this one) and {self.nodes:.2g} nodes, if the search ends with the whole of "
            f"aperture {self.last_aperture}. This is an estimate, and proves nothing."
        )
        total, rows = 0.0, []
        for each in self.apertures:
            total += each.core_seconds
            rows.append((each.aperture, f"{each.nodes:.2g}", duration(total)))
        yield Table(("aperture", "nodes", "core time down to here"), rows[-12:])


@public
def estimate(
    sensors: int,
    *,
    aperture: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    **constraints: Unpack[ConstraintOptions],
) -> EstimateResult:
    """Predict what `search` with these arguments would cost on cores like this machine's.

    Args:
        sensors: How many, up to 256.
        aperture: Only this one, in grid steps. Default: all down to the likely optimum.
        seed: Chooses the sample of the search tree. Default: 0.
        progress: Called with a label and the share that is done. Default: no reports.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        fix_left: How many of the first sensors must be one step apart. Default: 0.
        fix_right: The same for the last sensors. Default: 0.
        max_weight: The most pairs at some lags, such as {1: 4}. Default: no limits.
        require: Positions that must hold a sensor, in grid steps. Needs `aperture`. Default: none.
        forbid: Positions that must stay empty, in grid steps. Needs `aperture`. Default: none.

    Returns:
        An `EstimateResult`: nodes and core-hours, in all and for each aperture.

    Raises:
        RmraError: If `search` would refuse this problem.

    Example:
        >>> rmra.estimate(14).core_hours < 0.01
        True
    """
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    rng = random.Random(whole_number(seed, arg("seed"), 0))
    candidates = problem.apertures()
    if problem.aperture is None and not problem.is_unconstrained:
        scout = discover(sensors, rounds=_SCOUT_ROUNDS, seed=seed, **constraints)
        last = uninterrupted(scout).aperture or candidates[-1]
    else:
        last = _likely_optimum(problem)
    apertures = [each for each in candidates if each >= min(last, candidates[0])]
    found: list[ApertureEstimate] = []
    for index, each in enumerate(reversed(apertures)):
        if progress:
            progress(f"sampling aperture {each}", (index / len(apertures)) ** 0.5)
        # Trees shrink as the aperture grows, and each gets a sample to suit its share of the work.
        share = found[0].nodes / max(1, *(known.nodes for known in found)) if found else 1
        found.insert(0, _sample(problem, each, max(round(_SAMPLE * share), _LEAST_SAMPLE), rng))
    return EstimateResult(
        sensors=problem.sensors,
        constraints=problem.constraints,
        last_aperture=apertures[-1],
        nodes=sum(each.nodes for each in found),
        core_hours=sum(each.core_seconds for each in found) / 3600,
        apertures=tuple(found),
    )


def _likely_optimum(problem: Problem) -> int:
    in_hand = (best_by_formula(problem) or (0,))[-1]
    if in_hand and problem.constraints.fold == 1:
        return in_hand  # No ruler of 14 marks or more is known to beat Wichmann's.
    return max(problem.likely_optimum, in_hand)


def _sample(problem: Problem, aperture: int, size: int, rng: random.Random) -> ApertureEstimate:
    """The nodes, and their time at the pace of a few large openings."""
    by_opening, large = sampled_openings(problem, aperture, size, rng, _TRIAL_NODES)
    nodes, start = sum(by_opening.values()), time.thread_time()
    trials = rng.sample(large, min(len(large), 2 + size // 16))
    timed = sum(run_job(job, 0, STEP_NODES).nodes for job in trials)
    seconds = (time.thread_time() - start) * nodes / timed if timed else 0.0
    return ApertureEstimate(aperture, round(nodes), seconds)


def sampled_openings(
    problem: Problem, aperture: int, size: int, rng: random.Random, trial: int, start: bytes = b""
) -> tuple[dict[bytes, float], list[Job]]:
    """Walk down the tree of openings, keeping `size` at each depth to stand for all of them.

    An opening that ends within `trial` nodes is not split. Returns the nodes that each such stands
    for, by its key; and the jobs of the others. Those before the key `start` are left out.
    """
    cutter = Cutter(problem, aperture)
    openings, weight = [b""], 1.0
    nodes: dict[bytes, float] = {}
    large: list[Job] = []
    while openings:
        deeper: list[bytes] = []
        for opening in openings:
            job = cutter.job(opening)
            page = run_job(job, 0, trial)
            if page.cursor:
                deeper += cutter.extensions(opening)
                large.append(job)
            else:
                nodes[cutter.key(opening)] = weight * page.nodes
        deeper = [each for each in deeper if cutter.key(each) >= start[: len(each)]]
        stride = max(len(deeper) / size, 1)
        offset = rng.random()
        openings = [deeper[int((i + offset) * stride)] for i in range(min(size, len(deeper)))]
        weight *= stride
    return nodes, large
