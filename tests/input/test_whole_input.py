"""Parts of an input that change the array: statements, roles, orders, units and second axes."""

import io
import json
import re

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from input.containers import hdf5, mat_5, mat_73, workbook
from openpyxl.styles import Font
from oracle import A

import rmra

B = (0, 1, 4, 6)
TX, RX = [0, 4, 8], [0, 1, 2, 3]
SCENE = [("mic", 0), ("source", 20), ("mic", 1), ("mic", 4)]
ANTENNAS = [*(("tx", x) for x in TX), *(("rx", x) for x in RX)]
IN_WAVELENGTHS = "x (wavelengths)⏎0⏎1⏎2⏎3⏎5⏎6"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def content(data):
    return data if isinstance(data, bytes) else data.replace("⏎", "\n").encode()


def read(data, **options):
    return rmra.read_array(file=io.BytesIO(content(data)), **options)


@pytest.fixture
def run(cli, tmp_path):
    """Run a command on a file with this content."""

    def run(command, data, flags=""):
        (file := tmp_path / "array").write_bytes(content(data))
        return cli(*command.split(), "--file", file, *flags.split())

    return run


@pytest.mark.parametrize(
    "text",
    [
        "pos = 0:6;⏎pos(5) = [];",
        "pos = 0:6; pos(5) = [];",
        "pos = 0:6;⏎pos(end+1) = 9;",
        "pos = 0:6;⏎pos([2 3]) = [];",
        "pos = 0:6;⏎pos(5:6) = [8 9];",
        "pos = 0:6;⏎pos(pos == 4) = [];",
        "pos = 0:6;⏎if broken, pos(5) = []; end",
        "pos = 0:6; pos += 1",
        "pos = 0:6;⏎for i = 1:3⏎  pos(i) = i;⏎end",
        "s.pos = 0:6;⏎s.pos(5) = [];",
        "s.pos = 0:6;⏎s = other;",
        "x = [0 1 4 6];⏎y = [0 0 0 0];⏎y(2) = [1];",
        "pos = [0, 1, 4, 6]⏎del pos[2]",
        "pos = [0, 1, 4, 6]⏎dead = pos.pop(2)",
        "pos = [0, 1, 4, 6]⏎if broken: pos.remove(4)",
        "pos = [0, 1, 4, 6]⏎pos[1:3] = [2, 3]",
        "pos = [0, 1, 4, 6]⏎pos -= [1]",
        "pos = [0, 1, 4, 6]⏎pos = np.delete(pos, 2)",
        "x <- c(0, 1, 4, 6)⏎x[2] <- c(3)",
        "x =⏎0⏎1⏎4⏎6⏎x(2) = [];",
        ">> x = 0:3⏎x =⏎  0 1 2 3⏎>> x(2) = [];",
    ],
)
def test_a_list_that_is_changed_later_is_refused(text):
    with pytest.raises(rmra.RmraError, match=r"line \d: [\w.]+ is changed after it is set"):
        read(text)


