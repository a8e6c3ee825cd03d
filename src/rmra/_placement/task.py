"""What the placement search is asked, as tables that say nothing of a line or a plane."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

FORBIDDEN, FREE, REQUIRED = range(3)  # As in kernel/placement/coverage.hpp.
UNWIRED = -1
Wiring: TypeAlias = Mapping[int, int]  # The group of each sensor.


class Limit(NamedTuple):
    """These lags together may have at most so many pairs."""

    lags: tuple[int, ...]
    most: int


class Task(NamedTuple):
    """Sites and lags are both numbered from 0, and lag d joins the sites p and p + d.

    A plane is such a task under the numbering of `Lattice`, with the numbers between its columns
    forbidden.
    """

    sites: bytes  # FORBIDDEN, FREE or REQUIRED for each.
    need: bytes  # For each lag, how many pairs it must have that share no sensor.
    limits: tuple[Limit, ...] = ()
    origin: int = 0  # The caller's own number for site 0. The search only hands it back.
    sums: bool = False  # Whether "lag" s is that of the sites p and s - p, which may be one.
    # The group of each site, or UNWIRED. A need of 2 then asks that no group touch all the pairs.
    groups: tuple[int, ...] = ()
    group_size: int = 0  # Above 0, the search wires the sensors too.

    @property
    def is_plain(self) -> bool:
        """Whether it is of the kind that the exact search and the catalogue know."""
        return not (self.sums or self.groups)

    def room(self, sensors: int) -> list[int]:
        """The free channels of the groups that so many may use: the fewest, or those installed."""
        count, taken = (
            max(-(-sensors // self.group_size), max(self.groups) + 1),
            Counter(self.groups),
        )
        return [self.group_size - taken[group] for group in range(count)]

    @property
    def allowed_count(self) -> int:
        return len(self.sites) - self.sites.count(FORBIDDEN)

    @property
    def max_weight(self) -> dict[int, int]:
        """The limits as they bear on single lags. That loosens one on several lags together."""
        return {lag: most for lags, most in self.limits for lag in lags}

    def unserved(self) -> Iterator[tuple[int, int]]:
        """Each lag that lacks pairs with all allowed sites in use, and the pairs that it has."""
        allowed = allowed_bits(self.sites)
        mirrored = allowed_bits(self.sites[::-1]) << len(self.sites)
        members = defaultdict[int, int](int)
        for site, group in enumerate(() if self.group_size else self.groups):
            members[group] |= 1 << site
        for lag, need in enumerate(self.need):
            pairs, have = allowed & allowed >> lag, 0
            if self.sums:  # Each pair is met from both its ends.
                have = ((allowed & mirrored >> len(self.need) - lag).bit_count() + 1) // 2
                pairs = 0
            elif members and pairs:  # Only a group of the last pair can touch them all.
                low = pairs.bit_length() - 1
                ends = (members[self.groups[site]] for site in (low, low + lag))
                have, pairs = 1 + all(pairs & ~(group | group >> lag) for group in ends), 0
            while pairs and have < need:
                leftmost = pairs & -pairs
                pairs &= ~(leftmost | leftmost << lag)
                have += 1
            if have < need:
                yield lag, have

    def sites_that_are(self, *kinds: int) -> tuple[int, ...]:
        return tuple(site for site, kind in enumerate(self.sites) if kind in kinds)


def allowed_bits(sites: bytes) -> int:
    """Bit p is set if site p is not forbidden."""
    return int(sites.translate(bytes.maketrans(bytes(range(3)), b"011"))[::-1], 2)


def fault(array: Sequence[int], task: Task, wiring: Wiring | None = None) -> str | None:
    """Why the array does not meet the task, or None. It shares nothing with the engine."""
    allowed = set(task.sites_that_are(FREE, REQUIRED))
    if list(array) != sorted(allowed.intersection(array)):
        return "it is not an ascending list of allowed sites"
    if not set(array).issuperset(task.sites_that_are(REQUIRED)):
        return "it leaves out a required site"
    pairs = pairs_by_lag(array)
    for lags, most in task.limits:
        if sum(len(pairs[lag]) for lag in lags) > most:
            return f"the lags {lags} have more than {most} pairs"
    if not task.is_plain:
        return _fault_of_groups(array, task, wiring or {})
    for lag, need in enumerate(task.need):
        if disjoint_count(pairs[lag], lag) < need:
            return f"lag {lag} has too few disjoint pairs"
    return None


def _fault_of_groups(array: Sequence[int], task: Task, wiring: Wiring) -> str | None:
    """Delete each group in turn, and see that the pairs which are left give the lags."""
    if not task.group_size:
        wiring = {site: task.groups[site] if task.groups else site for site in array}
    elif any(task.groups[site] not in (UNWIRED, wiring[site]) for site in array):
        return "it rewires an installed sensor"
    members = defaultdict[int, set[int]](set)
    for site in array:
        members[wiring[site]].add(site)
    if task.group_size and (
        len(members) > len(task.room(len(array)))
        or max(map(len, members.values())) > task.group_size
    ):
        return "it has too many groups, or one is too large"

    def weights(pairs: Iterable[tuple[int, int]]) -> Counter[int]:
        return Counter(a + b if task.sums else b - a for a, b in pairs)

    healthy = weights(combinations_with_replacement(array, 2))
    if any(need and not healthy[lag] for lag, need in enumerate(task.need)):
        return "it has a hole"
    for group in members.values():
        broken = weights({(min(a, b), max(a, b)) for a in group for b in array})
        if any(task.need[lag] > 1 and gone == healthy[lag] for lag, gone in broken.items()):
            return f"it loses a lag with {sorted(group)}"
    return None


def verified(array: Sequence[int], task: Task, wiring: Wiring | None = None) -> tuple[int, ...]:
    """The array itself, once it has passed."""
    if reason := fault(array, task, wiring):
        raise RuntimeError(f"bug: the placement search produced {list(array)}, but {reason}")
    return tuple(array)


def pairs_by_lag(array: Sequence[int]) -> defaultdict[int, list[int]]:
    """The lower sensor of each pair of an ascending array, in ascending order."""
    pairs = defaultdict[int, list[int]](list)
    for low, high in combinations(array, 2):
        pairs[high - low].append(low)
    return pairs


def disjoint_count(lower_sensors: Iterable[int], lag: int) -> int:
    """The most pairs that share no sensor: from the left, take each whose lower one is unused."""
    used = set[int]()
    for low in lower_sensors:
        if low not in used:
            used.add(low + lag)
    return len(used)


def filled(
    array: Sequence[int], task: Task, sensors: int, where: ArrayLike | None = None
) -> tuple[int, ...] | None:
    """A valid array with spare sensors added, up to so many or until every site is taken.

    Each goes to the free site farthest from all sensors, where it couples least. None if a weight
    limit stands in the way. `where` has each site's x + iy, if that is not its number.
    """
    sensors = min(sensors, task.allowed_count)
    held, grid = set(array), np.asarray(range(len(task.sites)) if where is None else where)
    if len(held) >= sensors:
        return tuple(array)
    room = [most - sum(p + d in held for p in held for d in lags) for lags, most in task.limits]
    distance = np.where(np.frombuffer(task.sites, np.uint8) == FORBIDDEN, 0, np.inf)
    for site in array:
        np.minimum(distance, abs(grid - grid[site]), out=distance)
    while len(held) < sensors:
        site = int(distance.argmax())
        if not distance[site]:
            return None
        left = [
            pairs - sum((site - lag in held) + (site + lag in held) for lag in limit.lags)
            for pairs, limit in zip(room, task.limits, strict=True)
        ]
        if min(left, default=0) >= 0:
            held.add(site)
            room = left
            np.minimum(distance, abs(grid - grid[site]), out=distance)
        distance[site] = 0
    return tuple(sorted(held))
