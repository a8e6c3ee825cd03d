import oracle
import pytest

import rmra
from rmra._families import quadratic, singer
from rmra._families.registry import FAMILIES


@pytest.mark.parametrize(
    ("name", "first", "last", "checked"),
    [
        ("paper", 8, 500, 493),
        ("quadratic", 8, 500, 493),
        ("low-coupling", 13, 500, 488),
        ("symna", 16, 200, 93),
        ("singer", 4, 100, 50),
    ],
)
def test_robust_families(name, first, last, checked):
    result = rmra.family(name, validate=(first, last))
    assert (result.checked, result.failures, result.failure_count) == (checked, (), 0)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_member_has_its_size_and_an_honest_verdict(name):
    for sensors in range(2, 37):
        if array := FAMILIES[name](sensors):
            assert list(array) == sorted(set(array))
            assert (len(array), array[0]) == (sensors, 0)
            assert rmra.family(name, sensors).robust == oracle.is_robust(array)


def test_paper_formulas_match_the_measured_figures():
    for sensors in range(8, 40):
        result = rmra.family("paper", sensors)
        measured = [result.aperture, result.dof, *result.primary_weights]
        assert list(result.closed_form.values()) == measured


def test_apertures_of_our_families():
    for n in range(8, 700):
        ours = quadratic.build(n)[-1]
        assert ours >= n * n / 6 - 0.6 * n
        assert ours >= n * n / 6 + n / 3 - 8
        assert n < 13 or ours > FAMILIES["2fra"](n)[-1]
        if n >= 13:
            low = FAMILIES["low-coupling"](n)
            assert oracle.weight(low, 1) <= (7 if n < 32 else 5)
            assert n < 17 or low[-1] > 4 * n - 22
            assert low[-1] >= n * n / 8 - 2 * n


def test_published_members():
    assert rmra.family("2fra", 13).positions == oracle.TWO_FRA_13
    assert rmra.family("symna", 16).aperture == 24
    assert rmra.family("wichmann", 20).aperture == 138
    assert rmra.family("nested", 6).positions == (0, 1, 2, 3, 7, 11)
    assert rmra.family("coprime", 6).positions == (0, 2, 3, 4, 6, 9)
    fractal = rmra.check(rmra.family("fractal", 36))
    assert (fractal.aperture, len(fractal.holes), len(fractal.essential)) == (84, 0, 4)


@pytest.mark.parametrize("q", [2, 3, 5, 7])
def test_singer_sets_are_perfect(q):
    cell, v = singer.difference_set(q), q * q + q + 1
    assert sorted((a - b) % v for a in cell for b in cell if a != b) == list(range(1, v))


def test_validation_names_the_failing_sizes_and_sensors():
    result = rmra.family("2fra", validate=(13, 14))
    assert result.failures == (13,)
    assert (result.details[0].verdict, result.details[0].essential) == ("hidden-essential", (16,))


def test_validation_of_a_function():
    def mine(sensors):
        return {5: None, 6: [0, 1, 2, 3, 6, 7], 7: range(3), 8: [0, 0]}.get(sensors, range(sensors))

    result = rmra.family(mine, validate=(4, 9))
    assert (result.checked, result.skipped, result.failures) == (5, (5,), (6, 7, 8))


@pytest.mark.parametrize(
    "template",
    [
        "1^(p-1), p+1, 1, p, 1, p-1, 1",
        r"\{ 1^{p-1},\ (p+1),\ 1,\ p,\ 1,\ (p-1),\ 1 \}",
        "1^(N-7), N-5, 1, N - 6, 1, 2*(N-3)-N-1, 1",
    ],
)
def test_templates_for_the_papers_family(template):
    assert all(rmra.family(template, n).positions == FAMILIES["paper"](n) for n in (8, 9, 57))


def test_template_of_two_parameters_takes_the_longest_member():
    for n in range(6, 40):
        template = rmra.family("1, p, (1, p+2)^(m+1), 1^p", n)
        assert template.aperture == FAMILIES["2fra"](n)[-1]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("symna", "nearest sizes it has: 16 and 18"),
        ("fractal", "16 and 25"),
        ("nope", "no family"),
        ("1^p, p*p", "not linear"),
        ("1^p, q", "in no repeat count"),
        ("1^a, 1^b, 1^c", "two parameters"),
        ("(1^p)^p", "not linear"),
        ("1^p-1, 2", "expected a comma"),
        ("1^p, p+1^2", "in brackets"),
        ("__import__('os').system('true'), 1", "not understood"),
        ("1^p, 9999999*9999999", "limit"),
    ],
)
def test_bad_family(name, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.family(name, 17)


def test_a_validation_that_checks_nothing_is_an_error():
    with pytest.raises(rmra.RmraError, match="nothing to validate"):
        rmra.family("paper", validate=(4, 7))