@pytest.mark.parametrize(
    ("data", "options", "array"),
    [
        ("gain = [1 2 3 4];⏎pos = [0 1 4 6];⏎gain(2) = [];", {}, B),
        ("pos = [0 1 4 6];⏎% pos(2) = [];", {}, B),
        ("s.pos = [0 1 4 6];⏎s.rate = 16000;", {}, B),
        ("pos = [0, 1, 4, 6]⏎mics = MicGeom(pos=pos)", {"variable": "pos"}, B),
        ("{0.0f, 0.04f, 0.16f}", {"pitch": 0.04}, (0, 1, 4)),
        ("static const float x[3] = {0.f, 4e-2f, 0.16F};", {"pitch": 0.04}, (0, 1, 4)),
        ("0.0f⏎1.0f⏎4.0f", {}, (0, 1, 4)),
        ("[0 λ/2 2λ]", {}, (0, 1, 4)),
        ("x = [0 1 4]*lambda/2;", {}, (0, 1, 4)),
        ("channel,x⏎AI2,0⏎AI0,1⏎AI1,4", {}, (1, 4, 0)),
        ("channel,x⏎C,0⏎A,1⏎B,4", {}, (1, 4, 0)),
        ("0 0.5λ 2λ", {}, (0, 1, 4)),
        ("0 0.5λ 2λ", {"pitch": 0.5}, (0, 1, 4)),
        ("0, λ, 1.5 lambda", {"pitch": "0.5λ"}, (0, 2, 3)),
        ("mic1 = 0⏎mic2 = 1⏎mic3 = 4", {}, (0, 1, 4)),
        ("mic1 = 0⏎mic2 = 1⏎mic3 = 2", {}, (0, 1, 2)),
        ("fs = 8000; x1 = 0; x3 = 4; x2 = 1;", {}, (0, 1, 4)),
        ("m_1 = 0mm⏎m_2 = 4cm⏎m_3 = 16cm", {"pitch": "4cm"}, (0, 1, 4)),
        ("unit = 'cm'⏎m1 = 0⏎m2 = 4⏎m3 = 16", {"pitch": "40mm"}, (0, 1, 4)),
        ("type,x⏎mic,0⏎mic,1⏎mic,4⏎source,20", {}, (0, 1, 4)),
        ("type,x⏎mic,0⏎mic,1⏎mic,4⏎source,20", {"column": "x"}, (0, 1, 4)),
        ("type,x⏎mic,0⏎,1⏎,4⏎,6⏎source,20⏎,30", {}, B),
        (json.dumps([{"type": t, "pos": [x, 0, 0]} for t, x in SCENE]), {}, (0, 1, 4)),
        (json.dumps({"all": [{"type": t, "at": {"x": x}} for t, x in SCENE]}), {}, (0, 1, 4)),
        ("name,x,y⏎Speaker 1,9,5⏎a,0,0⏎b,1,0⏎c,4,0", {}, (0, 1, 4)),
        ("type,x⏎omni,0⏎cardioid,1⏎omni,4", {}, (0, 1, 4)),
        ("name,x⏎left,0⏎center,1⏎right,4", {}, (0, 1, 4)),
        ("name,x⏎speaker 1,0⏎speaker 2,1⏎speaker 3,4", {}, (0, 1, 4)),
        ("channel,x (mm)⏎4,0⏎3,40⏎2,80⏎1,120", {"pitch": "4cm"}, (3, 2, 1, 0)),
        ("channel,x⏎4,0⏎3,1⏎2,4⏎1,6", {"column": "x"}, B[::-1]),
        ("ID,ADC input,x⏎1,8,0⏎2,2,1⏎3,5,4", {}, (1, 4, 0)),
        ("id,ch,x⏎3,0,0⏎2,1,1⏎1,2,4", {}, (0, 1, 4)),
        ("Mic 2: 1⏎Mic 1: 0⏎Mic 3: 4", {}, (0, 1, 4)),
        ("serial,x⏎3,0⏎1,1⏎2,4", {}, (0, 1, 4)),
        ("ch,3,1,2⏎x,0,1,4", {}, (1, 4, 0)),
        (",ch2,ch1,ch3⏎x,0,1,4", {}, (1, 0, 4)),
        ("x = [0 1 4];⏎channels = [3 1 2];", {}, (1, 4, 0)),
        ('[{"ch": 2, "pos": [0, 0, 0]}, {"ch": 1, "pos": [4, 0, 0]}]', {}, (4, 0)),
        ('{"mic2": 1, "mic1": 0, "mic3": 4}', {}, (0, 1, 4)),
        ('{"x": [0, 40, 16], "unit": ["mm", "mm", "cm"]}', {"pitch": "4cm"}, (0, 1, 4)),
        ("x,elevation (deg)⏎0,5⏎1,0⏎4,9", {}, (0, 1, 4)),
        ("x,height⏎0,1.2⏎1,1.2⏎4,1.2", {}, (0, 1, 4)),
    ],
)
def test_read(data, options, array):
    assert read(data, **options) == array


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("type,x⏎mic,0⏎mic,1⏎thermometer,4", "line 4 has 'thermometer' in column 'type'"),
        ("type,x⏎mic,0⏎source,1⏎source,4", "line 3 has 'source'"),
        ("label,x⏎mic,0⏎mic,1⏎wall,4", "line 4 has 'wall'"),
        ("type,x⏎rx,0⏎rx,1⏎calibration,4", "line 4 has 'calibration'"),
        ("[0 λ 2λ]", "unit or a position"),
        ("status,x⏎ok,0⏎dead,1⏎ok,4", "line 3 has 'dead'"),
        ("x,active⏎0,1⏎1,0⏎4,1", "line 3 has 0 in column 'active'"),
        ('{"x": [0, 1, 4], "mask": [1, 0, 1]}', "item 2 has 0 in 'mask'"),
        ("x,enabled⏎0,TRUE⏎1,TRUE⏎4,FALSE", "line 4 has 'FALSE'"),
        ('{"x": [0, 1, 4, 9], "kind": ["mic", "mic", "mic", "source"]}', "item 4 has 'source'"),
        ('{"x": [0, 4, 1, 2], "role": ["tx", "tx", "rx", "rx"]}', "transmitters and receivers"),
        ("type,mic,mic,mic,source⏎x,0,1,4,9", "'source'"),
        ("x,unit⏎0,cubit⏎1,cubit", "'cubit' in column 'unit'"),
        ("row,x⏎0,0⏎0,1⏎1,4", "planar.*row"),
        ("mic1 = 0⏎mic2 = 1⏎mic2 = 4", "second time"),
        ("mic1 = 0⏎mic2 = 1⏎mic3 = 2*d", "line 3"),
        ("x = [0 1 4 6];⏎y(2) " + "=" * 80 + " end", "line 2"),
    ],
)
def test_refused_by_name(text, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("type,x⏎mic,0⏎mic,1⏎mic,4⏎source,20", "", r"Note: left out .* line 5 \(source\)"),
        ("channel,x⏎3,0⏎2,1⏎1,4", "", "Note: ordered the sensors by column 'channel'"),
        ("channel,x⏎2,0⏎1,1⏎2,4", "", "Warning: .*not in that of column 'channel'"),
        ("type,x⏎M,0⏎M,1⏎S,4", "", "Warning: column 'type' has m, s, yet"),
        ("x,note⏎0,⏎1,dead⏎4,new", "", "Warning: column 'note' has dead, yet"),
        ('{"positions": [0, 1, 4], "disabled": [1]}', "", "Warning: 'disabled' may say.*--fail"),
        ('{"positions": [0, 1, 4], "dead": 1}', "", "Warning: 'dead' may say"),
        ("pos = [0 1 4 6];⏎dead = 0;", "", "Warning: 'dead' may say"),
        ("x: [0, 1, 4, 6]⏎installed: [0, 2]", "", "Warning: 'installed' may say"),
        ("x,note⏎0,⏎1,bad⏎4,new", "", "Warning: column 'note' has bad, yet"),
        ("pos = [0 1 4 6];⏎deadMics = 2;", "", "Warning: 'deadMics' may say"),
        ("x: [0, 1, 4]⏎setup:⏎  exclude: [mic2]", "", "Warning: 'exclude' may say"),
        ("x = [0 1 4 6];⏎active_channels = 1:3;", "", "Warning: 'active_channels' may say"),
        ("x,y⏎0,0⏎1,1⏎4,0", "--column x", "Warning: .*planar.*projected"),
        ("x,active⏎0,1⏎1,0⏎4,1", "--column x", "Warning: .*'active'.*all are taken"),
    ],
)
def test_the_user_is_told(run, text, flags, said):
    assert re.search(said, run("check", text, flags).err)


