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


def test_one_aperture_has_one_story_about_the_bound(cli):
    run = cli("search", 16, "--aperture", 48)
    assert "at most aperture 47" in run.err
    assert "upper bound" not in run.out


def test_advice_on_an_infeasible_search_works(cli):
    rules = ("--aperture", 36, "--require", "0,1,3,6,13,20,27,31,35,36")
    advice = " ".join(cli("search", 14, *rules).out.split())
    assert "add a sensor" in advice
    assert "leave out" not in advice
    assert cli("search", 15, *rules, "--json").json["status"] == "feasible"
    assert "leave out" not in cli("search", 40, "--aperture", 255, "--fold", 3, "--forbid", 9).out
    assert (
        "leave out" not in cli("search", 30, "--aperture", 255, "--fold", 1, "--fix-left", 28).out
    )
