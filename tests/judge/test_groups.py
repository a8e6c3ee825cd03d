"""`check` and `beam` with groups and on sum coarrays, against brute force."""

import json
import random
from itertools import product

import group_oracle as oracle
import pytest

import rmra

A = [0, 1, 2, 3, 5, 6]
WIRED = [[16, 29, 41, 45], [2, 3, 25], [0, 10, 34, 46], [1, 11, 47], [8, 30, 43]]


def drawn_line(rng):
    first, aperture, share = rng.randint(-9, 9), rng.randint(3, 16), rng.choice((0.6, 0.9, 1))
    sensors = [first + p for p in range(aperture + 1) if p in (0, aperture) or rng.random() < share]
    rng.shuffle(sensors)
    return sensors


def test_labels_on_lines():
    rng, verdicts = random.Random(0), set()
    for _ in range(400):
        sensors, count = drawn_line(rng), rng.choice((1, 3, 6, 40))
        found = rmra.check(sensors, groups=[rng.randrange(count) for _ in sensors])
        left = [oracle.run({*sensors} - {*group}) for group in found.groups]
        assert found.robust == oracle.survives(sensors, found.groups)
        assert list(found.left_by_group.values()) == left
        assert found.guaranteed_lags == found.left_by_group[found.worst_group] == min(left)
        for group, lost in zip(found.groups, found.lost_by_group.values(), strict=True):
            assert {*lost.tolist()} == oracle.lags(sensors) - oracle.lags({*sensors} - {*group})
        verdicts.add(str(found).split(":")[0] + found.verdict)
    assert {"Robustrobust", "Not robustessential-group", "Not robustholes"} <= verdicts


def test_sections_on_lines():
    rng, robust = random.Random(1), 0
    for _ in range(400):
        sensors, size = drawn_line(rng), rng.randint(1, 9)
        found, sites = rmra.check(sensors, section=size), range(min(sensors), max(sensors) + 1)
        assert found.guaranteed_if_filled == oracle.guaranteed(sites, oracle.sections(sites, size))
        assert found.guaranteed_lags == oracle.guaranteed(sensors, oracle.sections(sensors, size))
        assert found.robust == oracle.survives_as_sections(sensors, sites, size)
        robust += found.robust
    assert 100 < robust < 300


def test_planes():
    rng, robust = random.Random(2), 0
    for _ in range(60):
        width, height, size = rng.randint(2, 5), rng.randint(1, 3), rng.randint(1, 3)
        sites = list(product(range(-1, width), range(height + 1)))
        corners = set(product((-1, width - 1), (0, height)))
        points = [p for p in sites if p in corners or rng.random() < 0.9]
        whole = oracle.rectangle(points) == oracle.rectangle(sites)
        found = rmra.check(points, section=size)
        filled, own = (
            oracle.guaranteed(each, oracle.sections(each, size), oracle.rectangle)
            for each in (sites, points)
        )
        assert (found.guaranteed_lags, found.robust) == (own, whole and own >= max(filled, 1))
        found = rmra.check(points, groups=[rng.randrange(30) for _ in points])
        assert found.guaranteed_lags == oracle.guaranteed(points, found.groups, oracle.rectangle)
        wanted = set(product(range(-width, width + 1), range(-height, height + 1)))
        wanted -= set(product((-width, width), (-height, height)))
        rests = ({*points} - {*group} for group in found.groups)
        left = ({(a - c, b - d) for a, b in rest for c, d in rest} for rest in rests)
        assert found.robust == (whole and all(wanted <= each for each in left))
        robust += found.robust
    assert 5 < robust < 55


def test_sums():
    rng, robust = random.Random(3), 0
    for _ in range(400):
        sensors, fold = drawn_line(rng), rng.randint(1, 2)
        labels = rng.choice((None, [rng.randrange(12) for _ in sensors]))
        found = rmra.check(sensors, coarray="sum", fold=fold, groups=labels)
        every = set(range(2 * min(sensors), 2 * max(sensors) + 1))
        assert found.robust == oracle.has_sums(sensors, fold, found.groups)
        assert {*found.holes.tolist()} == every - oracle.sums(sensors)
        lost = {s: oracle.sums(sensors) - oracle.sums({*sensors} - {s}) for s in sensors}
        assert {s: {*v.tolist()} for s, v in found.lags_lost.items()} == {
            s: v for s, v in lost.items() if v
        }

        def longest(left, every=every):
            marks = "".join(" x"[total in oracle.sums(left)] for total in sorted(every))
            return max(map(len, marks.split(" ")))

        failures = found.groups or [[sensor] for sensor in sensors]
        assert found.guaranteed_lags == oracle.guaranteed(sensors, failures, longest)
        robust += str(found).startswith("Robust")
    assert robust > 30


def test_the_command_follows_the_groups(cli):
    sensors = [sensor for group in WIRED for sensor in group]
    labels = " ".join(name for name, group in zip("abcde", WIRED, strict=True) for _ in group)
    wired = cli("check", *sensors, "--groups", labels, "--json")
    assert (wired.status, json.loads(wired.out)["groups"]) == (0, WIRED)
    neighbours = cli("check", *sorted(sensors), "--group-size", 4)
    assert neighbours.status == 1
    left = oracle.run(sorted(sensors)[:4] + sorted(sensors)[8:])
    assert f"the failure of group g2 leaves {left} unbroken lags" in neighbours.out
    failed = json.loads(cli("check", *sensors, "--groups", labels, "--fail", "b", "--json").out)
    assert (failed["failed"], failed["lost_to_failures"]) == ([2, 3, 25], [])
    assert "in one group" in cli("check", *A, "--section", 7).out


def test_a_failure_on_the_sum_coarray():
    assert rmra.check([5, 6, 8, 9], coarray="sum", fail=5).lost_to_failures.tolist() == [10, 11, 13]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"group_size": 2, "section": 2}, "only one of"),
        ({"group_size": 0}, "at least 1"),
        ({"groups": "a b"}, "each of the 6"),
        ({"group_size": 2, "fold": 3}, "not at fold 3"),
        ({"coarray": "sums"}, "difference or sum"),
        ({"coarray": "sum", "fold": 3}, "fold 1 or 2"),
        ({"coarray": "sum", "failure_rate": 0.1}, "with no"),
        ({"coarray": "sum", "section": 2}, "sections are not"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.check(A, **options)


@pytest.mark.parametrize("array", [rmra.design(12).positions, list(product(range(4), range(3)))])
def test_the_beam_after_each_group(array):
    found = rmra.beam(array, group_size=3, steer=10)
    levels = [rmra.beam(array, fail=group, steer=10).peak_sidelobe for group in found.groups]
    assert list(found.sidelobe_by_group.values()) == levels
    assert found.worst_failure_sidelobe == found.sidelobe_by_group[found.worst_group] == max(levels)
    assert f"without group {found.worst_group}" in str(found)
