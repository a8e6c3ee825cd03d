"""The kernel against brute force. .ci/run repeats this file under the sanitizers."""

import math
import random

import oracle
import pytest

import rmra
from rmra import _kernel
from rmra._design.best import best_known
from rmra._problem.problem import Problem
from rmra._runs.engines import FAST, PLAIN
from rmra._runs.job import Job, run_job, site_map
from rmra._runs.tables import tables_for

pytestmark = pytest.mark.usefixtures("code_path")


@pytest.mark.parametrize("fold", [1, 2, 3])
def test_every_small_problem(fold):
    for aperture in range(3, 16):
        for sensors in range(4, aperture + 2):
            result = rmra.search(sensors, aperture=aperture, fold=fold, all=True)
            expected = oracle.solutions(sensors, aperture, fold)
            assert result.arrays == expected
            assert result.status == ("feasible" if expected else "infeasible")
            assert result.complete


@pytest.mark.parametrize(("sensors", "aperture"), [(8, 16), (9, 16), (10, 19), (10, 20), (11, 20)])
def test_tight_problems(sensors, aperture):
    found = rmra.search(sensors, aperture=aperture, all=True).arrays
    assert found == oracle.solutions(sensors, aperture, fix_left=2, fix_right=2)


@pytest.mark.parametrize("aperture", [31, 32, 33, 62, 63, 64, 65, 126, 127, 128, 129, 254, 255])
def test_mask_width_boundaries(aperture):
    """A valid array with a dozen of its positions set free, so that brute force stays small."""
    rng = random.Random(aperture)
    base = next(
        a for n in range(39, 7, -1) if (a := rmra.family("quadratic", n)).aperture <= aperture
    )
    array = {*base.positions, *range(base.aperture, aperture + 1)}
    spare = rng.sample(sorted(set(range(aperture)) - array), 8)
    free = {*rng.sample(sorted(array - {0, aperture}), 3), *spare, 1, aperture - 1}
    require = tuple(sorted(array - free))
    forbid = tuple(sorted(set(range(aperture)) - array - free))
    sensors = len(array) + 1
    expected = oracle.solutions(sensors, aperture, require=require, forbid=forbid)
    found = rmra.search(sensors, aperture=aperture, require=require, forbid=forbid, all=True)
    assert found.arrays == expected
    assert len(expected) >= 4


