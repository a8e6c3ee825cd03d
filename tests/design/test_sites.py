"""`design` on given sites, against brute force and known counts."""

import json
import os
import random
import signal
import threading
from itertools import combinations

import numpy as np
import oracle
import pytest

import rmra
from rmra._design import placing
from rmra._design.best import best_known, sizes
from rmra._design.proof import least_sensors, longest_possible

RULER = [0, 1, 3, 6, 13, 20, 27, 31, 35, 36]


def random_hardware(seed):
    """The arguments, and every valid array on them by brute force."""
    rng = random.Random(seed)
    fold, first = 1 + seed % 3, rng.choice((0, 1, -5, 100))
    grid = range(first, first + rng.randint(8, 12))
    forbid = rng.sample(grid, rng.randint(0, 3))
    allowed = [p for p in grid if p not in forbid]
    require = rng.sample(allowed, rng.choice((0, 0, 1, 2)))
    limits = {rng.randint(1, 3): rng.randint(2, 5)} if seed % 4 == 0 else {}
    valid = [
        array
        for size in range(sizes(fold).start, len(allowed) + 1)
        for array in combinations(allowed, size)
        if {*require} <= {*array} and oracle.meets_fold(array, fold)
    ]
    kept = [a for a in valid if all(oracle.weight(a, d) <= most for d, most in limits.items())]
    options = {"sites": grid, "forbid": forbid, "require": require, "max_weight": limits}
    return options | {"fold": fold}, valid, kept


def span(array):
    return array[-1] - array[0]


@pytest.mark.parametrize("seed", range(60))
def test_the_fewest_against_brute_force(seed):
    options, valid, kept = random_hardware(seed)
    longest = max(map(span, valid), default=0)
    best = [array for array in kept if span(array) == longest]
    if 2 * longest <= span(options["sites"]) or not best:
        with pytest.raises(rmra.RmraError, match=r"cannot serve lag|no robust array exists"):
            rmra.design(**options)
        return
    result = rmra.design(**options)
    assert result.positions in best
    assert result.lower_bound <= len(best[0]) == result.sensors
    assert result.fewest or len({array[0] for array in valid if span(array) == longest}) > 1
    assert ("cannot serve lag" in str(result)) == (longest < span(options["sites"]))


@pytest.mark.parametrize("seed", range(60))
def test_the_longest_against_brute_force(seed):
    options, _, kept = random_hardware(seed)
    room = len(options["sites"]) - len(options["forbid"])
    for sensors in range(sizes(options["fold"]).start, room + 1, 2):
        exact = [array for array in kept if len(array) == sensors]
        try:
            result = rmra.design(sensors, **options)
        except rmra.RmraError:
            assert not exact
            continue
        assert result.positions in kept
        assert result.sensors == sensors or "leaves" in str(result)
        rivals = exact if options["max_weight"] else [a for a in kept if len(a) <= sensors]
        assert result.optimal
        assert result.aperture >= max(map(span, rivals), default=0)
        assert result.lower_bound <= min(len(a) for a in kept if span(a) == result.aperture)


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_the_lower_bound_rises_with_the_aperture_and_spares_every_known_array(fold):
    bounds = [least_sensors(aperture, fold) for aperture in range(1, 400)]
    assert bounds == sorted(bounds)
    for sensors in (*sizes(fold)[:60], 300, 5000):
        aperture = best_known(sensors, fold).positions[-1]
        assert least_sensors(aperture, fold) <= sensors
    assert longest_possible(12, fold, 1000) == best_known(12, fold).positions[-1]


def test_a_towed_array(cli):
    wave = ("--frequency", "300Hz", "--medium", "water", "--fold", "3")
    run = cli("design", "--length", "150m", *wave, "--forbid", "48m:52m,98m:102m", "--json")
    found = json.loads(run.out)
    assert (found["sensors"], found["fewest"], found["lower_bound"]) == (22, True, 22)
    assert (found["metres"][-1], {50, 100} & {*found["metres"]}) == (150, set())
    assert oracle.meets_fold(found["positions"], 3)


def test_adding_to_an_installed_array(cli, tmp_path):
    result = rmra.design(require=RULER)
    assert (result.sensors, result.fewest) == (15, True)
    assert sorted([*RULER, *result.added]) == list(result.positions)
    marks = str(result).split("\n")[2]
    assert tuple(p for p, mark in enumerate(marks) if mark == "+") == result.added
    lines = rmra.plot(result, kind="layout").figure.axes[0].lines
    assert {line.get_label(): tuple(line.get_xdata()) for line in lines}["added"] == result.added
    (file := tmp_path / "installed.csv").write_text(
        "x (cm)\n" + "\n".join(str(4 * p) for p in RULER)
    )
    run = cli("design", "--require", file, "--pitch", "4cm", "-o", tmp_path / "new.png")
    assert rmra.read_array(run.out) == result.positions
    assert (tmp_path / "new.png").exists()


