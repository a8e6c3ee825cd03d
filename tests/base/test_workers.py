import threading

import pytest

from rmra._base.clock import Clock, OutOfTime
from rmra._base.workers import Workers


class Stop(threading.Event):
    request = threading.Event.set


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("threads", [1, 3])
def test_answers_come_in_order(threads):
    with Workers(threads, Clock(), Stop) as workers:
        assert list(workers.map(abs, range(0, -500, -1))) == list(range(500))
        assert list(workers.map(abs, [])) == []


@pytest.mark.parametrize(
    ("limit", "tick", "cause"), [(0.5, lambda: None, "time-limit"), (None, interrupt, "interrupt")]
)
def test_a_stop_keeps_the_calls_that_began_and_the_workers_can_go_on(limit, tick, cause):
    clock, answers = Clock(limit), []
    with Workers(2, clock, Stop) as workers:
        with clock.until_stopped():
            for answer in workers.map(lambda n: workers.stop.wait(60) and n, [1, 2, 3, 4], tick):
                answers.append(answer)
        assert (answers, clock.stopped_by) == ([1, 2], cause)
        with clock.unlimited():
            assert list(workers.map(lambda _: workers.stop.is_set(), [1])) == [False]


def test_no_call_begins_past_the_limit():
    with Workers(2, Clock(1e-9), Stop) as workers, pytest.raises(OutOfTime):
        next(workers.map(abs, [1]))


def test_an_error_in_a_call_reaches_the_caller():
    with Workers(2, Clock(), Stop) as workers, pytest.raises(ZeroDivisionError):
        list(workers.map(lambda n: 1 / n, [1, 0, 2]))