@pytest.mark.parametrize("flag", ["dead", "faulty", "Muted", "is_spare", "ok?"])
def test_a_column_of_flags_that_differ_is_refused(flag):
    with pytest.raises(rmra.RmraError, match="not all the positions may be sensors"):
        read(f"x,{flag}⏎0,0⏎1,1⏎4,0")


@pytest.mark.parametrize(
    "rest",
    ['"dead": []', '"muted": false', '"enabled": true', '"enabled": 1', '"active": [1, 1, 1]'],
)
def test_a_switch_or_an_empty_list_picks_no_sensor(run, rest):
    assert "Warning" not in run("check", f'{{"x": [0, 1, 4], {rest}}}', "").err


def test_a_data_frame_is_held_to_the_same_rules():
    frame = pd.DataFrame({"type": ["mic", "source", "mic", "mic"], "ch": [3, 0, 2, 1], "x": B})
    assert rmra.export(frame).positions == (6, 4, 0)


ROLES = [["role", "x"], ["tx", 0], ["", 4], ["", 8], ["rx", 0], ["", 1], ["", 2], ["", 3]]


def merge_roles(book):
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("A5:A8")


RADARS = {
    "lists": ("tx_x = [0 4 8];⏎rx_x = [0 1 2 3];", ""),
    "one list named": ("tx_x = [0 4 8];⏎rx_x = [0 1 2 3];", "--variable tx_x"),
    "with y": ("tx_x = [0 4 8];⏎tx_y = [2 2 2];⏎rx_x = [0 1 2 3];⏎rx_y = [0 0 0 0];", ""),
    "with gains": ("txPos = [0 4 8];⏎txGain = [1 2 5];⏎rxPos = [0 1 2 3];", ""),
    "columns": ("tx_x,tx_y,rx_x,rx_y⏎0,1,0,0⏎4,1,1,0⏎8,1,2,0⏎,,3,0", ""),
    "words": ('{"transmitters": [0, 4, 8], "receivers": [0, 1, 2, 3]}', ""),
    "blank roles": ("⏎".join(f"{role},{x}" for role, x in ROLES), ""),
    "merged cells": (workbook(ROLES, merge_roles), ""),
    "labels": (
        "role,x⏎" + "⏎".join(f"{r.title()}{i},{x}" for i, (r, x) in enumerate(ANTENNAS)),
        "",
    ),
    "records": (json.dumps([{"role": role, "pos": [x, 0, 0]} for role, x in ANTENNAS]), ""),
    "rows": ("tx,0,4,8⏎rx,0,1,2,3⏎gain,1,2,3,4", ""),
    "long roles": ("role,x⏎Tx north,0⏎,4⏎,8⏎Rx south,0⏎,1⏎,2⏎,3", ""),
    "a target": ("role,x⏎T,0⏎T,4⏎T,8⏎R,0⏎R,1⏎R,2⏎R,3⏎target,50", ""),
    "numbered": ("tx 0 0 0⏎tx 1 4 0⏎tx 2 8 0⏎rx 0 0 0⏎rx 1 1 0⏎rx 2 2 0⏎rx 3 3 0", "--column 2"),
    "assigned": ("tx1 = 0⏎tx2 = 4⏎tx3 = 8⏎rx1 = 0⏎rx2 = 1⏎rx3 = 2⏎rx4 = 3", ""),
}


