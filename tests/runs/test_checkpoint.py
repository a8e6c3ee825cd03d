import itertools
import random
import resource
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

import rmra
from rmra._problem.problem import Problem
from rmra._runs import aperture_work, pool
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.engines import ENGINES, FAST
from rmra._runs.pool import OwnThread

LOOSEN = "ALTER TABLE pages RENAME TO old; CREATE TABLE pages AS SELECT * FROM old;"


def outcome(result):
    return result.status, result.arrays, result.refuted, result.nodes


def pages(file):
    with closing(sqlite3.connect(file)) as db:
        return set(db.execute("SELECT * FROM pages"))


@pytest.fixture
def finished(tmp_path):
    file = tmp_path / "run.db"
    rmra.search(14, all=True, checkpoint=file)
    return file


@pytest.fixture
def hasty(tmp_path):
    """A folder with a module `hasty`: the command, saving after every job."""
    (tmp_path / "hasty.py").write_text(
        "from rmra._runs import checkpoint\nfrom rmra._cli.app import main\n"
        "checkpoint.SAVE_SECONDS, checkpoint._SAVE_SHARE = 0, 1\nmain()"
    )
    return tmp_path


def test_survives_being_killed_again_and_again(spawn, hasty, wait_until, tmp_path):
    file, rng, kept = tmp_path / "run.db", random.Random(0), set()
    for attempt in range(5):
        stamp = file.stat().st_mtime_ns if file.exists() else 0
        options = ("--all", "--checkpoint", file, "--threads", 1 + attempt % 2)
        process = spawn("search", 19, *options, module="hasty", cwd=hasty)
        wait_until(
            lambda p=process, s=stamp: (
                p.poll() is not None or (file.exists() and file.stat().st_mtime_ns > s)
            )
        )
        time.sleep(0.05 + rng.random() / 10)
        process.kill()
        process.wait()
        copy = tmp_path / f"copy{attempt}"  # Reading the file itself would roll its journal back.
        copy.mkdir()
        for part in tmp_path.glob("run.db*"):
            shutil.copy(part, copy)
        if attempt:
            assert kept <= (kept := pages(copy / "run.db"))
    assert kept
    assert outcome(rmra.search(19, all=True, checkpoint=file)) == outcome(rmra.search(19, all=True))
    assert kept <= pages(file)


def test_finished_work_is_not_repeated(finished, monkeypatch):
    expected = outcome(rmra.search(14, all=True))
    monkeypatch.setattr(OwnThread, "submit", None)
    assert outcome(rmra.search(14, all=True, threads=1, checkpoint=finished)) == expected


def test_a_first_array_can_be_extended_to_all(tmp_path):
    for options in ({}, {"limit": 5}, {"all": True}):
        resumed = rmra.search(12, checkpoint=tmp_path / "run.db", **options)
        assert resumed.arrays == rmra.search(12, **options).arrays


@pytest.mark.usefixtures("code_path")
def test_released_format_1_resumes(samples, tmp_path):
    file = shutil.copy(samples / "checkpoint-v1.db", tmp_path)
    before = pages(file)
    assert any(cursor for *_, cursor, _ in before)
    result = rmra.search(12, all=True, checkpoint=file)
    assert (result.status, result.aperture, result.count) == ("optimal", 26, 20)
    kept = {(row[0], *row[4:7], row[8]) for row in pages(file)}
    assert {(row[0], *row[3:7]) for row in before} < kept
    assert outcome(rmra.search(12, all=True, checkpoint=file)) == outcome(result)


def test_format_2_resumes(samples, tmp_path):
    file = shutil.copy(samples / "checkpoint-v2.db", tmp_path)
    before = pages(file)
    assert any(split for *_, split, _ in before)
    result = rmra.search(14, all=True, checkpoint=file)
    assert (result.status, result.aperture, result.count) == ("optimal", 36, 2)
    assert before < pages(file)


def test_format_1_is_left_as_it_is_if_it_holds_the_answer(samples, tmp_path):
    file = Path(shutil.copy(samples / "checkpoint-v1.db", tmp_path))
    assert rmra.search(12, checkpoint=file, threads=1).status == "optimal"
    assert file.read_bytes() == (samples / "checkpoint-v1.db").read_bytes()


def test_a_search_that_keeps_being_stopped_counts_the_same_nodes(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "JOB_SECONDS", 0)
    monkeypatch.setitem(ENGINES, "bnb", FAST._replace(step_nodes=300))
    monkeypatch.setattr(aperture_work, "quota", lambda *_: 1000)  # Several jobs to a quota.
    expected, file = rmra.search(16, all=True), tmp_path / "run.db"
    for attempt in itertools.count():
        calls = itertools.count()

        def progress(*_, calls=calls):
            if next(calls) == 25:
                raise KeyboardInterrupt

        threads = 1 + attempt % 3
        result = rmra.search(16, all=True, checkpoint=file, threads=threads, progress=progress)
        if not result.stopped_by:
            break
    assert attempt > 2
    assert outcome(result) == outcome(expected)


