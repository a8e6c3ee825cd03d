"""A MIMO layout as a file, with transmitters and receivers marked."""

import io
import json
from collections.abc import Callable
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._export.coordinates import Unit
from rmra._mimo.check import MimoResult

FORMAT_VERSION = 1


def written(
    layout: MimoResult, format: str, unit: Unit, pitch: float, axis: str
) -> tuple[tuple[float, ...], bytes]:
    """The positions in `unit`, the transmitters' first, and the file's content."""
    if format not in WRITERS:
        raise RmraError(f"a MIMO layout is written as one of {', '.join(WRITERS)}, not {format}")
    if axis != "x":
        raise RmraError(f"a MIMO layout is written along x, so it takes no {arg('axis')}")
    tx, rx = (
        side if unit == "grid" else tuple(float(f"{p * pitch:.15g}") for p in side)
        for side in (layout.tx, layout.rx)
    )
    fields = {"rmra_format": FORMAT_VERSION, "unit": unit, "pitch": pitch, "tx": tx, "rx": rx}
    return tx + rx, WRITERS[format](fields)


def _csv(fields: dict[str, Any]) -> bytes:
    """The pitch and version are columns, since a comment line would trip other programs."""
    suffix = {"grid": None, "wavelengths": "wavelengths", "metres": "m"}[fields["unit"]]
    heading = f"x_{suffix},pitch_{suffix}" if suffix else "position"
    stamp = f"{fields['pitch']!r},{FORMAT_VERSION}" if suffix else FORMAT_VERSION
    rows = (f"{role},{position},{stamp}\n" for role in ("tx", "rx") for position in fields[role])
    return f"role,{heading},rmra_format\n{''.join(rows)}".encode()


def _json(fields: dict[str, Any]) -> bytes:
    return f"{json.dumps(fields)}\n".encode()


def _mat(fields: dict[str, Any]) -> bytes:
    from scipy.io import savemat

    doubles = {role: list(map(float, fields[role])) for role in ("tx", "rx")}
    stream = io.BytesIO()
    savemat(stream, fields | doubles | {"pitch": float(fields["pitch"])})
    return stream.getvalue()


WRITERS: dict[str, Callable[[dict[str, Any]], bytes]] = {"csv": _csv, "json": _json, "mat": _mat}
