import numpy as np
import pytest
from oracle import A

import rmra

pytestmark = pytest.mark.filterwarnings("error")
SOUND = {"frequency": "3.43kHz", "medium": "air"}


@pytest.mark.parametrize(
    ("array", "step"),
    [
        (A, {"spacing": 0.4}),
        (A, {"pitch": "4cm", **SOUND}),
        (A, {"pitch": 0.04, **SOUND}),
        (np.multiply(A, 0.04), {"pitch": 0.04, **SOUND}),
        (np.multiply(A, 4), {"pitch": "4cm", **SOUND}),
        (A, {"pitch": "1.2mm", "frequency": 299_792_458 / 0.003}),
    ],
)
def test_each_way_to_state_the_step(record, array, step):
    data = record(A, [40], spacing=0.4)
    result = rmra.doa(array, data=data, sources=1, **step)
    assert (result.angles, result.positions) == (pytest.approx([40], abs=0.1), A)
    half = rmra.crb(A, [40])[0]
    assert rmra.crb(array, [40], **step) == pytest.approx([half * 0.5 / 0.4])
    healthy = rmra.study([array], [40], trials=5, **step).cases[0]
    assert healthy.crb == pytest.approx(half * 0.5 / 0.4)
    assert healthy.rms_error < 3 * healthy.crb


@pytest.mark.parametrize(
    ("array", "pitch"),
    [("0 .04 .08 .12 .2 .24", "0.04"), ("0 4 8 12 20 24", "4cm"), ("0 1 2 3 5 6", "0.04")],
)
def test_a_pitch_on_the_command_line(record, cli, tmp_path, array, pitch):
    np.save(file := tmp_path / "x.npy", record(A, [40], spacing=0.4))
    command = ("doa", array, "--pitch", pitch, "--data", file, "--sources", 1, "--json")
    assert "assumed to be 0.5" in cli(*command).err
    run = cli(*command, "--frequency", "3430", "--medium", "air")
    assert (run.json["angles"], run.json["warnings"]) == (pytest.approx([40], abs=0.1), [])


@pytest.mark.parametrize("estimator", ["root", "spectrum"])
def test_aliases(record, estimator):
    with pytest.warns(UserWarning, match="aliases"):
        result = rmra.doa(
            A, data=record(A, [50], spacing=1.3), sources=1, spacing=1.3, estimator=estimator
        )
    sines = np.sin(np.radians(50)) - np.arange(3) / 1.3
    far, near, other = np.degrees(np.arcsin(sines))
    assert result.angles == pytest.approx([near], abs=0.1)
    assert result.aliases[0] == pytest.approx([other, far], abs=0.1)
    angles, levels = result.spectrum()
    assert levels[abs(angles - 50) < 1].max() > -3


def test_a_simulation_measures_to_the_nearest_alias():
    with pytest.warns(UserWarning, match="aliases"):
        assert rmra.doa(A, simulate=[-10, 30, 60], spacing=1).rms_error < 0.2


def test_a_peak_at_no_real_angle(record):
    with pytest.warns(UserWarning, match="no real angle|only 1 peaks"):
        result = rmra.doa(A, data=record(A, [0, 60]), sources=2, spacing=0.25)
    assert result.angles == pytest.approx([0], abs=0.2)


def test_bounds_come_in_the_order_given():
    wide, broadside = rmra.crb(A, [60, 0])
    assert wide > 1.5 * broadside
    assert rmra.crb(A, [0, 60]) == pytest.approx((broadside, wide))


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"frequency": 1e9}, "needs the length"),
        ({"spacing": 0.4, "pitch": 1, "frequency": 1e8}, "not both"),
        ({"medium": "air"}, "needs frequency="),
        ({"pitch": "4cm", "frequency": "4kHz"}, "medium=, which is radio"),
        ({"pitch": 40, **SOUND}, "unit of pitch="),
        ({"spacing": -1}, "above zero"),
    ],
)
def test_bad_steps(step, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(A, simulate=5, **step)


def test_positions_in_wavelengths_state_the_step(record, cli, tmp_path):
    (table := tmp_path / "a.csv").write_text("x (wavelengths)\n0\n.4\n.8\n1.2\n2\n2.4\n")
    np.save(file := tmp_path / "x.npy", record(A, [40], spacing=0.4))
    run = cli("doa", "--file", table, "--pitch", 0.4, "--data", file, "--sources", 1, "--json")
    assert run.json["angles"] == pytest.approx([40], abs=0.1)
    run = cli("study", "--file", table, "--pitch", 0.4, "--simulate", 40, "--trials", 1, "--json")
    assert run.json["spacing"] == pytest.approx(0.4)
