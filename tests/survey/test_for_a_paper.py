import matplotlib.image
import pytest
from matplotlib.figure import Figure

import rmra

A = [0, 1, 2, 3, 5, 6]
QUICK = {"trials": 2, "snapshots": 50, "threads": 1}


def test_a_study_draws_itself_in_two_columns(tmp_path):
    sweeps = {"snr": [0, 10], "coupling": [None, 0.2, rmra.Coupling(0.3)], "failure_rate": [0, 0.1]}
    found = rmra.study([A], [10], output=tmp_path / "x.png", **sweeps, **QUICK)
    assert sorted({case.c1 for case in found.cases}) == [0, 0.2, 0.3]
    height, width, _ = matplotlib.image.imread(tmp_path / "x.png").shape
    assert width == 1400 and height < 1.3 * width


@pytest.mark.parametrize("snr", [10, [0, 10]])
def test_healthy_arrays_alone(tmp_path, snr):
    files = [tmp_path / f"x.{suffix}" for suffix in ("svg", "tex", "csv")]
    alone = rmra.study([A], [-20, 35], snr=snr, healthy_only=True, output=files, **QUICK)
    whole = rmra.study([A], [-20, 35], snr=snr, **QUICK)
    assert alone.cases == tuple(case for case in whole.cases if case.failed is None)
    assert "worst" not in str(alone) + files[1].read_text()
    assert "failures" not in rmra.plot(alone).kinds


def test_a_family_is_validated_at_its_fold(cli):
    assert cli("family", "wichmann", "--validate", "8:20").status == 1
    assert cli("family", "wichmann", "--validate", "8:20", "--fold", 1).status == 0
    assert rmra.family("quadratic", validate=(12, 14), fold=3).failures == (12, 13, 14)
    assert rmra.family("wichmann", 10, fold=1).robust


def test_the_latex_table_has_weights_fragility_and_a_label():
    text = rmra.compare(arrays={"a": A}, family=[], format="latex").text
    assert "$4, 3, 3$" in text and "$0.333$" in text and r"\label{tab:compare}" in text


def test_ones_own_family_stands_beside_its_rivals():
    def doubled(sensors):
        return range(5, 5 + 2 * sensors, 2)

    lines = rmra.plot(family=[doubled, "quadratic"], max_sensors=12).figure.axes[0].lines
    by_label = {line.get_label(): line for line in lines}
    assert list(by_label["doubled (not robust)"].get_ydata()) == list(range(10, 23, 2))
    assert "quadratic" in by_label and "nested (not robust)" not in by_label
    assert len(rmra.plot(family=doubled, max_sensors=12).figure.axes[0].lines) > 10


@pytest.mark.parametrize("kind", ["layout", "weights", "apertures"])
@pytest.mark.parametrize("layout", [None, "constrained"])
def test_a_legend_stays_over_the_axes_that_it_was_given(kind, layout):
    figure = Figure(figsize=(7, 6), layout=layout)
    left, right = figure.subplots(1, 2)
    options = {} if kind == "apertures" else {"subject": rmra.family("2fra", 13), "fail": 16}
    rmra.plot(kind=kind, ax=left, **options)
    figure.draw_without_rendering()
    assert left.get_legend().get_window_extent().x1 <= right.get_window_extent().x0
