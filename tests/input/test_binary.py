import io
import struct
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from oracle import A

import rmra


def saved(save, *args, **options):
    save(stream := io.BytesIO(), *args, **options)
    return stream.getvalue()


def mat(variables, **options):
    return saved(scipy.io.savemat, variables, **options)


def mat_object(name):
    """The variable that MATLAB writes for a string, a date or a table."""

    def part(kind, content):
        return struct.pack("<2I", kind, len(content)) + content + bytes(-len(content) % 8)

    texts = b"".join(part(1, text) for text in (name, b"MCOS", b"table"))
    return part(14, part(6, struct.pack("<2I", 17, 0)) + texts + mat({"m": 1})[128:])


def mat_73(fill):
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + stream.getvalue()[128:]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def archive(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return stream.getvalue()


def linked(file):
    file["x"] = h5py.ExternalLink("other.h5", "/x")
    file.create_dataset("pos", (6,), "u1", external=[("other.bin", 0, 6)])


TABLE = [["id", "x"], *enumerate(A)]
GOOD = {
    "version 4": (mat({"a": A, "n": 6}, format="4"), {}),
    "version 7.3": (mat_73(lambda f: f.update({"p": np.outer(A, [1, 0, 0])})), {"row": 1}),
    "beside an object": (mat({"a": A}) + mat_object(b"when"), {}),
    "beside a huge matrix": (mat({"x": A, "d": np.zeros(3 * 10**6)}, do_compression=True), {}),
    "struct": (mat({"s": {"ids": range(6), "geometry": {"x": A}}}), {}),
    "struct array": (mat({"m": np.rec.fromarrays([range(6), A], names="id,x")}), {}),
    "npz": (saved(np.savez, ids=range(6), positions=A, junk=np.array([None])), {}),
    "npz by name": (saved(np.savez, a=range(6), b=A), {"variable": "b"}),
    "workbook": (workbook(notes=[["none"]], array=[["Title"], [], *TABLE]), {}),
    "sheet by name": (workbook(old=TABLE[:4], new=TABLE), {"variable": "new"}),
}
BAD = {
    "two sheets": (workbook(old=TABLE[:4], new=TABLE), "'old'.*'new'.*variable="),
    "unsaved formula": (workbook(a=[["x"], [0], ["=A2+1"], [4]]), "row 3: a formula"),
    "object for positions": (mat({"ids": A}) + mat_object(b"pos"), "MATLAB object"),
    "another file": (mat_73(linked), "another file"),
    "false type": (mat({"a": np.ones(3)})[:-32] + b"\x63" + bytes([0, 0, 0, 24]) + bytes(27), "99"),
    "false character": (saved(np.save, np.array(["0", "1"]))[:-1] + b"\x7f", "damaged"),
    "other archive": (archive(a="0 1"), "unpack it"),
    "swollen workbook": (archive(**{"xl/workbook.xml": " " * 10**7}), "limit of 8 MB"),
    "swollen npz": (saved(np.savez_compressed, x=np.zeros(2 * 10**6, "u1")), "limit"),
}


@pytest.mark.parametrize("name", GOOD)
def test_reads(name):
    content, options = GOOD[name]
    assert rmra.read_array(file=io.BytesIO(content), **options) == A


@pytest.mark.parametrize("name", BAD)
def test_refuses(name):
    content, cause = BAD[name]
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.read_array(file=io.BytesIO(content))


def test_complex_data_keep_their_orientation(tmp_path):
    data = np.arange(6).reshape(2, 3) * (1 + 2j)
    parts = np.rec.fromarrays([data.real.T, data.imag.T], names="real,imag")
    files = [mat({"d": data, "fs": 1}, format=version) for version in "45"]
    for content in (*files, saved(np.savez, d=data), mat_73(lambda f: f.update(d=parts))):
        (file := tmp_path / "data").write_bytes(content)
        np.testing.assert_array_equal(rmra.read_recording(file), data)
