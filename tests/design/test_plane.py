"""`design` in a plane, against literal deletion and brute force."""

import json
import random
from itertools import combinations, product

import numpy as np
import pytest

import rmra


def lags(points):
    return {(a[0] - b[0], a[1] - b[1]) for a, b in product(points, repeat=2)}


def is_valid(points, width, height, fold=2):
    """No holes; and at fold 2, none either without any one sensor but a corner."""
    every = (2 * width + 1) * (2 * height + 1)
    xs, ys = zip(*points, strict=True)
    corners = set(product((min(xs), max(xs)), (min(ys), max(ys))))
    failures = [None, *(p for p in points if p not in corners and fold == 2)]
    return all(len(lags([p for p in points if p != lost])) == every for lost in failures)


def neighbours(points):
    return sum(((x + 1, y) in points) + ((x, y + 1) in points) for x, y in points)


@pytest.mark.parametrize(
    ("sites", "counts"),
    [
        ((3, 3), (7, 8)),
        ((5, 2), (7, 9)),
        ((6, 3), (10, 13)),
        ((7, 4), (12, 17)),
        ((5, 5), (12, 16)),
    ],
)
def test_the_fewest_on_small_rectangles_are_proved(sites, counts):
    extent = (sites[0] - 1, sites[1] - 1)
    for fold, count in enumerate(counts, 1):
        result = rmra.design(aperture=extent, fold=fold)
        assert (result.sensors, result.fewest, result.aperture) == (count, True, extent)
        assert is_valid(result.positions, *extent, fold)


@pytest.mark.parametrize("seed", range(40))
def test_conditions_against_brute_force(seed):
    rng = random.Random(seed)
    (width, height), fold = rng.choice([(4, 2), (2, 4), (6, 1), (3, 3), (3, 2)]), 1 + seed % 2
    corners = list(product((0, width), (0, height)))
    inner = [p for p in product(range(width + 1), range(height + 1)) if p not in corners]
    rng.shuffle(inner)
    forbid, require = inner[: rng.randint(0, 2)], inner[2 : rng.randint(2, 4)]
    free = [p for p in inner if p not in forbid + require]
    most = rng.randint(4, 14) if seed % 4 < 2 else 99
    arrays = ((*corners, *require, *c) for n in range(len(free) + 1) for c in combinations(free, n))
    valid = (a for a in arrays if neighbours(a) <= most and is_valid(a, width, height, fold))
    options = {"aperture": (width, height), "forbid": forbid, "require": require, "fold": fold}
    if not (smallest := next(valid, None)):
        with pytest.raises(rmra.RmraError, match=r"cannot serve lag \(|no robust array exists"):
            rmra.design(**options, max_weight={1: most})
        return
    result = rmra.design(**options, max_weight={1: most})
    assert (result.sensors, result.fewest) == (len(smallest), True)
    assert is_valid(result.positions, width, height, fold)
    assert neighbours(result.positions) <= most
    assert {*require} <= {*result.positions} - {*forbid} == {*result.positions}


@pytest.mark.usefixtures("little_work")
def test_an_oblong_takes_far_fewer_than_its_perimeter(cli):
    found = json.loads(cli("design", "--aperture", "15x3", "--json").out)
    assert (found["sensors"], found["aperture"], found["fewest"]) == (27, [15, 3], False)
    assert is_valid([tuple(p) for p in found["positions"]], 15, 3)


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize("extent", [(1, 1), (9, 9), (80, 70)])
def test_never_worse_than_the_perimeter(extent):
    result = rmra.design(aperture=extent)
    assert result.lower_bound <= result.sensors <= 2 * sum(extent)
    assert rmra.check(result).robust


@pytest.mark.parametrize("length", ["25mmx10mm", "25 x 10 mm", "2.5cm×1cm", (0.025, "10mm")])
def test_a_board(length):
    result = rmra.design(length=length, pitch="5mm")
    assert (result.aperture, result.metres[-1]) == ((5, 2), (0.025, 0.01))
    assert "13 sensors fill 25 mm by 10 mm with aperture 5 by 2" in str(result)
    assert rmra.read_array(str(result)) == result.positions


def test_sites_from_a_file_or_a_matrix_keep_their_numbering(tmp_path):
    points = list(product(range(10, 16), range(-1, 2)))
    (file := tmp_path / "sites.csv").write_text(
        "x (mm),y (mm)\n" + "".join(f"{5 * x},{5 * y}\n" for x, y in points)
    )
    options = {"require": "(12,0)", "forbid": "(64mm:66mm, 0)", "pitch": "5mm"}
    results = [rmra.design(sites=s, **options) for s in (file, np.array(points), "(10:15,-1:1)")]
    assert results[0] == results[1] == results[2]
    assert {*results[0].positions} <= {*points} - {(13, 0)}
    assert {*results[0].positions} - {*results[0].added} == {(12, 0)}


def test_an_open_box_is_made_robust():
    box = [(x, y) for x, y in product(range(6), range(4)) if x in (0, 5) or y == 0]
    result = rmra.design(require=box)
    assert sorted([*box, *result.added]) == list(result.positions)
    assert (is_valid(result.positions, 5, 3), result.fewest) == (True, True)


def test_a_given_number_of_sensors():
    result = rmra.design(15, aperture="5x2")
    assert (result.sensors, result.fewest, is_valid(result.positions, 5, 2)) == (15, False, True)
    with pytest.raises(rmra.RmraError, match=r"12 sensors are too few .* 13"):
        rmra.design(12, aperture="5x2")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"aperture": "5x2", "forbid": "(0,0)"}, r"cannot serve lag \(\d,\d\).* go at \(0,0\)"),
        ({"aperture": "5x2", "forbid": "3"}, "takes pairs"),
        ({"aperture": "5x2", "require": "(6,0)"}, "not a site"),
        ({"aperture": "5x2", "require": "(2,0)", "forbid": "(1:3,0)"}, "both"),
        ({"aperture": "5x2", "prefer": "coupling"}, "only line arrays"),
        ({"aperture": "5x0"}, "at least 1"),
        ({"aperture": "5.5x2"}, "whole number"),
        ({"aperture": "5x2x2"}, "two for a plane"),
        ({"aperture": "900x900"}, "limit"),
        ({"aperture": "5000x1"}, "limit"),
        ({"aperture": 20, "forbid": "(3,0)"}, "on a line"),
        ({"length": "60mmx30mm"}, "needs frequency= or pitch="),
        ({"length": "60mmx3mm", "pitch": "5mm"}, "each side"),
        ({"sites": "(0:9,0)"}, "spans no rectangle"),
        ({"sites": [(0, 0, 0), (1, 1, 1)]}, "an x and a y"),
    ],
)
def test_what_cannot_be_designed(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.design(**options)
