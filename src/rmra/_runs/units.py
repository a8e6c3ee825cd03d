"""Cut one aperture into work units.

Positions take turns in the order 0, L, 1, L-1, ... An *opening* is the first few sensors of an
array in that order, with every other position up to the last of them empty. A unit is the arrays
with one opening, from a cursor on. What it holds is thus independent of the kernel that searches
it. Checkpoints rely on `extensions` and `split`, so a change to either needs a new format.
"""

from collections.abc import Iterator

from rmra._core.bitmask import mask_of
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions
from rmra._problem.problem import Problem
from rmra._runs.engines import FAST, Engine
from rmra._runs.job import EMPTY, SENSOR, Job, site_map


def turn_of(position: int, aperture: int) -> int:
    """Where a position comes in the order 0, L, 1, L-1, ..."""
    return min(2 * position, 2 * (aperture - position) + 1)


def search_order(array: Positions) -> list[int]:
    """A sort key that puts the arrays of one aperture in the order in which they are found."""
    return sorted(turn_of(position, array[-1]) for position in array)


class Cutter:
    """The openings of one problem at one aperture."""

    def __init__(self, problem: Problem, aperture: int, engine: Engine = FAST) -> None:
        self.problem, self.aperture = problem, aperture
        self.rules = engine.rules(problem, aperture)
        self._turns = bytes(turn_of(p, aperture) for p in range(aperture + 1)).ljust(256)
        self._order = bytes(sorted(range(aperture + 1), key=self._turns.__getitem__)).ljust(256)
        self._required = required_pairs(aperture, problem.constraints.fold)
        self._symmetric = problem.is_symmetric(aperture)
        self._sites = site_map(aperture, *problem.sites(aperture))

    def key(self, opening: bytes) -> bytes:
        """The turns of an opening's sensors. Keys sort in search order."""
        return opening.translate(self._turns)

    def opening(self, key: bytes) -> bytes:
        return key.translate(self._order)

    def sites(self, opening: bytes) -> bytes:
        sites, turns = bytearray(self._sites), self._next_turn(opening)
        left, right, empty = (turns + 1) // 2, turns // 2, bytes([EMPTY])
        sites[:left], sites[len(sites) - right :] = empty * left, empty * right
        for position in opening:
            sites[position] = SENSOR
        return bytes(sites)

    def job(self, opening: bytes) -> Job:
        """The search of one opening, from its start."""
        return Job(self.problem.sensors, self.sites(opening), self.rules)

    def cut(self, at_least: int) -> list[bytes]:
        """Openings of one length, in search order, that between them hold every array."""
        openings = [b""]
        while 0 < len(openings) < at_least and len(openings[0]) < self.problem.sensors:
            openings = [longer for opening in openings for longer in self.extensions(opening)]
        return openings

    def split(self, opening: bytes, cursor: bytes) -> Iterator[tuple[bytes, bytes]]:
        """What is left of an opening after a cursor, as longer openings with their own cursors."""
        reached = self._turns[cursor[0]]
        for longer in self.extensions(opening):
            turn = self._turns[longer[-1]]
            if turn > reached:
                yield longer, b""
            elif self._sites[longer[-1]] == SENSOR:  # A cursor leaves out the settled sensors.
                yield longer, cursor
            elif turn == reached and len(cursor) > 1:
                yield longer, cursor[1:]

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
        return turn % 2 == 1 and (sensors & sensors >> lag).bit_count() < self._required[lag]

    def _is_mirror_image(self, opening: bytes, turn: int) -> bool:
        """Whether a right-hand sensor at this turn is the first to break the symmetry.

        The mirror image, which breaks it on the left, is in an earlier unit.
        """
        if not (self._symmetric and turn % 2):
            return False
        return all(self.aperture - position in opening for position in opening)

    def _next_turn(self, opening: bytes) -> int:
        return self._turns[opening[-1]] + 1 if opening else 0
