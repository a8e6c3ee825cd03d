"""Write a random array in a random format, among decoys. The property test and fuzzer use it."""

import io
import json

import h5py
import numpy as np
import openpyxl
import scipy.io
import yaml

POSITION_NAMES = ["x", "X", "position", "Positions", "pos", "x_pos", "X coordinate", "micPos", "z"]
# The reader cannot know that these mean position, so it may refuse. It may not take a decoy.
VAGUE_NAMES = ["offset", "d", "where", "Lage"]
COUNTERS = ["ID", "index", "channel", "Mic #", "No.", "#", "sensor", "ch"]
OTHERS = ["gain", "Phase (deg)", "serial", "weight", "delay", "foo", "diam", "temp", "Gain %"]
LABELS = [
    "Mic #{}",
    "m{}",
    "#{}",
    "Mic {}",
    "left, {}",
    "P-{}",
    'the "{}" one',
    "Mic # {}",
    "no. {}",
]
TITLES = ["Array 2, as built", "Sensors: 6", "Date: 2024-01-05", "My array (rev. 3)", "N = 12"]
COMMENTS = ["# 1 2 3", "% old: 0 1 2", "# id, 7", "# measured on day 3"]


def case(rng):
    """The content of a file, the options that it needs, and the array in it."""
    array = rng.sample(range(rng.choice([0, 0, -20]), 60), rng.randint(4, 9))
    array = sorted(array) if rng.random() < 0.8 else array
    name = rng.choice(POSITION_NAMES * 2 + VAGUE_NAMES)
    values, options = array, {}
    if rng.random() < 0.3:
        unit, step = rng.choice([("mm", 40), ("cm", 4), ("m", 0.04), ("mm", 2.5)])
        values, options = [round(p * step, 6) for p in array], {"pitch": f"{step}{unit}"}
        name += rng.choice([" ({})", "_{}", " [{}]"]).format(unit)
    columns = {name: values}
    count = len(array)
    for heading in rng.sample(COUNTERS, rng.randint(0, 2)):
        columns[heading] = list(range(first := rng.choice([0, 1, 1]), first + count))
    for heading in rng.sample(OTHERS, rng.randint(0, 2)):
        columns[heading] = rng.choice([rng.sample(range(1, 99), count), [1] * count])
    if rng.random() < 0.4:
        columns["y"] = [rng.choice([0, 0, 3])] * count
    if rng.random() < 0.5:
        label = rng.choice(LABELS)
        columns[rng.choice(["Name", "label", "note"])] = [label.format(i + 1) for i in range(count)]
    columns = dict(rng.sample(list(columns.items()), len(columns)))
    content = rng.choice(WRITERS)(rng, columns)
    if isinstance(content, str):
        content = content.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))
        content = content.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return content, options, tuple(array)


def _rows(rng, columns):
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return list(map(list, zip(*rows, strict=True))) if rng.random() < 0.15 else rows


def _decorated(rng, lines):
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines) + 1), rng.choice(COMMENTS))
    titles = rng.sample(TITLES, rng.choice([0, 0, 1, 2]))
    return "\n".join(titles + [""] * rng.randint(0, 1) + lines) + "\n" * rng.randint(0, 2)


def delimited(rng, columns):
    delimiter, quote_all = rng.choice([",", ",", ", ", ";", "\t", " | "]), rng.random() < 0.2
    mark = "," if delimiter == ";" else "."

    def cell(value):
        text = value if isinstance(value, str) else str(value).replace(".", mark)
        is_quoted = quote_all or delimiter.strip(" ") in text or '"' in text
        return '"' + text.replace('"', '""') + '"' if is_quoted else text

    return _decorated(rng, [delimiter.join(map(cell, row)) for row in _rows(rng, columns)])


