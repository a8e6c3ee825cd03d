"""Guesses at the work ahead, for the progress bar and a note. No result depends on them.

Neighbouring apertures spread their nodes over their openings much alike. So the last finished
aperture, scaled up, says how much of this one is left. A search of one aperture samples it instead.
"""

import json
import random
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from importlib.resources import files

from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.summary import duration
from rmra._core.positions import Positions
from rmra._exact.method import Effort
from rmra._problem.problem import Problem
from rmra._problem.result import uninterrupted
from rmra._runs.aperture_work import ApertureWork
from rmra._runs.units import search_order

# By fold: the ratio of an aperture's nodes to those of the one above falls towards the first
# number, and its excess shrinks by the second at each step. Fitted on the proofs of 19 to 26.
_GROWTH = {1: (1.33, 0.9), 2: (1.7, 0.77), 3: (2.05, 0.65)}
_STEEPEST = 5  # A higher ratio comes from an aperture that took next to nothing.
_END = b"\xff"  # Past every key.
_LONG_SECONDS = 180
# Guesses are wild before this, when an aperture's time is mostly start-up or the network.
_SETTLE_SECONDS, _SETTLE_NODES = 1.5, 1_000_000
_GUESS_SECONDS, _SHARE_OF_TIME = 0.5, 0.02  # The least time between guesses; the most they take.
# Openings at each depth of a sample, and the nodes to try on each: 0.1 s, and good to about 35%.
_SAMPLE, _TRIAL_NODES = 100, 100
_MOST_SAMPLES, _MOST_SCOUTS = 100, 12


