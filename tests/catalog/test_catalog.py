import json
import shlex
import shutil
from pathlib import Path

import oracle
import pytest

import rmra
from rmra._catalog import store
from rmra._families.by_fold import formula

REACHED_BEFORE = dict(enumerate([79, 86, 92, 100, 106, 117, 120, 135, 137, 151, 159, 171, 181], 21))


# OEIS A004137 and A103299, from 2 sensors: the longest rulers, and their number with mirror images.
RULERS = [1, 3, 6, 9, 13, 17, 23, 29, 36, 43, 50, 58, 68, 79, 90, 101, 112, 123, 138, 153, 168]
RULERS += [183, 198, 213, 232]
RULER_COUNTS = [1, 2, 2, 4, 6, 12, 4, 6, 2, 2, 4, 12, 4, 2, 2, 2, 2, 4, 2, 2, 2, 2, 2, 4]


@pytest.mark.parametrize(("fold", "least", "confirmed"), [(1, 2, 18), (2, 4, 25), (3, 4, 24)])
def test_shipped_catalogues(fold, least, confirmed):
    result = rmra.catalog(fold=fold, verify=True)
    entries = {entry.sensors: entry for entry in result.entries}
    assert (result.verified, result.fold) == (True, fold)
    assert entries.keys() >= {*range(least, 41)}
    assert all(oracle.meets_fold(a, fold) for entry in result.entries for a in entry.arrays)
    for n in range(least, confirmed + 1):
        assert entries[n].optimal
        assert entries[n].complete
        assert entries[n].engines == {"bnb": 1, "plain": 1}
    assert all(entry.confirmed for entry in result.entries if entry.optimal)
    assert all(entry.aperture >= formula(n, fold)[1][-1] for n, entry in entries.items())


def test_no_record_of_fold_2_is_lost():
    entries = store.load()
    assert all(oracle.is_robust(array) for entry in entries.values() for array in entry.arrays)
    for n in range(4, 27):
        assert (entries[n].optimal, entries[n].complete, entries[n].confirmed) == (True,) * 3
    assert all(entries[n].aperture >= known for n, known in REACHED_BEFORE.items())


def test_fold_1_agrees_with_the_oeis():
    entries = rmra.catalog(fold=1).entries
    assert [entry.aperture for entry in entries[: len(RULERS)]] == RULERS
    for entry, count in zip(entries, RULER_COUNTS, strict=False):
        if entry.complete:
            assert len({*entry.arrays, *map(oracle.mirror, entry.arrays)}) == count


@pytest.mark.parametrize(("sensors", "fold"), [(6, 2), (12, 2), (17, 2), (13, 1), (15, 3)])
def test_an_entrys_command_repeats_it(cli, sensors, fold):
    (entry,) = cli("catalog", sensors, "--fold", fold, "--json").json["entries"]
    again = cli(*shlex.split(entry["command"])[1:], "--json").json
    assert again["arrays"] == entry["arrays"]
    assert [r["aperture"] for r in again["refuted"]] == [
        r["aperture"] for r in entry["evidence"]["refuted"]
    ]


@pytest.mark.parametrize(
    ("sensors", "change", "problem"),
    [
        (6, {"arrays": [[0, 1, 2, 3, 4, 6]]}, "not valid"),
        (6, {"aperture": 7}, "does not have aperture"),
        (13, {"evidence": None}, "called optimal"),
        (13, {"runs": []}, "called optimal"),
        (36, {"optimal": True}, "called optimal"),
        (36, {"complete": True}, "called complete"),
        (36, {"upper_bound": 240}, "not borne out"),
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


def test_released_formats_open(samples, tmp_path):
    old = rmra.catalog(file=samples / "catalog-v1.json", verify=True)
    assert (old.verified, [(e.sensors, e.source) for e in old.entries]) == (
        True,
        [(11, "search"), (19, "discover"), (30, "quadratic")],
    )
    added = rmra.catalog(11, file=tmp_path / "new.json", add=[samples / "search-v1.json"])
    assert added.entries[0] == old.entries[0]


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_catalogue_opens_whole_and_survives_an_addition(samples, tmp_path, version):
    file = Path(shutil.copy(samples / f"catalog-v{version}.json", tmp_path))
    stored = json.loads(file.read_text())["entries"]
    for add in ([], [rmra.search(6, fold=rmra.catalog(file=file).fold)]):
        result = rmra.catalog(file=file, add=add, verify=True)
        entries = {entry["sensors"]: entry for entry in result.to_dict()["entries"]}
        assert result.verified
        for old in stored:
            new = entries[old["sensors"]]
            for run in new["runs"]:  # These two keys are new.
                assert (run.pop("version"), run.pop("seed")) == (
                    "0.1.0",
                    0 if run["seal"] else None,
                )
            assert new.items() >= old.items()
        assert any(entry.confirmed for entry in result.entries) == (version == 2)


def test_printed_json_is_a_catalogue(cli, tmp_path):
    (file := tmp_path / "copy.json").write_text(cli("catalog", "--fold", 3, "--json").out)
    assert rmra.catalog(file=file) == rmra.catalog(fold=3)
    assert "of fold 3, not 2" in cli("catalog", "--file", file, "--fold", 2).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not a catalogue"),
        ("[]", "not a catalogue"),
        ("[" * 10**5, "not a catalogue"),
        ('{"format_version": 3}', "newer rmra"),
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
