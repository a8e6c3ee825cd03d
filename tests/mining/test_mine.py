import oracle
import pytest

import rmra
from rmra._core.positions import from_gaps
from rmra._families.template import Template
from rmra._mining import steps
from rmra._mining.templates import template_of

PAPER = "1^(p-1), p+1, 1, p, 1, p-1, 1"


def test_two_sizes_give_the_papers_family():
    found = {formula.template: formula for formula in rmra.mine([11, 12]).templates}
    assert (found[PAPER].valid_from, found[PAPER].checked, found[PAPER].aperture) == (8, 493, 1978)


def test_more_sizes_beat_it():
    formulas = rmra.mine(range(11, 18), top=4).templates
    assert [f.aperture for f in formulas] == sorted((f.aperture for f in formulas), reverse=True)
    best = formulas[0]
    assert best.aperture > 4 * best.sensors - 22
    assert rmra.family(best.template, validate=(best.valid_from, 500)).failures == ()


def test_rank_by_coupling():
    best, worst = rmra.mine([11, 12], rank="coupling").templates
    assert best.primary_weights[0] < 10 < worst.primary_weights[0]


def test_two_parameters_from_a_users_file(cli, tmp_path):
    members = [
        "1^4, (6, 2)^2, 5, 1, 4, 1",
        "1^5, (7, 2)^2, 6, 1, 5, 1",
        "1^4, (6, 2)^4, 5, 1, 4, 1",
    ]
    arrays = [rmra.read_array(text, ies=True) for text in members]
    arrays[1] = oracle.mirror(arrays[1])
    (file := tmp_path / "arrays.csv").write_text("\n".join(",".join(map(str, a)) for a in arrays))
    best = cli("mine", "--file", file, "--top", 1, "--json").json["templates"][0]
    assert {"p", "m"} <= set(best["template"])
    assert best["aperture"] > 500**2 / 8


def test_one_size_is_not_enough():
    with pytest.raises(rmra.RmraError, match="at least two sizes"):
        rmra.mine([11])


def test_another_fold(monkeypatch):
    monkeypatch.setattr("rmra._mining.mine.LAST_SIZE", 60)
    result = rmra.mine([12, 13, 14], arrays=[(0, 1, 2, 3, 5, 6)], fold=3, top=1)
    assert result.ignored == 1
    formula = result.templates[0]
    assert rmra.check(rmra.family(formula.template, formula.valid_from), fold=3).robust


def test_a_period_of_three_gaps_is_seen_at_fold_3():
    small, large = ((2, *(1, 1, 7) * copies, 3) for copies in (1, 2))
    periodic = (s for _, s in steps.steps_to(large, [small], 3) if s.repeats[0].length == 3)
    template = Template(template_of(small, [next(periodic)]))
    assert template.build(12) == from_gaps((2, *(1, 1, 7) * 3, 3))
