import json
import signal

import pytest

USUAL = ("--tx", "0:4:8", "--rx", "0 1 2 3")


def test_check(cli):
    found = cli("mimo", "check", *USUAL, "--json").json
    assert (found["virtual"], found["guaranteed_lags"]) == (list(range(12)), 3)
    assert cli("mimo", "check", "--tx", 0, 4, 8, "--rx", 0, 1, 2, 3, "--json").json == found
    failed = cli("mimo", "check", *USUAL, "--fail-tx", 4, "--fail-rx", "0,1", "--json").json
    assert failed["virtual"] == [2, 3, 10, 11]


def test_check_reads_files_and_lengths(cli, tmp_path):
    (rx := tmp_path / "rx.csv").write_text("x\n0\n1.95\n3.9\n5.85\n")
    found = cli("mimo", "check", "--tx", "0 7.8 15.6", "--rx", rx, "--pitch", "1.95mm", "--json")
    assert (found.json["tx"], found.json["rx"]) == ([0, 4, 8], [0, 1, 2, 3])
    assert found.json["pitch"] == pytest.approx(0.00195)
    (both := tmp_path / "radar.m").write_text("tx = [0 4 8];\nrx = [0 1 2 3];\n")
    assert cli("mimo", "check", "--file", both).out == cli("mimo", "check", *USUAL).out


def test_from_a_board_length_to_files(cli, tmp_path):
    files = [tmp_path / "radar.csv", tmp_path / "radar.png"]
    options = ("--frequency", "77GHz", "--max-aperture", "60mm", "--min-gap-tx", "3.8mm")
    run = cli("mimo", "design", 3, 4, *options, "-o", files[0], "-o", files[1])
    assert run.out.startswith("Optimal: 3 transmitters and 4 receivers guarantee 10 lags")
    assert "0 3.893 7.787" in run.out
    assert cli("mimo", "check", "--file", files[0], "--json").json["guaranteed_lags"] == 10
    assert files[1].read_bytes().startswith(b"\x89PNG")


def test_a_design_pipes_into_check(cli, spawn):
    design = cli("mimo", "design", 3, 4, "--coarray", "sum", "--pitch", "2mm", "--json").json
    out, _ = spawn("mimo", "check", "--json", stdin=-1).communicate(json.dumps(design))
    assert json.loads(out).items() <= design.items()
    assert (design["status"], design["guaranteed_elements"]) == ("optimal", 6)


def test_ctrl_c_prints_the_best_so_far(cli, monkeypatch):
    def interrupt(*_):
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("rmra._mimo.design._Search._report", interrupt)
    run = cli("mimo", "design", 6, 8, "--json")
    assert (run.status, run.json["status"], run.json["stopped_by"]) == (
        130,
        "feasible",
        "interrupt",
    )
    assert run.json["guaranteed_lags"] > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("check", "--tx", "0 1"), "give both --tx and --rx"),
        (("check", *USUAL, "--file", "radar.csv"), "not both"),
        (("check", "--tx", "0 x", "--rx", "0 1"), "--tx"),
        (("check", "--tx", "0 1", "--rx", "0 1 1"), "duplicate"),
        (("check", *USUAL, "--fail-rx", 7), "--fail-rx: there is no sensor at 7"),
        (("design", 1, 4), "one transmitter cannot survive a failure"),
        (("design", 6, 8, "--max-aperture", "60mm"), "needs --frequency or --pitch"),
        (("design", 6, 8, "-o", "radar.txt"), "must end in"),
        (("design", 6, 8, "-o", "missing/radar.csv"), "cannot write"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli("mimo", *words)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_lengths_lie_on_the_grid_of_the_frequency(cli):
    sides = "--tx", "0mm 7.79mm 15.57mm", "--rx", "0mm 1.95mm 3.89mm 5.84mm"
    found = cli("mimo", "check", *sides, "--frequency", "77GHz", "--json").json
    assert (found["tx"], found["rx"]) == ([0, 4, 8], [0, 1, 2, 3])


@pytest.mark.parametrize("heading", ["tx,rx", "Tx (mm),Rx (mm)"])
def test_the_sides_may_be_columns_of_unequal_length(cli, tmp_path, heading):
    (file := tmp_path / "sides.csv").write_text(f"{heading}\n0,0\n4,1\n8,2\n,3\n")
    found = cli("mimo", "check", "--file", file, "--json").json
    assert (found["tx"], found["rx"]) == ([0, 4, 8], [0, 1, 2, 3])
    file.write_text(f"{heading}\n0,0\n,1\n8,2\n,3\n")
    assert "empty" in cli("mimo", "check", "--file", file).err


def test_an_error_in_one_file_of_both_sides_is_not_laid_on_tx(cli, tmp_path):
    (file := tmp_path / "radar.json").write_text('{"tx": [0,')
    assert cli("mimo", "check", "--file", file).err.startswith(f"Error: {file}: ")
    assert cli("mimo", "check", "--tx", "0 4", "--rx", file).err.startswith("Error: --rx: ")


def test_the_suggested_pitch_suits_both_sides(cli):
    assert "--pitch 2mm" in cli("mimo", "check", "--tx", "0mm 8mm", "--rx", "0mm 2mm 4mm").err
