"""The best sensors to add to installed ones, where too few may be added to make them robust."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from rmra._base.errors import RmraError
from rmra._base.summary import counted, listing
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._design.answers import Answer, fewest_on_sites
from rmra._design.placing import Placing
from rmra._design.result import DesignResult
from rmra._placement.line import Line
from rmra._placement.task import FREE, REQUIRED, Task

MOST_BUDGETED = 100  # Sensors. Past that, even to add them one by one takes long.
_PAIRS = 10_000_000  # Sensors squared, over all the arrays that are ranked: about two seconds.


def best_within_budget(sensors: int, line: Line, placing: Placing) -> Answer:
    """By guaranteed lags, and then by the fewest essential sensors.

    If there are too many choices to try, it adds one sensor at a time to the best arrays so far.
    """
    task = Task(line.sites, b"", origin=line.origin)
    installed, free = task.sites_that_are(REQUIRED), task.sites_that_are(FREE)
    count, affordable = sensors - len(installed), _PAIRS // sensors**2
    is_exhaustive, arrays = math.comb(len(free), count) <= affordable, [installed]
    if is_exhaustive:
        arrays = [tuple(sorted(installed + added)) for added in combinations(free, count)]
    while len(arrays[0]) < sensors:
        grown = {tuple(sorted((*a, site))) for a in arrays for site in _worth_trying(a, free)}
        arrays = sorted(grown, key=_cost)[: affordable // (3 * sensors * count) + 1]
    array = min(arrays, key=_cost)
    added = [line.origin + site for site in array if site not in installed]
    remark = f"With {listing(added)} added, it guarantees {counted(-_cost(array)[0], 'lag')}."
    sites = line.sites[installed[0] : installed[-1] + 1]
    with suppress(RmraError):
        own_span = replace(line, sites=sites, origin=line.origin + installed[0])
        needed = fewest_on_sites(own_span, placing, may_shorten=False).result.sensors
        if needed > sensors:
            remark += (
                f" With {needed - sensors:,} more, or {needed:,} in all, it can be made robust."
            )
    result = DesignResult(
        positions=array,
        sensors=sensors,
        aperture=array[-1] - array[0],
        ies=format_ies(gaps_of(array)),
        optimal=False,
        source="every choice of sites" if is_exhaustive else "one sensor at a time",
        _standing=f"not robust, but the best {'they can do' if is_exhaustive else 'found'}",
        _remarks=(remark,),
    )
    return Answer(result, (array,), task)


def _worth_trying(array: Positions, free: Positions) -> set[int]:
    """The empty sites that make a pair at the first lag that is not guaranteed, and a few more."""
    lag, empty = 1 - _cost(array)[0], sorted({*free} - {*array})
    partners = {site + step for site in array for step in (-lag, lag)}
    return partners.intersection(empty).union(empty[:: len(empty) // len(array) + 1])


def _cost(array: Positions) -> tuple[int, int, int, Positions]:
    """Minus the guaranteed lags, then the number of essential sensors, then the aperture."""
    in_every_pair: dict[int, set[int]] = {}
    for low, high in combinations(array, 2):
        in_every_pair.setdefault(high - low, {low, high}).intersection_update((low, high))
    run = 0
    while in_every_pair.get(run + 1) == set():
        run += 1
    return -run, len(set().union(*in_every_pair.values())), array[-1] - array[0], array
