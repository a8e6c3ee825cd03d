import numpy as np
import pytest

import rmra

pytestmark = pytest.mark.filterwarnings("error")
TX, RX, TWO = (9, 0, 2), (0, 1, 2, 4, 7), [-20, 35]  # The elements at 2, 4 and 9 overlap.
VIRTUAL = np.add.outer(TX, RX).ravel()


def radar(data, **options):
    return rmra.doa(tx=TX, rx=RX, data=data, **{"sources": 2} | options)


@pytest.mark.parametrize("count", [1, 2, 200])
def test_rows_and_cubes(record, count):
    rows = record(VIRTUAL, TWO, count, snr=30)
    result, cube = radar(rows), rows.reshape(3, 5, count)
    assert result.angles == pytest.approx(TWO, abs=0.3)
    assert result.faults == result.failed == ()
    for same in (cube, cube.squeeze(), np.stack([cube.real, cube.imag], axis=-1), rows.T):
        assert radar(same).angles == pytest.approx(result.angles)


@pytest.mark.parametrize("count", [1, 200])
@pytest.mark.parametrize("is_zero", [False, True])
@pytest.mark.parametrize(("role", "index"), [("tx", 0), ("rx", 3)])
def test_a_dead_antenna_is_named_and_left_out(record, count, is_zero, role, index):
    cube = record(VIRTUAL, TWO, count, snr=25, errors=(0.5, 5)).reshape(3, 5, count)
    at, position = (np.s_[index], TX[index]) if role == "tx" else (np.s_[:, index], RX[index])
    cube[at] = 0 if is_zero else record(VIRTUAL, [], count, snr=25, seed=1).reshape(cube.shape)[at]
    result = radar(cube).to_dict()
    assert result["faults"] == [{"position": position, "kind": "dead", "role": role}]
    assert result[f"suspect_{role}"] == result[f"failed_{role}"] == [position]
    assert result["angles"] == pytest.approx(TWO, abs=1)
    assert result["angles"] == pytest.approx(radar(cube, **{f"fail_{role}": position}).angles)


def test_targets_that_stand_still_are_no_offset(record):
    data = record(VIRTUAL, [0, 30], 1, snr=300) + record(VIRTUAL, [], 64, snr=20, seed=1)
    assert radar(data, sources="auto").angles == pytest.approx([0, 30], abs=0.3)


def test_every_way_to_give_the_layout(record, cli, tmp_path):
    rows = record(np.add.outer([0, 4, 8], range(4)).ravel(), TWO, 100)
    np.save(file := tmp_path / "x.npy", rows.reshape(3, 4, -1))
    layout = rmra.mimo_check([0, 4, 8], [0, 1, 2, 3])
    expected = pytest.approx(rmra.doa(layout, data=rows, sources=2, fail_rx=1).angles, abs=1e-3)
    rmra.export(layout, table := tmp_path / "radar.csv")
    typed, wave = ("--tx", "0,4,8", "--rx", "0:3"), ("--pitch", "2mm", "--frequency", "74.9481GHz")
    lengths = ("--tx", "0 8 16 mm", "--rx", "0 2 4 6 mm")
    for given in (
        typed,
        (*typed, *wave),
        (*lengths, *wave),
        ("--file", table),
        ("--file", table, *wave),
    ):
        run = cli("doa", "--data", file, "--sources", 2, "--fail-rx", 1, "--json", *given)
        assert (run.json["angles"], run.json["failed"]) == (expected, [1, 5, 9]), given


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"data": np.ones((5, 3, 9), complex)}, "cube of 3 by 5"),
        ({"data": np.ones((12, 9), complex)}, "has 15 channels"),
        ({"simulate": 5, "fail_tx": 1}, "no transmitter at 1"),
        ({"simulate": 5, "fail_rx": RX}, "leave no receiver"),
        ({"simulate": 5, "rx": None}, "both tx= and rx="),
        ({"simulate": 5, "array": [0, 1, 2]}, "give an array, or"),
        ({"simulate": 5, "array": [0, 1, 2], "tx": None, "rx": None, "fail_tx": 0}, "only with a"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(**{"tx": TX, "rx": RX, "sources": 1} | options)
