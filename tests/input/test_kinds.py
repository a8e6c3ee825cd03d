"""Inputs that people bring, by kind: each gives its array, or an error that names the cause."""

import io
import json
import re

import pytest
from oracle import A

import rmra

B = (0, 1, 4, 6)
MM = {"pitch": "2mm"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def lines(text):
    return text.replace("⏎", "\n")


def read(text, **options):
    return rmra.read_array(file=io.BytesIO(lines(text).encode()), **options)


LABELLED_LISTS = [
    "positions: 0, 1, 4, 6",
    "Sensor positions (grid): 0 1 4 6",
    "Array 2: 0 1 4 6",
    "x = 0 1 4 6",
    "x: [0 1 4 6]",
    "positions 0 1 4 6",
    "positions 0, 1, 4, 6",
    "The sensors are at 0, 1, 4, 6",
    "Array 2,0,1,4,6",
    "N=4, x=[0 1 4 6]",
    '"positions": [0, 1, 4, 6]',
    "positions:⏎0⏎1⏎4⏎6",
    "positions:⏎  0, 1, 4, 6",
    "positions: 0, 1,⏎4, 6",
    "x <- c(0, 1, 4, 6)",
    "N = 4; pos = [0 1 4 6]; % mine; y = [1 2]",
    "import numpy as np⏎⏎fs = 16000⏎name = 'bar'⏎mics = np.array([0, 1, 4, 6])  # 4 mics",
    "gain = [1 2 3 4];⏎pos = [0 1 4 6];⏎id = 1:4;",
    "x = [0 1 4 6];⏎y = [0 0 0 0];",
    "%{⏎x = [1 2 3 4];⏎%}⏎x = [0 1 4 6];",
    "array.x = [0 1 4 6]",
    r"$\mathbb{S} = \{0, 1, 4, 6\}$.",
    r"\[⏎\begin{bmatrix} 0 & 1 & 4 & 6 \end{bmatrix}⏎\]",
    "`0 1 4 6`",
    '"0 1 4 6"',
]
ARITHMETIC = [
    "[1 2 5 7]-1",
    "[1 2 5 7] - 1",
    "-1+[1 2 5 7]",
    "6-[6 5 2 0]",
    "[0 2 8 12]/2",
    "0.5*[0 2 8 12]",
    "[0 2 8 12].*0.5",
    "([2 4 10 14]-2)/2",
    "-[0 -1 -4 -6]",
    "[(1:2)-1 4 6]",
    "[0:1, 2*(2:3)]",
    "[(0:1)'; (4:2:6)']",
    "[[0 1], 4, 6]",
    "np.r_[0:2, 4:8:2]",
    "list(range(2)) + [4, 6]",
    "[*range(2), 4, 6]",
    "np.concatenate((np.arange(2), [4, 6]))",
    "np.array([1, 2, 5, 7]) - 1",
    "sorted({6, 0, 4, 1})",
    "cumsum([0 1 3 2])",
    "[np.int64(0), np.int64(1), np.int64(4), np.float64(6.0)]",
]
PRINTED = [
    "ans =⏎⏎     0     1     4     6⏎",
    "ans =⏎⏎   0⏎   1⏎   4⏎   6",
    ">> x⏎⏎x =⏎⏎  1×4 int32 row vector⏎⏎   0   1   4   6⏎⏎>> ",
    "x =⏎⏎  Columns 1 through 3⏎⏎  0  1  4⏎⏎  Column 4⏎⏎  6",
    "x =⏎⏎ Columns 1 and 2:⏎⏎  0  1⏎⏎ Columns 3 and 4:⏎⏎  4  6",
    "x =⏎⏎   1.0e+03 *⏎⏎   0    0.0010    0.0040    0.0060",
    "p =⏎⏎  0  1  4  6⏎  0  0  0  0⏎  0  0  0  0",
    "[[0. 1. 4. 6.]⏎ [0. 0. 0. 0.]⏎ [0. 0. 0. 0.]]",
    "array([[0, 1, 4, 6],⏎       [0, 0, 0, 0],⏎       [0, 0, 0, 0]], dtype=int32)",
    "[0 1 4 6; 0 0 0 0; 0 0 0 0]",
    "[0 0 0⏎ 1 0 0⏎ 4 0 0⏎ 6 0 0]",
    "[(0, 0), (1, 0), (4, 0), (6, 0)]",
    "Out[3]: array([0, 1, 4, 6])",
    ">>> x * 1⏎array([0, 1, 4, 6])",
    "Index([0, 1, 4, 6], dtype='int64')",
    "tensor([0., 1., 4., 6.])",
    "[1] 0 1 4 6",
    "0    0⏎1    1⏎2    4⏎3    6⏎Name: x, dtype: int64",
    "0    0⏎1    1⏎2    4⏎3    6⏎dtype: int64",
    "   x  gain⏎0  0  1⏎1  1  1⏎2  4  1⏎3  6  1",
    "x  gain⏎0  0  1⏎1  1  1⏎2  4  1⏎3  6  1",
    "   x⏎0  0⏎1  1⏎2  4⏎3  6⏎⏎[4 rows x 1 columns]",
    "    x  gain⏎id⏎1   0     5⏎2   1     6⏎3   4     7⏎4   6     8",
    "    name  x pos⏎0  Mic 1      0⏎1  Mic 2      1⏎2  Mic 3      4⏎3  Mic 4      6",
    "T =⏎⏎  4×2 table⏎⏎    id    x⏎    __    _⏎⏎    1     0⏎    2     1⏎    3     4⏎    4     6",
    "# name: a⏎# type: matrix⏎# rows: 1⏎# columns: 4⏎ 0 1 4 6⏎⏎# name: n⏎# type: scalar⏎4",
    "# name: a⏎# type: int32 matrix⏎# ndims: 2⏎ 4 2⏎ 0⏎ 1⏎ 4⏎ 6⏎ 0⏎ 0⏎ 0⏎ 0",
]
TABLES = [
    "ID,Name,X⏎1,Mic #1,0⏎2,Mic #2,1⏎3,Mic #3,4⏎4,Mic #4,6",
    "ID,Name,X⏎1,Mic # 1,0⏎2,Mic # 2,1⏎3,Mic # 3,4⏎4,Mic # 4,6",
    "ID,Name,X⏎1,#1,0⏎2,#2,1⏎3,#3,4⏎4,#4,6",
    "Name,X⏎#1,0⏎#2,1⏎#3,4⏎#4,6",
    "ID Name X⏎1 Mic#1 0⏎2 Mic#2 1⏎3 Mic#3 4⏎4 Mic#4 6",
    "ID  Name    X⏎1   Mic #1  0⏎2   Mic #2  1⏎3   Mic #3  4⏎4   Mic #4  6",
    "ID,Gain %,X⏎1,50%,0⏎2,60 %,1⏎3,70%,4⏎4,80%,6",
    "ID,X⏎1,0 inch⏎2,1 inch⏎3,4 inch⏎4,6 inch",
    "ID,Name,X⏎1,50% mic,0⏎2,% b,1⏎3,# c,4⏎4,d # e,6",
    "# id x⏎1 0⏎2 1⏎3 4⏎4 6",
    "No.  pos  Gain %  Name⏎0  0  85  a⏎1  1  9  b⏎2  4  7  c⏎3  6  5  d",
    "Mic #,X⏎1,0⏎2,1⏎3,4⏎4,6",
    "Mic # X⏎1 0⏎2 1⏎3 4⏎4 6",
    "#,X⏎1,0⏎2,1⏎3,4⏎4,6",
    ",x⏎0,0⏎1,1⏎2,4⏎3,6",
    ",0⏎0,0⏎1,1⏎2,4⏎3,6",
    "Channel;xPos;Gain⏎1;0;0,5⏎2;1;0,6⏎3;4;0,7⏎4;6;0,8",
    "ch\tX (mm)\tY (mm)⏎1\t5\t0⏎2\t5\t1⏎3\t5\t4⏎4\t5\t6",
    "# x y z diam pad⏎0 0 0 12 P1⏎1 0 0 12 P2⏎4 0 0 12 P3⏎6 0 0 12 P4",
    "# coordsys=LOC⏎# x y z diam pad#⏎# as built⏎0 0 0 12 P1⏎1 0 0 12 P2⏎4 0 0 12 P3⏎6 0 0 12 P4",
    "% id, position⏎1, 0⏎2, 1⏎3, 4⏎4, 6",
    "id,x⏎1,0 # first, left⏎2,1⏎# 9,2⏎3,4 % third⏎4,6",
    "0 # mic 1⏎1 # mic 2⏎4 # mic 3⏎6 # mic 4",
    "id,1,2,3,4⏎x,0,1,4,6⏎gain,5,6,7,8",
    ",m1,m2,m3,m4⏎x,0,1,4,6⏎y,0,0,0,0",
    "| id | x |⏎|---|--:|⏎| 1 | 0 |⏎| 2 | 1 |⏎| 3 | 4 |⏎| 4 | 6 |",
    r"\begin{tabular}{cc}⏎id & $x$ \\ \hline⏎1 & 0 \\⏎2 & 1 \\⏎3 & 4 \\⏎4 & 6⏎\end{tabular}",
    'id,note,x⏎1,"two⏎lines, 9",0⏎2,,1⏎3,n/a,4⏎4,2024-01-05,6',
    "Date: 2024-01-05⏎Time: 12:30⏎Origin: (0, 0, 0)⏎id,x⏎1,0⏎2,1⏎3,4⏎4,6",
    "Project,7⏎Rate,16000⏎Boards,2⏎Rev,3⏎⏎id,x⏎1,0⏎2,1⏎3,4⏎4,6",
    'X⏎0⏎1⏎""⏎4⏎6',
    "left: 0⏎mid: 1⏎right: 4⏎end: 6",
    "Mic 1: 0⏎Mic 2: 1⏎Mic 3: 4⏎Mic 4: 6",
    "left: 0 0 0⏎mid: 1 0 0⏎right: 4 0 0⏎end: 6 0 0",
]
RECORDS = [{"name": f"m{i}", "channel": i, "position": [p, 0, 0]} for i, p in enumerate(B)]
TREES = [
    json.dumps({"channels": [1, 2, 3, 4], "geometry": {"x": B}}),
    json.dumps({"channels": [1, 2, 3, 4], "x": "0 1 4 6"}),
    json.dumps({"mics": B, "meta": {"flags": [3, 5]}}),
    json.dumps({"mics": B, "source": {"position": [1, 2, 3]}}),
    json.dumps(RECORDS),
    json.dumps({"rate": 16000, "mics": RECORDS, "room": {"size": [5, 4, 3]}}),
    "⏎".join(map(json.dumps, RECORDS)),
    json.dumps([{"id": i, "position": {"x": 0, "y": p}} for i, p in enumerate(B)]),
    json.dumps({record["name"]: record for record in RECORDS}),
    json.dumps({"id": dict(enumerate([1, 2, 3, 4])), "x": dict(enumerate(B))}),
    json.dumps({"columns": ["id", "x"], "index": [0, 1, 2, 3], "data": list(enumerate(B))}),
    json.dumps([["id", "x"], *enumerate(B)]),
    '// bar⏎{"url": "http://a/b", /* 1, 2 */ "x": [0, 1, // two⏎ 4, 6,],}',
    "{'id': [1, 2, 3, 4], 'x': array([0, 1, 4, 6]), 'on': True}",
    'Here it is:⏎```json⏎{"x": [0, 1, 4, 6]}⏎```⏎Is that right?',
    "name: bar⏎rate: 16000⏎x: [0, 1, 4, 6]",
    "---⏎ids: [1, 2, 3, 4]⏎array:⏎  positions:⏎    - 0⏎    - 1  # c⏎    - 4⏎    - 6",
    "mics:⏎" + "".join(f"- id: {i}⏎  x: {p}⏎  y: 0⏎" for i, p in enumerate(B)),
    "- 0⏎- 1⏎- 4⏎- 6",
    "name: bar⏎x: 0, 1,⏎  4, 6",
    "[array]⏎ids = [1, 2, 3, 4]⏎x = [0, 1, 4, 6]",
    "[array]⏎name = bar⏎positions = 0, 1, 4, 6",
]


@pytest.mark.parametrize("text", [*LABELLED_LISTS, *ARITHMETIC, *PRINTED, *TABLES, *TREES])
def test_each_spelling_gives_the_array_however_it_was_saved(text):
    assert rmra.read_array(lines(text)) == B
    for encoding, end in (("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("utf-32-le", "\n")):
        data = (text + "⏎").replace("⏎", end).encode(encoding)
        assert rmra.read_array(file=io.BytesIO(data)) == B


@pytest.mark.parametrize("text", [*TABLES, *TREES[:10]])
def test_letter_case_changes_nothing(text):
    assert read(text.lower()) == read(text if "\\" in text else text.upper()) == B


@pytest.mark.parametrize(
    ("text", "options", "array"),
    [
        ("[1:4 6 7]-1", {}, A),
        ("[0:3 5 6]+10", {}, tuple(p + 10 for p in A)),
        ("0 0 0⏎1 0 0", {}, (0, 1)),
        ("# name: a⏎# type: double_range⏎# base, limit, increment⏎0 5 1", {}, (0, 1, 2, 3, 4, 5)),
        ("   x  gain⏎0  0  1⏎1  1  1⏎2  4  1⏎3  6  1", {"column": "x"}, B),
        (TREES[0], {"variable": "geometry.x"}, B),
        (TREES[0], {"variable": "channels"}, (1, 2, 3, 4)),
        (TREES[5], {"variable": "mics.channel"}, (0, 1, 2, 3)),
        ("tx = [0 4 8];⏎rx = [0 1 2 3];", {"variable": "tx"}, (0, 4, 8)),
        ("role,x⏎tx,0⏎tx,4⏎rx,0⏎rx,1", {"variable": "rx"}, (0, 1)),
        ("A: 0 1 2 3⏎B: 0 1 4 6", {"row": 2}, B),
        ("[0 1 2; 0 1 3]", {"row": 2}, (0, 1, 3)),
        ("id,gap⏎1,1⏎2,1⏎3,1", {"ies": True}, (0, 1, 2, 3)),
        ("IES: 1^3, 2, 1", {"ies": True}, A),
        ("name: bar⏎gaps: [1, 3, 2]⏎ids: [1, 2, 3]", {"ies": True}, B),
        ("0mm 2mm 8mm 1.2cm", MM, B),
        ("0 2 8 12 mm", MM, B),
        ("[0 1 4 6]*2mm", MM, B),
        ("0 0.2cm 0.8cm 1.2cm", MM, B),
        ("X (cm)⏎0⏎0.2⏎0.8⏎1.2", MM, B),
        ("X (mm)⏎0⏎2⏎8⏎12", {"pitch": 2}, B),
        ("id,x⏎,[m]⏎1,0⏎2,0.002⏎3,0.008⏎4,0.012", MM, B),
        ("x,unit⏎0,mm⏎2,mm⏎0.8,cm⏎1.2,cm", MM, B),
        ('{"unit": "cm", "x": [0, 0.2, 0.8, 1.2]}', MM, B),
        ("0 2 8 12", MM, B),
        ("0 0.002 0.008 0.012", MM, B),
        ("0 1 4 6", {"pitch": "4cm"}, B),
        ("2 6 4", {"ies": True, **MM}, B),
        ("x y⏎0,0 0,0⏎0,5 0,0⏎2,0 0,0⏎3,0 0,0", {"pitch": 0.5}, B),
    ],
)
def test_other_arrays_and_options(text, options, array):
    assert read(text, **options) == array


REFUSED = [
    ("tx = [0 4 8];⏎rx = [0 1 2 3];", "'tx', 'rx'.*variable=.*mimo_check"),
    ("name,x⏎Tx1,0⏎Tx2,4⏎Rx1,1⏎Rx2,2", "mimo_check"),
    ("ID,X⏎1,0⏎2,one⏎3,4", "line 3: 'one'.*column 'X'"),
    ("ID,X⏎1,zero⏎2,one⏎3,four", "'zero'.*column 'X'"),
    ("ID,X⏎1,0 furlong⏎2,1 furlong", "furlong"),
    ('{"X": [[1, 2, 3, 4], [2, 1, 7, 5]], "pos": [0, 1, 4, 6]}', "variable='pos'"),
    ("N=0⏎1⏎4⏎6", "'N=0' may be a title.*brackets"),
    ("sensors: 6⏎4⏎1⏎0", "may be a title"),
    ("x 0⏎1⏎4⏎6", "may be a title"),
    ("x,0⏎1⏎4⏎6", "may be a title"),
    ("gaps: 1⏎3⏎2", "may be a title"),
    ("N   aperture  status  upper bound⏎13  32  proven  32", "rmra design N"),
    ("ID,X⏎1,⏎2,⏎3,", "empty"),
    ("ID,Gain⏎1,5⏎2,7⏎3,9", "not clear"),
    ("ID,Name⏎1,a⏎2,b⏎3,c", "not clear"),
    ("foo,bar⏎1,about 0⏎2,about 1⏎3,about 4", "not clear"),
    ("Pos,Offset⏎1,0⏎2,1⏎3,4", "not clear"),
    ("name,x⏎a,oops⏎b,1⏎c,4", "line 2: 'oops'"),
    ("a,0⏎b,oops⏎c,4⏎d,6", "line 2: 'oops'"),
    ("Ch 1,0⏎Ch 2,1⏎Board B⏎Ch 3,4⏎Ch 4,6", "line 3"),
    (",0⏎0,0⏎1,1⏎2,4⏎3,", "empty"),
    ("# # x gain name⏎1 0 5 Mic #1⏎2 1 7 Mic #2⏎3 4 6 Mic #3", "shape"),
    (" x note⏎0 5 Mic #1⏎1 9 Mic #2⏎2 7 Mic #3", "shape"),
    ("x⏎zero⏎1⏎4", "line 2: 'zero'"),
    ("x,y,z⏎1,2,0", "only one"),
    ("id,x⏎1,5", "only one"),
    ("x,gain⏎0,5⏎1⏎4,7,9", "not clear|columns|rows"),
    ("Array 1, 2, 5", "may be a label"),
    ("x 0,1,4⏎y 0,0,0", "may be a label"),
    ("ans =⏎0 1 2⏎ans =⏎0 1 3", "second time"),
    ('{"mics": [1, 2, 3, 5], "layout": {"d": [0, 1, 4, 6]}}', "not clear"),
    ("positions: 0⏎1⏎4⏎6", "line 1"),
    ("positions: 0 1 2⏎3 5 6", "line 2"),
    ("rate: 16000⏎channels: 4⏎bits: 16", "not a sensor"),
    ("x = [0 1 4];⏎x(4) = 6;", "changed"),
    ("x = [0, 1, 4]⏎x.append(6)", "changed"),
    ("x = [0 1 4];⏎x = x*2;", "changed"),
    ("x = [0 1 4];⏎x = [0 1 5];", "second time"),
    ("k = [1 2 5]; pos = k - 1;", "not understood"),
    ("d = 2; x = [0 1 4]*d", "not understood"),
    ("[0 1] + [4 6]", "more than one meaning"),
    ("np.arange(2) + [4, 6, 9]", "more than one meaning"),
    ("[1 2 5] -1", "space on both sides"),
    ("[0 1 4] 6", "outside the brackets"),
    ("np.array([0, 2, 8]) // 2", "not understood"),
    ("{0: 0, 1: 1, 2: 4}", "not understood"),
    ("0 2,5 1,5 4", "decimal commas"),
    ("[   0    1    2 ... 1998 1999 2000]", "cut short"),
    ("array([0, 1, 2, ..., 7, 8, 9])", "cut short"),
    ("    x⏎0   0⏎..  ..⏎99  7⏎⏎[100 rows x 1 columns]", "cut short"),
    ("x =⏎ Columns 1 through 2⏎ 0 1⏎ Columns 5 through 6⏎ 8 9", "missing"),
    ('[{"positions": [0, 1, 2]}, {"positions": [0, 1, 3]}]', "row="),
    ('{"position": [1, 2, 3], "offsets": [0, 1, 4, 6]}', "not clear"),
    ('{"source": {"position": [1, 2, 3]}}', "not clear"),
    ('{"a": {"x": [0, 1]}, "b": {"x": [0, 2]}}', "not clear"),
    ('{"ids": [1, 2, 3], "x": [0, null, 4]}', "item 2"),
    ('[{"id": 1, "x": 0}, {"id": 2}, {"id": 3, "x": 4}]', "record 2"),
    ('{"ids": [1, 2, 3], "x": [0, 1, 4', "missing"),
    ("name: a⏎x: !!python/object/apply:range [0, 4]", "tag"),
    ("name: a⏎x: [0, 1]⏎x: [0, 2]", "twice|second time"),
    ("0mm 2mm 8mm", "pitch='2mm'"),
    ("0 2mm 8 12mm", "no unit"),
]


@pytest.mark.parametrize("title", ["N=4", "N = 4", "rate: 16000", "Array 2", "spacing: 0.5"])
def test_a_title_that_ends_in_a_number_is_no_sensor(title):
    assert read(f"{title}⏎0⏎1⏎4⏎6") == B


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "pitch", "cause"),
    [
        ("0 40 160 240", "4cm", "fit the grid in cm and in mm"),
        ("0 4 8 13", "4cm", "13 is off the grid"),
        ("X (mm)⏎0⏎40⏎160", 0.04, "pitch='0.04m'"),
        ("x (λ)⏎0⏎0.5⏎2", "4cm", "wavelengths"),
    ],
)
def test_a_unit_is_never_guessed(text, pitch, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        read(text, pitch=pitch)


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("0 1 4 6", "", "^$"),
        ("x⏎0⏎1⏎4⏎6", "", "^$"),
        (TABLES[0], "", r"^Note: took column 'X' \(0 1 4 6\), and left out ID, Name\n$"),
        (TABLES[0], "--column X", "^$"),
        ('X⏎0⏎1⏎""⏎4⏎6', "", "^Warning: an empty .* line 4\n$"),
        ("Name,X,Channel⏎a,0,1⏎b,1,2⏎c,4,3", "--column 2", "^Warning: .*Channel, not column X\n$"),
        ("id⏎1⏎2⏎3", "", "^Warning: .*may not hold positions"),
        ("0 4 16 24", "--pitch 4cm", "^Note: .*to be in cm"),
        ("X (mm)⏎0⏎2⏎8", "", "^Warning: took the grid step to be 1 mm"),
        ("0 1 1 4", "", "^(?!.*--ies)Error: .*duplicate"),
        ("1 1 4", "", "^Error: .*--ies"),
    ],
)
def test_the_user_is_told_what_was_taken(cli, tmp_path, text, flags, said):
    (file := tmp_path / "array").write_text(lines(text))
    assert re.search(said, cli("check", "--file", file, *flags.split()).err)


@pytest.mark.parametrize("text", [text for text, _ in REFUSED if text != "0mm 2mm 8mm"])
def test_a_hint_works_when_followed(cli, tmp_path, text):
    (file := tmp_path / "array").write_text(lines(text))
    refused = cli("check", "--file", file)
    assert refused.status == 2
    if hint := re.search(r"(?:as with|such as) ((?:--[a-z]+ [^\s;]+ ?)+)", refused.err):
        assert cli("check", "--file", file, *hint[1].split()).status in (0, 1)


@pytest.mark.parametrize(
    "line", ["design 16", "design 300", "search 9", "family quadratic 30", "beam 0 1 4 6"]
)
def test_a_summary_reads_back_whole_or_not_at_all(cli, line):
    expected, printed = cli(*line.split(), "--json").json, cli(*line.split()).out
    assert list(read(printed)) == (expected.get("positions") or expected["arrays"][0])
    row = re.search(r"(?m)^positions .*", printed)
    for end in (" ... (300 in all)", "\n7 8"):
        with pytest.raises(rmra.RmraError, match="cut short"):
            read(printed[: row.end()] + end + printed[row.end() :])
    with pytest.raises(rmra.RmraError):
        read(printed[: row.end() - 1])
