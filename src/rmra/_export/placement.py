"""A radar as it is built: each antenna's name and outline, as a table and as a DXF drawing."""

import io
from typing import Any, NamedTuple

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._core.pattern import Floats
from rmra._export.writers import text_cell
from rmra._model.array import steps
from rmra._model.radar import Radar, all_labels, all_names

VERSION = 4
_LAYER_COLOURS = {"BOARD": 8, "KEEPOUT": 2, "TX": 1, "RX": 5, "NAMES": 7, "GROUPS": 3}


class Placement(NamedTuple):
    """The transmitters and then the receivers. A box has the two ends of x, and those of y."""

    names: list[str]
    groups: list[str]
    centres: Floats
    size: Floats
    board: Floats  # One box that holds any antenna whose centre is on the board, or none.
    keep_outs: Floats

    @property
    def outlines(self) -> Floats:
        return self.centres[:, :, None] + np.outer(self.size, (-0.5, 0.5))


def placement(radar: Radar, quietly: bool = False) -> Placement:
    """In grid steps. Moving a whole side changes no figure, so sides that overlap are parted."""
    board = radar._board
    if not (board.antenna_size or quietly):
        tell(
            f"an antenna is taken as one grid step square; give its size with {arg('antenna_size')}"
        )
    size = np.array(board.antenna_size or (1.0, 1.0))
    tx, rx = (np.pad(steps(side), ((0, 0), (0, 1)))[:, :2] for side in (radar.tx, radar.rx))
    if board.rows:
        tx[:, 1], rx[:, 1] = board.rows
    if (abs(tx[:, None] - rx) < size).all(axis=-1).any():
        shift = int(rx[:, 1].max() - tx[:, 1].min() + np.ceil(size[1]))
        tx[:, 1] += shift
        if not quietly:
            tell(
                f"the transmitters are moved to y + {shift}, in grid steps, clear of the receivers"
            )
    centres = np.vstack([tx, rx]).astype(float)
    names = all_names(radar)
    for first, second in np.argwhere(np.triu((abs(centres[:, None] - centres) < size).all(-1), 1)):
        raise RmraError(f"{names[first]} and {names[second]} overlap; reduce {arg('antenna_size')}")
    is_grouped = radar.tx.groups or radar.rx.groups
    groups = [str(label) if is_grouped else "" for label in all_labels(radar)]
    area = np.array([np.c_[-size / 2, board.board + size / 2]] if board.board else [])
    return Placement(names, groups, centres, size, area, np.reshape(board.forbid, (-1, 2, 2)))


def in_millimetres(placed: Placement, pitch: float) -> Placement:
    """To the micrometre. Half a size is rounded down, so touching outlines do not overlap."""
    if pitch < 0.05:
        raise RmraError(f"a grid step of {pitch:g} mm is too small for places in whole micrometres")
    centres, board, keep_outs = (
        np.floor(each * pitch * 1000 + 0.5) / 1000
        for each in (placed.centres, placed.board, placed.keep_outs)
    )
    size = np.floor(placed.size * pitch * 500 + 1e-4) / 500
    return placed._replace(centres=centres, size=size, board=board, keep_outs=keep_outs)


def table(placed: Placement, pitch: float) -> bytes:
    """`pitch` is in millimetres, as the places are."""
    wiring = ",group" if any(placed.groups) else ""
    lines = [f"name,role,x_mm,y_mm,width_mm,height_mm{wiring},pitch_mm,rmra_format"]
    for name, group, centre in zip(placed.names, placed.groups, placed.centres, strict=True):
        lengths = ",".join(f"{length:.3f}" for length in (*centre, *placed.size))
        label = f",{text_cell(group)}" if wiring else ""
        lines.append(f"{name},{name[:2].lower()},{lengths}{label},{pitch},{VERSION}")
    return "".join(f"{line}\n" for line in lines).encode()


def dxf(placed: Placement, pitch: float) -> bytes:
    """Closed outlines and labels in millimetres, with a layer for each kind."""
    from ezdxf import zoom
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new
    from ezdxf.units import MM

    drawing = new("R2010", units=MM)
    drawing.header.custom_vars.append("rmra_format", str(VERSION))
    drawing.header.custom_vars.append("pitch_mm", str(pitch))
    space = drawing.modelspace()
    for layer, colour in _LAYER_COLOURS.items():
        drawing.layers.add(layer, color=colour)
    boxes: list[Any] = [
        (name[:2], box) for name, box in zip(placed.names, placed.outlines, strict=True)
    ]
    boxes += [("BOARD", box) for box in placed.board] + [("KEEPOUT", b) for b in placed.keep_outs]
    for layer, box in boxes:
        (left, right), (bottom, top) = box.round(3).tolist()
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    for name, group, (x, y) in zip(
        placed.names, placed.groups, placed.centres.tolist(), strict=True
    ):
        for layer, text, drop in (("NAMES", name, 0), ("GROUPS", group, 0.3 * min(placed.size))):
            if text:
                height = round(min(placed.size) / max(len(text) + 1, 5), 4)
                # In a drawing's text, these three begin codes for symbols.
                plain = text.replace("%", "%%%").replace("^", "^ ").replace("\\", "\\U+005C")
                label = space.add_text(plain, height=height, dxfattribs={"layer": layer})
                label.set_placement((x, y - drop), align=TextEntityAlignment.MIDDLE_CENTER)
    zoom.extents(space)
    drawing.write(stream := io.StringIO())
    return stream.getvalue().encode()


BOARD_WRITERS = {"placement": table, "dxf": dxf}
