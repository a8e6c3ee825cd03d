"""Cut one aperture into work units.

Positions take turns in the order 0, L, 1, L-1, ... A unit is an *opening*: the first few sensors
of an array in that order, with every other position up to the last of them empty. What a unit
holds is thus independent of the kernel that searches it.
"""

from collections.abc import Iterator

from rmra._base.clock import Clock
from rmra._core.bitmask import mask_of
from rmra._core.bounds import PRICE_UNITS
from rmra._core.positions import Positions
from rmra._problem.problem import Problem
from rmra._runs.job import EMPTY, SENSOR, Job, run_job, site_map
from rmra._runs.tables import tables_for

MAX_UNITS = 60_000  # Deepening stops on passing this, so there can be five times as many.
_PROBES, _TINY_NODES = 24, 30_000


def turn_of(position: int, aperture: int) -> int:
    """Where a position comes in the order 0, L, 1, L-1, ..."""
    return min(2 * position, 2 * (aperture - position) + 1)


def search_order(array: Positions) -> list[int]:
    """A sort key that puts the arrays of one aperture in the order in which they are found."""
    return sorted(turn_of(position, array[-1]) for position in array)


class Cutter:
    """The openings of one problem at one aperture."""

    def __init__(self, problem: Problem, aperture: int) -> None:
        self.problem, self.aperture = problem, aperture
        self._order = sorted(range(aperture + 1), key=lambda p: turn_of(p, aperture))
        self._tables = tables_for(problem, aperture)
        self._symmetric = problem.is_symmetric(aperture)
        self._sites = site_map(aperture, *problem.sites(aperture))

    def job(self, opening: bytes) -> Job:
        """The search of one unit, from its start."""
        sites = bytearray(self._sites)
        for position in self._order[: self._next_turn(opening)]:
            sites[position] = EMPTY
        for position in opening:
            sites[position] = SENSOR
        return Job(self.problem.sensors, bytes(sites), self._tables)

    def cut(self, clock: Clock) -> list[bytes]:
        """Openings of one length, in search order, that between them hold every array."""
        at_least = self._units_wanted()
        fit_applies = self.problem.is_plain and 6 * self.aperture >= self.problem.sensors**2
        openings = [b""]
        while 0 < len(openings) < at_least and len(openings[0]) < self.problem.sensors:
            if not fit_applies and self._are_easy(openings):
                break
            longer: list[bytes] = []
            for opening in openings:
                clock.check()
                longer += self.extensions(opening)
            openings = longer
        return openings

    def extensions(self, opening: bytes) -> Iterator[bytes]:
        """The openings with one more sensor that this one splits into."""
        aperture = self.aperture
        sensors = mask_of(opening)
        for turn in range(self._next_turn(opening), aperture + 1):
            position = self._order[turn]
            if self._sites[position] != EMPTY and not self._is_mirror_image(opening, turn):
                yield opening + bytes([position])
            if self._sites[position] == SENSOR or self._starves_a_lag(sensors, turn):
                return

    def _starves_a_lag(self, sensors: int, turn: int) -> bool:
        """Whether a lag lacks pairs for good if no sensor is added up to this turn.

        Lag L - k lies within the outer k + 1 positions of each end, which turn 2k + 1 settles.
        """
        lag = self.aperture - turn // 2
        return turn % 2 == 1 and (sensors & sensors >> lag).bit_count() < self._tables.required[lag]

    def _is_mirror_image(self, opening: bytes, turn: int) -> bool:
        """Whether a right-hand sensor at this turn is the first to break the symmetry.

        The mirror image, which breaks it on the left, is in an earlier unit.
        """
        if not (self._symmetric and turn % 2):
            return False
        return all(self.aperture - position in opening for position in opening)

    def _next_turn(self, opening: bytes) -> int:
        return turn_of(opening[-1], self.aperture) + 1 if opening else 0

    def _are_easy(self, openings: list[bytes]) -> bool:
        """Whether a sample of the units are tiny, or so rich that listing is the main work."""
        sample = openings[:: len(openings) // _PROBES + 1]
        pages = (run_job(self.job(opening), 0, _TINY_NODES) for opening in sample)
        return all(page.arrays or not page.cursor for page in pages)

    def _units_wanted(self) -> float:
        """Enough units for about a million nodes each, by a fit to trees near the optimum."""
        sensors, budget = self.problem.sensors, self._tables.budget
        if budget < 0:
            return 1
        log_nodes = 0.13 * budget / PRICE_UNITS + 0.25 * sensors - 1
        return min(MAX_UNITS, max(8, 10 ** min(0.8 * (log_nodes - 5.3), 9)))
