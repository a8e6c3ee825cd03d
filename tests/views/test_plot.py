import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import TWO_FRA_13, A

import rmra


def drawn(subject, **options):
    ax = Figure().subplots()
    assert rmra.plot(subject, ax=ax, **options).figure is ax.figure
    return {line.get_label(): line for line in ax.lines}


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_formats(tmp_path, suffix, magic):
    result = rmra.plot(A, file := tmp_path / f"a.{suffix}", fail=1)
    assert result.kinds == ("layout", "weights", "failures", "beam")
    assert file.read_bytes().startswith(magic)


def test_layout_marks_each_role_with_its_own_shape():
    lines = drawn(TWO_FRA_13)
    assert list(lines["essential"].get_xdata()) == [0, 31]
    assert list(lines["hidden essential"].get_xdata()) == [16]
    assert len({line.get_marker() for line in lines.values()}) == 3


def test_weights_and_failure_map_show_the_hole():
    assert list(drawn(TWO_FRA_13, kind="weights", fail=16)["hole"].get_xdata()) == [-15, 15]
    lost = drawn(TWO_FRA_13, kind="failures")["lag lost"].get_xydata()
    assert [(lag, TWO_FRA_13[int(row)]) for lag, row in lost] == [(31, 0), (15, 16), (31, 31)]


def test_beam_is_the_array_factor():
    (line,) = drawn(A, kind="beam").values()
    angles, level = line.get_data()
    factor = np.exp(1j * np.pi * np.outer(np.sin(np.radians(angles)), A)).mean(axis=1)
    np.testing.assert_allclose(10 ** (level / 10), np.abs(factor) ** 2, atol=1e-8)


def test_apertures():
    lines = drawn(None, max_sensors=20)
    assert lines["paper"].get_xydata()[-1].tolist() == [20, 58]
    assert lines["counting bound"].get_xydata()[-1].tolist() == [20, 95]


def test_large_arrays_and_results_show_in_a_notebook():
    study = rmra.study({"$x^$": A}, [0, 30], snr=[0, 10], trials=1)
    for subject in (rmra.design(200), rmra.doa(A, simulate=[20]), study):
        assert "data:image/png;base64," in rmra.plot(subject)._repr_html_()


@pytest.mark.parametrize(
    ("subject", "options", "cause"),
    [
        (A, {"output": "a.jpg"}, ".png"),
        (A, {"kind": "pie"}, "layout or"),
        (range(1001), {}, "1,000"),
    ],
)
def test_bad_options(subject, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.plot(subject, **options)
