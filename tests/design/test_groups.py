"""Designs with groups, for sum coarrays and on a small budget, against brute force."""

import json
import random
import re
import runpy
from itertools import combinations, product
from pathlib import Path

import group_oracle as oracle
import pytest

import rmra
from rmra._design import placing
from rmra._placement.demand import Demand
from rmra._placement.line import Line

INSTALLED = (0, 1, 3, 6, 13, 20, 27, 31, 35, 36)
# OEIS A006638, from 2 sensors.
SUM_OPTIMA = (1, 2, 4, 6, 8, 10, 13, 16, 20, 22, 27, 32, 36, 40, 46)


@pytest.fixture(autouse=True)
def _little_work(monkeypatch):
    monkeypatch.setattr(placing, "_EFFORT_OF_DEMANDS", 0.02)


def assert_fewest(found, least):
    assert found.lower_bound <= found.sensors == least
    assert found.fewest == (found.lower_bound == least)


@pytest.mark.parametrize(
    ("last", "size", "forbid"),
    [
        (4, 2, ()),
        (5, 2, ()),
        (8, 3, ()),
        (9, 2, (4,)),
        (9, 3, ()),
        (10, 4, ()),
        (11, 5, ()),
        (11, 3, (5, 6)),
    ],
)
def test_free_wiring(last, size, forbid):
    found = rmra.design(aperture=last, group_size=size, forbid=forbid)
    sites = [p for p in range(last + 1) if p not in forbid]
    assert_fewest(found, oracle.fewest(sites, lambda array: oracle.can_be_wired(array, size)))
    assert oracle.survives(found.positions, found.groups)
    assert sorted(sum(found.groups, ())) == list(found.positions)
    assert len(found.groups) == -(-found.sensors // size)
    assert max(map(len, found.groups)) <= size
    assert found.guaranteed_lags == last - 1
    assert rmra.check(found).groups == found.groups


@pytest.mark.parametrize(
    ("first", "last", "size", "forbid"),
    [(0, 11, 4, ()), (0, 13, 3, ()), (3, 16, 5, (9,)), (0, 11, 6, ()), (-6, 8, 2, (-4, 1))],
)
def test_sections(first, last, size, forbid):
    sites = [p for p in range(first, last + 1) if p not in forbid]
    found = rmra.design(sites=sites, section=size)
    assert oracle.survives_as_sections(found.positions, sites, size)
    assert_fewest(
        found, oracle.fewest(sites, lambda a: oracle.survives_as_sections(a, sites, size))
    )
    assert found.guaranteed_lags == oracle.guaranteed(sites, oracle.sections(sites, size))
    assert list(map(list, found.groups)) == oracle.sections(found.positions, size)


@pytest.mark.parametrize("fold", [1, 2])
@pytest.mark.parametrize(("last", "forbid"), [(3, ()), (7, ()), (12, ()), (14, (6,)), (15, (5, 8))])
def test_sums(last, forbid, fold):
    found = rmra.design(aperture=last, coarray="sum", fold=fold, forbid=forbid)
    sites = [p for p in range(last + 1) if p not in forbid]
    assert oracle.has_sums(found.positions, fold)
    assert_fewest(found, oracle.fewest(sites, lambda array: oracle.has_sums(array, fold)))


@pytest.mark.parametrize("sensors", [2, 3, 7, 11, 16])
def test_the_known_optima_of_sums(sensors):
    found = rmra.design(sensors, coarray="sum", fold=1)
    assert (found.sensors, found.aperture) == (sensors, SUM_OPTIMA[sensors - 2])
    assert oracle.has_sums(found.positions, 1)
    assert found.optimal == (sensors < 4)


@pytest.mark.parametrize(
    ("options", "is_valid"),
    [
        ({"group_size": 3}, lambda array: oracle.can_be_wired(array, 3)),
        ({"section": 4}, lambda a: oracle.survives_as_sections(a, range(a[0], a[-1] + 1), 4)),
        ({"coarray": "sum"}, lambda array: oracle.has_sums(array, 2)),
    ],
)
def test_the_longest_of_so_many(options, is_valid):
    found = rmra.design(7, sites="0:13", **options)
    assert is_valid(found.positions)
    assert found.aperture == max(a[-1] - a[0] for a in combinations(range(14), 7) if is_valid(a))


def test_sums_with_groups_and_sites_that_must_shorten():
    found = rmra.design(sites="0:24", forbid=2, coarray="sum", group_size=3)
    assert (found.positions[0], found.positions[-1]) == (3, 24)
    assert oracle.has_sums(found.positions, 2, found.groups)


@pytest.mark.parametrize("last", range(2, 11))
def test_two_groups_are_never_enough(last):
    for halves in oracle.wirings(range(last + 1), last, 2):
        assert not oracle.survives(range(last + 1), halves)
        assert last < 3 or not oracle.has_sums(range(last + 1), 2, halves)


@pytest.mark.parametrize("extent", [(2, 2), (3, 2), (4, 2), (3, 3)])
def test_nor_are_they_in_a_plane(extent):
    points = list(product(*map(range, extent)))
    for labels in product("ab", repeat=len(points) - 1):
        assert not rmra.check(points, groups=["a", *labels]).robust


@pytest.mark.parametrize("demand", [Demand(sums=True), Demand(section=4), Demand(section=7)])
def test_no_window_that_would_do_is_ruled_out(demand):
    rng = random.Random(0)
    for _ in range(60):
        sites, fold = [p for p in range(22) if rng.random() < 0.8], rng.randint(2 - demand.sums, 2)
        line = Line(bytes(p in sites for p in range(22)), fold, (), 0, demand)
        parts = (sites[a : b + 1] for a, b in combinations(range(len(sites)), 2))
        if demand.sums:
            valid = [part for part in parts if oracle.has_sums(part, fold)]
        else:
            valid = [
                part for part in parts if oracle.survives_as_sections(part, part, demand.section)
            ]
        longest = max((part[-1] - part[0] for part in valid), default=0)
        assert [len(task.sites) - 1 for task in line.longest_windows(3)[:1]] == [longest][
            : longest > 2
        ]
        assert all(part[0] in line.lows(part[-1] - part[0]) for part in valid)


def test_spare_sensors_are_wired_too():
    found = rmra.design(22, sites="0:30", group_size=4)
    assert (found.sensors, len(found.groups), max(map(len, found.groups))) == (22, 6, 4)
    assert oracle.survives(found.positions, found.groups)


def test_more_sensors_than_the_longest_part_has_sites():
    found = rmra.design(17, sites="0:12,30,40,50,60", group_size=4)
    assert (found.positions, len(found.groups)) == (tuple(range(13)), 4)
    assert oracle.survives(found.positions, found.groups)


def test_installed_sections_stay_sections():
    installed = rmra.check([0, 9, 14, 29], section=10).array
    assert rmra.design(require=installed).group_labels == ("s0-9", "s10-19", "s20-29")


def test_the_exhaustive_search_of_sums():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "prove_sums.py"))
    proved = {len(array): array[-1] for array in script["optima"](24)}
    for last in range(3, 17):
        least = oracle.fewest(range(last + 1), lambda array: oracle.has_sums(array, 2))
        assert least == min(sensors for sensors in proved if proved[sensors] >= last)
    for sensors in (13, 19, 24):
        assert rmra.design(sensors, coarray="sum").aperture == proved[sensors]
    page = (Path(__file__).parents[2] / "docs" / "groups.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (\d+) \| (\d+) \| `(.*)` \|", page)
    assert len(rows) > 20
    for sensors, aperture, gaps in rows:
        array = rmra.read_array(gaps, ies=True)
        assert (len(array), array[-1]) == (int(sensors), int(aperture))
        assert oracle.has_sums(array, 2)
        assert proved.get(len(array), array[-1]) == array[-1]