@pytest.mark.parametrize(("data", "flags"), RADARS.values(), ids=RADARS)
def test_each_side_of_a_radar_has_its_own_list(run, data, flags):
    found = run("mimo check", data, f"{flags} --json").json
    assert (found["tx"], found["rx"]) == (TX, RX)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tx = [0 4 8];⏎rx = 0:3;⏎tx(2) = [];", "line 3: tx is changed"),
        ("role,x⏎tx,0⏎,4⏎rx,0⏎rx,1", "line 3: an empty cell in column 'role'"),
        ("role,x⏎tx,0⏎tx,4⏎ref,9⏎rx,0⏎rx,1", "line 4: 'ref'"),
        (RADARS["numbered"][0], "^(?!.*--variable).*choose one with --column"),
        ("tx 4 2⏎rx 0 0⏎rx 1 0", "--column"),
    ],
)
def test_a_radar_is_refused_by_name(run, text, cause):
    refused = run("mimo check", text)
    assert refused.status == 2
    assert re.search(cause, refused.err)


@pytest.mark.parametrize(
    ("text", "spacing"),
    [
        (IN_WAVELENGTHS, 1),
        ("x/λ⏎0⏎0.5⏎1⏎1.5⏎2.5⏎3", 0.5),
        ("x (λ/4)⏎0⏎1⏎2⏎3⏎5⏎6", 0.25),
        ("x (0.4 lambda)⏎0⏎1⏎2⏎3⏎5⏎6", 0.4),
        ("x (half wavelengths)⏎0⏎1⏎2⏎3⏎5⏎6", 0.5),
        ("# positions in wavelengths⏎0 1 2 3 5 6", 1),
        ("d = 2; % in wavelengths⏎x = [0:3 5 6];", 0.5),
        ("fs = 2;⏎x = [0:3 5 6]; % in wavelengths", 1),
        ("[0:3 5 6]*lambda", 1),
        ('{"unit": "lambda", "positions": [0, 1, 2, 3, 5, 6]}', 1),
        (hdf5({"x": A}, {"x": {"units": "wavelengths"}}), 1),
    ],
    ids=lambda value: str(value)[:30],
)
def test_wavelengths_give_the_spacing(run, text, spacing):
    expected = rmra.beam(A, spacing=spacing)
    assert run("beam", text, "--json").json == expected.to_dict()
    assert rmra.beam(read(text)) == expected


