import pytest

import rmra


def checked(name, sensors):
    return rmra.check(rmra.family(name, sensors).positions, fold=1)


@pytest.mark.parametrize(
    ("name", "positions"),
    [
        ("super-nested", (0, 2, 4, 7, 9, 11, 17, 23, 28, 29)),
        ("misc", (0, 1, 4, 10, 16, 22, 28, 30, 33, 35)),
    ],
)
def test_ten_sensors(name, positions):
    assert rmra.family(name, 10).positions == positions


def test_super_nested_has_the_coarray_of_nested_with_two_adjacent_pairs_at_most():
    for sensors in range(8, 101):
        found = checked("super-nested", sensors)
        assert (found.sensors, found.robust) == (sensors, True)
        assert found.aperture == rmra.family("nested", sensors).aperture
        assert found.primary_weights[0] == (1 if sensors // 2 % 2 else 2)


def test_misc_has_no_holes_and_one_adjacent_pair():
    for sensors in range(8, 101):
        found, widest = checked("misc", sensors), 2 * (sensors // 4) + 2
        assert (found.sensors, found.robust, found.primary_weights[0]) == (sensors, True, 1)
        assert found.aperture == widest * (sensors - widest) + 3 * widest - 7
    assert all(checked("misc", sensors).robust for sensors in (5, 6, 7))


def test_mra_is_the_best_of_the_catalogue():
    for entry in rmra.catalog(fold=1).entries:
        found = checked("mra", entry.sensors)
        assert (found.sensors, found.aperture, found.robust) == (
            entry.sensors,
            entry.aperture,
            True,
        )


def test_family_chooses_the_rows_of_a_comparison(cli):
    rows = cli("compare", 10, "--family", "misc,MRA", "--family", "catalog", "--json").json
    assert [(row["family"], row["aperture"]) for row in rows["families"]] == [
        ("misc", 35),
        ("mra", 36),
        ("catalog", 19),
    ]
    assert rows["missing"] == []