def refused(file, cause, sensors=14, **options):
    before = file.read_bytes()
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.search(sensors, all=True, checkpoint=file, **options)
    return file.read_bytes() == before


@pytest.mark.parametrize("other", [{"sensors": 13}, {"fold": 1}, {"aperture": 36}, {"fix_left": 3}])
def test_another_problem(finished, other):
    assert refused(finished, f"another problem .*{next(iter(other))}", **other)


def test_one_engines_work_never_counts_for_the_other(finished, samples, tmp_path):
    assert refused(finished, "work of method='bnb'", method="plain")
    old = Path(shutil.copy(samples / "checkpoint-v1.db", tmp_path))
    assert refused(old, "work of method='bnb'", 12, method="plain")
    file = tmp_path / "plain.db"
    assert rmra.search(14, method="plain", checkpoint=file).method == "plain"
    assert {row[3] for row in pages(file)} == {"plain"}
    assert refused(file, "work of method='plain'")


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("UPDATE pages SET arrays = x'' WHERE aperture = 36", "damaged"),
        ("UPDATE pages SET engine = 'plain'", "damaged"),
        ("UPDATE pages SET page = page + 9 WHERE aperture = 36", "damaged"),
        ("DELETE FROM pages WHERE aperture = 37 AND cursor = x''", "page is missing"),
        ("DELETE FROM pages WHERE aperture = 36", "page is missing"),
        (LOOSEN + "INSERT INTO pages SELECT * FROM old LIMIT 1", "missing or repeated"),
        ("DELETE FROM pages WHERE page = 0 AND cursor != x''", "damaged"),
        ("DELETE FROM problem", "damaged"),
        ("DROP TABLE cuts", "damaged"),
        ("PRAGMA user_version = 3", "newer rmra"),
        ("PRAGMA application_id = 7", "not an rmra checkpoint"),
    ],
)
def test_edited_file(tmp_path, monkeypatch, statement, cause):
    monkeypatch.setattr(aperture_work, "quota", lambda *_: 500)
    file = tmp_path / "run.db"
    for options in ({}, {"all": True}):
        rmra.search(14, checkpoint=file, **options)
    with closing(sqlite3.connect(file)) as db, db:
        db.executescript(statement)
    assert refused(file, cause)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE cuts SET units = 1 WHERE units > 1",
        "DELETE FROM cuts WHERE aperture = 27",
        LOOSEN + "INSERT INTO pages SELECT * FROM old LIMIT 1",
    ],
)
def test_edited_file_of_format_1(samples, tmp_path, statement):
    file = Path(shutil.copy(samples / "checkpoint-v1.db", tmp_path))
    with closing(sqlite3.connect(file)) as db, db:
        db.executescript(statement)
    assert refused(file, "damaged", 12)


@pytest.mark.parametrize("content", [b"x", b"my notes\n" * 200])
def test_some_other_file(tmp_path, content):
    (file := tmp_path / "notes").write_bytes(content)
    assert refused(file, "not a checkpoint")


def test_random_damage_never_gives_a_false_proof(finished):
    clean, rng, refusals = finished.read_bytes(), random.Random(0), 0
    expected = rmra.search(14, all=True)
    for trial in range(150):
        damaged = bytearray(clean)
        damaged[rng.randrange(len(clean))] ^= 1 << rng.randrange(8)
        finished.write_bytes(
            damaged[: rng.randrange(1, len(clean))] if trial % 10 == 0 else damaged
        )
        try:
            result = rmra.search(14, all=True, checkpoint=finished)
        except rmra.RmraError:
            refusals += 1
        else:
            assert (result.status, result.arrays) == ("optimal", expected.arrays)
    assert refusals > 15


def test_second_process(spawn, finished):
    with closing(Checkpoint(finished, Problem(14))):
        process = spawn("search", 14, "--checkpoint", finished)
        assert "in use by another process" in process.communicate()[1]
    assert process.returncode == 2


def test_full_disk(spawn, hasty, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (32_768, 32_768))

    file = tmp_path / "run.db"
    how = {"module": "hasty", "cwd": hasty, "preexec_fn": small_disk}
    process = spawn("search", 20, "--all", "--checkpoint", file, **how)
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "")
    assert "disk full" in err
    assert pages(file)
    assert rmra.search(20, all=True, checkpoint=file).arrays == rmra.search(20, all=True).arrays
