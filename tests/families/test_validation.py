import rmra


def test_every_essential_sensor_is_listed():
    def nested(n):
        return [*range(n // 2), *range(n // 2, (n // 2 + 1) * (n - n // 2), n // 2 + 1)]

    (failure,) = rmra.family(nested, validate=(30, 30)).details
    assert failure.essential == rmra.check(nested(30)).essential[1:-1]
    assert len(failure.essential) == 28


def test_the_summary_names_a_size_that_gives_no_array():
    result = rmra.family(lambda sensors: [0] * sensors, validate=(5, 5))
    assert result.details[0].verdict in str(result)
