"""Fuzz the readers: python tests/input/fuzz.py CPU_SECONDS [SEED].

It is not part of the suite. Each input must give an array or `RmraError` within five seconds of
CPU time. An input that has not been damaged must give its own array or the error. Any other is
saved in the current folder.
"""

import faulthandler
import io
import json
import logging
import random
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
import scipy.sparse
import soundfile
from input import containers, test_planar, test_property, test_whole_input, writers
from input import test_kinds as kinds

import rmra
from rmra._input.places import read_places
from rmra._input.reader import read_layouts
from rmra._input.tables.selection import Selection

SEEDS = [*kinds.LABELLED_LISTS, *kinds.ARITHMETIC, *kinds.PRINTED, *kinds.TABLES, *kinds.TREES]
SEEDS += [text for text, _ in kinds.REFUSED]
SEEDS += ['<a><pos x="0" y="0"/><pos x="1"/></a>', "(1, 6)^2, 1³", str(rmra.design(8))]
FILES = [data for data, _ in (*test_whole_input.RADARS.values(), *test_planar.WAYS.values())]
FILES += test_whole_input.CONFIGURATIONS.values()
SEEDS += [data for data in FILES if isinstance(data, str)]
SEEDS += ["mic1 = 0⏎mic2 = 1⏎unit = 'mm'", "# in wavelengths⏎x = [0 0.5λ 2f]⏎x(2) = []"]
FILES += [containers.mat_73({"x": scipy.sparse.csc_matrix([[0, 1, 4]]), "dead": 2})]
PLACES = ["5,17,40", "48m:52m,98m:102m", "0 4 8 cm", "(3,0) (4:6,1:2)", "(1mm:2mm,0)", "0:2:60"]
PLACES += ["from (mm),to\n1,4\n8,9", "centre,width\n12,4", "# in mm\n1:4\n8:9", "1 0 0 1"]
PLACES += ["x1,y1,x2,y2\n2,3,6,1", "(2,1) (6,1) (6,3) (2,3)", '[{"from": 1, "to": 4}]']
SEEDS += ["x,weight⏎0,1⏎1,0⏎3,.5", "E,N,U⏎0,0,0⏎1,2,0", "lat,lon⏎1,2⏎3,4", "(0:3,0:2) (5,0)"]
SEEDS += [json.dumps(rmra.doa([0, 1, 2, 3], simulate=9, fail=1).to_dict())]
SIGMF = {
    "global": {"core:datatype": "ci16_le", "core:num_channels": 6, "core:sample_rate": 8e3},
    "captures": [{"core:sample_start": 0, "core:frequency": 1e9, "core:global_index": 9}],
    "annotations": [{"core:sample_start": 0, "core:sample_count": 4}],
}
PIECES = [*"019 \n\t,;:.^-+*/e[](){}\"'<>=%#&\\|$x²…λ", "...", "1e999", "9" * 400, "nan", "null"]
PIECES += ["mm", "pos", "tx", "rx", "unit", "range(", "sep=", "# name: a\n# type: ", "```\n", "- "]
PIECES += ["source", "channel", "role", "y", "height", "λ/4", "(1,2)", "del ", ".pop(", "mic2"]
OPTIONS = [{}] * 6 + [{"ies": True}, {"pitch": 0.5}, {"pitch": "2mm"}, {"ies": True, "pitch": "1m"}]
OPTIONS += [
    {"column": 1},
    {"column": 2},
    {"column": "x"},
    {"row": 1},
    {"row": 2},
    {"variable": "x"},
]


def damaged(rng, data):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 8, 40])
        other = kinds.lines(rng.choice(SEEDS)).encode()
        piece = rng.choice(
            [
                b"",
                rng.choice(PIECES).encode(),
                rng.randbytes(end - start),
                data[start:end] * 2,
                other[rng.randrange(len(other)) :][: rng.choice([5, 200])],
            ]
        )
        times = rng.choices([1, 40, 3000, 60_000], [1, 0.05, 0.002, 0.001])[0]
        data = data[:start] + piece * times + data[end:]
    return data


