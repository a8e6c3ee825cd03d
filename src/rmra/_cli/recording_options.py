"""How `doa` and `report` take a recording."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rmra
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.array_options import numbers
from rmra._cli.shared import option
from rmra._cli.wave_options import Incoming


@dataclass
class Recorded:
    data: list[Path] | None = option(
        "Snapshots or sound, a channel per sensor: .npy, .npz, .mat, CSV or WAV. "
        "Repeat it for a file per channel."
    )
    data_variable: str | None = option("Its variable in a .mat or .npz file.")
    recorded_at: list[str] | None = option(
        "Each channel's grid position, or none, if not the array's own.", "POSITIONS"
    )
    sources: str | None = option("How many sources to find, or auto.", "K")
    sample_rate: str | None = option("The data is sound, sampled at this rate.", "RATE")

    def read(self, file: Path | list[Path] | None) -> Any:
        return rmra.read_recording(file, data_variable=self.data_variable) if file else None

    def keywords(self, hardware: Any, wave: Incoming) -> dict[str, Any]:
        """Those that were given. A frequency that only the recording states is put into `wave`."""
        data = self.read(self.data)
        has_size = getattr(hardware, "virtual", hardware).metres is not None
        if self.data and has_size and wave.frequency is None and wave.spacing is None:
            wave.frequency = _stated_frequency(self.data, self.data_variable, data)
        found = {"data": data, "sample_rate": self.sample_rate}
        if self.recorded_at:
            found["recorded_at"] = numbers(self.recorded_at, "--recorded-at", True, pairs=True)
        if self.sources is not None:
            found["sources"] = _count(self.sources)
        return found


def _stated_frequency(files: list[Path], take: str | None, recording: Any) -> str | None:
    """The carrier that SigMF files state for their complex samples."""
    from rmra._input.recordings.sigmf import stated_frequency

    is_complex = hasattr(recording, "dtype") and recording.dtype.kind == "c"
    hertz = stated_frequency(list(map(str, files)), take) if is_complex else None
    if hertz is None:
        return None
    tell(f"took the frequency to be {hertz:,.10g} Hz, the recording's core:frequency")
    return str(hertz)


def _count(text: str) -> Any:
    if text.strip().lower() == "auto":
        return "auto"
    try:
        return int(text)
    except ValueError:
        raise RmraError(f"--sources takes a whole number or auto, not {text!r}") from None


def failures(texts: list[str] | None) -> list[str]:
    """The library reads the texts, but takes "auto" only as an item of its own."""
    rest = [re.sub(r"(?i)\bauto\b,?", "", text) for text in texts or ()]
    named = [text.strip(" ,") for text in rest if text.strip(" ,")]
    return named if rest == (texts or []) else [*named, "auto"]
