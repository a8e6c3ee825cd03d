import hashlib
import itertools
import shutil
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmra
from rmra._exact.coverage import NumberLine
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.verify import fault
from rmra._runs import aperture_work
from rmra._runs.units import Cutter


def edit(file, statements):
    """Change a checkpoint and make its digests good again, as `_runs/record.py` defines them."""
    with closing(sqlite3.connect(file)) as db, db:
        db.executescript(statements)
        (problem,) = db.execute("SELECT description FROM problem").fetchone()

        def digest(row):
            words = [problem, *(v.hex() if isinstance(v, bytes) else repr(v) for v in row)]
            return hashlib.sha256("|".join(words).encode()).digest()[:16]

        total = 0
        for table in ("cuts", "pages"):
            for *row, _ in db.execute(f"SELECT * FROM {table}").fetchall():
                key = zip(("aperture", "unit", "page") if table == "pages" else ("aperture",), row)  # noqa: B905
                where = " AND ".join(f"{name} = ?" for name, _ in key)
                values = (digest(row), *row[: where.count("?")])
                db.execute(f"UPDATE {table} SET digest = ? WHERE {where}", values)
                total += int.from_bytes(digest(row))
        if db.execute("PRAGMA user_version").fetchone() == (2,):
            tally = (total % 2**128).to_bytes(16)
            db.execute("UPDATE tally SET total = ?, digest = ?", (tally, digest([tally])))


@pytest.fixture
def finished(tmp_path, monkeypatch):
    monkeypatch.setattr(aperture_work, "quota", lambda *_: 8)
    rmra.search(12, all=True, checkpoint=tmp_path / "run.db")
    return tmp_path / "run.db"


@pytest.mark.parametrize(("method", "other"), [("bnb", "plain"), ("plain", "bnb")])
def test_a_finished_search_passes_and_is_left_as_it_is(tmp_path, method, other):
    file = tmp_path / "run.db"
    search = rmra.search(14, all=True, method=method, checkpoint=file)
    before = file.read_bytes()
    audit = rmra.audit(file, sample=1)
    assert (audit.passed, audit.complete, audit.engines) == (True, True, (method, other))
    assert (audit.arrays, audit.refuted) == (search.arrays, search.refuted)
    assert (audit.rechecked, audit.rechecked_share) == (audit.units, 1)
    assert file.read_bytes() == before


