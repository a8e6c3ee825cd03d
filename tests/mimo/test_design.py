import re
import warnings
from itertools import pairwise, product
from pathlib import Path

import mimo_oracle as oracle
import pytest

import rmra
from rmra._mimo import constructions, exhaustive
from rmra._mimo.problem import Found, MimoProblem


def score(result):
    return result.guaranteed_elements if result.coarray == "sum" else result.guaranteed_lags


@pytest.mark.parametrize(("size", "lags"), [((3, 3), 4), ((3, 4), 10), ((4, 3), 10), ((4, 4), 22)])
def test_known_optima(size, lags):
    result = rmra.mimo_design(*size)
    assert (result.status, result.guaranteed_lags, result.upper_bound) == ("optimal", lags, lags)
    assert (len(result.tx), len(result.rx)) == size
    assert result.max_aperture >= 40
    assert f"no layout does better with an aperture up to {result.max_aperture}," in str(result)


@pytest.mark.parametrize("coarray", ["difference", "sum"])
@pytest.mark.parametrize("gaps", [(1, 1), (2, 2), (3, 1), (1, 2)])
@pytest.mark.parametrize("counts", [(2, 2), (2, 4), (3, 3), (4, 3), (4, 4)])
def test_optimal_is_the_best_of_all_layouts(counts, gaps, coarray):
    """Against brute force: the exchange of equal sides, and the bound that ends a search early."""
    least = [(n - 1) * gap for n, gap in zip(counts, gaps, strict=True)]
    for slack in (0, 2, 6):
        spans = [(least[0] + a, least[1] + b) for a in range(7) for b in range(slack + 1 - a)]
        best = max(oracle.best(counts, each, gaps, coarray) for each in spans)
        problem = MimoProblem(counts, gaps, sum(least) + slack, coarray)
        assert best <= problem.upper_bound
        limits = {
            "max_aperture": problem.max_aperture,
            "min_gap_tx": gaps[0],
            "min_gap_rx": gaps[1],
        }
        result = rmra.mimo_design(*counts, coarray=coarray, **limits)
        assert (result.status, score(result)) == ("optimal", best)
        assert result.aperture <= result.max_aperture == problem.max_aperture


@pytest.mark.parametrize(("counts", "gaps"), [((3, 3), (1, 1)), ((3, 3), (2, 1)), ((3, 4), (1, 1))])
def test_spans_are_skipped_only_for_equal_sides(counts, gaps):
    problem = MimoProblem(counts, gaps, 12, "difference")
    listed = set(exhaustive._spans(problem))
    every = {s for s in product(range(13), repeat=2) if sum(s) <= 12}
    every = {s for s in every if all(map(oracle.sides, counts, s, gaps))}
    if problem == problem.swapped():
        listed |= {spans[::-1] for spans in listed}
    assert listed == every


@pytest.mark.parametrize(
    ("size", "rounds", "lags"), [((4, 6), 4, 56), ((6, 8), 2, 200), ((12, 16), 3, 2500)]
)
def test_the_heuristic_soon_does_well(size, rounds, lags):
    result = rmra.mimo_design(*size, rounds=rounds)
    assert (result.status, result.method, result.max_aperture) == ("feasible", "heuristic", None)
    assert result.guaranteed_lags == oracle.guaranteed(result.tx, result.rx, "difference") >= lags


@pytest.mark.parametrize("options", [{"rounds": 2, "seed": 7}, {"max_aperture": 30}])
def test_threads_do_not_change_the_layout(options):
    one, many = (rmra.mimo_design(5, 4, threads=n, **options) for n in (1, 5))
    assert (one.tx, one.rx) == (many.tx, many.rx)


