"""`mimo design --board`: place antennas for the lowest sidelobe after the worst failure."""

import math
import random
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from rmra import _mimo_kernel as kernel
from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.workers import Workers
from rmra._core.lattice import Point
from rmra._model.board import Board
from rmra._model.groups import members
from rmra._model.radar import Radar, failure_groups

_WALKS_PER_ROUND = 8
# The rest is fitted on the boards of benchmarks/radar_boards.py.
_COARSE, _FINE = 3, 10  # Directions to 1 / aperture: in a walk, and in the polish that ends it.
_COLD = 0.22  # A walk's last temperature, times the number of antennas.
_FIRST_WORK, GROWTH, _LONGEST = 4e5, 1.4, 1e9  # Of a walk, in about 5 ns of one core.


class BoardSearch:
    """Rounds of annealing. Of `wiring`, only the board, the counts and the groups are used.

    `gaps` are the least distances from tx to tx, from tx to rx and from rx to rx.
    """

    def __init__(self, wiring: Radar, gaps: list[float], fold: int, seed: int) -> None:
        self.wiring, self.gaps, self.fold, self.seed, self.rounds = wiring, gaps, fold, seed, 0
        board, self._counts = wiring._board, (len(wiring.tx), len(wiring.rx))
        self._size = [math.ceil(side) for side in board.antenna_size or ()]
        self._sites = _free_sites(board)
        # In cycles per grid step: the main lobe's half-axes, and the furthest offsets.
        self._lobe = np.sin(np.radians([*(board.resolution or ()), 90][:2])) / 2
        self._far = np.minimum(np.sin(np.radians([*(board.fov or ()), 0][:2])), 0.5)
        lattices = list(self._lattices())
        self._spans = sum(np.ptp(sites, axis=0) for sites in self._sites)
        self._require_resolution()
        failures = [(), *failure_groups(wiring).values()] if fold == 2 else [()]
        rules = self._size, gaps, failures
        coarse, fine = self._directions(_COARSE), self._directions(_FINE)
        self._starts = [start for _, _, start in lattices]
        self._boards = [
            kernel.Board(self._counts[0], *each[:2], *rules, coarse) for each in lattices
        ]
        self._fine = kernel.Board(self._counts[0], *lattices[0][:2], *rules, fine)
        self.best = 1.001, self._starts[0], 0  # The cost, the places, and their lattice.

    def _lattices(self) -> Iterator[tuple[Point, list[Any], list[list[int]]]]:
        """The stride, the sites and a first layout of each lattice to search. All sites come first.

        A lattice whose grating lobes lie just outside the field of view has the fewest lobes within
        it. On the benchmark's planar boards, walks on it end 0.5 dB lower than those on all sites.
        """
        strides = [
            sorted({1, *(int(1 / (far + lobe / part)) for part in (1, 2))}) if far else [0]
            for lobe, far in zip(self._lobe, self._far, strict=True)
        ]
        for number, (x, y) in enumerate(product(*strides)):
            sites = [each[~((each - each[:1]) % (x, y or 1)).any(axis=1)] for each in self._sites]
            if start := self._first_layout(sites):
                yield (x, y), [each.tolist() for each in sites], start
            elif number == 0:
                raise RmraError(
                    "the board is too small for its antennas: no way was found to place "
                    f"{sum(self._counts)} of {self._size[0]} by {self._size[1]} grid steps, with "
                    f"these gaps and keep-outs; enlarge {arg('board')}"
                )

    def _first_layout(self, sites: list[Any]) -> list[list[int]] | None:
        """Each antenna takes the first site that is left, in a random order or else in a sweep.

        Sweeps by columns or rows pack a plain board fullest. Slanted ones may suit keep-outs, and
        a gap between the sides is best met from opposite ends.
        """
        turns = [k * np.pi / 2 + tilt for tilt in (1e-5, -1e-5, 0.2, -0.2, 0.785) for k in range(4)]
        for turn, rx_end, first in product([None, *turns], (1, -1), (0, 1)):
            if turn is None:
                rng = random.Random(f"{self.seed} {rx_end} {first}")
                keys = [[rng.random() for _ in each] for each in sites]
            else:
                along = np.array([np.cos(turn), np.sin(turn)])
                keys = [sites[0] @ along, sites[1] @ along * rx_end]
            left = [each[np.argsort(key)] for each, key in zip(sites, keys, strict=True)]
            placed: list[list[list[int]]] = [[], []]
            for side in (first, 1 - first):
                while len(placed[side]) < self._counts[side] and len(left[side]):
                    placed[side].append(left[side][0].tolist())
                    for other in (0, 1):
                        apart = abs(left[other] - placed[side][-1])
                        is_far = np.hypot(*apart.T) >= self.gaps[side + other]
                        left[other] = left[other][(apart >= self._size).any(axis=1) & is_far]
            if tuple(map(len, placed)) == self._counts:
                return placed[0] + placed[1]
        return None

    def _require_resolution(self) -> None:
        """Sides that each span L steps have no null nearer than 1 / 2L cycles per step."""
        for axis, name in enumerate(("azimuth", "elevation")):
            needed = math.ceil(0.5 / self._lobe[axis] - 1e-9)
            if self._far[axis] and self._spans[axis] < 2 * needed:
                raise RmraError(
                    f"the board is too small for its resolution: in {name} that needs {needed} "
                    f"grid steps, and it has {self._spans[axis] / 2:g}; enlarge {arg('board')}"
                )

    def _directions(self, density: int) -> Any:
        """A grid outside the main lobe, and the lobe's edge. The pattern is even, so u ≥ 0."""
        across, up = np.ceil(self._far * self._spans * density).astype(int)
        grid = np.mgrid[0 : 1 : 1j * (across + 1), -1 : 1 : 1j * (2 * up + 1)].reshape(2, -1).T
        turns = np.linspace(-np.pi / 2, np.pi / 2, 8 * density + 1)
        points = np.vstack([self._lobe * np.c_[np.cos(turns), np.sin(turns)], grid * self._far])
        is_outside = np.hypot(*(points / self._lobe).T) > 1 - 1e-9
        points = points[is_outside & (abs(points) <= self._far + 1e-12).all(axis=1)]
        if not len(points):
            raise RmraError(f"the main lobe fills {arg('fov')}, so there is no sidelobe to lower")
        return (np.rint(points * 2**32).astype(np.int64) % 2**32).tolist()

    def play_round(self, workers: Workers, tick: Callable[[], None]) -> None:
        """Walks are planned before the round and merged in order, so threads do not matter."""
        work = int(min(_FIRST_WORK * GROWTH ** min(self.rounds, 100), _LONGEST))
        (_, best, best_lattice), stop, cold = self.best, workers.stop, _COLD / sum(self._counts)

        def walk(number: int) -> tuple[float, list[list[int]], int]:
            """Half start afresh and hot, and half improve on the best layout."""
            rng = random.Random(f"{self.seed} {self.rounds} {number}")
            lattice = best_lattice if number % 4 else rng.randrange(len(self._boards))
            start, heat = (best, (1.3, 2.5)) if number % 2 else (self._starts[lattice], (3, 6))
            hot, seed = cold * rng.uniform(*heat), rng.getrandbits(64)
            _, places = self._boards[lattice].anneal(start, hot, cold, work, seed, stop)
            return *self._fine.anneal(places, cold, cold / 4, work // 8, seed, stop), lattice

        for found in workers.map(walk, range(_WALKS_PER_ROUND), tick):
            self.best = min(self.best, found)
        self.rounds += 1

    def places(self) -> list[Point]:
        """Of the transmitters and then the receivers. Those that are wired alike ascend."""
        places, sides = [(x, y) for x, y in self.best[1]], (self.wiring.tx, self.wiring.rx)
        wires = [
            f"{n} {g}" for n, side in enumerate(sides) for g in side.groups or [""] * len(side)
        ]
        for alike in members(wires).values():
            for antenna, place in zip(alike, sorted(places[a] for a in alike), strict=True):
                places[antenna] = place
        return places


def _free_sites(board: Board) -> list[Any]:
    """For each side, where an antenna's outline is clear of the keep-outs."""
    width, height = map(int, board.board or ())
    sites = np.array(list(product(range(width + 1), board.rows or range(height + 1))), dtype=int)
    for box in np.reshape(board.forbid, (-1, 2, 2)):
        reach = (np.ptp(box, axis=1) + board.antenna_size) / 2
        sites = sites[(abs(sites - box.mean(axis=1)) > reach - 1e-9).any(axis=1)]
    return [sites[sites[:, 1] == y] for y in board.rows] if board.rows else [sites, sites]


def require_valid(board: Board, places: Any, transmitters: int, gaps: list[float]) -> None:
    """The plain re-check of a design's places."""
    places, half = np.array(places), np.array(board.antenna_size) / 2
    sides = (np.arange(len(places)) >= transmitters).astype(int)
    first, second = np.triu_indices(len(places), 1)
    apart = abs(places[first] - places[second])
    low, high = np.reshape(board.forbid, (-1, 1, 2, 2)).transpose(3, 0, 1, 2)
    rules = {
        "board": (places >= 0) & (places <= board.board),
        "overlap": (apart >= 2 * half).any(axis=1),
        "gap": np.hypot(*apart.T) >= np.take(gaps, sides[first] + sides[second]) - 1e-6,
        "keep-out": ((places + half <= low + 1e-6) | (places - half >= high - 1e-6)).any(axis=-1),
    }
    if broken := [name for name, holds in rules.items() if not holds.all()]:
        raise RuntimeError(f"the kernel's layout fails the plain re-check of {broken}: {places}")