def test_a_given_spacing_wins_with_a_warning(run):
    found = run("beam", IN_WAVELENGTHS, "--spacing 0.5 --json")
    assert found.json["spacing"] == 0.5
    assert "Warning: --spacing 0.5 is used" in found.err


def test_wavelengths_give_a_radar_its_true_lengths(run):
    text = "role,x (lambda)⏎tx,0⏎tx,2⏎rx,0⏎rx,1"
    found = run("mimo check", text, "--frequency 77GHz --json").json
    assert found["tx_metres"] == pytest.approx([0, 2 * 299_792_458 / 77e9])


def test_a_radar_exports_as_an_array_does(run, cli):
    text = rmra.export(rmra.mimo_check(TX, RX, frequency=1500, medium=6)).text  # Steps of 2 mm.
    written = run("export", text, "--unit mm").out
    assert written.splitlines()[:3] == [
        "role,x_mm,pitch_mm,rmra_format",
        "tx,0.0,2.0,1",
        "tx,8.0,2.0,1",
    ]
    found = run("mimo check", written, "--json").json
    assert (found["tx"], found["rx"], found["pitch"]) == (TX, RX, 0.002)
    assert run("export", "role,x (cm)⏎tx,0⏎tx,2⏎rx,0⏎rx,1", "--unit mm --json").json[
        "positions"
    ] == [0, 20, 0, 10]
    for name in ("csv", "json", "xml", "latex"):
        written = cli("export", *B, "--pitch", "4cm", "--unit", "mm", "--format", name).out
        assert "160.0" in written
        assert read(written, pitch="4cm" if name == "csv" else None) == B


@pytest.mark.parametrize("save", [mat_5, mat_73])
def test_a_sparse_matrix_is_a_matrix(save):
    points = scipy.sparse.csc_matrix([B, [0] * 4, [0] * 4])
    assert read(save({"positions": points})) == read(save({"positions": points.T})) == B


@pytest.mark.parametrize("save", [mat_5, mat_73])
def test_a_cell_matrix_is_a_matrix(save):
    data = save({"c": np.array([[0, 7], [1, 8], [4, 10], [6, 15]], object)})
    with pytest.raises(rmra.RmraError, match="4 rows by 2"):
        read(data)
    assert read(data, column=1) == B


def test_a_hidden_sheet_is_read_only_by_name(caplog):
    def add_sheet(book):
        for cell in ("position", *B):
            (book.worksheets[1:] or [book.create_sheet("new")])[0].append([cell])
        book.worksheets[0].title, book.worksheets[0].sheet_state = "positions", "hidden"
        book.active = 1

    data = workbook([["x"], [0], [2], [9]], add_sheet)
    assert read(data) == B
    assert "hidden" in caplog.text
    assert read(data, variable="positions") == (0, 2, 9)


@pytest.mark.parametrize("far", ["A1048576", "XFD3", "Z300000"])
def test_a_formatted_empty_cell_is_no_cell(far):
    def embolden(book):
        book.active[far].font = Font(bold=True)

    assert read(workbook([["x"], *zip(B)], embolden)) == B


@pytest.mark.parametrize(
    "data",
    [
        hdf5({"raw/a": B, "x": [0, 2, 9], "positions": h5py.SoftLink("/raw/a")}),
        hdf5({"raw/x": B, "x": h5py.SoftLink("raw/x"), "raw/up": h5py.SoftLink("/")}),
        hdf5({"a": B, "b": h5py.SoftLink("/a"), "c": h5py.SoftLink("/c")}),
        hdf5({"positions": B}, userblock_size=1024),
        hdf5({"positions": B}, userblock_size=2**16),
    ],
    ids=["link", "link and target", "links to pass over", "user block", "large user block"],
)
def test_hdf5(data):
    assert read(data) == B


def test_an_axis_and_its_noun_are_one_heading():
    rows = "⏎".join(f"{i} {x:12} 3 {i + 1:2} {7 * x + 10:6} {i + 1:7}" for i, x in enumerate(B))
    assert read(f"  X coordinate y ID Gain % channel⏎{rows}") == B


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("X coordinate y ID  note", "{x:12} 0 {n:2} Mic {n}"),
        ("# X coordinate y ch # Phase (deg)", "{x:12} 3 {n:2} {n} {x}7"),
    ],
)
def test_an_axis_is_not_parted_from_its_noun_to_make_the_columns_fit(header, row):
    rows = "⏎".join(row.format(x=x, n=n) for n, x in enumerate(B, 1))
    with pytest.raises(rmra.RmraError, match="choose one with"):
        read(f"{header}⏎{rows}")


