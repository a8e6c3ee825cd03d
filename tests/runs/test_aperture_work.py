from rmra._runs.aperture_work import Unit, Waiting


def waiting(weights):
    queue = Waiting(cores=2)
    queue.add(Unit(key, weight, b"", b"") for key, weight in weights.items())
    return queue


def keys(queue, horizon=None):
    return [unit.key for unit in iter(lambda: queue.pop(horizon), None)]


def test_large_units_go_first_and_the_rest_in_search_order():
    queue = waiting({b"a": 900, b"b": 20, b"c": 100, b"d": 5})
    assert (queue.comes_before(b"b"), queue.comes_before(b"a")) == (True, False)
    assert keys(queue) == [b"d", b"b", b"a", b"c"]


def test_a_large_unit_past_the_horizon_holds_up_none_before_it():
    queue = waiting({b"a": 20, b"b": 900, b"d": 5})
    assert queue.comes_before(b"b")
    assert keys(queue, horizon=b"c") == [b"a", b"b"]
    assert [unit.key for unit in queue] == [b"d"]
