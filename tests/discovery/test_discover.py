import oracle
import pytest

import rmra


def test_rounds_and_seed_repeat_a_result_on_any_number_of_threads():
    one, other = (rmra.discover(19, rounds=12, seed=3, threads=t) for t in (1, 3))
    assert (one.arrays, one.nodes) == (other.arrays, other.nodes)
    assert one.aperture > rmra.family("quadratic", 19).aperture
    assert oracle.is_robust(one.positions)


def test_it_never_claims_a_proof():
    result = rmra.discover(13, rounds=3)
    assert (result.aperture, result.status, result.complete) == (32, "feasible", False)
    assert rmra.discover(13, aperture=33, rounds=1).status == "unknown"


def test_it_grows_the_arrays_that_it_is_given():
    smaller = rmra.read_array("1,1,2,5,3,4,8^7,1,4,5,1,2,1,3,1,1", ies=True)
    assert rmra.discover(25, rounds=0, max_weight={1: 7}).aperture < 107
    assert rmra.discover(25, rounds=0, max_weight={1: 7}, start=[smaller]).aperture == 107


def test_time_limit_and_interrupt():
    def interrupt(*_):
        raise KeyboardInterrupt

    assert rmra.discover(45, time_limit=0.2).stopped_by == "time-limit"
    result = rmra.discover(22, progress=interrupt)
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")


def test_too_many_sensors():
    with pytest.raises(rmra.RmraError, match="limit of 64"):
        rmra.discover(65)
