import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import TWO_FRA_13, A

import rmra
from rmra._views.style import extremes

NEAR = np.array([-0.002, 0.002])  # In the sine of the angle: the width of a line.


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


@pytest.mark.parametrize(
    ("sensors", "steer", "spacing"), [(40, 0, 0.5), (100, 0, 0.5), (100, -70, 0.45), (30, 10, 2.2)]
)
def test_the_beam_loses_no_peak(sensors, steer, spacing):
    array = rmra.design(sensors).positions
    result = rmra.beam(array, steer=steer, spacing=spacing)
    (line,) = drawn(result).values()
    angles, levels = line.get_data()
    outside = abs(angles - steer) > 1.2 * result.beamwidth
    assert levels[outside].max() == pytest.approx(result.peak_sidelobe, abs=0.01)

    sines = np.linspace(-1, 1, 20_001)
    phases = 2 * np.pi * spacing * np.outer(sines - np.sin(np.radians(steer)), array)
    true = 20 * np.log10(abs(np.exp(1j * phases).mean(axis=1)))
    for sine, level in zip(sines[true > -20], true[true > -20], strict=True):
        low, high = np.searchsorted(angles, np.degrees(np.arcsin(np.clip(sine + NEAR, -1, 1))))
        assert levels[max(low - 1, 0) : high + 1].max() > level - 0.1


def test_extremes_keep_a_lone_spike_and_a_lone_dip():
    values = np.zeros(100_003)
    values[[777, 100_001]] = 5, -5
    kept = extremes(values, 100)
    assert {0, 777, 100_001, 100_002} <= set(kept)
    assert len(kept) <= 202


def test_a_crowded_layout_gives_each_sensor_its_own_height():
    assert list(drawn(rmra.design(100))["sensor"].get_ydata()) == list(range(2, 100))


def test_apertures():
    lines = drawn(None, max_sensors=20)
    assert lines["paper"].get_xydata()[-1].tolist() == [20, 58]
    assert lines["counting bound"].get_xydata()[-1].tolist() == [20, 95]
    assert {"mra (not robust)", "2fra (robust at some N)", "quadratic"} <= lines.keys()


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


def test_a_design_is_drawn_in_millimetres():
    ax = rmra.plot(rmra.design(length="240mm", pitch="4cm"), kind="layout").figure.axes[0]
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert ax.get_xlabel() == "position (mm)"
    assert ticks["200"] == pytest.approx(5)


def test_an_array_is_drawn_with_its_pitch_and_fails_by_group():
    array = rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm", groups="a a b b c c")
    lines = drawn(array, fail="a")
    assert list(lines["failed"].get_xdata()) == [0, 2]
    assert lines["failed"].axes.get_xlabel() == "position (mm)"


@pytest.mark.parametrize("places", [range(8), [(x % 4, x // 4) for x in range(8)]])
def test_the_wiring_is_drawn_and_its_labels_stay_text(tmp_path, places):
    labels = [r"$\nosuch$", "<b>"] * 4  # As mathematics, the first would raise an error.
    layout = rmra.plot(places, tmp_path / "wired.svg", groups=labels).figure.axes[0]
    assert {*labels} <= {text.get_text() for text in (*layout.texts, *layout.get_yticklabels())}


@pytest.mark.parametrize("options", [{"group_size": 3}, {"coarray": "sum"}])
def test_the_lags_that_are_drawn_as_lost_are_those_of_check(options):
    found = rmra.check([5, 6, 7, 9, 13, 14, 16], **options)
    lines = rmra.plot(found, kind="failures").figure.axes[0].lines
    (marks,) = (line for line in lines if line.get_label() == "lag lost")
    lost = (found.lost_by_group or found.lags_lost).values()
    assert sorted(marks.get_xdata()) == sorted(lag for lags in lost for lag in lags)
