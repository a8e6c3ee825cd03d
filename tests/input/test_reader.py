import io
import json
import pickle
from contextlib import suppress

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import A

import rmra
from rmra._input.reader import read_arrays


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return rmra.read_array(file=io.BytesIO(data), **options)


def npy(values):
    np.save(stream := io.BytesIO(), values)
    return stream.getvalue()


def mat(**variables):
    scipy.io.savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def xml(points, head='<?xml version="1.0"?>'):
    lines = (f'<pos Name="Point\t1" x="\t{x} " y="{y}" z="0"/>' for x, y in points)
    return "\r\n".join([head, "<MicArray>", *lines, "</MicArray>"])


COLUMN = "0\n1\n2\n3\n5\n6\n"
LABELLED = "name,x\n" + "".join(f"mic {i},{p}\n" for i, p in enumerate(A))
INDEXED = "index,x\n" + "".join(f"{i},{p}\n" for i, p in enumerate(A))
TENTHS = {"pitch": 0.1}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("[0 1 2 3 5 6]", {}),
        ("{0, 1, 2, 3, 5, 6}", {}),
        ("0;1;2;3;5;6", {}),
        ("0\t1\t2\t3\t5\t6", {}),
        (COLUMN, {}),
        ("a = [0:1:3 5 6]; % my array", {}),
        ("[0:3, 5:6].'", {}),
        ("[0;1;2;3;5;6]'", {}),
        ("a = [0 1 2 ...\n 3 5 6];", {}),
        ("np.array([0., 1., 2., 3., 5., 6.], dtype=float64)", {}),
        ("[0 1 2\n 3 5 6]", {}),
        (r"\([0\quad 1\quad 2\quad 3\quad 5\quad 6]\)", {}),
        (r"$\mathbb{S} = \{0, 1, \ldots, 3, 5, 6\}$", {}),
        ("0, 1, …, 3, 5, 6", {}),
        ("[[0], [1], [2], [3], [5], [6]]", {}),
        ("My array (6 sensors)\n[0 1 2 3 5 6]", {}),
        ("{1^3, 2, 1}", {"ies": True}),
        ("1³, 2, 1", {"ies": True}),
        (r"\{1^{3},\ 2,\ 1\}", {"ies": True}),
        ("1 1 1 2 1", {"ies": True}),
        (".1 .1 .1 .2 .1", {"ies": True, **TENTHS}),
        ("0 .1 .2 .3 .5 .6", TENTHS),
        ("0:0.1:0.3 0.5 0.6", TENTHS),
        ("0;0,1;0,2;0,3;0,5;0,6", TENTHS),
        ("-.25 -.15 -.05 .05 .25 .35", TENTHS),
        ("position\n" + COLUMN, {}),
        ("Array 2, as built\n\nx (grid)\n" + COLUMN + ",,\n", {}),
        ("Sensors,6\n" + LABELLED, {}),
        ('"x"\r\n"0"\r\n"1"\r\n"2"\r\n"3"\r\n"5"\r\n"6"\r\n', {}),
        ("positions,0,1,2,,3,5,6,,", {}),
        (LABELLED, {}),
        (LABELLED.replace("\n", ",note\n"), {}),
        ('"' + LABELLED.strip().replace(",", '","').replace("\n", '"\n"') + '"', {}),
        (INDEXED.replace("x\n", "x\n-,(m)\n"), {"column": "x"}),
        ("Positions\n0 1 2 3 5 6", {}),
        ("Positions\n0:3 5 6", {}),
        ("sep=;\n" + LABELLED.replace(",", ";"), {}),
        ("mic;x\na;0\nb;0,1\n;\nc;0,2\nd;0,3\ne;0,5\nf;0,6", TENTHS),
        ("x\n0,0\n0,1\n0,2\n0,3\n0,5\n0,6", TENTHS),
        ("x y z\n" + COLUMN.replace("\n", " 2 0\n"), {}),
        (INDEXED, {"column": "X"}),
        (INDEXED, {"column": 2}),
        ("0 1 2 3\n0 1 2 3 5 6\n", {"row": 2}),
        (json.dumps({"Positions": A, "weights": [6, 4]}), {}),
        (json.dumps({"a": [1, 2], "b": A}), {"variable": "b"}),
        (json.dumps([{"name": "m", "x": p, "y": 0} for p in A]), {}),
        (json.dumps([[p, 0, 0] for p in A]), {}),
        (xml((p / 10, 0) for p in A), TENTHS),
        (xml(((1, p / 10) for p in A), '<?xml version="1.1" encoding="utf-8"?>'), TENTHS),
    ],
)
@pytest.mark.parametrize("encoding", [None, "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_text_however_it_was_saved(text, options, encoding):
    found = read(text.encode(encoding), **options) if encoding else rmra.read_array(text, **options)
    assert found == A


@pytest.mark.parametrize(
    "content",
    [
        npy(np.array(A, dtype=np.uint8)),
        npy(np.reshape(A, (6, 1)).astype(float)),
        npy([A, [0] * 6, [0] * 6]),
        mat(array=A, count=6, note="mine"),
        ("Größe\n" + COLUMN).encode("cp1252"),
    ],
    ids=range(5),
)
def test_binary_files(content):
    assert read(content) == A


def test_longer_forms():
    dots = rmra.read_array("[0, 1, 2,..., 5, 12, 13, 19, 20, 25, 26]")
    assert dots == (0, 1, 2, 3, 4, 5, 12, 13, 19, 20, 25, 26)
    group = rmra.read_array("{1, 4, (1, 6)^2, 1^4}", ies=True)
    assert group == (0, 1, 5, 6, 12, 13, 19, 20, 21, 22, 23)
    assert rmra.read_array("−3 -2 −1 0 2 3") == (-3, -2, -1, 0, 2, 3)
    assert rmra.read_array("5 0 3 1") == (5, 0, 3, 1)


BAD = {
    "gaps as positions": ("1 1 4 4 4 3", {}, "duplicate positions: 1 4.*ies=True"),
    "powers without ies": ("1^3, 2, 1", {}, "ies=True"),
    "positions as gaps": ("0 1 2", {"ies": True}, "at least 1"),
    "arithmetic in ies": ("1^2, 3-1", {"ies": True}, "not understood"),
    "off the grid": ("0 .1 .24 .3", TENTHS, "0.24 is off the grid"),
    "no pitch": ("0 .5 1", {}, "pitch="),
    "symbols": ("[0:N-3 2*N-6]", {}, "'0:N-3' was not understood"),
    "dash range": ("0-3 5 6", {}, "'0-3' was not understood"),
    "empty": ("[]", {}, "empty"),
    "nan": ("nan", {}, "nan"),
    "nan above a column": ("nan\n" + COLUMN, {}, "line 1: 'nan'"),
    "typo in a column": ("0\n1\nZ\n3", {}, "line 3: 'Z'"),
    "spreadsheet error": ("0\n1\n#REF!\n3", {}, "#REF!"),
    "missing value": (LABELLED.replace(",3", ","), {}, "line 5: a cell is empty"),
    "first value missing": (LABELLED.replace(",0", ","), {}, "line 2: a cell is empty"),
    "first value nan": (LABELLED.replace(",0", ",NaN"), {}, "line 2: 'NaN'"),
    "first value in words": ("x\nabout " + COLUMN, {}, "line 2: 'about 0'"),
    "total row": (LABELLED + "Total,17", {}, "Total"),
    "unclosed": ("[0 1 2", {}, "missing"),
    "ellipsis misses": ("0 2 ... 7", {}, "cannot be filled"),
    "ellipsis or continuation": ("[0 1 ...\n 5 6]", {}, "may continue the line"),
    "python range order": ("0:10:2 3 7:1", {}, "is empty"),
    "matrix": ("[0 1 2; 3 5 6]", {}, "2 rows.*row="),
    "thousands": ("0 1 1,000", {}, "one number or two"),
    "thousands in a column": ('x\n0\n5\n"1,250"', {}, "thousands separator"),
    "two columns": (INDEXED.replace("index,x", "a,b"), {}, r"2 numeric columns \(a, b\).*column="),
    "no such column": (INDEXED, {"column": "y"}, "no single numeric column"),
    "ragged": ("0 1 2 3\n5 6", {}, "row="),
    "two variables": (mat(a=A, b=A), {}, "variable="),
    "cut hdf5": (b"MATLAB 7.3 MAT-file" + bytes(200), {}, "damaged"),
    "cut matlab": (mat(a=A)[:150], {}, "damaged"),
    "cut npy": (npy(A)[:-3], {}, "damaged"),
    "object npy": (npy(np.array([0, None])), {}, "never loaded"),
    "pickle": (pickle.dumps(A), {}, "never loaded"),
    "cut workbook": (b"PK\x03\x04", {}, "damaged"),
    "entity": ('<!DOCTYPE a [<!ENTITY x "0">]><a><pos x="&x;"/></a>', {}, "entities"),
    "huge power": ("1^999999999", {"ies": True}, "10,000 sensors"),
    "nested powers": ("((1^9999)^9999)^9999", {"ies": True}, "10,000 sensors"),
    "huge range": ("0:1e12", {}, "10,000 sensors"),
    "huge column": ("1\n" * 20_000, {}, "10,000 sensors"),
    "huge npy": (npy(A).replace(b"(6,), }      ", b"(6000000,), }"), {}, "limit"),
    "long script": ("".join(f"a{n} = [0 1 4 {n}]\n" for n in range(9000)), {}, "limit of 2,000"),
    "deep": ("[" * 10_000 + "]" * 10_000, {}, "limit of 32"),
    "deep json": ('{"a":' * 10_000, {}, "limit of 32"),
}


@pytest.mark.parametrize("fault", BAD)
def test_bad_input_names_its_cause(fault):
    content, options, cause = BAD[fault]
    with pytest.raises(rmra.RmraError, match=cause):
        read(content, **options)


def test_oversized_and_missing_files(tmp_path):
    with (file := tmp_path / "big").open("wb") as stream:
        stream.truncate(2**26)
    with pytest.raises(rmra.RmraError, match="limit of 32 MB"):
        rmra.read_array(file=file)
    with pytest.raises(rmra.RmraError, match=r"cannot read .*gone"):
        rmra.read_array(file=tmp_path / "gone")


PIECES = [
    *"0123 \n\t,;:.^-+e[](){}\"'<>=%\\|x²…",
    "...",
    "1e999",
    "pos",
    '{"positions":',
    "sep=",
    "null",
]


@settings(max_examples=600)
@given(
    st.text() | st.binary() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.fixed_dictionaries({"ies": st.booleans(), "pitch": st.sampled_from([None, 0.5])}),
)
def test_anything_gives_an_array_or_our_error(content, options):
    with suppress(rmra.RmraError):
        array = read(content, **options)
        assert len(set(array)) == len(array) >= 2
        assert all(type(position) is int for position in array)


def test_our_own_json_reads_back(samples):
    for result in (rmra.check(A), rmra.search(6, forbid=[4], aperture=6), rmra.design(6)):
        assert read(json.dumps(result.to_dict())) == A
    with pytest.raises(rmra.RmraError, match="row="):
        rmra.read_array(file=samples / "search-v1.json")
    expected = rmra.search(11, all=True).arrays
    for name in ("search-v1.json", "arrays-v1.txt"):
        assert rmra.read_array(file=samples / name, row=3) == expected[2]
        assert tuple(read_arrays(samples / name)) == expected
