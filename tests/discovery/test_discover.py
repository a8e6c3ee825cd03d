import os
import signal

import oracle
import pytest

import rmra


def test_rounds_and_seed_repeat_a_result_on_any_number_of_threads():
    one, other = (rmra.discover(19, rounds=4, seed=3, threads=t) for t in (1, 3))
    assert (one.arrays, one.nodes) == (other.arrays, other.nodes)
    assert one.aperture > rmra.family("quadratic", 19).aperture
    assert oracle.is_robust(one.positions)


@pytest.mark.parametrize(("sensors", "aperture"), [(22, 88), (23, 95), (24, 102), (26, 122)])
def test_it_reaches_the_best_known_apertures_from_the_families_alone(sensors, aperture):
    def stop_there(text, _):
        if int(text.split()[-1]) >= aperture:
            raise KeyboardInterrupt

    result = rmra.discover(sensors, rounds=15, seed=sensors, progress=stop_there)
    assert result.aperture == aperture
    assert oracle.is_robust(result.positions)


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


def test_sigterm_acts_as_an_interrupt():
    result = rmra.discover(22, progress=lambda *_: os.kill(os.getpid(), signal.SIGTERM))
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")


@pytest.mark.parametrize("problem", [{"aperture": 200}, {"max_weight": {1: 1}}])
def test_a_contradiction_stops_it_at_once_and_proves_nothing(problem):
    result = rmra.discover(20, **problem)
    assert (result.status, result.rounds, result.stopped_by) == ("unknown", 0, None)


def test_too_many_sensors():
    with pytest.raises(rmra.RmraError, match="limit of 64"):
        rmra.discover(65)
