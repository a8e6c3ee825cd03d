"""Why a problem has no solution, where an argument short enough for a sentence shows it.

This explains and never decides: only a finished search says "infeasible".
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, count, product

from rmra._base.errors import RmraError
from rmra._base.spelling import arg, either
from rmra._base.summary import counted, listing
from rmra._core.bounds import counting_bound, priced_bound, required_pairs, tariff
from rmra._core.positions import Positions, from_gaps
from rmra._families.registry import members
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.verify import fault

_END = 4  # The longest lags are carried by so few positions at each end that all can be tried.


def contradiction(problem: Problem) -> str | None:
    """What rules out every array, and what is possible; None if no short argument does."""
    return _too_long(problem) or _sites_clash(problem) or _weight_too_low(problem)


def explanation(problem: Problem) -> str:
    """For a problem that a search has found infeasible: the reason, or else what to loosen."""
    if reason := contradiction(problem):
        return reason
    for lag, most in problem.constraints.max_weight.items():
        if example := _lightest(problem, lag):
            return f"The limit of {most} at lag {lag} is too tight here. {_offer(example, lag)}"
    steps = []
    if problem.aperture is not None and problem.sensors <= problem.aperture:
        steps.append("add a sensor")
    if not problem.is_unconstrained:
        steps.append("loosen a constraint")
    if problem.aperture is not None:
        steps.append(_another_aperture(problem))
    return f"No short argument shows why: the search tried every case. Next, {' or '.join(steps)}."


def _another_aperture(problem: Problem) -> str:
    """Advice that leads to a search, and not to an error."""
    if problem.constraints.require or problem.constraints.forbid:
        return "give these positions to design, which finds how many sensors they need"
    try:
        replace(problem, aperture=None).apertures()
    except RmraError:
        return "let design choose the aperture"
    return f"leave out {arg('aperture')} to find the longest"


def _too_long(problem: Problem) -> str | None:
    sensors, aperture, fold = problem.sensors, problem.aperture, problem.constraints.fold
    if aperture is None:
        return None
    enough = next(
        size
        for size in count(sensors)
        if aperture <= counting_bound(size, fold) and tariff(size, aperture, fold).budget >= 0
    )
    if enough == sensors:
        return None
    return (
        f"At fold {fold}, {sensors} sensors have too few pairs for aperture {aperture}, "
        f"which takes {enough} sensors at the very least. With {sensors}, the aperture is at most "
        f"{priced_bound(sensors, fold)}; {_another_aperture(problem)}."
    )


def _sites_clash(problem: Problem) -> str | None:
    rules, sensors = problem.constraints, problem.sensors
    fold = rules.fold
    if problem.aperture is not None:
        aperture, absent = problem.aperture, set(rules.forbid)
        free = set(range(aperture + 1)) - absent
        forced = _forced(aperture, fold)
        if clash := sorted(absent & forced):
            return (
                f"Fold {fold} needs sensors at {listing(sorted(forced))} for the longest lags, so "
                f"{arg('forbid')} cannot take {listing(clash)}. Free those, or lower the fold."
            )
        if len(free) < sensors:
            return (
                f"{arg('forbid')} leaves {len(free)} positions for {sensors} sensors. "
                f"At most {aperture + 1 - sensors} can stay empty."
            )
        for lag, need in reversed(list(enumerate(required_pairs(aperture, fold)))):
            have = _disjoint(free, lag)
            if have < need:
                pairs = ((p, p + lag) for p in range(aperture - lag + 1))
                useful = sorted(absent.intersection(p for pair in pairs for p in pair))
                return (
                    f"At fold {fold}, lag {lag} needs {counted(need, 'disjoint pair')}, but "
                    f"{arg('forbid')} leaves room for {have}. Free one or more of the positions "
                    f"{listing(useful, 12)}."
                )
        needed = min(map(len, _ends(problem, aperture)))
        if needed > sensors:
            return (
                f"The fixed sensors, with those that fold {fold} needs for the longest lags, are "
                f"at least {needed}, not {sensors}. Fix fewer positions, or add sensors."
            )
    return None


def _weight_too_low(problem: Problem) -> str | None:
    for lag, most in problem.constraints.max_weight.items():
        # Where there is a choice of apertures, the limit must fail at every one.
        floors = (_least_weight(problem, each, lag) for each in _apertures(problem, lag))
        least, cause = min(floors, key=lambda floor: floor[0])
        if least > most:
            limit = either(f"max_weight={{{lag}: {most}}}", f"--max-weight {lag}={most}")
            return (
                f"{limit} cannot be met: {cause} at least {counted(least, 'pair')} at lag {lag}. "
                + _possible(problem, lag, least)
            )
    return None


def _least_weight(problem: Problem, aperture: int, lag: int) -> tuple[int, str]:
    """A lower bound on the weight of a lag, and its cause."""
    sensors, fold = problem.sensors, problem.constraints.fold
    if lag > aperture:
        return 0, ""
    bare = Problem(sensors, None, Constraints(fold=fold))
    by_fold, by_sites = (
        min(_weight(end, lag) for end in _ends(each, aperture)) for each in (bare, problem)
    )
    floors = [
        (max(required_pairs(aperture, fold)[lag], by_fold), f"fold {fold} needs"),
        (by_sites, f"the fixed sensors, with those that fold {fold} needs, make"),
        # Of the aperture + 1 - lag pairs that there is room for, an empty position spoils two.
        (2 * sensors - aperture - 1 - lag, f"{sensors} sensors packed this closely make"),
    ]
    return max(floors, key=lambda floor: floor[0])


def _possible(problem: Problem, lag: int, least: int) -> str:
    if not (example := _lightest(problem, lag)):
        return f"Raise the limit to {least} or more."
    lower = f" A search can tell whether a lower one, from {least}, is too."
    return _offer(example, lag) + (lower if _weight(set(example), lag) > least else "")


def _offer(example: Positions, lag: int) -> str:
    return f"A limit of {_weight(set(example), lag)} is possible, as in {listing(example)}."


def _lightest(problem: Problem, lag: int) -> Positions | None:
    """The simple array with the fewest pairs at this lag that meets all the other constraints."""
    others = {d: most for d, most in problem.constraints.max_weight.items() if d != lag}
    relaxed = replace(problem, constraints=replace(problem.constraints, max_weight=others))
    fitting = (a for a in _simple_arrays(problem.sensors) if problem.aperture in (None, a[-1]))
    ways = [way for array in fitting for way in relaxed.ways_round(array)]
    ways.sort(key=lambda way: (_weight(set(way), lag), -way[-1]))
    return next((way for way in ways if not fault(way, relaxed)), None)


def _simple_arrays(sensors: int) -> Iterator[Positions]:
    """The families, an array with w(1) = 3, and equal steps between two dense ends."""
    yield from (array for _, array in members(sensors))
    if sensors > 8:
        yield from_gaps([1, 1, 2, 2, 2, *[3] * (sensors - 8), 2, 1])
    for left, right, step in product(range(8), range(8), range(2, 8)):
        if (steps := sensors - 1 - left - right) > 0:
            yield from_gaps([1] * left + [step] * steps + [1] * right)


def _apertures(problem: Problem, lag: int) -> range:
    """Longest first. Once the ends are too far apart to meet at `lag`, all apertures are alike."""
    if problem.aperture is not None:
        return problem.apertures()
    apart = 2 * (problem.sensors + _END) + min(lag, problem.sensors)
    return range(min(problem.bound, apart), problem.sensors - 2, -1)


def _forced(aperture: int, fold: int) -> set[int]:
    """Lag L - K + 1 has room for just K pairs, and needs them all."""
    return {*range(fold), *range(aperture - fold + 1, aperture + 1)}


def _ends(problem: Problem, aperture: int) -> Iterator[set[int]]:
    """Each way to give the longest lags their pairs, together with the settled sensors."""
    present, absent = problem.sites(aperture)
    present |= _forced(aperture, problem.constraints.fold)
    reach = min(_END, aperture)
    required = required_pairs(aperture, problem.constraints.fold)
    near = {p for i in range(reach) for p in (i, aperture - i)} - present - absent
    for size in range(len(near) + 1):
        for chosen in combinations(near, size):
            sensors = {*present, *chosen}
            lags = range(aperture, aperture - reach, -1)
            if all(_disjoint(sensors, lag) >= required[lag] for lag in lags):
                yield sensors


def _weight(sensors: set[int], lag: int) -> int:
    return sum(here + lag in sensors for here in sensors)


def _disjoint(sensors: set[int], lag: int) -> int:
    partners = set[int]()
    for here in sorted(sensors):
        if here + lag in sensors and here not in partners:
            partners.add(here + lag)
    return len(partners)
