"""The two engines that can search a unit."""

from collections.abc import Callable
from typing import NamedTuple

from rmra import _kernel, _plain_kernel
from rmra._problem.problem import Problem
from rmra._runs.job import STEP_NODES, PlainRules
from rmra._runs.tables import Tables, tables_for


class Engine(NamedTuple):
    name: str
    version: int
    rules: Callable[[Problem, int], Tables | PlainRules]  # At one aperture.
    step_nodes: int  # 10 to 20 ms.
    slowness: int  # Roughly, its time for a search over that of the fast engine.


def _plain_rules(problem: Problem, aperture: int) -> PlainRules:
    limits = problem.constraints.max_weight
    allowed = bytes(min(limits.get(lag, 255), 255) for lag in range(aperture + 1))
    return PlainRules(problem.constraints.fold, allowed)


FAST = Engine("bnb", _kernel.VERSION, tables_for, STEP_NODES, 1)
PLAIN = Engine("plain", _plain_kernel.VERSION, _plain_rules, 1 << 15, 6)
ENGINES = {engine.name: engine for engine in (FAST, PLAIN)}

# This version of the fast kernel had a rounding that could lose an array. Its work can be read and
# resumed, but proves nothing alone.
UNSOUND_KERNEL = 2
UNSOUND_REASON = f"kernel version {UNSOUND_KERNEL} had a rounding that could lose an array"
