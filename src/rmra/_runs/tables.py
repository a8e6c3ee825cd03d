"""A problem's rules at one aperture, in the form that the fast kernel reads."""

import math
from typing import NamedTuple

from rmra import _kernel
from rmra._core.bounds import frequency, required_pairs, tariff
from rmra._problem.problem import Problem


class Tables(NamedTuple):
    """One aperture's rules, as kernel/step.hpp describes them."""

    required: bytes
    allowed: bytes
    prices: tuple[int, ...]
    sines: tuple[int, ...]
    budget: int
    reserve: tuple[int, ...] = ()  # It loses arrays, so no exact search has one.


def tables_for(problem: Problem, aperture: int) -> Tables:
    rules = problem.constraints
    allowed = bytes(min(rules.max_weight.get(lag, 255), 255) for lag in range(aperture + 1))
    required = required_pairs(aperture, rules.fold)
    prices, budget = tariff(problem.sensors, aperture, rules.fold, _kernel.ONE)
    phases = (frequency(aperture) * (position - aperture / 2) for position in range(aperture + 1))
    sines = tuple(round(_kernel.ONE * math.sin(phase)) for phase in phases)
    return Tables(required, allowed, prices, sines, budget)