def test_elements_are_half_the_pairs_before_any_search():
    for m, n in [*product(range(2, 13), repeat=2), (2, 62), (31, 33)]:
        assert rmra.mimo_design(m, n, coarray="sum", rounds=0).guaranteed_elements >= m * n // 2
    for m, n in product(
        range(2, 9, 2), range(2, 9)
    ):  # T = {0, 1} + N·k and R = 0..N-1 fit in this.
        tight = rmra.mimo_design(m, n, coarray="sum", rounds=0, max_aperture=m * n // 2)
        assert tight.guaranteed_elements >= m * n // 2


@pytest.mark.parametrize(("coarray", "least"), [("difference", 100), ("sum", 24)])
def test_the_heuristic_keeps_gaps_and_aperture(coarray, least):
    limits = {"min_gap_tx": 3, "min_gap_rx": 2, "max_aperture": 120}
    result = rmra.mimo_design(8, 8, coarray=coarray, rounds=1, **limits)
    assert [min(b - a for a, b in pairwise(result.tx)) >= 3, result.aperture <= 120] == [True] * 2
    assert min(b - a for a, b in pairwise(result.rx)) >= 2
    assert score(result) >= least


def test_a_layout_that_fills_its_aperture_ends_the_search():
    result = rmra.mimo_design(12, 16, max_aperture=200)
    assert (result.status, result.guaranteed_lags) == ("optimal", 199)


def test_stored_rulers_beat_wichmann():
    for ruler in constructions._RULERS[1:]:
        assert oracle.lags(ruler, [0]) > rmra.family("wichmann", len(ruler)).aperture


@pytest.mark.parametrize("label", ["searching", "every layout"])
def test_an_interrupted_search_is_not_optimal(label):
    def interrupt(text, _):
        if text.startswith(label):
            raise KeyboardInterrupt

    result = rmra.mimo_design(4, 6, max_aperture=66, threads=1, progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.upper_bound == 65
    assert result.guaranteed_lags == oracle.guaranteed(result.tx, result.rx, "difference")


def test_an_exhaustive_search_that_runs_out_of_time_is_not_optimal(monkeypatch):
    monkeypatch.setattr(exhaustive, "predicted_work", lambda *_: 0)
    result = rmra.mimo_design(6, 6, max_aperture=150, time_limit=1)
    assert (result.status, result.stopped_by) == ("feasible", "time-limit")
    assert str(result).startswith("Time limit reached. Feasible")


@pytest.mark.parametrize(
    "wrong", [Found(11, ((0, 2, 4), (0, 1, 6, 9))), Found(10, ((0, 2, 4), (0, 1, 6, 9)))]
)
def test_the_plain_recheck_catches_a_wrong_score_or_a_broken_limit(monkeypatch, wrong):
    monkeypatch.setattr(exhaustive, "search", lambda *_: wrong)
    with pytest.raises(RuntimeError, match="re-check"):
        rmra.mimo_design(3, 4, max_aperture=30, min_gap_tx=13 - wrong.score)


def test_lengths_are_rounded_to_the_safe_side():
    limits = {"max_aperture": "61.9mm", "min_gap_tx": "4.1mm", "min_gap_rx": "0.6cm"}
    result = rmra.mimo_design(3, 4, pitch="2mm", **limits)
    assert (result.max_aperture, result.min_gap_tx, result.min_gap_rx) == (30, 3, 3)
    assert result.rx_metres == pytest.approx([0.002 * p for p in result.rx])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transmitters": 1}, "one transmitter cannot survive a failure"),
        ({"receivers": 1}, "one receiver cannot survive a failure"),
        ({"receivers": 0}, "receivers must be at least 1"),
        ({"receivers": 62}, "65, past the limit of 64"),
        ({"coarray": "both"}, "difference or sum"),
        ({"max_aperture": 6, "min_gap_tx": 2}, "need an aperture of at least 7"),
        ({"max_aperture": "1mm", "pitch": "2mm"}, r"at least 5 grid steps \(10 mm\)"),
        ({"max_aperture": "60mm"}, "needs frequency= or pitch="),
        ({"max_aperture": "0.06", "frequency": 77e9}, "whole grid steps, or a length"),
        ({"min_gap_rx": 0}, "min_gap_rx= must be at least 1"),
        ({"min_gap_tx": "1e300m", "pitch": "2mm"}, "past the limit of 1,000"),
        ({"time_limit": 0}, "time_limit="),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(rmra.RmraError, match=message):
        rmra.mimo_design(**{"transmitters": 3, "receivers": 4} | change)


def test_the_manuals_table_of_best_layouts():
    page = (Path(__file__).parents[2] / "docs" / "mimo.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d+)×(\d+) \| (\d+) \| (\d*) ?\| ([\d ]+) \| ([\d ]+) \|$", page, re.M)
    assert len(rows) == len(re.findall(r"^\| \d+×\d+ \| \d+ \|", page, re.M)) > 15
    for m, n, lags, limit, *sides in rows:
        tx, rx = (tuple(map(int, side.split())) for side in sides)
        assert (len(tx), len(rx)) == (int(m), int(n))
        assert oracle.guaranteed(tx, rx, "difference") == int(lags)
        assert not limit or tx[-1] + rx[-1] <= int(limit)
        if limit and len(tx + rx) <= 8:
            again = rmra.mimo_design(len(tx), len(rx), max_aperture=int(limit))
            assert (again.status, again.guaranteed_lags) == ("optimal", int(lags))


def test_a_length_that_just_misses_a_step_gets_a_warning():
    options = {"frequency": "60GHz", "coarray": "sum"}
    with pytest.warns(UserWarning, match=r"2 steps are 4.99654 mm, and miss 5 mm by only 3.5 um"):
        assert rmra.mimo_design(3, 4, min_gap_tx="5mm", **options).guaranteed_elements == 3
    with pytest.warns(UserWarning, match="max_aperture= is rounded down to 9 grid steps"):
        rmra.mimo_design(2, 2, max_aperture="19.99mm", pitch="2mm")
    with warnings.catch_warnings(action="error"):
        assert rmra.mimo_design(3, 4, min_gap_tx="4.99mm", **options).guaranteed_elements == 6
        assert rmra.mimo_design(2, 2, min_gap_tx="0.3m", pitch=0.1).min_gap_tx == 3


def test_a_limit_that_the_search_chose_is_named_with_advice_that_works():
    found = rmra.mimo_design(3, 3, min_gap_tx=110)
    assert (found.own_limit, found.guaranteed_lags) == (True, 0)
    wider = int(re.search(r"chose that limit.*max_aperture=(\d+)", str(found))[1])
    better = rmra.mimo_design(3, 3, min_gap_tx=110, max_aperture=wider)
    assert better.guaranteed_lags >= 1
    assert "chose" not in str(better)