def test_more_sensors_lengthen_an_installed_array():
    result = rmra.design(17, require=RULER)
    assert (result.aperture, len(result.added), result.optimal) == (48, 7, True)
    assert rmra.search(17, aperture=49, require=RULER).status == "infeasible"
    with pytest.raises(rmra.RmraError, match="no robust array of 12 sensors exists"):
        rmra.design(12, require=RULER)


def test_dead_elements():
    result = rmra.design(20, sites="0:63", forbid="5,17,40")
    assert (result.sensors, result.aperture, result.optimal) == (20, 63, True)
    assert (result.fewest, result.lower_bound) == (False, 19)
    assert "19 sensors would do" in str(result)
    assert not {5, 17, 40} & {*result.positions}
    assert rmra.design(sites="0:63", forbid="5,17,40").sensors == 19


def test_dead_elements_at_the_ends_shorten_it():
    result = rmra.design(20, sites="1:64", forbid=[2, 17, 64])
    assert (result.positions[0], result.positions[-1], result.aperture) == (3, 63, 60)
    assert "cannot serve lag 61" in str(result)
    assert "No sensor may go at 2 64" in str(result)


def test_a_length_sets_the_pitch():
    result = rmra.design(8, length="60cm", medium="air")
    assert (result.aperture, result.metres[-1]) == (12, 0.6)
    assert (result.pitch, result.max_frequency) == pytest.approx((0.05, 3430))
    assert "3.43 kHz" in str(result)
    assert rmra.design(8, length="60cm").max_frequency is None
    around = rmra.design(9, length="60cm", forbid="13cm:27cm")
    assert (around.metres[-1], oracle.is_robust(around.positions)) == (0.6, True)
    assert not any(0.13 <= x <= 0.27 for x in around.metres)


def test_a_number_of_sensors_within_a_length_of_a_given_pitch():
    assert rmra.design(8, length="1m", pitch="4cm").positions == rmra.design(8).positions
    result = rmra.design(14, length="1m", pitch="4cm")
    assert (result.sensors, result.aperture) == (14, 25)


@pytest.mark.usefixtures("little_work")
def test_keep_outs_past_the_exact_search_on_any_number_of_threads(monkeypatch):
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(placing, "thread_count", lambda _, n=threads: n)
        results.append(rmra.design(sites="0:1000", forbid="320:340,660:680"))
    assert results[0] == results[1]
    assert (results[0].sensors <= 79, results[0].fewest, results[0].lower_bound) == (
        True,
        False,
        70,
    )
    assert not {*range(320, 341), *range(660, 681)} & {*results[0].positions}
    assert oracle.is_robust(results[0].positions)


@pytest.mark.usefixtures("little_work")
def test_too_few_sensors_for_long_sites():
    result = rmra.design(40, sites="0:400", forbid="95:105,195:205,300:310")
    assert (result.sensors, result.optimal, oracle.is_robust(result.positions)) == (40, False, True)
    assert result.aperture > 230


def test_a_search_that_gives_up_proves_nothing(monkeypatch):
    assert rmra.design(sites="0:47", forbid=[2, 9, 20, 40]).fewest
    monkeypatch.setattr(placing, "_EXACT_NODES", 0)
    monkeypatch.setattr(placing, "default_work", lambda _: 1e7)
    unproved = rmra.design(sites="0:47", forbid=[2, 9, 20, 40])
    assert (unproved.fewest, unproved.lower_bound) == (False, 16)
    assert "not a proven minimum" in str(unproved)


def test_a_time_limit_and_an_interrupt_keep_the_best_array():
    def interrupt(*_):
        raise KeyboardInterrupt

    options = {"sites": "0:400", "forbid": "95:105"}
    for sensors in (None, 48):
        assert rmra.design(sensors, **options, time_limit=1e-3).stopped_by == "time-limit"
    result = rmra.design(**options, time_limit=100, progress=interrupt)
    assert (result.stopped_by, oracle.is_robust(result.positions)) == ("interrupt", True)
    assert rmra.design(require=RULER, time_limit=100).stopped_by is None


def test_without_a_time_limit_ctrl_c_ends_it():
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        rmra.design(sites="0:3000", forbid="1400:1599")


