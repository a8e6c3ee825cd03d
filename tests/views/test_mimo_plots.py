import pytest

import rmra

TI = range(0, 33, 4), [0, 1, 2, 3, 11, 12, 13, 14, *range(46, 54)]


def drawn(ax, label):
    return [x for line in ax.lines if line.get_label() == label for x in line.get_xdata()]


def test_the_worst_failures_are_drawn():
    antennas, virtual, coarray, costs = rmra.plot(rmra.mimo_check(*TI)).figure.axes
    assert drawn(antennas, "antenna") == [12, 16, 20, 46]
    assert drawn(antennas, "worst for elements") == [13]
    assert virtual.get_title("left").endswith("receiver 13, the worst failure: a run of 40")
    assert drawn(virtual, "lost") == [37, 41, 45]
    assert drawn(coarray, "lost") == [82, 83, 84, 85]
    assert len(drawn(costs, "lags left, of 85")) == 25


def test_a_given_failure_is_drawn_in_millimetres():
    layout = rmra.mimo_check([0, 8, 16], [0, 2, 4, 6], pitch="2mm", fail_tx=4)
    antennas, virtual, *_ = rmra.plot(layout).figure.axes
    assert drawn(antennas, "failed") == [8]
    assert drawn(virtual, "lost") == [4, 5, 6, 7]
    with pytest.raises(rmra.RmraError, match="fail_tx="):
        rmra.plot(layout, fail=0)


@pytest.mark.parametrize(
    ("tx", "rx", "rows"), [([0], [5], 2), ([0, 40], [0, 900], 3), (range(12), range(0, 800, 12), 3)]
)
def test_extreme_layouts(tmp_path, tx, rx, rows):
    picture = rmra.plot(rmra.mimo_check(tx, rx), tmp_path / "radar.svg")
    assert len(picture.figure.axes[0].get_yticks()) == rows


@pytest.mark.parametrize(("tx", "rx"), [TI, ([(0, 0), (4, 0), (8, 1)], [(1, 0), (0, 0)])])
def test_a_radar_is_drawn_as_its_check_is(tx, rx):
    radar = rmra.Radar(tx, rx, pitch="2mm")
    own = rmra.plot(radar, kind="antennas virtual coarray costs").figure.axes
    checked = rmra.plot(rmra.mimo_check(radar)).figure.axes
    assert [ax.get_title("left") for ax in own] == [ax.get_title("left") for ax in checked]
    assert own[0].get_xlabel().endswith("(mm)")
