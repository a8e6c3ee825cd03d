"""Valid arrays that cost nothing, so that a search has an answer from its first moment."""

from rmra._core.positions import Positions
from rmra._families import tripled
from rmra._families.registry import members
from rmra._families.transforms import longest
from rmra._problem.problem import Problem
from rmra._problem.verify import fault


def best_by_formula(problem: Problem) -> Positions | None:
    """The longest member of any family that happens to solve the problem."""
    arrays: list[Positions | None] = [array for _, array in members(problem.sensors)]
    if problem.constraints.fold == 3:
        arrays.append(tripled.build(problem.sensors))
    fitting = (a for a in arrays if a and problem.aperture in (None, a[-1]))
    ways = (way for array in fitting for way in problem.ways_round(array))
    return longest(way for way in ways if not fault(way, problem))
