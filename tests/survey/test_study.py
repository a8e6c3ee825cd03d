import csv
import shutil
import subprocess

import numpy as np
import pytest
from oracle import BEST_13, TWO_FRA_13, A

import rmra
from rmra._doa.simulate import response
from rmra._model.directions import BROADSIDE


def test_the_summary():
    arrays = {"optimal": BEST_13, "2FRA": TWO_FRA_13, "small": A}
    result = rmra.study(arrays, np.linspace(-50, 55, 18), snapshots=2000, trials=2)
    best, other, small = result.summary
    healthy, *failures = (case for case in result.cases if case.array == "optimal")
    assert (best.healthy_error, best.breaking) == (healthy.rms_error, ())
    assert (best.worst_error, best.worst_failure) == max((c.rms_error, c.failed) for c in failures)
    assert (other.worst_failure, other.worst_error, other.breaking) == (16, None, (16,))
    assert small.healthy_error is None
    rows = str(result).splitlines()[3:6]
    assert [line.split()[-1] for line in rows] == ["none", "16", "healthy"]


def test_a_long_study_says_so_before_it_starts():
    def stop(label, fraction):
        raise KeyboardInterrupt(fraction)

    with pytest.warns(UserWarning, match="will take about"), pytest.raises(KeyboardInterrupt):
        rmra.study([BEST_13], [5], snr=range(50), trials=100_000, progress=stop)


def test_progress_ends_at_one():
    seen = []
    rmra.study([A, range(4)], [5], snr=[0, 5], trials=2, progress=lambda _, f: seen.append(f))
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)


def one_trial_at_a_time(array, angles, snr, snapshots, coupling, trials, seed):
    """The RMS error of each failure, by `doa` on covariances that are simulated one by one."""
    rng = np.random.default_rng(seed)
    mixing = response(rmra.Array(array), BROADSIDE[1], np.c_[angles], 0.5, coupling)
    squares = np.zeros(len(array) + 1)
    for _ in range(trials):
        signals, noise = (
            rng.standard_normal((n, 2 * snapshots)).view(complex) for n in mixing.T.shape
        )
        data = mixing @ signals + 10 ** (-snr / 20) * noise
        covariance = data @ data.conj().T
        for index, failed in enumerate([(), *array]):
            found = rmra.doa(
                array, covariance=covariance, sources=len(angles), fail=failed, method="smoothing"
            )
            squares[index] += np.mean((np.array(found.angles) - angles) ** 2)
    return np.sqrt(squares / trials)


@pytest.mark.filterwarnings("ignore")
def test_a_sweep_has_the_numbers_of_single_estimates_on_any_count_of_threads():
    angles, couplings = [-20.0, 5.0, 9.0], [rmra.Coupling(0.0), rmra.Coupling(0.2)]
    options = {
        "snr": [0, 20],
        "snapshots": [50, 200],
        "coupling": couplings,
        "trials": 3,
        "seed": 4,
    }
    result = rmra.study([BEST_13], angles, threads=1, **options)
    assert result == rmra.study([BEST_13], angles, threads=3, **options)
    assert result.swept == ("snr", "snapshots", "c1")
    cases = [c for c in result.cases if (c.snr, c.snapshots, c.c1) == (0, 200, 0.2)]
    expected = one_trial_at_a_time(BEST_13, angles, 0, 200, couplings[1], 3, 4)
    assert [case.rms_error for case in cases] == pytest.approx(expected, rel=1e-6)


def test_random_failures_break_an_array_as_often_as_they_change_its_coarray():
    """Six sources need every lag of this ruler, and so all four sensors."""
    angles = np.linspace(-55, 55, 6)
    result = rmra.study(
        [[0, 1, 4, 6]], angles, snr=20, snapshots=3000, failure_rate=[0, 0.2, 1], trials=200
    )
    none, some, every = result.summary
    assert (none.healthy_resolved, every.healthy_resolved, every.healthy_error) == (1, 0, None)
    assert some.healthy_resolved == pytest.approx(0.8**4, abs=0.1)
    assert some.healthy_crb == pytest.approx(none.healthy_crb)