def test_a_sample_repeats_and_says_what_it_leaves_open(finished, cli):
    one, two, other = (
        rmra.audit(finished, sample=0.2, seed=seed, threads=threads)
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert one.rechecked == -(-one.units // 5)
    assert one.rechecked_share == two.rechecked_share != other.rechecked_share
    assert one.engines == ("bnb",)
    run = cli("audit", finished)
    assert run.status == 0
    assert "taken on trust" in run.out


@pytest.mark.parametrize("all_", [False, True])
@pytest.mark.parametrize("sensors", [12, 13])
def test_a_search_for_one_array_covers_its_proof(tmp_path, sensors, all_):
    search = rmra.search(sensors, all=all_, checkpoint=tmp_path / "run.db")
    audit = rmra.audit(tmp_path / "run.db")
    assert (audit.passed, audit.aperture, audit.complete) == (True, search.aperture, all_)


def test_a_search_for_all_needs_the_whole_of_its_last_aperture(finished, tmp_path):
    rmra.search(12, limit=5, checkpoint=tmp_path / "five.db")
    assert rmra.audit(tmp_path / "five.db").passed
    last = "SELECT max(unit) FROM pages WHERE aperture = 26"
    edit(finished, f"DELETE FROM pages WHERE aperture = 26 AND unit = ({last})")
    audit = rmra.audit(finished)
    assert (audit.covered, audit.complete, audit.refuted[-1].aperture) == (False, False, 27)


@settings(max_examples=25)
@given(
    st.integers(7, 10),
    st.integers(1, 3),
    st.sets(st.integers(1, 12), max_size=2),
    st.sets(st.integers(1, 12), max_size=2),
    st.integers(1, 30),
    st.sampled_from(["bnb", "plain"]),
)
def test_constrained_searches_pass(tmp_path_factory, sensors, fold, require, forbid, nodes, method):
    file = tmp_path_factory.mktemp("audit") / "run.db"
    rules = {"fold": fold, "require": require, "forbid": forbid - require, "max_weight": {2: 6}}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(aperture_work, "quota", lambda *_: nodes)
        search = rmra.search(
            sensors, aperture=14, all=True, method=method, checkpoint=file, **rules
        )
    audit = rmra.audit(file, sample=1, threads=1)
    assert (audit.passed, audit.count) == (True, search.count)


@pytest.mark.parametrize(
    "rules", [{}, {"fold": 1}, {"fold": 3}, {"fix_left": 3}, {"require": (4,), "forbid": (5,)}]
)
@pytest.mark.parametrize("aperture", [9, 10])
def test_no_excuse_loses_an_array(rules, aperture):
    problem = Problem(8, aperture, Constraints(**rules))
    line = NumberLine(problem, aperture)
    arrays = [(0, *inner, aperture) for inner in itertools.combinations(range(1, aperture), 6)]
    valid = [array for array in arrays if not fault(array, problem)]
    assert valid or rules == {"fold": 3}
    for array in valid:
        first = min(map(line.number, problem.ways_round(array)))
        for size in (1 << digits for digits in range(aperture + 2)):
            assert line.unexcused(first - first % size, first - first % size + size)


def test_a_cutter_that_leaves_too_much_out_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr(aperture_work, "quota", lambda *_: 5)
    monkeypatch.setattr(Cutter, "_is_mirror_image", lambda _, opening, turn: turn == 7)
    rmra.search(12, aperture=27, checkpoint=tmp_path / "run.db")
    assert not rmra.audit(tmp_path / "run.db", sample=0).covered


def test_removed_arrays_are_caught(finished, cli):
    edit(finished, "UPDATE pages SET arrays = x''")
    run = cli("audit", finished, "--sample", 1, "--json")
    assert (run.status, run.json["refuted"], run.json["engines"]) == (1, [], ["bnb"])
    assert (
        sum("plain finds the unrecorded array" in each for each in run.json["disagreements"]) >= 20
    )


def test_the_loss_of_a_page_is_a_gap(finished, tmp_path):
    with closing(sqlite3.connect(finished)) as db:
        keys = db.execute(
            "SELECT unit, page FROM pages WHERE aperture = 27 AND start = x'' AND nodes > 3"
        ).fetchall()
    assert len(keys) >= 5
    for unit, page in keys[:: len(keys) // 5]:
        file = shutil.copy(finished, tmp_path / "copy.db")
        edit(
            file, f"DELETE FROM pages WHERE (aperture, unit, page) = (27, x'{unit.hex()}', {page})"
        )
        audit = rmra.audit(file, sample=0)
        assert not audit.covered
        assert 27 not in [each.aperture for each in audit.refuted]


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE pages SET cursor = x'' WHERE aperture = 27 AND unit = x''", "overlap"),
        ("UPDATE pages SET cursor = x'ff' WHERE aperture = 27", "does not fit"),
        ("UPDATE pages SET engine = 'plain' WHERE aperture = 27", "does not fit"),
        ("UPDATE pages SET arrays = x'000102' WHERE aperture = 27", "not 12 ascending"),
        ("UPDATE pages SET aperture = 99 WHERE aperture = 27", "no part of this search"),
        ("DELETE FROM pages WHERE aperture = 28", "no work is recorded at aperture 28"),
    ],
)
def test_edited_files_fail(finished, cli, statement, finding):
    edit(finished, statement)
    run = cli("audit", finished, "--sample", 0.1)
    assert run.status == 1
    assert finding in run.out


def test_a_lost_page_is_a_fault_and_a_changed_one_is_damage(finished, cli):
    for statement, status in (
        ("DELETE FROM pages WHERE aperture = 30", 1),
        ("UPDATE pages SET nodes = 0", 2),
    ):
        with closing(sqlite3.connect(finished)) as db, db:
            db.execute(statement)
        assert cli("audit", finished).status == status


def test_format_1(samples, tmp_path):
    file = shutil.copy(samples / "checkpoint-v1.db", tmp_path)
    audit = rmra.audit(file, sample=1)
    assert (audit.checkpoint_format, audit.passed, audit.complete) == (1, True, False)
    resumed = shutil.copy(file, tmp_path / "resumed.db")
    rmra.search(12, all=True, checkpoint=resumed)
    audit = rmra.audit(resumed, sample=1)
    assert (audit.checkpoint_format, audit.passed, audit.count) == (2, True, 20)
    edit(file, "UPDATE pages SET arrays = x''")
    assert "finds the unrecorded" in rmra.audit(file, sample=1).disagreements[0]


def test_an_unfinished_search_keeps_its_refutations(tmp_path):
    search = rmra.search(26, time_limit=0.3, checkpoint=tmp_path / "run.db")
    audit = rmra.audit(tmp_path / "run.db", sample=0)
    assert (audit.covered, audit.disagreements) == (False, ())
    assert set(search.refuted) <= set(audit.refuted)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [("absent.db", {}, "no such file"), (".", {}, "folder"), ("run.db", {"sample": 2}, "0 to 1")],
)
def test_bad_input(tmp_path, name, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.audit(tmp_path / name, **options)