def test_a_plane():
    found = rmra.design(aperture="5x3", group_size=4)
    assert len(found.groups) == -(-found.sensors // 4)
    assert rmra.check(found).robust


def test_installed_sensors_keep_their_wiring(tmp_path):
    installed = rmra.Array([0, 7, 20, 1, 12], groups="g1 g1 b b b")
    rmra.export(installed, file := tmp_path / "installed.csv")
    for found in (rmra.design(require=installed), rmra.design(require=file, group_size=3)):
        wiring = dict(zip(found.group_labels, map(set, found.groups), strict=True))
        assert wiring["g1"] >= {0, 7}
        assert wiring["b"] == {1, 12, 20}
        assert oracle.survives(found.positions, found.groups)
    with pytest.warns(UserWarning, match="passed over"):
        assert (
            rmra.design(require=file).positions == rmra.design(require=[0, 1, 7, 12, 20]).positions
        )


@pytest.mark.parametrize("form", [(), ("--json",)])
@pytest.mark.parametrize("demand", [("--group-size", 3), ("--section", 10)])
def test_a_piped_design_keeps_its_groups(cli, tmp_path, demand, form):
    designed = json.loads(cli("design", "--sites", "0:29", *demand, "--json").out)
    (file := tmp_path / "piped").write_text(cli("design", "--sites", "0:29", *demand, *form).out)
    checked = cli("check", "--json", "--file", file)
    assert checked.status == 0
    for key in ("groups", "group_labels", "guaranteed_lags"):
        assert json.loads(checked.out)[key] == designed[key]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sensors": 8, "group_size": 8}, "one or two groups"),
        ({"sites": "0:9", "group_size": 16}, "three or more"),
        ({"sites": "0:19", "section": 20}, "one section"),
        ({"aperture": 20, "section": 20}, "one section"),
        ({"aperture": 20, "coarray": "sum", "forbid": 2}, "sum 2"),
        ({"sensors": 12, "group_size": 2, "fold": 3}, "at fold 2"),
        ({"sensors": 12, "coarray": "sum", "fold": 3}, "fold 1 or 2"),
        ({"sensors": 12, "group_size": 2, "section": 4}, "neither"),
        ({"sensors": 12, "group_size": 2, "prefer": "coupling"}, "with no groups"),
        ({"aperture": "4x4", "section": 2}, "in a plane"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.design(**options)


def merit(array):
    essential = sum(oracle.lags({*array} - {s}) != oracle.lags(array) for s in array)
    return oracle.guaranteed(array, [[sensor] for sensor in array]), -essential


def test_a_small_budget(cli):
    ran = cli("design", 12, "--require", ",".join(map(str, INSTALLED)), "--json")
    found, sites = json.loads(ran.out), {*range(60)} - {*INSTALLED}
    assert ran.status == 2
    assert merit(found["positions"]) == max(
        merit(INSTALLED + two) for two in combinations(sites, 2)
    )
    assert found["guaranteed_lags"] == merit(found["positions"])[0]
    assert "3 more" in ran.err
    assert " ".join(map(str, found["added"])) in ran.err


def test_a_budget_too_large_to_try_every_choice():
    def best(**options):
        with pytest.raises(rmra.RmraError) as refusal:
            rmra.design(14, require=[10 + p for p in INSTALLED], **options)
        return refusal.value.best

    within, anywhere = best(sites="10:46"), best()
    assert (within.source, anywhere.source) == ("every choice of sites", "one sensor at a time")
    assert merit(anywhere.positions)[0] == anywhere.guaranteed_lags >= within.guaranteed_lags
    assert {*anywhere.positions} - {*anywhere.added} == {10 + p for p in INSTALLED}
