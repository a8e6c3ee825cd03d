"""One function for each format that `export` writes.

Each takes what the JSON holds: `rmra_format`, `unit`, any `pitch`, and then either `positions` and
`coordinates` with any `groups`, or a radar's `tx` and `rx`.
"""

import io
import json
import re
import shlex
from collections.abc import Callable
from html import escape
from typing import Any, TypeAlias

import numpy as np

LINE_VERSION, PLANAR_VERSION = 1, 2  # Version 2 has pairs, which a reader of version 1 refuses.
GROUPED_VERSION = 3  # A line or a plane, with a label for each sensor.
OFF_GRID_VERSION = (
    5  # An x, a y and a z for each sensor, and no pitch. Version 4 is a radar's board.
)
Fields: TypeAlias = dict[str, Any]


def _stamp(fields: Fields) -> str:
    """From which the reader learns the unit and the pitch."""
    pitch = f", pitch {fields['pitch']!r}" if "pitch" in fields else ""
    return f"rmra format {fields['rmra_format']}, unit {fields['unit']}{pitch}"


def _csv(fields: Fields) -> bytes:
    """A radar's pitch and version are columns, since a comment line would trip other programs."""
    suffix = {"grid": None, "metres": "m"}.get(fields["unit"], fields["unit"])
    axes = "xyz"[: np.size((fields.get("positions") or fields["tx"])[0])]
    if suffix:
        heading = ",".join(f"{axis}_{suffix}" for axis in axes)
    else:
        heading = "x,y" if axes[1:] else "position"
    if "positions" in fields:
        lines = [heading, *map(_cells, fields["positions"])]
        if "groups" in fields:
            labels = ["group", *map(text_cell, fields["groups"])]
            lines = [f"{line},{label}" for line, label in zip(lines, labels, strict=True)]
        return "".join(f"{line}\n" for line in lines).encode()
    heading += f",pitch_{suffix}" if suffix else ""
    stamp = f"{fields['pitch']!r},{fields['rmra_format']}" if suffix else fields["rmra_format"]
    rows = (f"{role},{_cells(at)},{stamp}\n" for role in ("tx", "rx") for at in fields[role])
    return f"role,{heading},rmra_format\n{''.join(rows)}".encode()


def _cells(position: Any) -> str:
    return ",".join(map(str, position)) if isinstance(position, tuple) else str(position)


def text_cell(label: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it as a formula, a date or another number."""
    is_safe = label[0].isalpha() or re.fullmatch(r"0|[1-9][0-9]{0,8}", label)
    text = label if is_safe else f"'{label}"
    return text if re.fullmatch(r"[\w.-]+", text) else '"' + text.replace('"', '""') + '"'


def _json(fields: Fields) -> bytes:
    return f"{json.dumps(fields)}\n".encode()


def _mat(fields: Fields) -> bytes:
    from scipy.io import savemat

    # Doubles, since MATLAB's integer types round every product and quotient.
    lists = {key: np.array(fields[key], float) for key in {"positions", "tx", "rx"} & {*fields}}
    if "groups" in fields:  # A cell array, since a matrix of characters would pad them.
        lists["groups"] = np.array(fields["groups"], object)
    if "pitch" in fields:
        lists["pitch"] = np.array(fields["pitch"], float)
    savemat(stream := io.BytesIO(), fields | lists)
    return stream.getvalue()


def _latex(fields: Fields) -> bytes:
    values = ",\\ ".join(map(str, fields["positions"]))
    wiring = f"% rmra groups: {shlex.join(fields['groups'])}\n" if "groups" in fields else ""
    return f"% {_stamp(fields)}\n{wiring}$\\{{{values}\\}}$\n".encode()


def _xml(fields: Fields) -> bytes:
    lines = ['<?xml version="1.0" encoding="utf-8"?>', f"<!-- {_stamp(fields)} -->"]
    lines.append(f'<MicArray name="rmra_{len(fields["positions"])}">')
    for number, (x, y, z) in enumerate(zip(*fields["coordinates"], strict=True), 1):
        group = f' group="{escape(fields["groups"][number - 1])}"' if "groups" in fields else ""
        lines.append(f'  <pos Name="Point {number}" x="{x}" y="{y}" z="{z}"{group}/>')
    return "\n".join([*lines, "</MicArray>\n"]).encode()


WRITERS: dict[str, Callable[[Fields], bytes]]
WRITERS = {"csv": _csv, "json": _json, "mat": _mat, "latex": _latex, "xml": _xml}
