from collections.abc import Mapping, Sequence

MAX_SITES: int
MAX_SENSORS: int
MAX_LIMITS: int

class Stop:
    """Ends the walks that were given it, from any thread."""

    def request(self) -> None: ...

class Outcome:
    best: list[int]
    """The smallest valid array that the walk met, ascending, or an empty list."""
    nearest: list[int]
    """Of the arrays smaller than `best`, the one with the fewest `faults`, or an empty list."""
    faults: int
    """The pairs that `nearest` lacks, plus those that it has beyond a limit."""
    best_wiring: dict[int, int]
    """With `room`, the group of each sensor of `best`."""
    nearest_wiring: dict[int, int]
    steps: int
    work: int

def walk(
    sites: bytes,
    need: bytes,
    limits: Sequence[tuple[Sequence[int], int]],
    start: Sequence[int],
    most: int,
    enough: int,
    work: int,
    seed: int,
    stop: Stop,
    sums: bool = False,
    groups: Sequence[int] = (),
    room: Sequence[int] = (),
    wiring: Mapping[int, int] = {},
) -> Outcome:
    """Look for an array of at most `most` sensors, then for ever smaller ones down to `enough`.

    `sites[p]` is 0 where p is forbidden, 1 where it is free and 2 where it is required. `need[d]`
    is the number of disjoint pairs that lag d must have, and each limit is some lags and the most
    pairs that they may have together. The walk begins with the required sensors and the allowed
    ones of `start`, and adds what they lack. It ends after `work` units, of about a nanosecond.

    With `sums`, `need` is for each sum of two sites. With `groups[p]`, the group of each site, a
    need of 2 asks that no group touch all of a lag's pairs. Where that is -1 the walk chooses,
    beginning from `wiring`, and puts at most `room[g]` into group g.
    """
