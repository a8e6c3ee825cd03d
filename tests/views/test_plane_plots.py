import numpy as np
import plane_oracle as oracle

import rmra


def marked(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return {tuple(point) for point in line.get_xydata().astype(int).tolist()}


def test_the_pictures_show_what_check_finds():
    array = oracle.open_box(6, 3)
    layout, weights, failures, beam = rmra.plot(array, fail=(2, 0)).figure.axes
    lost = oracle.lost(array, [(2, 0)])
    assert marked(layout, "failed") == {(2, 0)}
    assert marked(weights, "lag lost") == lost | {(-dx, -dy) for dx, dy in lost}
    heat = weights.images[0].get_array()
    assert (heat.shape, heat[2, 5], heat.mask.sum()) == ((5, 11), len(array) - 1, 2 * len(lost))
    assert "The worst failure" in failures.get_title("left")
    assert np.isclose(beam.images[0].get_array().max(), 0, atol=0.01)


def test_a_steered_beam_peaks_where_it_points():
    result = rmra.beam(oracle.perimeter(6, 4), steer=(30, -20))
    levels = rmra.plot(result).figure.axes[0].images[0].get_array()
    v, u = 2 * (np.unravel_index(levels.argmax(), levels.shape) + np.array(0.5)) / levels.shape - 1
    assert np.allclose((u, v), (0.5 * np.cos(np.radians(20)), -np.sin(np.radians(20))), atol=0.01)
