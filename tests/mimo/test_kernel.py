import random
from itertools import pairwise, product

import mimo_oracle as oracle
import numpy as np
import pytest

from rmra import _mimo_kernel as kernel

COARRAYS = ("difference", "sum")


def walk(start, coarray="difference", **changes):
    options = {"gaps": (1, 1), "max_aperture": 10**6, "target": 0, "enough": 10**6, "seed": 0}
    options |= {"first_only": False, "reach": 1, "hot": 0.7, "cold": 0.5, "work": 10**6}
    score, sides = kernel.walk(start, coarray == "sum", stop=kernel.Stop(), **options | changes)
    return score, tuple(tuple(sorted(side)) for side in sides)


def assert_exhausts(counts, spans, gaps, coarray):
    """The mirror rule acts at any target; the failure rules act hardest when it is the best."""
    best = oracle.best(counts, spans, gaps, coarray)
    for target in (0, best, best + 1):
        score, sides = kernel.exhaust(counts, spans, coarray == "sum", gaps, target, kernel.Stop())
        assert score == (best if target <= best else -1), (counts, spans, gaps, target)
        if sides[0]:
            assert oracle.guaranteed(*map(tuple, sides), coarray) == score
            for side, *shape in zip(sides, counts, spans, gaps, strict=True):
                assert tuple(side) in oracle.sides(*shape)


@pytest.mark.parametrize("coarray", COARRAYS)
@pytest.mark.parametrize("gaps", [(1, 1), (2, 1), (1, 2), (3, 2)])
def test_no_rule_loses_the_best_layout(coarray, gaps):
    for counts in ((2, 2), (2, 5), (3, 3), (3, 4), (4, 3), (4, 4), (3, 5), (2, 6)):
        for slack in product(range(5), repeat=2):
            spans = [(n - 1) * gap + more for n, gap, more in zip(counts, gaps, slack, strict=True)]
            assert_exhausts(counts, spans, gaps, coarray)


@pytest.mark.parametrize(
    ("counts", "spans", "gaps", "coarray"),
    [
        ((3, 4), (70, 72), (34, 23), "difference"),
        ((3, 3), (130, 131), (63, 63), "difference"),
        ((3, 3), (66, 3), (1, 1), "sum"),
        ((4, 3), (4, 66), (1, 1), "sum"),
        ((3, 61), (30, 60), (14, 1), "sum"),
        ((10, 8), (73, 8), (8, 1), "difference"),
        ((14, 10), (66, 10), (5, 1), "sum"),
    ],
)
def test_layouts_longer_than_the_sieve(counts, spans, gaps, coarray):
    assert_exhausts(counts, spans, gaps, coarray)


@pytest.mark.parametrize("coarray", COARRAYS)
def test_walks_keep_the_limits_and_report_true_scores(coarray):
    rng = random.Random(1)
    gains = 0
    for seed in range(40):
        counts = rng.choice([(2, 2), (2, 7), (5, 4), (8, 8), (3, 14), (2, 31)])
        gaps = rng.randint(1, 3), rng.randint(1, 3)
        start = tuple(tuple(range(0, n * gap, gap)) for n, gap in zip(counts, gaps, strict=True))
        limit = start[0][-1] + start[1][-1] + rng.choice([0, 3, 20, 500])
        score, sides = walk(start, coarray, gaps=gaps, max_aperture=limit, seed=seed)
        assert score == oracle.guaranteed(*sides, coarray)
        assert sides[0][-1] + sides[1][-1] <= limit
        for side, n, gap in zip(sides, counts, gaps, strict=True):
            assert (len(side), side[0]) == (n, 0)
            assert min(b - a for a, b in pairwise(side)) >= gap
        gains += score > oracle.guaranteed(*start, coarray)
    assert gains > 10


def test_a_walk_can_hold_one_side_still():
    coarse = (0, 2, 20, 22, 60, 62)
    score, sides = walk((range(6), coarse), first_only=True, target=60, hot=3, cold=1, work=10**7)
    assert sides[1] == coarse
    assert score >= 60


@pytest.mark.parametrize(
    "changes",
    [
        {"start": ([0], [0, 1])},
        {"start": ([], [0, 1])},
        {"start": ([1, 2], [0, 1])},
        {"start": ([0, 2, 1], [0, 1])},
        {"start": (range(33), range(32))},
        {"gaps": (2, 1)},
        {"gaps": (0, 1)},
        {"max_aperture": 3},
        {"target": -1},
        {"cold": 0},
        {"reach": float("nan")},
    ],
)
def test_bad_arguments_are_refused(changes):
    with pytest.raises(ValueError, match=r"range|must|too|fit"):
        walk(**{"start": (range(3), range(3))} | changes)


def board(failures, sites, directions, gaps=(1, 2, 1)):
    phases = [[round(cycles * 2**32) % 2**32 for cycles in each] for each in directions]
    return kernel.Board(3, (1, 1), [sites, sites], (1, 2), gaps, failures, phases)


@pytest.mark.parametrize(
    "failures", [[[]], [[], *([i] for i in range(7))], [[], [0, 3, 4], [1, 5], [2, 6]]]
)
def test_a_boards_cost_is_that_of_every_failure_in_every_direction(failures):
    rng = np.random.default_rng(0)
    sites = [(x, y) for x in range(12) for y in range(7) if (x, y) != (5, 3)]
    directions = rng.uniform((0.06, -0.5), 0.5, (700, 2))
    start = [(0, 0), (1, 0), (2, 0), (6, 0), (7, 0), (8, 0), (9, 0)]
    costs = []
    for work in (0, 300_000):
        cost, places = board(failures, sites, directions).anneal(
            start, 0.1, 0.02, work, 1, kernel.Stop()
        )
        phasors = np.exp(2j * np.pi * np.array(places) @ directions.T)
        powers = []
        for dead in failures:
            tx, rx = ([i for i in side if i not in dead] for side in (range(3), range(3, 7)))
            powers.append(abs(phasors[tx].mean(axis=0) * phasors[rx].mean(axis=0)).max() ** 2)
        assert cost == pytest.approx(max(powers), rel=0.01)
        assert {*map(tuple, places)} <= {*sites}
        costs.append(cost)
    assert costs[1] < costs[0]


@pytest.mark.parametrize(
    ("failures", "sites", "antennas"), [([[7]], [(0, 0)], 7), ([[]], [], 7), ([[]], [(0, 0)], 3)]
)
def test_a_board_that_makes_no_sense_is_refused(failures, sites, antennas):
    with pytest.raises(ValueError, match="no "):
        board(failures, sites, [(0.1, 0)]).anneal([(0, 0)] * antennas, 1, 1, 9, 0, kernel.Stop())
