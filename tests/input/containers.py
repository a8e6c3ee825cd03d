"""The same data in each container, written as MATLAB, Excel and recorders write it."""

import io
import itertools

import h5py
import numpy as np
import openpyxl
import scipy.io
from oracle import A


def mat_5(variables):
    scipy.io.savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def mat_73(variables):
    """Matrices are transposed, text is 16-bit numbers, and a cell is a reference."""
    names = map(str, itertools.count())

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, item in value.items():
                put(node, key, item)
            node.attrs["MATLAB_class"] = np.bytes_(kind)
            return node
        if hasattr(value, "tocsc"):
            node, value = group.create_group(name), value.tocsc()
            node.update(data=value.data * 1.0, ir=value.indices, jc=value.indptr)
            node.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=value.shape[0])
            return node
        array = np.atleast_2d(value)
        if isinstance(value, str):
            array, kind = np.array([list(map(ord, value))], np.uint16), "char"
        elif array.dtype == object:
            refs = [put(file.require_group("#refs#"), next(names), c).ref for c in array.flat]
            array, kind = np.array(refs, h5py.ref_dtype).reshape(array.shape), "cell"
        elif array.dtype.kind == "c":
            array, kind = np.rec.fromarrays([array.real, array.imag], names="real,imag"), "double"
        elif array.dtype == np.uint16:
            kind = "uint16"
        else:
            array, kind = array.astype(float), "double"
        group[name] = array.T
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name]

    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + stream.getvalue()[128:]


def hdf5(variables, attributes=None, **options):
    with h5py.File(stream := io.BytesIO(), "w", **options) as file:
        for name, value in variables.items():
            file[name] = value
        for name, attrs in (attributes or {}).items():
            file[name].attrs.update(attrs)
    return stream.getvalue()


def workbook(rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def noise_from(angle, positions=A, seconds=0.5, rate=16_000, seed=0):
    """A far source in air, on a grid of 4 cm, with a column for each channel."""
    rng, count = np.random.default_rng(seed), round(seconds * rate)
    leads = np.array(positions) * 0.04 * np.sin(np.radians(angle)) / 343
    turns = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(count, 1 / rate), leads))
    sound = np.fft.irfft(np.fft.rfft(rng.normal(size=count))[:, None] * turns, axis=0)
    return 0.1 * sound + rng.normal(0, 0.003, sound.shape)
