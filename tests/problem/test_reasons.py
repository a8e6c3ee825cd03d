import random
import re

import oracle
import pytest

from rmra import Constraints, RmraError
from rmra._problem.problem import Problem
from rmra._problem.reasons import contradiction, explanation


def reason(sensors, aperture=None, **rules):
    return contradiction(Problem(sensors, aperture, Constraints(**rules)))


@pytest.mark.parametrize(
    ("sensors", "aperture", "rules", "words"),
    [
        (
            12,
            None,
            {"max_weight": {1: 0}},
            "fold 2 needs at least 3 pairs at lag 1. A limit of 3 is",
        ),
        (12, None, {"max_weight": {1: 0}, "fold": 1}, "fold 1 needs at least 1 pair at lag 1"),
        (12, None, {"max_weight": {7: 1}}, "at least 2 pairs at lag 7"),
        (12, None, {"max_weight": {1: 4}, "fix_left": 6}, "the fixed sensors.* at least 6 pairs"),
        (12, 13, {"max_weight": {1: 5}}, "packed this closely make at least 9 pairs"),
        (12, 20, {"forbid": [19]}, "needs sensors at 0 1 19 20.* cannot take 19"),
        (12, 20, {"forbid": [2, 18]}, "lag 18 needs 2 disjoint pairs.* positions 2 18"),
        (12, 13, {"forbid": [4, 6, 8]}, "leaves 11 positions for 12 sensors"),
        (7, 9, {"require": [3, 4, 5]}, "at least 8, not 7"),
        (12, 60, {}, "too few pairs for aperture 60"),
    ],
)
def test_each_kind(sensors, aperture, rules, words):
    assert re.search(words, reason(sensors, aperture, **rules))


def test_where_only_the_search_knows_it_says_what_to_loosen():
    both = Problem(12, None, Constraints(max_weight={1: 3, 2: 2}))
    assert contradiction(both) is None
    assert re.search(r"at lag 2 is too tight here. A limit of \d+ is possible", explanation(both))
    assert "leave out aperture=" in explanation(Problem(12, 27))


def test_a_reason_is_given_only_where_brute_force_finds_nothing():
    rng, explained = random.Random(0), 0
    for _ in range(600):
        sensors, fold = rng.randint(4, 7), rng.randint(1, 3)
        aperture = rng.choice([None, rng.randint(sensors - 1, 10), rng.randint(sensors - 1, 10)])
        limits = {rng.randint(1, 7): rng.randint(0, 4) for _ in range(rng.randint(0, 2))}
        rules = {"fold": fold, "fix_left": rng.choice([0, 0, 3])}
        for name in ("require", "forbid") if aperture else ():
            rules[name] = tuple(sorted(rng.sample(range(1, aperture), rng.choice([0, 0, 1, 2]))))
        try:
            text = reason(sensors, aperture, max_weight=limits, **rules)
        except RmraError:
            continue
        if text:
            explained += 1
            for length in [aperture] if aperture else range(sensors - 1, 12):
                assert not oracle.solutions(sensors, length, limits=tuple(limits.items()), **rules)
            if example := re.search(r"lag (\d+)\. A limit of (\d+) .* as in ([\d ]+)", text):
                array = tuple(map(int, example[3].split()))
                assert oracle.meets_fold(array, fold)
                assert oracle.weight(array, int(example[1])) == int(example[2])
    assert explained > 200
