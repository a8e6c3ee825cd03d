"""The build backend's choice of compiler, and the metadata."""

import runpy
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml

import rmra

ROOT = Path(__file__).parents[1]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows always takes Zig")


@pytest.fixture
def fetches_zig(monkeypatch, tmp_path):
    """Ask on a PATH that has only these programs, each of which exits with the status given."""
    backend = runpy.run_path(str(ROOT / "scripts" / "build_backend.py"))
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)

    def ask(programs):
        for name, status in programs.items():
            (tmp_path / name).write_text(f"#!/bin/sh\nexit {status}\n")
            (tmp_path / name).chmod(0o755)
        return backend["ZIG"] in backend["get_requires_for_build_wheel"]()

    return ask


@posix_only
@pytest.mark.parametrize(
    ("programs", "expected"),
    [({}, True), ({"c++": 1}, True), ({"g++": 0}, False), ({"c++": 1, "clang++": 0}, False)],
)
def test_zig_is_fetched_only_without_a_working_compiler(fetches_zig, programs, expected):
    assert fetches_zig(programs) == expected


@posix_only
def test_cxx_decides(fetches_zig, monkeypatch):
    monkeypatch.setenv("CXX", "my-compiler")
    assert not fetches_zig({})
    monkeypatch.setenv("CXX", "zig")
    assert fetches_zig({"g++": 0})


def test_missing_python_headers_are_named(fetches_zig, monkeypatch, tmp_path):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
    with pytest.raises(SystemExit, match="python3-dev"):
        fetches_zig({})


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == rmra.__version__
