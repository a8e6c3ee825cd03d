"""Fuzz the reader: python tests/input/fuzz.py SECONDS [SEED]. It is not part of the suite.

Each input must give an array or `RmraError` within five seconds of CPU time. An input that has
not been damaged must give its own array or the error. Any other is saved in the current folder.
"""

import io
import logging
import random
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from input import test_kinds as kinds
from input import writers

import rmra

SEEDS = [*kinds.LABELLED_LISTS, *kinds.ARITHMETIC, *kinds.PRINTED, *kinds.TABLES, *kinds.TREES]
SEEDS += [text for text, _ in kinds.REFUSED]
SEEDS += ['<a><pos x="0" y="0"/><pos x="1"/></a>', "(1, 6)^2, 1³", str(rmra.design(8))]
PIECES = [*"019 \n\t,;:.^-+*/e[](){}\"'<>=%#&\\|$x²…λ", "...", "1e999", "9" * 400, "nan", "null"]
PIECES += ["mm", "pos", "tx", "rx", "unit", "range(", "sep=", "# name: a\n# type: ", "```\n", "- "]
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
        times = rng.choice([40, 3000, 60_000]) if rng.random() < 0.003 else 1
        data = data[:start] + piece * times + data[end:]
    return data


def hang(*_):
    raise KeyboardInterrupt("no answer in five seconds")


def main(seconds, seed=0):
    logging.disable()
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, hang)
    rng, counts, faults = random.Random(seed), Counter(), set()
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        data, options, array = kinds.lines(rng.choice(SEEDS)).encode(), None, None
        if rng.random() < 0.3:
            data, options, array = writers.case(rng)
        if array is None or rng.random() < 0.7:
            data, options, array = damaged(rng, data), rng.choice(OPTIONS), None
        signal.setitimer(signal.ITIMER_VIRTUAL, 5)
        try:
            found = rmra.read_array(file=io.BytesIO(data), **options)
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
                print(name, options, *key, repr(error)[:100], flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(dict(counts), f"in {time.process_time():.0f} s of CPU time")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