def test_prefer_keeps_to_the_sites():
    result = rmra.design(sites="10:28", forbid=[13], prefer="coupling")
    every = oracle.solutions(result.sensors, 18, forbid=(3,))
    assert rmra.check(result).leakage == min(rmra.check(array).leakage for array in every)
    assert all(13 not in each.positions and each.positions[0] == 10 for each in result.ranking)


@pytest.mark.parametrize(
    "forbid",
    [
        "5,10:12",
        "5 10..12",
        "[5, 10, 11, 12]",
        "20cm, 38cm:50cm",
        "5; 38:50 cm",
        "0.2 0.4 0.44 0.48",
        "200 400 440 480 mm",
        [5, range(10, 13)],
        ["5", "0.39m:0.49m"],
        {12, 11, 10, 5},
        np.array([5, 10, 11, 12]),
        (p for p in (5, 10, 11, 12)),
    ],
)
def test_ways_to_write_positions(forbid):
    every = [p for p in range(21) if p not in (5, 10, 11, 12)]
    assert rmra.design(17, sites="0:20", forbid=forbid, pitch="4cm").positions == (*every,)


def test_sites_whose_grid_misses_zero():
    result = rmra.design(
        sites=[f"{4 * p - 26}cm" for p in range(14)], forbid="-15cm:-13cm", pitch="4cm"
    )
    assert (result.metres[0], result.metres[-1]) == pytest.approx((-0.26, 0.26))
    assert 3 not in result.positions


def test_a_design_brings_its_pitch():
    small = rmra.design(6, pitch="4cm")
    assert rmra.design(require=small, length="60cm").aperture == 15
    with pytest.raises(rmra.RmraError, match="pitch of 40 mm"):
        rmra.design(require=small, length="60cm", pitch="3cm")


@pytest.mark.parametrize(
    ("forbid", "warning"),
    [("70", "outside the sites"), ("21cm", "holds no point"), ("20.02cm:30cm", "just misses")],
)
def test_a_keep_out_that_may_be_a_slip(forbid, warning):
    with pytest.warns(UserWarning, match=warning):
        rmra.design(sites="0:20", forbid=forbid, pitch="4cm")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sites": "0:2:40"}, "cannot serve lag 1:"),
        ({"aperture": 40, "forbid": 1}, "cannot serve lag 39.* 2:40"),
        ({"sites": "0:100", "forbid": "20:80"}, "cannot serve lag 20.* 0:19"),
        ({"sites": "0:3000", "forbid": range(2, 3000, 3)}, "No part of them"),
        ({"sites": "0:2"}, "fold 2 needs 3"),
        ({"require": 7}, "fold 2 needs 3"),
        ({"sites": "0:9", "forbid": "0:9"}, "cannot serve lag 1:"),
        ({"sites": "0:9", "sensors": 11}, "do not fit on the 10 sites"),
        ({"sites": "0:9", "require": 12}, "not among the sites"),
        ({"sites": "0:9", "require": 4, "forbid": "3:5"}, "4 is both"),
        ({"sites": "0:9", "require": "5cm", "pitch": "4cm"}, "off the grid"),
        ({"sites": "0:9", "forbid": "1m:2m"}, "needs frequency= or pitch="),
        ({"sites": "0:20", "max_weight": {1: 1}}, "no robust array exists"),
        ({"sites": "9:0"}, "lower end comes first"),
        ({"sites": "0:9", "forbid": "3-5"}, "write an interval as"),
        ({"sites": "0:9", "forbid": [(3, 5)]}, "takes pairs"),
        ({"sites": "0:9.5"}, "no whole number"),
        ({"sites": "0:9", "forbid": "many"}, "forbid="),
        ({"sites": "0:9", "forbid": [float("nan")]}, "finite"),
        ({"sites": "0:1e400"}, "limit"),
        ({"sites": range(10**12)}, "limit of 100,000"),
        ({"require": "0:5000"}, "limit of 2,500"),
        ({"sites": []}, "empty"),
        ({"require": []}, "empty"),
        ({"forbid": 3}, "give either"),
        ({"sites": "0:9", "aperture": 9}, "not two"),
        ({"sensors": 8, "aperture": 9}, "sites='0:9'"),
        ({"sensors": 8, "length": 1, "forbid": "2m:3m"}, "outside the length"),
        ({"sites": "0:9", "time_limit": 0}, "above zero"),
    ],
)
def test_what_cannot_be_designed(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.design(**options)


def test_typed_sites_past_the_limit_are_refused():
    with pytest.raises(rmra.RmraError, match=r"sites.*more characters than the limit"):
        rmra.design(sites="0…" + "9" * 2**20)
