"""The sites of a line, and the windows on it that an array can span."""

import re
from dataclasses import dataclass
from functools import cached_property

from rmra._core.bounds import required_pairs, uniform_pairs
from rmra._placement.demand import PLAIN, Demand
from rmra._placement.task import FORBIDDEN, REQUIRED, Limit, Task, allowed_bits

_LONGEST_LAGS = 8  # So many are tried on all windows at once, which rules out nearly all bad ones.


@dataclass(frozen=True)
class Line:
    """`sites` and `origin` are as in a `Task`. Each of `limits` is a lag and its most pairs.

    A window is named by its aperture and by `low`, the site at which it begins.
    """

    sites: bytes
    fold: int
    limits: tuple[tuple[int, int], ...] = ()
    origin: int = 0
    demand: Demand = PLAIN

    @property
    def span(self) -> int:
        return len(self.sites) - 1

    def task(self, aperture: int, low: int = 0) -> Task:
        sites = bytearray(self.sites[low : low + aperture + 1])
        for end in range(min(self.demand.end_sensors(self.fold), aperture)):
            for site in (end, aperture - end):
                sites[site] = sites[site] and REQUIRED  # A forbidden one stays so.
        # A lag has room for L + 1 - lag pairs, so a higher limit changes nothing.
        limits = tuple(Limit((lag,), most) for lag, most in self.limits if lag + most <= aperture)
        task = Task(bytes(sites), required_pairs(aperture, self.fold), limits, self.origin + low)
        return self.demand.applied(task, self.fold)

    def lows(self, aperture: int) -> list[int]:
        """The windows that hold every required site, and have pairs for their longest lags.

        Bit p of each mask stands for the window that begins at p.
        """
        first, last = self._required_span
        lowest, highest = max(last - aperture, 0), min(first, self.span - aperture)
        windows = (2 << highest) - (1 << lowest) if lowest <= highest else 0
        # A sum coarray needs the longest lags only as far as it needs the sites at the ends.
        tried = self.demand.end_sensors(self.fold) if self.demand.sums else _LONGEST_LAGS
        for lag in range(aperture, max(aperture - tried, 0), -1):
            at_least = [windows, *[0] * self._need(lag, aperture)]  # So many pairs, from none.
            for offset in range(aperture - lag + 1) if windows else ():
                pair = self._allowed >> offset & self._allowed >> offset + lag
                for count in range(len(at_least) - 1, 0, -1):
                    at_least[count] |= at_least[count - 1] & pair
            windows = at_least[-1]
        return [bit.start() for bit in re.finditer("1", f"{windows:b}"[::-1])]

    def longest_windows(self, least: int) -> list[Task]:
        """The longest windows, of aperture `least` or more, in which a valid array exists.

        Weight limits aside, one does exactly if all the allowed sites together are valid.
        """
        if not (worst := next(self.task(self.span).unserved(), None)):
            return [self.task(self.span)] if self.span >= least else []
        lag, have = worst
        for aperture in range(self.span - 1, least - 1, -1):
            # No window has more pairs than the line, so it must ask less of the worst lag.
            if self.demand.sums:
                lows = [
                    low for low in self.lows(aperture) if not 2 <= lag - 2 * low <= 2 * aperture - 2
                ]
            elif lag > aperture or self._need(lag, aperture) <= have:
                lows = self.lows(aperture)
            else:
                continue
            tasks = (self.task(aperture, low) for low in self._distinct(aperture, lows))
            if good := [task for task in tasks if not any(task.unserved())]:
                return good
        return []

    def windows(self, aperture: int, most: int | None = None) -> list[Task]:
        """Those of `lows` that differ, the roomiest first; with `most`, an even sample of them."""
        lows = self.lows(aperture)
        sample = lows[:: len(lows) // most + 1] if most else lows
        return [self.task(aperture, low) for low in self._distinct(aperture, sample)]

    def _distinct(self, aperture: int, lows: list[int]) -> list[int]:
        period = self.demand.section or 1
        alike = {(self.sites[low : low + aperture + 1], low % period): low for low in lows[::-1]}
        ranked = sorted((sites.count(FORBIDDEN), low) for (sites, _), low in alike.items())
        return [low for _, low in ranked]

    def _need(self, lag: int, aperture: int) -> int:
        return int(min(1 if self.demand.section else self.fold, uniform_pairs(lag, aperture)))

    @cached_property
    def _allowed(self) -> int:
        return allowed_bits(self.sites)

    @cached_property
    def _required_span(self) -> tuple[int, int]:
        """The first and the last required site. With none, a pair that every window satisfies."""
        first = self.sites.find(REQUIRED)
        return (first, self.sites.rfind(REQUIRED)) if first >= 0 else (self.span, 0)
