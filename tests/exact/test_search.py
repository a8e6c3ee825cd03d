import itertools
import json
import math
import signal
from types import SimpleNamespace

import oracle
import pytest

import rmra
from rmra._exact import bnb, time_left
from rmra._exact.method import Effort
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.verify import fault
from rmra._runs.engines import FAST
from rmra._runs.quota import largest_quota

# Sensors: (aperture, arrays up to mirror image), from an independent program.
OPTIMA = {
    **{4: (3, 1), 5: (4, 1), 6: (6, 2), 7: (9, 2), 8: (12, 2), 9: (15, 1), 10: (19, 2)},
    **{11: (22, 14), 12: (26, 20), 13: (32, 1), 14: (36, 2), 15: (42, 1), 16: (47, 2)},
    **{17: (53, 1), 18: (59, 1), 19: (66, 2), 20: (72, 4)},
}
OEIS_A004137 = {3: 3, 4: 6, 5: 9, 6: 13, 7: 17, 8: 23, 9: 29, 10: 36, 11: 43, 12: 50}


@pytest.mark.parametrize("sensors", OPTIMA)
def test_known_optima(sensors):
    result = rmra.search(sensors, all=True)
    assert (result.aperture, len(result.arrays)) == OPTIMA[sensors]
    assert (result.status, result.upper_bound, result.complete) == (
        "optimal",
        result.aperture,
        True,
    )
    bound = (sensors * (sensors - 1) // 2 + 1) // 2
    assert [r.aperture for r in result.refuted] == list(range(bound, result.aperture, -1))
    assert all(map(oracle.is_robust, result.arrays))


def test_fold_one_gives_the_classical_optima():
    assert {n: rmra.search(n, fold=1).aperture for n in OEIS_A004137} == OEIS_A004137


@pytest.mark.parametrize(("sensors", "aperture", "count"), [(18, 55, 4789), (19, 63, 239)])
def test_counts_where_arrays_are_plentiful(sensors, aperture, count):
    assert len(set(rmra.search(sensors, aperture=aperture, all=True).arrays)) == count


@pytest.mark.parametrize(
    "options", [{}, {"limit": 7}, {"aperture": 55, "limit": 1500}, {"method": "plain", "limit": 7}]
)
def test_thread_count_changes_nothing(options):
    one, *others = (rmra.search(18, threads=t, **options) for t in (1, 2, 7))
    assert all(
        (r.arrays, r.nodes, r.refuted) == (one.arrays, one.nodes, one.refuted) for r in others
    )


def test_an_array_in_hand_is_not_searched_for_again():
    labels = set()
    result = rmra.search(13, progress=lambda label, _: labels.add(label))
    assert (result.status, result.aperture, result.complete) == ("optimal", 32, False)
    assert min(labels) > "aperture 32"
    assert result.nodes == sum(each.nodes for each in result.refuted)


def test_limit_does_not_claim_a_complete_list():
    result = rmra.search(12, limit=5)
    assert (result.status, result.count, result.complete) == ("optimal", 5, False)
    assert rmra.search(12, limit=50).complete


def test_one_aperture_is_never_called_optimal():
    assert rmra.search(13, aperture=32).status == "feasible"
    assert rmra.search(13, aperture=33).status == "infeasible"
    assert rmra.search(13, aperture=255).status == "infeasible"


@pytest.mark.parametrize("method", ["bnb", "plain", "enumerate", "cpsat"])
def test_time_limit_gives_a_valid_array_and_no_proof(method):
    result = rmra.search(30, time_limit=0.3, method=method)
    assert (result.status, result.stopped_by, result.complete) == ("feasible", "time-limit", False)
    assert oracle.is_robust(result.positions)
    assert result.aperture < result.upper_bound <= 218
    assert rmra.search(26, aperture=119, time_limit=0.1, method=method).status == "unknown"


@pytest.mark.parametrize("method", ["bnb", "enumerate"])
def test_an_interrupt_at_any_report_never_yields_a_proof(method):
    for turn in itertools.count():
        calls = itertools.count()

        def progress(*_, calls=calls, turn=turn):
            if next(calls) == turn:
                raise KeyboardInterrupt

        result = rmra.search(10, all=True, method=method, threads=1, progress=progress)
        if result.stopped_by is None:
            break
        assert (result.status, result.complete) == ("feasible", False)
        assert result.aperture <= 19 <= result.upper_bound
    assert turn > 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_so_far(spawn, wait_until, tmp_path, stop):
    file = tmp_path / "run.db"
    process = spawn("search", 28, "--json", "--checkpoint", file)
    wait_until(lambda: file.exists() and file.stat().st_size > 0)
    process.send_signal(stop)
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["status"]) == (130, "feasible")
    assert "Traceback" not in err
    assert rmra.search(28, checkpoint=file, time_limit=0.01).stopped_by == "time-limit"


def test_the_priced_bound_brings_a_size_within_reach():
    result = rmra.search(24, fold=1, time_limit=0.2)
    assert [(r.aperture, r.nodes) for r in result.refuted[:21]] == [
        (a, 0) for a in range(276, 255, -1)
    ]
    assert 198 <= result.upper_bound < 255


