import subprocess
import sys

import oracle
import pytest

import rmra

# In a process of its own, because OR-Tools ships another build of HiGHS.
SOLVE_WITH_HIGHS = """
import sys, highspy
solver = highspy.Highs()
solver.silent()
assert solver.readModel(sys.argv[1]) == highspy.HighsStatus.kOk
solver.run()
values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value))
print(solver.modelStatusToString(solver.getModelStatus()))
print(*sorted(int(name[1:]) for name, value in values.items() if name[0] == "x" and value > 0.5))
"""


@pytest.mark.parametrize(
    ("method", "sensors"),
    [*(("enumerate", n) for n in range(4, 11)), *(("cpsat", n) for n in range(4, 12))],
)
def test_agrees_with_bnb(method, sensors):
    result, expected = rmra.search(sensors, method=method, all=True), rmra.search(sensors, all=True)
    assert (result.status, result.arrays) == ("optimal", expected.arrays)
    assert [r.aperture for r in result.refuted] == [r.aperture for r in expected.refuted]


def test_catalogue_holds_every_valid_array_of_every_stage():
    result = rmra.search(8, method="enumerate", catalogue=True)
    assert {s.aperture: s.arrays for s in result.stages} == {
        aperture: oracle.solutions(8, aperture) for aperture in range(8, 15)
    }
    assert "before fixation" in str(result)


def test_fixation_shrinks_the_stage_that_is_examined():
    (fixed,), (free,) = (
        rmra.search(9, aperture=16, method="enumerate", fixation=f).stages for f in (True, False)
    )
    assert (fixed.examined, free.examined) == (495, 6435)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        ({"sensors": 7}, oracle.solutions(7, 9)),
        ({"sensors": 6, "aperture": 7}, ()),
        ({"sensors": 5, "fold": 1, "fix_right": 2}, oracle.solutions(5, 9, 1)),
        (
            {"sensors": 9, "aperture": 13, "max_weight": {1: 4}, "forbid": [3]},
            oracle.solutions(9, 13, limits=((1, 4),), forbid=(3,)),
        ),
    ],
)
def test_model_file_solves_in_highs(tmp_path, suffix, problem, expected):
    file = tmp_path / f"model.{suffix}"
    rmra.write_model(output=file, **problem)
    run = subprocess.run(
        [sys.executable, "-c", SOLVE_WITH_HIGHS, file], capture_output=True, text=True, check=True
    )
    status, *found = run.stdout.split()
    assert status == ("Optimal" if expected else "Infeasible")
    assert not expected or tuple(map(int, found)) in {*expected, *map(oracle.mirror, expected)}


@pytest.mark.parametrize(
    ("module", "options", "extra"),
    [
        ("ortools.sat.python.cp_model", {"method": "cpsat"}, "cpsat"),
        ("distributed", {"scheduler": "127.0.0.1:1"}, "cluster"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(monkeypatch, module, options, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(rmra.RmraError, match=rf"pip install .*\[{extra}\]"):
        rmra.search(8, **options)


@pytest.mark.parametrize(("sensors", "fold"), [(19, 2), (15, 1), (20, 3)])
def test_estimated_nodes_are_within_a_factor_of_two(sensors, fold):
    guess, result = rmra.estimate(sensors, fold=fold), rmra.search(sensors, fold=fold, all=True)
    assert guess.last_aperture == result.aperture
    assert 0.5 < guess.nodes / result.nodes < 2