def aligned(rng, columns):
    rows = [list(map(str, row)) for row in _rows(rng, columns)]
    if rng.random() < 0.4:
        rows = [[str(i - 1) if i else "", *row] for i, row in enumerate(rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad, gap = rng.choice([str.rjust, str.ljust, lambda text, _: text]), rng.choice([" ", "  "])
    lines = [gap.join(map(pad, row, widths)) for row in rows]
    if set(rows[0]) >= set(columns):
        lines[0] = rng.choice(["", "", "# "]) + lines[0]
    return _decorated(rng, lines)


def script(rng, columns):
    form = rng.choice(["{} = [{}];", "{} = np.array([{}])", "{}: {}", "{} =\n\n  {}\n", "{} = {}"])
    joint = rng.choice([" ", ", ", ","])
    numeric = {name: values for name, values in columns.items() if not isinstance(values[0], str)}
    numeric.pop("#", None)
    lines = [form.format(name, joint.join(map(str, values))) for name, values in numeric.items()]
    return _decorated(rng, lines)


def _tree(rng, columns):
    if rng.random() < 0.4:
        tree = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    else:
        inner = rng.sample(list(columns), rng.randint(0, len(columns)))
        tree = {name: values for name, values in columns.items() if name not in inner}
        if inner:
            tree[rng.choice(["geometry", "array", "data"])] = {n: columns[n] for n in inner}
    for _ in range(rng.randint(0, 2)):
        tree = {rng.choice(["mics", "config", "setup"]): tree, "rate": 16000, "name": "bar 2"}
        if rng.random() < 0.3:
            tree["source"] = {"position": [1, 2, 3]}
    return tree


def as_json(rng, columns):
    text = json.dumps(_tree(rng, columns), indent=rng.choice([None, 2]))
    return rng.choice(["{}", "{}", "// 1, 2\n{}", "```json\n{}\n```"]).format(text)


def as_python(rng, columns):
    return repr(_tree(rng, columns))


def as_yaml(rng, columns):
    return yaml.safe_dump(_tree(rng, columns), default_flow_style=rng.choice([None, False]))


def _numeric(columns):
    return {name: np.array(v) for name, v in columns.items() if not isinstance(v[0], str)}


def as_mat(rng, columns):
    variables = _numeric(columns)
    if rng.random() < 0.3:
        scipy.io.savemat(stream := io.BytesIO(), variables, format="4")
    else:
        variables = {"s": variables} if rng.random() < 0.3 else variables
        options = {"do_compression": rng.random() < 0.5, "oned_as": rng.choice(["row", "column"])}
        scipy.io.savemat(stream := io.BytesIO(), variables | {"note": "1 2"[:1]}, **options)
    return stream.getvalue()


def as_mat_73(rng, columns):
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        group = file.create_group("s") if rng.random() < 0.3 else file
        for name, values in _numeric(columns).items():
            if not name.startswith("#"):
                group[name] = values.astype(float)[:, None]
                group[name].attrs["MATLAB_class"] = np.bytes_("double")
        file["when"] = np.array([[3707764736], [2], [1]], dtype=np.uint32)
        file["when"].attrs["MATLAB_class"] = np.bytes_("datetime")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + stream.getvalue()[128:]


def as_numpy(rng, columns):
    stream = io.BytesIO()
    if rng.random() < 0.5:
        np.save(stream, np.rec.fromarrays(list(columns.values()), names=list(columns)))
    else:
        rng.choice([np.savez, np.savez_compressed])(stream, **columns)
    return stream.getvalue()


def as_workbook(rng, columns):
    book, margin = openpyxl.Workbook(), [None] * rng.randint(0, 1)
    for title in rng.sample(TITLES, rng.randint(0, 1)):
        book.active.append([title])
    for row in _rows(rng, columns):
        book.active.append(margin + row)
    book.create_sheet("Notes").append(["nothing here"])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


TEXT_WRITERS = [delimited, delimited, aligned, aligned, script, as_json, as_python, as_yaml]
WRITERS = [*TEXT_WRITERS * 3, as_mat, as_mat_73, as_numpy, as_workbook]
WITH_TEXT = [each for each in WRITERS if each not in (script, as_mat, as_mat_73)]
