import random
import resource
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

import rmra
from rmra._problem.problem import Problem
from rmra._runs.checkpoint import Checkpoint
from rmra._runs.pool import ThreadPool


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


def test_survives_being_killed_again_and_again(spawn, wait_until, tmp_path):
    file, rng, kept = tmp_path / "run.db", random.Random(0), set()
    for attempt in range(5):
        stamp = file.stat().st_mtime_ns if file.exists() else 0
        process = spawn("search", 20, "--all", "--checkpoint", file, "--threads", 1 + attempt % 2)
        wait_until(
            lambda p=process, s=stamp: (
                p.poll() is not None or (file.exists() and file.stat().st_mtime_ns > s)
            )
        )
        time.sleep(0.1 + rng.random() / 5)
        process.kill()
        process.wait()
        copy = tmp_path / f"copy{attempt}"  # Reading the file itself would roll its journal back.
        copy.mkdir()
        for part in tmp_path.glob("run.db*"):
            shutil.copy(part, copy)
        if attempt:
            assert kept <= (kept := pages(copy / "run.db"))
    assert kept
    assert outcome(rmra.search(20, all=True, checkpoint=file)) == outcome(rmra.search(20, all=True))
    assert kept <= pages(file)


def test_finished_work_is_not_repeated(finished, monkeypatch):
    expected = outcome(rmra.search(14, all=True))
    monkeypatch.setattr(ThreadPool, "submit", None)
    assert outcome(rmra.search(14, all=True, checkpoint=finished)) == expected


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
    assert before < pages(file)


def refused(file, cause, sensors=14, **options):
    before = file.read_bytes()
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.search(sensors, all=True, checkpoint=file, **options)
    return file.read_bytes() == before


@pytest.mark.parametrize("other", [{"sensors": 13}, {"fold": 1}, {"aperture": 36}, {"fix_left": 3}])
def test_another_problem(finished, other):
    assert refused(finished, f"another problem .*{next(iter(other))}", **other)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("UPDATE pages SET arrays = x'' WHERE aperture = 36", "damaged"),
        ("UPDATE cuts SET units = 1 WHERE aperture = 36", "damaged"),
        ("DELETE FROM pages WHERE page = 0 AND cursor != x''", "damaged"),
        ("DELETE FROM problem", "damaged"),
        ("DROP TABLE cuts", "damaged"),
        ("PRAGMA user_version = 2", "newer rmra"),
        ("PRAGMA application_id = 7", "not an rmra checkpoint"),
    ],
)
def test_edited_file(tmp_path, statement, cause):
    file = tmp_path / "run.db"
    for options in ({}, {"all": True}):  # The first run leaves a unit of two pages.
        rmra.search(14, checkpoint=file, **options)
    with closing(sqlite3.connect(file)) as db, db:
        db.execute(statement)
    assert refused(file, cause)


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


def test_full_disk(spawn, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_480, 20_480))

    file = tmp_path / "run.db"
    process = spawn("search", 19, "--all", "--checkpoint", file, preexec_fn=small_disk)
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "")
    assert "disk full" in err
    assert pages(file)
    assert rmra.search(19, all=True, checkpoint=file).arrays == rmra.search(19, all=True).arrays