def test_families_and_functions_stand_beside_your_own():
    def doubled_ends(sensors):
        return [0, 1, *range(2, 2 * sensors - 7, 2), 2 * sensors - 7, 2 * sensors - 6]

    result = rmra.study({"misc": A}, 5, sensors=8, family=["misc,catalog", doubled_ends], trials=1)
    assert list(result.arrays) == ["misc (yours)", "misc", "catalog", "doubled_ends"]
    assert result.arrays["catalog"] == rmra.design(8).positions
    assert list(rmra.study(simulate=5, sensors=6, trials=1).arrays) == ["catalog", "mra", "nested"]
    with pytest.raises(rmra.RmraError, match="super-nested has no array of 6 sensors"):
        rmra.study([A], 5, family="super-nested")


def test_the_command_writes_a_figure_and_its_numbers(cli, tmp_path):
    files = [tmp_path / f"sweep.{suffix}" for suffix in ("svg", "csv", "tex")]
    command = ["study", 8, "0 1 2 3 5 6", "--name", "=mine_1 & co", "--family", "catalog,nested"]
    command += ["--simulate", "-20,10", "--failure-rate", "0,5%", "--c1", "0,0.1", "--trials", 4]
    run = cli(*command, "--json", *(word for file in files for word in ("-o", file)))
    assert 'width="504pt"' in files[0].read_text()  # Four panels, in two columns.
    rows = list(csv.DictReader(files[1].open(newline="")))
    assert [list(row) for row in rows] == [list(case) for case in run.json["cases"]]
    errors = [float(row["rms_error"]) if row["rms_error"] else None for row in rows]
    assert errors == [case["rms_error"] for case in run.json["cases"]]
    assert (rows[0]["array"], {row["failure_rate"] for row in rows}) == (
        "'=mine_1 & co",
        {"0.0", "0.05"},
    )
    assert f"{run.json['summary'][0]['healthy_error']:.3g}" in files[2].read_text()
    if shutil.which("pdflatex"):
        page = r"\documentclass{article}\begin{document}\input{sweep}\end{document}"
        latex = ["pdflatex", "-halt-on-error", "-interaction=batchmode", page]
        assert subprocess.run(latex, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--snapshots", "10,2.5"], "snapshots"),
        (["--failure-rate", "0,2"], "probability"),
        (["--c1", "0,1"], "below 1"),
        (["--family", "nestled"], "there is no family"),
        (["-o", "figure.jpg"], ".csv or .tex"),
        (["--snr", "0:100", "--snapshots", "1:100"], "number of settings"),
    ],
)
def test_bad_sweeps(cli, options, cause):
    run = cli("study", "0 1 2 3", "--simulate", 5, *options)
    assert (run.status, cause in run.err) == (2, True)


def test_each_group_fails_in_turn(tmp_path):
    array = rmra.Array(range(8), groups=["=a_1", "b", "c", "d"] * 2)
    files = [tmp_path / "study.csv", tmp_path / "study.tex"]
    found = rmra.study([array], [-20, 30], trials=3, output=files)
    assert [case.failed for case in found.cases] == [None, "=a_1", "b", "c", "d"]
    left = rmra.check(array).left_by_group
    assert [case.max_sources for case in found.cases[1:]] == list(left.values())
    assert ",'=a_1," in files[0].read_text()
    assert "& Group &" in files[1].read_text()
    assert found.to_dict()["groups"] == {"array 1": [[0, 4], [1, 5], [2, 6], [3, 7]]}
    rmra.plot(found, tmp_path / "study.png")
    with pytest.raises(rmra.RmraError, match="fewer than 2 sensors"):
        rmra.study([array], 0, group_size=7)
