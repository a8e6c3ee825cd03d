import io
import re
import sys

import pytest
from oracle import A

from rmra._cli import output

SEARCH_KEYS = "sensors aperture status upper_bound arrays constraints nodes seconds"
CHECK_KEYS = (
    "positions sensors aperture verdict weights holes essential fragility dof uniform_dof leakage"
)


@pytest.mark.parametrize(
    ("line", "status", "keys"),
    [
        ("check 0 1 2 3 5 6", 0, CHECK_KEYS),
        ("check 0 1 2 3 6 7 --k-fragility 2", 1, CHECK_KEYS),
        ("check 0 1 4 6 --fold 1", 0, CHECK_KEYS),
        ("check 0 1 2 3 5 6 --fold 3", 1, "breaking_set"),
        ("search 9 --all --max-weight 1=5 --max-weight 2=5", 0, SEARCH_KEYS),
        ("search 9 --aperture 16", 0, SEARCH_KEYS),
        ("search 8 --method enumerate --catalogue", 0, "stages"),
        ("search 14 --estimate --fold 3", 0, "core_hours"),
        ("search 8 --write-model m.lp", 0, "output"),
        ("discover 15 --rounds 1 --seed 2", 0, SEARCH_KEYS),
        ("family 2fra 13", 0, "positions aperture robust"),
        ("family paper --validate 8:20", 0, "checked failures"),
        ("family 2fra --validate 8:20", 1, "checked failures"),
        ("design --aperture 100", 0, "positions sensors aperture optimal source"),
        ("mine 11:12", 0, "templates"),
        ("compare 16 --c1 0.2 --band 3", 0, "families"),
        ("catalog 13 --verify", 0, "entries"),
        ("plot --kind apertures -o a.svg", 0, "output"),
        ("report 0 1 2 3 -o r.html", 0, "output"),
        ("export 0 1 2 3 --frequency 77GHz", 0, "positions"),
        ("doa 0 1 2 3 5 6 --simulate -20,10 --fail 1 -o d.png", 0, "angles"),
        ("study 0:3 0:4 --simulate 5 --snr -5:5:0 --trials 1 --coupling", 0, "cases"),
    ],
)
def test_summary_json_and_exit_status(cli, monkeypatch, tmp_path, line, status, keys):
    monkeypatch.chdir(tmp_path)
    text, data = cli(*line.split()), cli(*line.split(), "--json")
    assert text.status == data.status == status
    assert text.out.strip()
    assert set(keys.split()) <= set(data.json)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check 0 1 2 3 5 6 --fail 4", "no sensor at 4"),
        ("check 0 .04 .08 --pitch .04 --fail .04", "named by its place in grid steps"),
        ("check 0 1 2 --file a.csv", "not both"),
        ("check --file missing.csv", "cannot read missing.csv"),
        ("check 0 1 2 --c1 2", "--c1"),
        ("check 0 1 2 --colour", "No such option"),
        ("search 3", "at least 4"),
        ("search -3", "at least 4"),
        ("search 6.5", "valid int"),
        ("search 9 --max-weight 1", "LAG=W"),
        ("search 9 --aperture 14 --forbid 2.5", "whole number"),
        ("family paper", "either"),
        ("family paper --validate 20:8", "empty"),
        ("family paper --validate 8:99999", "limit of 10,000"),
        ("design 10001", "limit of 10,000"),
        ("export 0 .5 1", "--input-pitch"),
        ("doa 0 1 2 --simulate 5 -o a.gif", ".png"),
    ],
)
def test_bad_input_exits_with_2(cli, line, cause):
    run = cli(*line.split())
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


@pytest.mark.parametrize("array", [["-3 -2 -1 0 2 3"], [-3, -2, -1, 0, 2, 3]])
def test_negative_positions_are_not_options(cli, array):
    assert cli("check", *array, "--json").json["essential"] == [-3, 3]
    assert cli("check", *array, "--fail", -2, "--json").json["failed"] == [-2]


@pytest.mark.parametrize("fail", [("--fail", 1, "--fail", 5), ("--fail", 1, 5), ("--fail", "1,5")])
def test_several_failures(cli, fail):
    assert cli("check", *A, *fail, "--json").json["positions"] == [0, 2, 3, 6]


def test_a_list_option_keeps_its_numbers_from_a_later_array(cli):
    run = cli("check", "--fail", 1, 5, "--ies", 1, 1, 1, 2, 1, "--json")
    assert (run.json["positions"], run.err) == ([0, 2, 3, 6], "")


def test_numbers_that_may_be_a_list_or_the_array_get_a_note(cli):
    run = cli("check", "--fail", 2, *A, "--json")
    assert run.json["failed"] == [2]
    assert "took only 2 for --fail" in run.err


def test_the_order_of_typed_arrays_and_files_is_told(cli, tmp_path):
    (file := tmp_path / "a.txt").write_text("0 1 2 3")
    run = cli("compare", "--file", file, "0 1 3", "--json")
    assert [row["sensors"] for row in run.json["families"][:2]] == [3, 4]
    assert "the typed ones, then the files" in run.err


def test_a_unit_may_stand_apart(cli):
    apart = cli("design", "--length", 30, "mm", "--frequency", 77, "GHz")
    assert (apart.status, apart) == (0, cli("design", "--length=30mm", "--frequency=77GHz"))


@pytest.mark.parametrize(
    ("line", "warns"),
    [("0 40 120 --pitch 40mm", True), ("0 1 3 --pitch 40mm", False), ("0 40 120", False)],
)
def test_export_doubts_steps_that_look_like_lengths(cli, line, warns):
    assert ("--input-pitch" in cli("export", *line.split()).err) == warns


@pytest.mark.parametrize("source", [(), ("-",), ("--file", "-")])
def test_standard_input(cli, monkeypatch, source):
    piped = cli("design", 6, "--json").out.encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
    assert cli("check", *source, "--json").json["positions"] == list(A)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_goes_to_standard_error(cli, monkeypatch, terminal):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(output, "_LOG_EVERY_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    run = cli("search", 18, "--json")
    assert run.json["aperture"] == 59
    assert re.search(r"aperture \d+.*left", run.err)
