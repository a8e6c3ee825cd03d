"""The second look at every array that a search returns. It shares nothing with any method."""

from collections.abc import Iterable

from rmra._core.positions import Positions
from rmra._problem.problem import Problem


def fault(array: Positions, problem: Problem) -> str | None:
    """Why the array does not solve the problem, or None if it does."""
    rules, sensors, aperture = problem.constraints, set(array), array[-1]
    if len(array) != problem.sensors or list(array) != sorted(sensors) or array[0] != 0:
        return f"it is not {problem.sensors} ascending positions from 0"
    if problem.aperture not in (None, aperture):
        return f"its aperture is not {problem.aperture}"
    ends = [*range(rules.fix_left), *(aperture - i for i in range(rules.fix_right))]
    if not sensors.issuperset([*ends, *rules.require]) or sensors.intersection(rules.forbid):
        return "it breaks a rule on positions"
    for lag, most in rules.max_weight.items():
        if sum(here + lag in sensors for here in array) > most:
            return f"lag {lag} has more than {most} pairs"
    for lag in range(1, aperture + 1):
        have = _disjoint_pairs(array, sensors, lag, rules.fold)
        if have < rules.fold:
            uniform = range(aperture + 1)
            if have < _disjoint_pairs(uniform, uniform, lag, rules.fold):
                return f"lag {lag} has too few disjoint pairs"
    return None


def verified(array: Positions, problem: Problem) -> Positions:
    """The array itself, once it has passed."""
    if reason := fault(array, problem):
        raise RuntimeError(f"bug: the search produced {array}, but {reason}")
    return array


def _disjoint_pairs(ordered: Iterable[int], members: set[int] | range, lag: int, most: int) -> int:
    partners: list[int] = []
    for here in ordered:
        if here + lag in members and here not in partners:
            partners.append(here + lag)
            if len(partners) == most:
                break
    return len(partners)