def recordings():
    """A short recording in each container."""
    sound, found = containers.noise_from(25, seconds=0.01), []
    for kind in ("WAV", "WAVEX", "AIFF", "RF64", "W64", "CAF", "FLAC", "AU", "NIST"):
        for subtype in ("PCM_16", "PCM_24"):
            soundfile.write(stream := io.BytesIO(), sound, 16_000, subtype, format=kind)
            found.append(stream.getvalue())
    found.append(containers.hdf5({"time_data": sound}, {"time_data": {"sample_freq": 16e3}}))
    found.append(containers.mat_73({"x": sound[:9] * 1j}))
    return [*found, b"t,I1,Q1,I2,Q2\n0,1,2,3,4\n1,.5,6,7,8\n", b"1+2j,3 - 4i\n(5+6j),7\n"]


def read_recording(data, options):
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        np.asarray(rmra.read_recording([file.name] * options["copies"]))


def read_sigmf(data, options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.sigmf-data").write_bytes(bytes(range(options["size"])))
        (meta := Path(folder, "x.sigmf-meta")).write_bytes(data)
        np.asarray(rmra.read_recording(meta))


def read_sites(data, options):
    read_places(data.decode(errors="replace") if options["typed"] else io.BytesIO(data), "forbid")


def read_radar(data, options):
    others = dict(options)
    pitch, gaps = others.pop("pitch", None), others.pop("ies", False)
    selection = Selection(**others, gaps=gaps, or_radar=True)
    read_layouts(None, io.BytesIO(data), selection, pitch, "dense", 0.002, planar=True)


def read_array(data, options):
    return rmra.read_array(file=io.BytesIO(data), **options)


def next_case(rng, sounds):
    """A reader, its input and options, and the true array if the input is whole."""
    draw = rng.random()
    if draw < 0.12:
        data, end = rng.choice(sounds), rng.choice([60, 130, 10**6])  # Most often in the header.
        data = damaged(rng, data[:end]) + data[end : rng.choice([None, None, 999])]
        return read_recording, data, {"copies": rng.choice([1, 1, 2])}, None
    data, options, array = kinds.lines(rng.choice(SEEDS)).encode(), None, None
    if draw > 0.97:
        meta = damaged(rng, json.dumps(SIGMF).encode())
        return read_sigmf, meta, {"size": rng.choice([240, 240, 0, 7])}, None
    if draw > 0.85:
        text = damaged(rng, rng.choice([data, rng.choice(PLACES).encode()]))
        return read_sites, text, {"typed": rng.random() < 0.7}, None
    if draw < 0.3:
        data, options, array = writers.case(rng)
    elif draw < 0.4:
        data = test_property.with_a_part_that_matters(rng)[0]
    elif draw < 0.55:
        data = test_planar.content(rng.choice(FILES))
    if array is not None and rng.random() < 0.3:
        return read_array, data, options, array
    return rng.choice([read_array, read_radar]), damaged(rng, data), rng.choice(OPTIONS), None


def hang(*_):
    raise KeyboardInterrupt("no answer in five seconds")


def main(seconds, seed=0):
    logging.disable()
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, hang)
    rng, counts, faults = random.Random(seed), Counter(), set()
    sounds, end = recordings(), time.process_time() + seconds
    while time.process_time() < end:
        read, data, options, array = next_case(rng, sounds)
        signal.setitimer(signal.ITIMER_VIRTUAL, 5)
        faulthandler.dump_traceback_later(120, exit=True)  # A library's own loop takes no signal.
        try:
            found = read(data, options)
            assert array in (None, found), f"{found} is not {array}"
            counts["read"] += 1
        except rmra.RmraError:
            counts["refused"] += 1
        except BaseException as error:
            if type(error) is KeyboardInterrupt and not error.args:
                break
            counts["faults"] += 1
            frame = traceback.extract_tb(error.__traceback__)[
                -1 - bool(error.args and type(error) is KeyboardInterrupt)
            ]
            if (key := (frame.filename, frame.lineno)) not in faults or array:
                faults.add(key)
                Path(name := f"fault-{seed}-{counts['faults']}").write_bytes(data)
                print(name, read.__name__, options, *key, repr(error)[:100], flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(dict(counts), f"in {time.process_time():.0f} s of CPU time")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
