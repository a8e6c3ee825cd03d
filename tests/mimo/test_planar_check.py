import random
from itertools import product

import plane_oracle as oracle
import pytest

import rmra

# Distinct elements and lags, and then those that are guaranteed.
BOARDS = {
    "TI IWR6843ISK": ([(0, 1), (2, 0), (4, 1)], [(0, 0), (1, 0), (2, 0), (3, 0)], (12, 18, 8, 7)),
    "TI IWR6843ISK-ODS": (
        [(0, 0), (2, 0), (2, 2)],
        [(0, 0), (0, 1), (1, 1), (1, 0)],
        (12, 20, 8, 10),
    ),
    "TI cascade": (
        [
            (11, 6),
            (10, 4),
            (9, 1),
            (0, 0),
            (4, 0),
            (8, 0),
            (12, 0),
            (16, 0),
            (20, 0),
            (24, 0),
            (28, 0),
            (32, 0),
        ],
        [(x, 0) for x in (0, 1, 2, 3, 11, 12, 13, 14, *range(46, 54))],
        (134, 721, 118, 436),
    ),
}


def counts(found):
    kinds = product(("", "guaranteed_"), ("elements", "lags"))
    return tuple(getattr(found, f"{start}distinct_{end}") for start, end in kinds)


@pytest.mark.parametrize(("tx", "rx", "expected"), BOARDS.values(), ids=BOARDS)
def test_boards(tx, rx, expected):
    assert counts(rmra.mimo_check(tx, rx)) == expected


def virtual(tx, rx):
    return {(t[0] + r[0], t[1] + r[1]) for t, r in product(tx, rx)}


def run(points, x, y):
    return next(length for length in range(99) if (x + length, y) not in points)


def test_random_layouts_against_literal_deletion():
    rng, grid = random.Random(0), oracle.full([(-2, -1), (2, 1)])
    for _ in range(60):
        tx, rx = (
            [(-2, 2), (3, 0), *rng.sample(grid, rng.randint(0, 2))],
            rng.sample(grid, rng.randint(1, 5)),
        )
        found = rmra.mimo_check(tx, rx)
        assert found.virtual == tuple(sorted(virtual(tx, rx)))
        for failure in found.failures:
            sides = {"tx": {*tx}, "rx": {*rx}}
            sides[failure.role].remove(failure.position)
            left = virtual(**sides)
            assert {*failure.lost} == virtual(tx, rx) - left
            assert (failure.distinct_elements, failure.distinct_lags) == (
                len(left),
                len(oracle.lags(left)),
            )
            assert failure.elements == max((run(left, *start) for start in left), default=0)
            assert failure.lags == run(oracle.lags(left), 1, 0)


def test_a_line_has_the_distinct_figures_too():
    assert counts(rmra.mimo_check([0, 4, 8], [0, 1, 2, 3])) == (12, 11, 8, 7)


def test_the_command_fails_an_antenna_and_draws(cli, tmp_path):
    sides = ("--tx", "(0,1) (2,0) (4,1)", "--rx", "0 1 2 3", "--frequency", "60GHz")
    run = cli("mimo", "check", *sides, "--fail-tx", "(2,0)", "-o", tmp_path / "board.svg")
    assert "Virtual positions lost: (2,0) (3,0) (4,0) (5,0)." in run.out
    assert "(9.993,2.498)" in run.out
    assert (tmp_path / "board.svg").exists()
