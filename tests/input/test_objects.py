"""Tables that are passed to the library read as the same tables do in a file."""

import io

import numpy as np
import pandas as pd
import pytest

import rmra

B = (0, 1, 4, 6)
FRAME = pd.DataFrame({"id": [1, 2, 3, 4], "name": list("abcd"), "x": B, "gain": [1, 2, None, 4]})


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME["x"],
        FRAME.assign(positions=B, x=[0, 2, 8, 12]),
        FRAME.set_index("x"),
        FRAME.to_records(),
        list(FRAME.itertuples()),
        *(FRAME.to_dict(form) for form in ("dict", "list", "records", "series", "split", "index")),
        pd.DataFrame(B),
        pd.DataFrame([B]),
        pd.DataFrame({"id": range(4), "position": [(0, p, 0) for p in B]}),
        rmra.coordinates(B, axis="z"),
        [(p, 0) for p in B],
        rmra.export(B, pitch=2.0),
    ],
    ids=lambda table: type(table).__name__,
)
def test_the_positions_are_found(table):
    assert rmra.check(table).positions == B


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (FRAME.drop(columns="x"), "not clear.*Pass the one"),
        (FRAME.assign(y=[0, 1, 0, 1], z=[0, 0, 1, 1]), "three-dimensional"),
        (FRAME.assign(x=[0, 1, None, 6]), "3: a cell is empty"),
        ({1: 0, 2: 1, 3: 4}, "keys, values"),
        (np.ma.array(B, mask=[0, 0, 1, 0]), "item 3"),
    ],
    ids=range(5),
)
def test_what_is_unclear_is_refused(table, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.check(table)


def test_a_frame_warns_and_scales_as_its_file_does():
    frame = pd.DataFrame({"X (cm)": [0, 4, None, 16, 24]})
    with pytest.warns(UserWarning, match="empty .* row 3"):
        assert rmra.check(frame, pitch="40 mm").positions == B
    with pytest.warns(UserWarning, match="empty .* line 4"):
        assert rmra.read_array(file=io.StringIO(frame.to_csv(index=False)), pitch="40 mm") == B
