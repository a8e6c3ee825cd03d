"""The state of an array's channels, and the order in which to repair them, for a report."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.summary import Block, Text, listing
from rmra._doa.result import DoaResult
from rmra._judge.repairs import Repair, merit, repair_blocks, repairs
from rmra._model.array import Array, failed_channels, on_a_grid, sensor_names
from rmra._model.naming import Failed
from rmra._views import sensor_map
from rmra._views.page import image


@dataclass(frozen=True)
class Health:
    """`verdicts` has a word for each channel, from 0, that is not in order."""

    array: Array
    heard: DoaResult | None
    verdicts: dict[int, str]

    @classmethod
    def of(cls, array: Array, fail: Failed, heard: DoaResult | None) -> "Health":
        """From the failures that the user names, and those that a recording shows."""
        if heard and not _is_of(heard, array):
            raise RmraError("the result of doa is of other sensors, or has them in another order")
        rows = heard.health if heard else ()
        verdicts = {row.channel - 1: row.verdict for row in rows if row.verdict != "ok"}
        for channel in failed_channels(array, fail):
            if verdicts.get(channel) in (None, "suspect", "left out"):
                verdicts[channel] = "failed"
        return cls(array, heard, dict(sorted(verdicts.items())))

    @property
    def dead(self) -> tuple[int, ...]:
        """A channel with any fault counts as out of use, but one that is only suspect does not."""
        return tuple(channel for channel, word in self.verdicts.items() if word != "suspect")

    def repairs(self) -> tuple[Repair, ...]:
        """As `check` ranks them, and so by lags wherever it can snap the sensors to a grid."""
        names, judged = sensor_names(self.array), self.array
        if self.dead:
            with suppress(RmraError):
                judged = on_a_grid(self.array)
        faults = self.heard.faults if self.heard else ()
        swapped = [names.index(fault.position) for fault in faults if fault.kind == "swapped"]
        swaps = zip(swapped[::2], swapped[1::2], strict=False)
        name_of = dict(zip(sensor_names(judged), names, strict=True))
        return tuple(
            replace(each, sensors=tuple(sorted(name_of[sensor] for sensor in each.sensors)))
            for each in repairs(judged, self.dead, swaps=swaps)
        )

    def html(self, ranked: tuple[Repair, ...]) -> str:
        """A section of the page: the verdict, the picture, the repairs and the channels."""
        names = sensor_names(self.array)
        faulty = [f"{listing([names[c]])} ({word})" for c, word in self.verdicts.items()]
        verdict = f"Sensors that need attention: {listing(faulty, 12, ', ')}."
        if ranked[1:] and merit(ranked[0]) != merit(ranked[1]):
            verdict += f" Repair {listing(ranked[0].sensors, 8, ', ')} first."
        doubts = [Text(f"Warning: {each}") for each in self.heard.warnings] if self.heard else []
        if not faulty:
            verdict = "No fault was found" + (", but see the warnings below." if doubts else ".")
        standing = "bad" if faulty or doubts else "good"
        parts = [
            "<h2>Health</h2>",
            f'<div class="verdict {standing}">{Text(verdict).html()}</div>',
            image(sensor_map.panel(self.array, self.verdicts), "The sensors"),
            _block("repairs", repair_blocks(ranked)),
        ]
        if self.heard:
            sources = Text(f"In the recording: {self.heard._headline()}")
            parts.append(_block("channels", [sources, *doubts, *self.heard._health(len(names))]))
        return f'<section id="health">{"".join(parts)}</section>'


def _is_of(heard: DoaResult, array: Array) -> bool:
    """Off a grid the names are only channels, so the places must agree too."""
    if len(heard.array) != len(array) or heard.positions != sensor_names(array):
        return False
    return bool(array.positions) or np.allclose(heard.metres or np.nan, np.array(array.metres))


def _block(name: str, blocks: Iterable[Block]) -> str:
    return f'<div id="{name}">{"".join(block.html() for block in blocks)}</div>'
