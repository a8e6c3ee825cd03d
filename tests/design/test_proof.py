"""The exact searches of a design. They are asked directly here, since within a design the placement
search usually finds the array first, which would hide a search that had lost it."""

import math
import random
from itertools import combinations, product

import pytest

from rmra._base.clock import Clock
from rmra._core.lattice import Lattice
from rmra._design.proof import ExactSearches, OutOfNodes, least_for
from rmra._placement.ladder import Team
from rmra._placement.line import Line
from rmra._placement.task import FORBIDDEN, FREE, REQUIRED, Limit, Task, fault


def plane(width, height, fold):
    grid = Lattice((0, 0), (width - 1, height - 1))
    allowed = set(grid.numbers(product(range(width), range(height))))
    corners = grid.numbers(grid.corners)
    sites = (REQUIRED if n in corners else n in allowed for n in range(grid.longest + 1))
    return Task(bytes(sites), bytes([0, *map(int, grid.required_pairs(fold))]))


def exact_array(task, fold, sensors, nodes=math.inf):
    with Team(2, Clock()) as team:
        return ExactSearches(team, fold, nodes).array(task, sensors)


@pytest.mark.parametrize("seed", range(60))
def test_every_size_against_brute_force(seed):
    rng, fold = random.Random(seed), 1 + seed % 3
    if seed % 4:
        width, height = rng.choice([(4, 4), (5, 3), (3, 5), (7, 2), (2, 7)])
        task, lags = plane(width, height, fold), (1, 2 * height - 1)
    else:
        task, lags = Line(bytes([FREE]) * 15, fold).task(14), (1,)
    sites = bytearray(task.sites)
    for site in rng.sample(task.sites_that_are(FREE), 3):
        sites[site] = rng.choice((FORBIDDEN, FREE, REQUIRED))
    limits = (Limit(lags, rng.randint(4, 14)),) * (seed % 5 < 2)
    task = Task(bytes(sites), task.need, limits)
    required, free = task.sites_that_are(REQUIRED), task.sites_that_are(FREE)
    for more in range(max(4 - len(required), 0), len(free) + 1):
        arrays = (sorted((*required, *chosen)) for chosen in combinations(free, more))
        exists = any(not fault(array, task) for array in arrays)
        found = exact_array(task, fold, len(required) + more)
        assert bool(found) == exists
        assert not found or (not fault(found, task) and least_for(task) <= len(found))


@pytest.mark.parametrize(
    ("sites", "counts"),
    [((7, 7), (16, 24)), ((8, 4), (14, 18)), ((8, 7), (19, 25)), ((8, 8), (20, 28))],
)
def test_the_counts_of_another_exhaustive_program(sites, counts):
    for fold, count in enumerate(counts, 1):
        task = plane(*sites, fold)
        assert exact_array(task, fold, count - 1) is None
        assert not fault(exact_array(task, fold, count), task)


def test_a_search_that_is_given_up_returns_no_verdict():
    for aperture, nodes in ((89, 200_000), (256, math.inf)):
        with pytest.raises(OutOfNodes):
            exact_array(Line(bytes([FREE]) * (aperture + 1), 2).task(aperture), 2, 22, nodes)
