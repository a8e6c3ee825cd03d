"""Output to devices, pipes and awkward paths, and commands under a cap on memory."""

import os
import resource
import threading

import pytest

import rmra
from rmra._base.threads import thread_pool

EXPORT = ("export", 0, 1, 3, "--format", "csv", "-o")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


def test_standard_output_is_appended_to(spawn, tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as stream:
        assert spawn("export", 0, 1, 3, "-o", "/dev/stdout", stdout=stream).wait() == 0
    assert log.read_text() == "earlier\nposition\n0\n1\n3\n"


def test_a_named_pipe_is_written_through(cli, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    assert cli(*EXPORT, pipe).status == 0
    assert os.read(reader, 100) == b"position\n0\n1\n3\n"
    os.close(reader)


@pytest.mark.parametrize("words", [("check", "0 1 2 3"), (*EXPORT, "/dev/stdout"), ("--help",)])
def test_a_closed_pipe_is_quiet_and_no_verdict(spawn, words):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn(*words, stdout=writer)
    os.close(writer)
    assert (process.stderr.read(), process.wait()) == ("", 141)


@pytest.mark.parametrize("words", [EXPORT, ("search", 26, "--all", "-o")])
def test_an_output_that_cannot_be_written_is_refused_first(cli, tmp_path, words):
    (locked := tmp_path / "locked").write_text("old")
    locked.chmod(0o444)
    (loop := tmp_path / "loop").symlink_to(loop)
    causes = {locked: "read-only", loop: "loops", tmp_path: "a folder", locked / "a": "Not a dir"}
    for path, cause in causes.items():
        run = cli(*words, path)
        assert run.status == 2
        assert cause in run.err
    assert (locked.read_text(), sorted(tmp_path.iterdir())) == ("old", [locked, loop])


def test_a_link_is_followed_and_the_mode_is_kept(cli, tmp_path):
    (file := tmp_path / "file").touch(0o600)
    (link := tmp_path / "link").symlink_to(file)
    cli(*EXPORT, link)
    assert link.is_symlink()
    assert (file.stat().st_mode & 0o777, rmra.read_array(file=file)) == (0o600, (0, 1, 3))


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("search 13 --threads 64", 0, "of 64 threads"),
        ("discover 12 --rounds 1 --threads 64", 0, "of 64 threads"),
        ("check --file /dev/zero", 2, "limit of 32 MB"),
    ],
)
def test_under_a_cap_on_memory(spawn, line, status, said):
    process = spawn(*line.split(), preexec_fn=capped)
    assert said in process.communicate()[1]
    assert process.returncode == status


def test_running_out_of_memory_is_an_error_and_no_verdict(cli, monkeypatch):
    monkeypatch.setattr(rmra, "check", lambda *_, **__: bytes(2**60))
    run = cli("check", "0 1 2")
    assert run.status == 2
    assert "memory ran out" in run.err


def test_a_pool_makes_do_with_the_threads_that_start(monkeypatch, caplog):
    start, most = threading.Thread.start, threading.active_count() + 4

    def limited(thread):
        if threading.active_count() >= most:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    with thread_pool(64) as pool:
        assert list(pool.map(abs, range(100))) == list(range(100))
    assert "so 2 are used" in caplog.text