def test_a_long_search_says_so_once(monkeypatch, caplog):
    monkeypatch.setattr(time_left, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(time_left, "_SETTLE_NODES", 20_000)
    rmra.search(16)
    assert not caplog.messages
    rmra.search(30, time_limit=1)
    (note,) = caplog.messages
    assert "may take" in note
    assert "checkpoint=" in note


def watched(sensors, lowest):
    clock, shares = SimpleNamespace(elapsed=0.0, left=math.inf), []
    watch = time_left.TimeLeft(Problem(sensors), lowest, lambda _, share: shares.append(share), "")
    return watch, clock, shares


def test_progress_goes_by_the_aperture_before_and_the_pace_of_new_nodes(monkeypatch):
    monkeypatch.setitem(time_left._GROWTH, 2, (2, 0))
    watch, clock, shares = watched(18, 59)
    before = SimpleNamespace(nodes_by_opening={b"a": 250, b"b": 750})
    watch(Effort(60, math.inf, clock, nodes=1000, earlier_nodes=1000, work=before))
    watch(last := Effort(59, math.inf, clock, work=SimpleNamespace(reached=b"b")))
    clock.elapsed, last.nodes = 10.0, 500
    watch(last)
    assert shares[-1] == pytest.approx(0.25)


@pytest.mark.parametrize("options", [{}, {"all": True}, {"aperture": 81}])
def test_the_nodes_left_are_known_after_a_tenth_of_them(monkeypatch, options):
    """On a clock that counts nodes, so that nothing here is timed."""
    efforts, seen, watch = {}, [], time_left.TimeLeft.__call__

    def by_nodes(self, effort):
        efforts[effort.aperture] = effort.nodes
        real, seconds = effort.clock, sum(efforts.values()) / 1e6
        effort.clock = SimpleNamespace(elapsed=seconds, left=math.inf)
        watch(self, effort)
        effort.clock = real

    monkeypatch.setattr(time_left.TimeLeft, "__call__", by_nodes)
    monkeypatch.setattr(time_left, "_GUESS_SECONDS", 2)
    note = lambda _, share: seen.append((sum(efforts.values()), share))  # noqa: E731
    whole = rmra.search(21, threads=1, progress=note, **options).nodes
    done, share = next(each for each in seen if each[0] > max(whole / 10, 2e6))
    assert 1 / 1.5 < (done / share - done) / (whole - done) < 1.5


def test_progress_expects_no_shorter_aperture_once_an_array_is_found(monkeypatch):
    monkeypatch.setitem(time_left._GROWTH, 2, (2, 0))
    watch, clock, shares = watched(18, 57)
    watch(effort := Effort(61, math.inf, clock))
    clock.elapsed, effort.nodes, effort.fraction = 10.0, 1000, 0.5
    watch(effort)
    clock.elapsed, effort.found = 11.0, 1
    watch(effort)
    assert shares[1:] == pytest.approx([0.5 / (1 + 2 + 4), 0.5])


def test_streamed_file_holds_the_sorted_list(tmp_path, samples):
    file = tmp_path / "arrays.txt"
    result = rmra.search(13, aperture=24, all=True, output=file)
    expected = rmra.search(13, aperture=24, all=True).arrays
    lines = file.read_text().splitlines()
    assert [tuple(map(int, line.split())) for line in lines[1:]] == list(expected)
    assert (result.count, result.arrays) == (len(expected), expected[:1])
    rmra.search(11, all=True, output=file)
    assert file.read_text() == (samples / "arrays-v1.txt").read_text()


def test_a_wrong_array_from_a_method_is_caught(monkeypatch):
    monkeypatch.setattr(bnb, "arrays", lambda *_: (array for array in [(0, 1, 2, 3, 6, 7)]))
    with pytest.raises(RuntimeError, match="lag 3"):
        rmra.search(6, all=True)


def test_a_method_that_misses_a_known_array_is_caught(monkeypatch):
    monkeypatch.setattr(bnb, "arrays", lambda *_: (array for array in ()))
    with pytest.raises(RuntimeError, match="missed"):
        rmra.search(13, all=True)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(7),
        Problem(6, 7),
        Problem(6, None, Constraints(fold=3)),
        Problem(6, None, Constraints(fix_right=3)),
        Problem(6, None, Constraints(max_weight={1: 3})),
        Problem(6, 6, Constraints(require=(4,))),
        Problem(6, 6, Constraints(forbid=(3,))),
    ],
)
def test_the_second_look_enforces_each_rule(problem):
    assert fault(oracle.A, Problem(6)) is None
    assert fault(oracle.A, problem)


@pytest.mark.parametrize(
    ("sensors", "options", "cause"),
    [
        (3, {}, "at least 4"),
        (6.5, {}, "whole number"),
        (36, {}, "stops at 255"),
        (256, {"fold": 1}, "stops at 255"),
        (20, {"aperture": 256}, "limit of 255"),
        (8, {"aperture": 5}, "do not fit"),
        (8, {"fix_left": 5, "fix_right": 4}, "fix 9 sensors"),
        (8, {"require": [3]}, "need aperture="),
        (8, {"aperture": 12, "forbid": [12]}, "both hold a sensor and stay empty"),
        (8, {"aperture": 12, "forbid": [13]}, "outside"),
        (8, {"limit": 0}, "at least 1"),
        (8, {"threads": 0}, "at least 1"),
        (8, {"time_limit": 0}, "above zero"),
        (8, {"method": "magic"}, "one of"),
        (8, {"method": "cpsat", "checkpoint": "x"}, "only with method='bnb'"),
        (8, {"catalogue": True}, "only with method='enumerate'"),
        (8, {"output": "no/such/folder/x"}, "cannot write"),
    ],
)
def test_bad_input(sensors, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.search(sensors, **options)


def test_one_aperture_takes_the_nodes_that_it_takes_in_the_whole_search():
    """So a reviewer can repeat a part of a proof. Quotas differ only at sizes too large to try."""
    for each in rmra.search(18).refuted[-3:]:
        assert rmra.search(18, aperture=each.aperture).nodes == each.nodes
    for aperture in range(120, 135):
        whole, part = Problem(26), Problem(26, aperture)
        assert largest_quota(whole, aperture, FAST) == largest_quota(part, aperture, FAST)
