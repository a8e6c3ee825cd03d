"""One function for each format that `export` writes.

Each takes what the JSON holds: `rmra_format`, `unit` and `pitch`, and then either `positions` and
`coordinates`, or a radar's `tx` and `rx`.
"""

import io
import json
from collections.abc import Callable
from typing import Any, TypeAlias

FORMAT_VERSION = 1
Fields: TypeAlias = dict[str, Any]

_STAMP = "rmra format {rmra_format}, unit {unit}, pitch {pitch!r}"  # The reader learns the pitch.


def _csv(fields: Fields) -> bytes:
    """A radar's pitch and version are columns, since a comment line would trip other programs."""
    suffix = {"grid": None, "metres": "m"}.get(fields["unit"], fields["unit"])
    heading = f"x_{suffix}" if suffix else "position"
    if "positions" in fields:
        return "".join(f"{cell}\n" for cell in (heading, *fields["positions"])).encode()
    heading += f",pitch_{suffix}" if suffix else ""
    stamp = f"{fields['pitch']!r},{FORMAT_VERSION}" if suffix else FORMAT_VERSION
    rows = (f"{role},{position},{stamp}\n" for role in ("tx", "rx") for position in fields[role])
    return f"role,{heading},rmra_format\n{''.join(rows)}".encode()


def _json(fields: Fields) -> bytes:
    return f"{json.dumps(fields)}\n".encode()


def _mat(fields: Fields) -> bytes:
    from scipy.io import savemat

    # Doubles, since MATLAB's integer types round every product and quotient.
    lists = {key: list(map(float, fields[key])) for key in {"positions", "tx", "rx"} & {*fields}}
    savemat(stream := io.BytesIO(), fields | lists | {"pitch": float(fields["pitch"])})
    return stream.getvalue()


def _latex(fields: Fields) -> bytes:
    values = ",\\ ".join(map(str, fields["positions"]))
    return f"% {_STAMP.format(**fields)}\n$\\{{{values}\\}}$\n".encode()


def _xml(fields: Fields) -> bytes:
    lines = ['<?xml version="1.0" encoding="utf-8"?>', f"<!-- {_STAMP.format(**fields)} -->"]
    lines.append(f'<MicArray name="rmra_{len(fields["positions"])}">')
    for number, (x, y, z) in enumerate(zip(*fields["coordinates"], strict=True), 1):
        lines.append(f'  <pos Name="Point {number}" x="{x}" y="{y}" z="{z}"/>')
    return "\n".join([*lines, "</MicArray>\n"]).encode()


WRITERS: dict[str, Callable[[Fields], bytes]]
WRITERS = {"csv": _csv, "json": _json, "mat": _mat, "latex": _latex, "xml": _xml}
