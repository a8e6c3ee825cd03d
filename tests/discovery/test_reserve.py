import pytest

import rmra
from rmra._discovery.reserve import ReserveSearch, with_reserve
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.verify import fault
from rmra._runs.job import run_job
from rmra._runs.units import Cutter


def found_by_strands(problem, rounds):
    search = ReserveSearch(problem)
    strands = (strand for _ in range(rounds) for strand in search.strands(0))
    pages = (page for strand in strands for page in strand.advance(100_000))
    return {array for page in pages for array in page.unpack(problem.sensors)}


@pytest.mark.parametrize(("fold", "sensors", "aperture"), [(1, 13, 58), (2, 19, 66), (3, 20, 50)])
def test_each_profile_leads_to_an_optimum_of_its_fold(fold, sensors, aperture):
    problem = Problem(sensors, aperture, Constraints(fold=fold))
    found = found_by_strands(problem, rounds=20)
    assert found
    assert not any(fault(array, problem) for array in found)


@pytest.mark.parametrize("rules", [{}, {"fix_right": 4}, {"forbid": (3,), "max_weight": {1: 6}}])
def test_passes_loosen_until_they_hold_every_array(rules):
    problem = Problem(12, 25, Constraints(**rules))
    every = rmra.search(12, aperture=25, all=True, **rules).arrays
    found = {problem.ways_round(array)[0] for array in found_by_strands(problem, rounds=600)}
    assert every
    assert found == {problem.ways_round(array)[0] for array in every}


def test_a_reserve_saves_most_of_the_nodes():
    problem = Problem(17, 54)
    job = Cutter(problem, 54).job(b"")
    held = job._replace(tables=with_reserve(job.tables, problem, 1, 0.97))
    assert 0 < 10 * run_job(held, 60).nodes < run_job(job, 60).nodes
