"""What `design` prints, taken by the next command."""

import io
import sys

import pytest

import rmra

BOARD = ("design", "--length", "60mm", "--frequency", "77GHz", "--prefer", "coupling")


@pytest.fixture
def pipe(cli, monkeypatch):
    def run(first, *second):
        text = cli(*first).out
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return cli(*second)

    return run


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_the_board_reaches_each_command(pipe, tmp_path, form):
    board, first = rmra.design(length=0.06, frequency=77e9, prefer="coupling"), (*BOARD, *form)
    for command in ("check", "beam"):
        assert tuple(pipe(first, command, "--json").json["positions"]) == board.positions
    assert (
        tuple(pipe(first, "compare", "--json").json["families"][0]["positions"]) == board.positions
    )
    assert pipe(first, "export", "--json").json["positions"] == pytest.approx(
        board.metres, rel=1e-9
    )
    assert pipe(first, "beam", "--frequency", "38.5GHz", "--json").json["spacing"] == pytest.approx(
        0.25
    )
    assert pipe(first, "report", "-o", tmp_path / "r.html").status == 0
    assert "58.4011 mm" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_large_design_arrives_whole(pipe):
    assert pipe(("design", 500), "check", "--json").json["sensors"] == 500
