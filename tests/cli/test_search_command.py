import pytest


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ((), "the optimum for 12 sensors is aperture 26"),
        (("--aperture", 26, "--all"), "reach aperture 26"),
        (("--aperture", 27), "at most aperture 26"),
        (("--fold", 1), "aperture 50 (rmra catalog 12 --fold 1)"),
        (("--aperture", 25), None),
        (("--fix-left", 3), None),
    ],
)
def test_says_when_the_catalogue_has_the_answer_and_still_computes(cli, arguments, note):
    run = cli("search", 12, *arguments, "--json")
    assert note in run.err if note else not run.err
    assert run.json["nodes"] or run.json["status"] == "feasible"


def test_says_why_a_problem_is_infeasible(cli):
    assert "at least 3 pairs at lag 1" in cli("search", 12, "--max-weight", "1=0").out
