import json
from pathlib import Path

import numpy as np
import pytest

import rmra

FORMATS = ["csv", "json", "mat", "tex", "xml"]
SAMPLE = rmra.Array.from_metres(
    [(0.0431, 0, 0.01), (0, 0.043, 0), (-0.04, 0.0012, 0), (0, -0.04, 0.033)], groups="a a b b"
)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("unit", [None, "mm"])
@pytest.mark.parametrize(
    ("count", "axes"), [(3, 1), (7, 1), (3, 2), (7, 2), (3, 3), (4, 3), (9, 3)]
)
def test_it_reads_back_where_it_was(tmp_path, suffix, unit, count, axes):
    rows = np.random.default_rng(count).uniform(0.5, 0.9, (count, axes))
    array = rmra.Array.from_metres(rows, groups=[f"g{c // 2}" for c in range(count)])
    written = rmra.export(array, file := tmp_path / f"array.{suffix}", unit=unit)
    for back in (rmra.Array(file), written.array):
        assert (back.positions, back.groups) == (None, array.groups)
        assert back.metres == pytest.approx(array.metres, abs=1e-14)
    assert rmra.coordinates(array, unit=unit) == pytest.approx(
        array.metres.T * (1e3 if unit else 1)
    )


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_samples_open(suffix):
    assert rmra.Array(Path(__file__).parents[1] / "samples" / f"export-v5.{suffix}") == SAMPLE


def test_the_json_of_the_result_reads_back(tmp_path):
    (file := tmp_path / "a.json").write_text(json.dumps(rmra.export(SAMPLE, unit="mm").to_dict()))
    assert rmra.Array(file).metres == pytest.approx(SAMPLE.metres)


def test_only_grid_steps_snap():
    surveyed = rmra.Array.from_metres([0, 0.0412, 0.079, 0.1603, 0.2391])
    assert rmra.export(surveyed).positions[1] == (0.0412, 0, 0)
    assert rmra.export(surveyed, unit="grid").positions == (0, 1, 2, 4, 6)
    for options in ({"pitch": "4cm"}, {"frequency": "1GHz"}, {"axis": "y"}):
        with pytest.raises(rmra.RmraError, match="written where they are"):
            rmra.export(surveyed, **options)
    with pytest.raises(rmra.RmraError, match="lags need a grid"):
        rmra.export(SAMPLE, unit="grid")