@pytest.mark.parametrize("header", ["x pos", "x y pos"])
def test_an_axis_and_a_noun_may_head_two_columns(run, header):
    rows = "⏎".join("7 " * header.count(" ") + str(x) for x in B)
    assert run("check", f"{header}⏎{rows}", "--column pos --json").json["positions"] == list(B)


def test_long_doubles():
    assert read(hdf5({"x": np.array(B, np.longdouble)})) == B


def test_times_are_no_positions():
    with pytest.raises(rmra.RmraError, match="expected a finite number"):
        rmra.check(np.array(B, "timedelta64[s]"))


def test_a_broken_heap_is_refused_before_hdf5_loops_on_it():
    data = bytearray(hdf5({"x": B}, {"x": {"unit": "mm"}}))
    data[data.index(b"GCOL") + 24] = 40  # The size of the first text.
    with pytest.raises(rmra.RmraError, match="heap"):
        read(bytes(data))


def test_no_link_leads_into_another_file(tmp_path):
    (other := tmp_path / "other.h5").write_bytes(hdf5({"g/x": B}))
    links = {"out": h5py.ExternalLink(str(other), "/g"), "positions": h5py.SoftLink("/out/x")}
    with pytest.raises(rmra.RmraError, match="link to another file"):
        read(hdf5(links | {"a": [0, 2, 9]}))


SOFA = {
    "ListenerPosition": [[0.0, 0, 0]],
    "ReceiverPosition": np.array([[[x], [0], [0]] for x in B], float),
    "SourcePosition": [[azimuth, 0, 1.5] for azimuth in (0, 10, 20, 40)],
    "EmitterPosition": np.zeros((1, 3, 1)),
    "Data.IR": np.random.default_rng(0).normal(size=(4, 4, 16)),
    "M": np.zeros(4),
}
CONFIGURATIONS = {
    "odas": "general:⏎{⏎ mics = (⏎  { mu = (0.0, 0.04, 0.0); },⏎  { mu = (0.0, 0.08, 0.0); });⏎};",
    "odas, one line": "mics = ({ mu = (0.0, 0.04, 0.0); }, { mu = (0.0, 0.08, 0.0); });",
    "ti": "sensorStop⏎adcCfg 2 1⏎antGeometry0 0 -1 -2 -3⏎antGeometry1 0 0 0 0⏎sensorStart",
    "ti, no words": "channelCfg 15 7 0⏎adcCfg 2 1⏎antGeometry0 0 -1 -2 -3⏎frameCfg 0 2 16 0 100",
    "sofa": hdf5(SOFA, {"SourcePosition": {"Units": "degree, degree, metre"}}),
    "two of a kind": json.dumps({"old": {"x": [0, 2, 9]}, "new": {"x": B}}),
}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("odas", "settings"),
        ("odas, one line", "settings"),
        ("ti", "antGeometry0"),
        ("ti, no words", "antGeometry0"),
        ("sofa", "ReceiverPosition"),
        ("two of a kind", "'old.x', 'new.x'"),
    ],
)
def test_a_configuration_gets_a_true_cause_and_no_favourite(run, name, cause):
    refused = run("check", CONFIGURATIONS[name])
    assert refused.status == 2
    assert cause in refused.err
    assert "as with" not in refused.err


def test_a_listed_candidate_can_be_chosen():
    assert read(CONFIGURATIONS["sofa"], variable="ReceiverPosition") == B
    for name in ("ti", "ti, no words"):
        assert read(CONFIGURATIONS[name], variable="antGeometry0") == (0, -1, -2, -3)


@pytest.mark.parametrize(
    "change", ["if (bad) x(2) = []; end", "disp(x(1)); x(2) = [];", "x[order[0]].pop()"]
)
def test_a_change_is_found_behind_other_brackets(change):
    with pytest.raises(rmra.RmraError, match="x is changed after it is set"):
        rmra.read_array(f"x = [0 1 4 6];\n{change}")


def test_a_line_for_each_sensor_is_not_held_to_the_limit_on_lists():
    text = "".join(f"mic{n} = [{n}, 0, 0]\n" for n in range(2100))
    assert rmra.read_array(text) == tuple(range(2100))
