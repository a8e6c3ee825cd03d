import json

import pytest

import rmra
from rmra._exact import proof


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Write the record of a search, in many parts."""
    monkeypatch.setattr(proof, "_LEAST_NODES", 1)

    def write(*args, **options):
        found = rmra.search(*args, checkpoint=tmp_path / "run.db", **options)
        rmra.audit(tmp_path / "run.db", sample=0, output=tmp_path / "run.json")
        return found, tmp_path / "run.json"

    return write


def forge(file, change):
    fields = json.loads(file.read_text())
    del fields["seal"]
    change(fields)
    file.write_text(json.dumps(fields | {"seal": proof._seal(fields)}))


@pytest.mark.parametrize(
    ("sensors", "options"),
    [
        (17, {"all": True}),
        (16, {}),
        (12, {"all": True, "method": "plain"}),
        (11, {"all": True, "fold": 1}),
        (16, {"all": True, "fold": 3}),
        (14, {"all": True, "max_weight": {1: 4, 10: 3}}),
        (14, {"all": True, "aperture": 32, "require": [9], "forbid": [12], "fix_left": 3}),
    ],
)
def test_a_record_shows_what_its_checkpoint_does(record, sensors, options):
    found, file = record(sensors, **options)
    audit = rmra.audit(file, sample=1)
    assert audit.passed and audit.repeated == audit.rechecked == audit.units > 1
    assert (audit.aperture, audit.refuted) == (found.aperture, found.refuted)
    if found.complete:
        assert (audit.count, audit.arrays) == (found.count, found.arrays[:1000])
    assert rmra.audit(file, sample=0.3, seed=5).passed


def test_a_search_that_was_stopped_and_resumed_repeats(record, tmp_path):
    rmra.search(20, all=True, time_limit=0.05, checkpoint=tmp_path / "run.db")
    assert rmra.audit(record(20, all=True)[1], sample=0.1).passed


def test_a_lost_array_is_found(record):
    _, file = record(16, all=True)
    forge(file, lambda fields: [row for row in fields["parts"] if row[4:]][-1].pop())
    assert "finds the unrecorded" in " ".join(rmra.audit(file, sample=1).disagreements)


@pytest.mark.parametrize(("column", "value"), [(2, 12345), (3, "0" * 12)])
def test_other_nodes_are_noticed(record, column, value):
    _, file = record(16, all=True)
    forge(file, lambda fields: fields["parts"][-1].__setitem__(column, value))
    (fault,) = rmra.audit(file, sample=1).disagreements
    assert "now has" in fault


def test_a_missing_part_or_aperture_is_no_proof(record):
    _, file = record(16, all=True)
    forge(file, lambda fields: fields["parts"].pop(0))
    assert not rmra.audit(file, sample=0).covered
    forge(file, lambda fields: fields["parts"].pop(-2))
    assert not rmra.audit(file, sample=1).passed


def test_an_invalid_best_array_is_a_fault(record):
    _, file = record(16)
    forge(file, lambda fields: fields.update(best=[*range(15), 48]))
    assert rmra.audit(file, sample=0).disagreements


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_that_was_saved_again_opens(record, encoding):
    _, file = record(13, all=True)
    file.write_text(json.dumps(json.loads(file.read_text()), indent=2), encoding, newline="\r\n")
    assert rmra.audit(file, sample=1).passed


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text.replace('"sensors": 13', '"sensors": 12'), "seal"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"rmra_proof": 1', '"rmra_proof": 2'), "newer rmra"),
    ],
)
def test_damage_is_an_error(record, cli, edit, cause):
    _, file = record(13, all=True)
    file.write_text(edit(file.read_text()))
    refused = cli("audit", file)
    assert refused.status == 2 and cause in refused.err


def test_the_checkpoint_is_not_written_over(record, tmp_path):
    record(13)
    with pytest.raises(rmra.RmraError, match="overwrite"):
        rmra.audit(tmp_path / "run.db", output=tmp_path / "run.db")


def test_a_record_confirms_an_entry(record, tmp_path):
    (entry,) = rmra.catalog(16, file=tmp_path / "c.json", add=[record(16, all=True)[1]]).entries
    assert entry.optimal and entry.complete and entry.confirmed and entry.searched_again == 1


def test_version_1_opens(samples):
    audit = rmra.audit(samples / "proof-v1.json", sample=1)
    assert audit.passed and (audit.aperture, audit.count) == (59, 1)


def test_an_older_kernels_record_is_searched_but_not_counted(samples, tmp_path):
    rmra.audit(samples / "checkpoint-v2.db", sample=0, output=tmp_path / "old.json")
    audit = rmra.audit(tmp_path / "old.json", sample=1)
    assert (audit.repeated, audit.disagreements, audit.aperture) == (0, (), 36)