@pytest.mark.parametrize("aperture", [63, 64, 127, 128, 255])
def test_every_lane_at_the_boundaries(aperture):
    """With one position empty, every lane is branched on."""
    # Without 1 or L-1, lag L-1 has one pair. Any other gap leaves every lag enough.
    full = set(range(aperture + 1))
    expected = tuple(
        tuple(sorted(full - {gap})) for gap in range(aperture - 2, (aperture - 1) // 2, -1)
    )
    assert rmra.search(aperture, aperture=aperture, all=True).arrays == expected


@pytest.mark.parametrize("sensors", [18, 25, 28, 33, 38])
def test_tight_arrays_are_found_at_every_width(sensors):
    """Budgets bite hardest near the optimum, where brute force is out of reach."""
    array, rng = rmra.family("quadratic", sensors).positions, random.Random(sensors)
    for _ in range(4):
        kept = rng.sample(array, sensors - 5)
        found = rmra.search(sensors, aperture=array[-1], require=kept, all=True).arrays
        assert array in found or oracle.mirror(array) in found


def _all_steps(job, step_nodes):
    arrays, nodes = [], 0
    while True:
        page = run_job(job, 0, step_nodes)
        arrays, nodes = [*arrays, *page.unpack(job.sensors)], nodes + page.nodes
        if not page.cursor:
            return arrays, nodes
        job = job._replace(cursor=page.cursor)


def _whole(sensors, aperture):
    sites = site_map(aperture, (0, aperture), ())
    return Job(sensors, sites, tables_for(Problem(sensors), aperture))


@pytest.mark.parametrize(("step_nodes", "max_arrays"), [(1, 1024), (37, 1024), (10**9, 1), (50, 3)])
def test_pausing_anywhere_loses_and_repeats_nothing(step_nodes, max_arrays):
    job = _whole(11, 21)
    expected, _ = _all_steps(job, 10**9)
    assert _all_steps(job._replace(max_arrays=max_arrays), step_nodes)[0] == expected
    assert len(expected) > 100


def test_pricing_prunes_nodes_but_no_arrays():
    job = _whole(14, 35)
    unpriced = job._replace(tables=job.tables._replace(prices=[0] * 36, sines=[0] * 36, budget=0))
    (arrays, nodes), (expected, more_nodes) = _all_steps(job, 10**9), _all_steps(unpriced, 10**9)
    assert arrays == expected != []
    assert nodes < more_nodes


@pytest.mark.parametrize(
    "change",
    [
        {"sites": bytes(300)},
        {"sites": bytes(5)},
        {"cursor": b"\xff"},
        {"max_arrays": 0},
        {"sensors": 99},
    ],
)
def test_malformed_calls_are_refused(change):
    with pytest.raises(ValueError, match=r"range|length|cursor|fit"):
        run_job(_whole(8, 12)._replace(**change), 0)


def test_code_paths_visit_the_same_nodes(monkeypatch):
    here = rmra.search(17, all=True)
    monkeypatch.setenv("RMRA_KERNEL", _kernel.PATHS[0])
    assert rmra.search(17, all=True).refuted == here.refuted


def random_unit(rng):
    """Part of a long array, often stretched, with some sites barred and some weights limited."""
    fold = rng.randint(1, 3)
    array = best_known(rng.randint(10, (22, 36, 40)[fold - 1]), fold).positions
    array = oracle.mirror(array) if rng.random() < 0.5 else array
    free, start = rng.randint(2, 6), rng.randrange(1, len(array) - 6)
    moved = array[start : start + free] if rng.random() < 0.5 else rng.sample(array[1:-1], free)
    aperture = array[-1] - rng.choice((0, 0, 0, 1))
    kept = {
        0,
        aperture,
        *(p - (array[-1] - aperture) * (p > moved[0]) for p in {*array} - {*moved}),
    }
    barred = rng.sample(sorted({*range(aperture)} - {*array}), rng.randint(0, aperture // 8))
    lags = rng.sample(range(1, aperture), rng.choice((0, 0, 1, 3)))
    limits = {lag: oracle.weight(array, lag) + rng.randint(0, 1) for lag in lags}
    problem = Problem(
        len(array) + (rng.random() < 0.3), aperture, rmra.Constraints(fold, 0, 0, limits)
    )
    sites = site_map(aperture, kept, barred)
    return [Job(problem.sensors, sites, e.rules(problem, aperture)) for e in (FAST, PLAIN)]


@pytest.mark.parametrize("code_path", _kernel.PATHS[:1], indirect=True)  # The others are slow.
def test_the_second_engine_agrees_where_budgets_are_tight():
    rng, found = random.Random(0), 0
    for _ in range(40):
        fast, plain = random_unit(rng)
        arrays, _ = _all_steps(fast, rng.choice((300, 10**9)))
        assert arrays == _all_steps(plain, 10**9)[0]
        found += bool(arrays)
    assert found > 20


def test_a_round_that_overflows_is_done_again_in_smaller_parts():
    """Nearly every way to go on is an array here, far more than a round may hold."""
    job = _whole(16, 20)
    expected = [a for half in oracle.solutions(16, 20) for a in {half, oracle.mirror(half)}]
    arrays, _ = _all_steps(job._replace(max_arrays=40), 10**9)
    assert sorted(arrays) == sorted(expected)
    assert len(arrays) > 5000


@pytest.mark.timeout(120, method="thread")  # A signal would wait for the kernel to return.
def test_a_step_ends_though_its_leaves_alone_overflow_a_round():
    """Any two more sensors keep a robust array robust."""
    array = rmra.design(20).positions
    job = _whole(22, 72)._replace(sites=site_map(72, array, ()), max_arrays=50)
    arrays, _ = _all_steps(job, 10**9)
    assert len(arrays) == len({*arrays}) == math.comb(73 - 20, 2)


def test_a_reserve_only_loses_arrays():
    job = _whole(14, 34)
    reserve = [job.tables.budget // 20 * min(left, 8) for left in range(14)]
    held = job._replace(tables=job.tables._replace(reserve=reserve))
    (some, nodes), (every, more_nodes) = _all_steps(held, 10**9), _all_steps(job, 10**9)
    assert set() < set(some) < set(every)
    assert nodes < more_nodes
