import json
import shlex

import oracle
import pytest

import rmra
from rmra._catalog import store

REACHED_BEFORE = dict(enumerate([79, 86, 92, 100, 106, 117, 120, 135, 137, 151, 159, 171, 181], 21))


def test_shipped_catalogue():
    result = rmra.catalog(verify=True)
    entries = {entry.sensors: entry for entry in result.entries}
    assert result.verified
    assert list(entries) == list(range(4, 41))
    assert all(oracle.is_robust(array) for entry in result.entries for array in entry.arrays)
    assert all(entries[n].optimal and entries[n].complete for n in range(4, 26))
    assert all(entries[n].aperture >= known for n, known in REACHED_BEFORE.items())
    assert all(entries[n].aperture >= rmra.family("quadratic", n).aperture for n in range(8, 41))


@pytest.mark.parametrize("sensors", [6, 12, 17, 19])
def test_an_entrys_command_repeats_it(cli, sensors):
    (entry,) = rmra.catalog(sensors).to_dict()["entries"]
    again = cli(*shlex.split(entry["command"])[1:], "--json").json
    assert (again["arrays"], again["refuted"]) == (entry["arrays"], entry["evidence"]["refuted"])


@pytest.mark.parametrize(
    ("sensors", "change", "problem"),
    [
        (6, {"arrays": [[0, 1, 2, 3, 4, 6]]}, "not valid"),
        (6, {"aperture": 7}, "does not have aperture"),
        (13, {"evidence": None}, "called optimal"),
        (30, {"optimal": True}, "called optimal"),
        (30, {"upper_bound": 160}, "not borne out"),
    ],
)
def test_verification_can_fail(cli, tmp_path, sensors, change, problem):
    document = json.loads(store.SHIPPED.read_text())
    document["entries"][sensors - 4] |= change
    (file := tmp_path / "catalog.json").write_text(json.dumps(document))
    run = cli("catalog", "--verify", "--file", file)
    assert run.status == 1
    assert f"N = {sensors}: " in run.out
    assert problem in run.out


def test_adding_keeps_the_best_of_each_kind(tmp_path):
    file = tmp_path / "mine.json"

    def add(result):
        return rmra.catalog(16, file=file, add=[result], verify=True).entries[0]

    found = add(rmra.search(16, aperture=47))
    assert (found.aperture, found.optimal, found.command) == (
        47,
        False,
        "rmra search 16 --aperture 47",
    )
    proved = add(rmra.search(16, all=True))
    assert (proved.optimal, proved.upper_bound, len(proved.arrays)) == (True, 47, 2)
    assert add(rmra.discover(16, rounds=1)) == proved
    with pytest.raises(rmra.RmraError, match="without constraints"):
        add(rmra.search(16, fix_left=5))


def test_released_formats_open(samples, tmp_path):
    old = rmra.catalog(file=samples / "catalog-v1.json", verify=True)
    assert (old.verified, [(e.sensors, e.source) for e in old.entries]) == (
        True,
        [(11, "search"), (19, "discover"), (30, "quadratic")],
    )
    added = rmra.catalog(11, file=tmp_path / "new.json", add=[samples / "search-v1.json"])
    assert added.entries[0] == old.entries[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not a catalogue"),
        ("[]", "not a catalogue"),
        ("[" * 10**5, "not a catalogue"),
        ('{"format_version": 2}', "newer rmra"),
        ('{"format_version": 1, "entries": [{}]}', "lacks the key"),
    ],
    ids=range(5),
)
def test_bad_catalogue_is_left_alone(tmp_path, content, cause):
    (file := tmp_path / "bad.json").write_text(content)
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.catalog(file=file, add=[rmra.search(6)])
    assert file.read_text() == content


def test_design():
    assert (rmra.design(13).positions, rmra.design(13).optimal) == (oracle.BEST_13, True)
    large = rmra.design(10_000)
    assert (len(large.positions), large.optimal) == (10_000, False)
    apertures = {n: rmra.design(n).aperture for n in range(4, 60)}
    for wanted in (1, 4, 32, 33, 88, 89, 277, 278, 500):
        fewest = min(n for n, aperture in apertures.items() if aperture >= wanted)
        assert rmra.design(aperture=wanted).sensors == fewest
    with pytest.raises(rmra.RmraError, match="10,000 sensors"):
        rmra.design(aperture=19_000_000)