class TimeLeft:
    """Turns progress within an aperture into progress of the whole sweep.

    If that will take long it says so once, and adds the advice.
    """

    def __init__(
        self, problem: Problem, lowest: int | None, progress: Progress | None, advice: str
    ) -> None:
        """`lowest` is the last aperture that a descending sweep can come to."""
        self._problem, self._lowest, self._progress, self._advice = (
            problem,
            lowest,
            progress,
            advice,
        )
        self._efforts: list[Effort] = []
        self._sampled: defaultdict[bytes, float] = defaultdict(float)
        self._samples = 0
        self._scouted: list[Positions] = []
        self._scouts = 0
        self._ends_at: float | None = None
        self._began, self._next_guess = 0.0, _GUESS_SECONDS  # As `_ends_at`, on the search's clock.
        self._spent = 0.0  # On guesses.
        self._told = False

    def __call__(self, effort: Effort) -> None:
        now = effort.clock.elapsed
        if not self._efforts or effort is not self._efforts[-1]:
            self._efforts.append(effort)
            self._began = now
        is_settled = sum(each.nodes for each in self._efforts) > _SETTLE_NODES
        may_tell = (is_settled or now > _LONG_SECONDS) and now > _SETTLE_SECONDS and not self._told
        if not (may_tell or self._progress):
            return
        if now >= self._next_guess:
            left = self._guess(effort, now)
            self._ends_at = None if left is None else now + left
            cost = effort.clock.elapsed - now
            # Guesses are worth most early on, so they may use up their share of the whole time.
            self._spent += cost
            has_credit = self._spent < _SHARE_OF_TIME * (self._ends_at or 0)
            self._next_guess = now + max(cost / (0.2 if has_credit else 0.01), _GUESS_SECONDS)
        if may_tell and (self._ends_at or now) > _LONG_SECONDS:
            self._told = True
            span = f"about {duration(self._ends_at)}" if self._ends_at else "much longer"
            tell(f"the whole search may take {span}{self._advice}")
        if self._progress:
            left = 1e6 * now if self._ends_at is None else max(self._ends_at - now, 0.01 * now)
            left = max(min(left, effort.clock.left), 0)
            self._progress(f"aperture {effort.aperture}", now / (now + left + 1e-9))

    def _guess(self, effort: Effort, now: float) -> float | None:
        """In seconds."""
        steps = effort.aperture - self._last_aperture(effort, now)
        floor, shrink = _GROWTH[self._problem.constraints.fold]
        finished = [each for each in self._efforts[:-1] if each.work and each.nodes]
        ratio = floor + 0.5
        if len(finished) > 1:
            ratio = min(finished[-1].nodes / finished[-2].nodes, _STEEPEST)
        sizes = [1.0]  # Of the last finished aperture, this one, and those to come.
        for _ in range(1 + steps):
            ratio = floor + shrink * (ratio - floor)
            sizes.append(sizes[-1] * ratio)
        if effort.work is None:
            if not effort.fraction:
                return None
            return (now - self._began) * (sum(sizes[1:]) / sizes[1] / effort.fraction - 1)

        # Nodes from a checkpoint took no time here, so only the new ones set the pace.
        new = sum(each.nodes - each.earlier_nodes for each in self._efforts)
        if finished and finished[-1].work:
            profile: Mapping[bytes, float] = finished[-1].work.nodes_by_opening
        else:
            profile, unit = self._sample(effort.work), sizes[1]
            sizes = [size / unit for size in sizes]
        if new <= 0 or not profile:
            return None
        reached, stop = effort.work.reached, self._stop(effort, effort.aperture - steps)
        ahead = sum(sizes[1:]) * sum(profile.values())
        ahead -= sizes[1] * sum(nodes for key, nodes in profile.items() if key < reached)
        ahead -= sizes[-1] * sum(nodes for key, nodes in profile.items() if key > stop)
        return max(ahead, 0) * now / new

    def _last_aperture(self, effort: Effort, now: float) -> int:
        """Where the search will probably end: at the longest array that is known or found."""
        if effort.found or self._lowest is None or self._problem.aperture:
            return effort.aperture
        last = min(
            self._listed[0][-1] if self._listed else self._problem.likely_optimum, effort.aperture
        )
        if not self._problem.is_unconstrained:
            found = [array[-1] for array in self._scout(now)]
            if found:  # Until three scouts agree, the optimum may lie anywhere above theirs.
                last = found[-1] if found[-3:] == [found[-1]] * 3 else (found[-1] + last + 1) // 2
        return min(max(last, self._lowest), effort.aperture)

    def _stop(self, effort: Effort, last: int) -> bytes:
        """The key at which the last aperture ends: that of a known array, if one is enough."""
        known = self._listed if self._problem.is_unconstrained else self._scouted
        ways = (
            way for array in known if array[-1] == last for way in self._problem.ways_round(array)
        )
        keys = (bytes(search_order(way)) for way in ways)
        return min(keys, default=_END) if effort.wanted == 1 else _END

    @cached_property
    def _listed(self) -> list[Positions]:
        """The catalogue's arrays, unchecked. Its package builds on this one, so is not imported."""
        fold = self._problem.constraints.fold
        name = "catalog.json" if fold == 2 else f"catalog-fold{fold}.json"
        entries = json.loads((files("rmra") / "_catalog" / name).read_bytes())["entries"]
        own = (entry for entry in entries if entry["sensors"] == self._problem.sensors)
        return [tuple(array) for entry in own for array in entry["arrays"]]

    def _scout(self, now: float) -> list[Positions]:
        """Constraints shorten the optimum, and then a short `discover` says by about how much."""
        from rmra._discovery.discover import discover

        problem = self._problem
        if now > _SETTLE_SECONDS and self._scouts < _MOST_SCOUTS:
            self._scouts += 1
            options = vars(problem.constraints) | {
                "seed": self._scouts,
                "start": self._scouted[-1:],
            }
            found = discover(problem.sensors, time_limit=min(now / 10, 10), **options)
            self._scouted += uninterrupted(found).arrays[:1]
        return self._scouted

    def _sample(self, work: ApertureWork) -> dict[bytes, float]:
        """The mean of the samples so far, with one more of the work that is left."""
        from rmra._exact.estimate import sampled_openings

        if self._samples < _MOST_SAMPLES:
            self._samples += 1
            sample = _SAMPLE, random.Random(self._samples), _TRIAL_NODES, work.reached
            for key, nodes in sampled_openings(self._problem, work.aperture, *sample)[0].items():
                self._sampled[key] += nodes
        return {key: nodes / self._samples for key, nodes in self._sampled.items()}
