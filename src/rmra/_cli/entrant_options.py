"""How `compare` and `study` take a size, arrays of the user's own, and families."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rmra._base.errors import RmraError
from rmra._cli.array_options import Reading, Source
from rmra._cli.shared import argument, option


@dataclass
class Entrants:
    typed: list[str] | None = argument(
        "The size of the families, by default that of your first array; and your own "
        "arrays, each in quotes. - reads standard input.",
        "[N] [ARRAY]...",
        default=None,
    )
    family: list[str] | None = option(
        "The families to set beside yours, such as catalog,mra,super-nested,misc.", "NAMES"
    )
    file: list[Path] | None = option("Read an array of yours from this. Repeatable.")
    name: list[str] | None = option("A name for each of your arrays, in order. Repeatable.")

    def keywords(self, reading: Reading, pitch: str | None, for_study: bool) -> dict[str, Any]:
        """`sensors`, `arrays` and `family`, as the library takes them."""
        sensors, texts = _size_and_arrays(self.typed or [], reading.ies)
        # A study has standard input last, and does not name its arrays after their files.
        has_input = for_study and "-" in texts
        sources = reading.sources([t for t in texts if not (has_input and t == "-")], self.file)
        if has_input or (sensors is None and not sources):
            sources.append(Source(**vars(reading), typed=["-"] if has_input else None))
        found = [source.array(pitch, or_steps=for_study, planar=for_study) for source in sources]
        if self.name and not len(set(self.name)) == len(self.name) == len(found):
            raise RmraError(f"give one distinct --name for each of your {len(found)} arrays")
        names = self.name or [s.file.stem for s in sources if s.file and not for_study]
        arrays = dict(zip(names, found, strict=True)) if len(set(names)) == len(found) else found
        return {"sensors": sensors, "arrays": arrays, "family": self.family or None}


def _size_and_arrays(words: list[str], are_gaps: bool) -> tuple[int | None, list[str]]:
    """One bare number is the size. Several are one array, typed without quotes."""
    bare = [word for word in words if re.fullmatch(r"[\s\[({]*[-+−]?[\d.]+[a-z]*[\s\])},;]*", word)]
    if len(bare) == 1 and re.fullmatch(r"\s*[-+]?\d{1,9}\s*", bare[0]):
        return int(bare[0]), [word for word in words if word != bare[0]]
    if len(bare) < 2:
        return None, words
    if words[0].isdecimal() and len(words[0]) < 10:
        # It may be a size before the array, and it cannot be both.
        falls = words[1].strip().lstrip("-").isdecimal() and int(words[1][:9]) < int(words[0])
        if int(words[0]) == len(words) if are_gaps else falls:
            raise RmraError(
                f"{words[0]} may be the size or part of the array; put the array in quotes"
            )
    return None, [" ".join(words)]
