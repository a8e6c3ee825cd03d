"""A problem's rules at one aperture, in the form that the fast kernel reads."""

from typing import NamedTuple

from rmra._core.bounds import required_pairs, tariff
from rmra._problem.problem import Problem


class Tables(NamedTuple):
    """One aperture's rules, per lag, as the kernel reads them."""

    required: bytes
    allowed: bytes
    prices: bytes
    budget: int


def tables_for(problem: Problem, aperture: int) -> Tables:
    rules = problem.constraints
    allowed = bytes(min(rules.max_weight.get(lag, 255), 255) for lag in range(aperture + 1))
    required = required_pairs(aperture, rules.fold)
    return Tables(required, allowed, *tariff(problem.sensors, aperture, rules.fold))
