"""Snapshots as people hold them."""

import numpy as np
import pytest
from oracle import BEST_13, A

import rmra

pytestmark = pytest.mark.filterwarnings("error")
TWO = [-20, 35]


def angles(data, array=A, **options):
    return rmra.doa(array, data=data, **{"sources": 2} | options).angles


@pytest.mark.parametrize(
    "spoil",
    [
        np.real,
        lambda x: x.real.astype(complex),
        lambda x: x.real + 127.5j,
        lambda x: (100 * x.real).astype(np.int16).T,
        lambda x: x.view(float),
        lambda x: np.vstack([x.real, x.imag]),
        lambda x: np.stack([x.real, x.imag], axis=1),
    ],
)
def test_real_numbers_that_do_not_show_their_pairs(record, spoil):
    with pytest.raises(rmra.RmraError, match=r"cannot tell \+θ from -θ.*I/Q"):
        angles(spoil(record(A, TWO)))


def test_a_real_covariance_is_in_doubt(record):
    with pytest.warns(UserWarning, match="covariance is real"):
        rmra.doa(A, covariance=np.cov(record(A, [20]).real), sources=2)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda x: np.stack([x.real, x.imag], axis=-1),
        lambda x: np.stack([x.real.T, x.imag.T], axis=-1),
        lambda x: np.stack([x.real, x.imag]),
        lambda x: x.T,
        lambda x: x[None],
        lambda x: x.tolist(),
        lambda x: x * 1e200,
        np.ma.masked_array,
    ],
)
def test_shapes_that_settle_it(record, arrange):
    data = record(A, TWO, 200)
    assert angles(arrange(data)) == pytest.approx(angles(data))


@pytest.mark.parametrize("array", [A, BEST_13])
@pytest.mark.parametrize("size", [0.3, 2 + 1j, 127.5 + 127.5j])
@pytest.mark.parametrize("is_equal", [True, False])
def test_an_offset_is_removed_and_named(record, array, size, is_equal):
    offset = size * (1 if is_equal else np.random.default_rng(1).normal(size=(len(array), 1)))
    result = rmra.doa(array, data=record(array, TWO, levels=[0, -10]) + offset, sources="auto")
    assert result.angles == pytest.approx(TWO, abs=0.5)
    assert "DC offset is removed" in str(result)


def test_a_steady_source_is_no_offset(record):
    noise = record(A, [])
    assert angles(noise + np.exp(0.5j * np.pi * np.c_[list(A)]), sources=1) == pytest.approx(
        [30], abs=0.1
    )
    with pytest.warns(UserWarning, match="DC offset or a steady source"):
        assert angles(noise + 1, sources=1) == pytest.approx([0], abs=0.1)


@pytest.mark.parametrize(
    ("value", "fault"),
    [(0, "all zero"), (3 - 1j, "stuck"), (np.inf, "NaN"), (np.ma.masked, "mask")],
)
def test_a_row_without_signal(record, value, fault):
    data = np.ma.masked_array(record(A, TWO))
    data[4] = value
    with pytest.raises(rmra.RmraError, match=rf"row 5 .* sensor at 5, .*{fault}.* fail=\[5\]"):
        angles(data)
    result = rmra.doa(A, data=data, sources=2, fail="auto")
    assert (result.suspect, result.failed) == ((5,), (5,))
    assert result.angles == angles(data, fail=5) == pytest.approx(TWO, abs=0.2)


def test_a_mask_is_honoured(record):
    data = record(A, TWO)
    clean = angles(data[:, 100:])
    data[2, :100] = 1e6
    masked = np.ma.masked_where(abs(data) > 1e3, data)
    assert angles(masked) == angles(list(masked)) == pytest.approx(clean)
    masked[0, 100:] = np.ma.masked
    with pytest.raises(rmra.RmraError, match="every snapshot has a masked value"):
        angles(masked)
    with pytest.raises(rmra.RmraError, match="masked in places"):
        rmra.doa(A, covariance=np.ma.masked_array(np.cov(data), np.eye(6)[::-1]), sources=2)


def test_a_subset_of_the_recorded_rows(record):
    recorded = [9, 8, 7, 6, 5, 4, 3, 2, 1, 0]
    data = record(recorded, TWO)
    data[0] = np.nan
    expected = pytest.approx(angles(data[[recorded.index(p) for p in A]]))
    assert angles(data, recorded_at=recorded) == expected
    result = rmra.doa(A, covariance=data @ data.conj().T, sources=2, recorded_at=recorded)
    assert result.angles == expected
    with pytest.raises(rmra.RmraError, match="no row for the sensor at 0"):
        angles(data, recorded_at=range(1, 11))
    with pytest.raises(rmra.RmraError, match="recorded_at="):
        angles(data)


def test_channels_that_are_no_sensors(record, cli, tmp_path):
    np.save(file := tmp_path / "x.npy", np.vstack([record(A, TWO), np.zeros((2, 2000))]))
    command = ("doa", *A, "--data", file, "--sources", 2, "--json")
    assert "--recorded-at 0,1,2,3,5,6,none,none" in cli(*command).err
    run = cli(*command, "--recorded-at", "0,1,2,3,5,6,none,none")
    assert run.json["angles"] == pytest.approx(TWO, abs=0.1)


def test_identical_channels(record):
    with pytest.warns(UserWarning, match="identical"):
        angles(record([0], [0]).repeat(6, axis=0), sources=1)
