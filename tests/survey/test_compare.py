import csv
import re
import shutil
import subprocess

import pytest
from oracle import TWO_FRA_13, A

import rmra


def test_compare():
    result = rmra.compare(13, coupling=rmra.Coupling(0.1))
    rows = {row.family: row for row in result.families}
    assert set(result.missing) == {"symna", "singer", "fractal"}
    assert (rows["catalog"].aperture, rows["2fra"].hidden_essential) == (32, (16,))
    assert rows["ula"].leakage == rmra.check(range(13), coupling=rmra.Coupling(0.1)).leakage


def test_own_arrays_have_the_figures_of_check_and_beam():
    result = rmra.compare(arrays={"mine": TWO_FRA_13, "ula": A}, failure_rate=0.02)
    mine, other, best = result.families[:3]
    assert (result.sensors, mine.own, other.family, best.own) == (13, True, "ula (yours)", False)
    assert (mine.guaranteed_lags, mine.survival) == (14, pytest.approx(0.929822, abs=1e-6))
    assert other.worst_failure_sidelobe == rmra.beam(A).worst_failure_sidelobe


@pytest.mark.parametrize(
    ("words", "sensors", "own"),
    [
        (["0 1 4 6"], 4, [[0, 1, 4, 6]]),
        ([0, 1, 4, 6], 4, [[0, 1, 4, 6]]),
        ([-1, 0, 3], 3, [[-1, 0, 3]]),
        ([5, "0 1 4 6", "0:2"], 5, [[0, 1, 4, 6], [0, 1, 2]]),
        (["--ies", 1, 3, 2], 4, [[0, 1, 4, 6]]),
    ],
)
def test_arrays_on_the_command_line(cli, words, sensors, own):
    found = cli("compare", *words, "--json").json
    assert found["sensors"] == sensors
    assert [row["positions"] for row in found["families"] if row["own"]] == own


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([4, 0, 1, 4, 6], "in quotes"),
        ([6, "--format", "xlsx"], "csv, markdown or latex"),
        ([6, "-o", "table.txt"], ".csv, .md or .tex"),
        (["0 1 2", "--name", "a", "--name", "b"], "--name"),
    ],
)
def test_bad_input(cli, words, cause):
    run = cli("compare", *words)
    assert (run.status, cause in run.err) == (2, True)


def test_csv_keeps_full_precision_and_names_stay_text(tmp_path):
    result = rmra.compare(arrays={'=1+1,"x"': [-1, 0, 2]}, output=(file := tmp_path / "t.csv"))
    rows = list(csv.DictReader(file.read_text().splitlines()))
    assert (rows[0]["family"], rows[0]["positions"]) == ('\'=1+1,"x"', "[-1 0 2]")
    assert [float(row["leakage"]) for row in rows] == [row.leakage for row in result.families]


def test_markdown_has_whole_rows():
    lines = rmra.compare(arrays={"a|b\n<i>": A}, format="markdown").text.splitlines()
    assert lines[2].startswith(r"| a\|b \<i\> | 6 | robust |")
    assert len({len(re.findall(r"(?<!\\)\|", line)) for line in lines}) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs texlive-latex-base")
def test_latex_compiles_whatever_the_names(tmp_path):
    letters = "".join(
        map(chr, [*range(0x21, 0x7F), *range(0xA1, 0x180), *range(0x391, 0x3CA), 0x2013, 0x4E2D])
    )
    names = [r"[x]\input{y}", "*", *(letters[i : i + 20] for i in range(0, len(letters), 20))]
    with pytest.warns(UserWarning, match="cannot set"):
        rmra.compare(6, arrays=dict.fromkeys(names, A), failure_rate=0.5, output=tmp_path / "a.tex")
    page = r"\documentclass{article}\begin{document}\input{a}\end{document}"
    command = ["pdflatex", "-halt-on-error", "-jobname=page", page]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert (tmp_path / "page.pdf").exists()


@pytest.mark.parametrize("format", [None, "latex"])
def test_reconstructed_formulas_are_named(format):
    assert "original paper: 2fra, symna, fractal, super-nested, misc." in str(
        rmra.compare(16, format=format)
    )


def test_a_row_gives_back_the_array_as_it_came():
    mine = rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm", groups="a a b b c c")
    first, second, *_ = rmra.compare(arrays=[mine]).families
    assert first.array == mine
    assert first.positions == (0, 1, 2, 3, 5, 6)
    assert second.array == rmra.Array(second.positions)
