"""The files that a command writes beside its summary. A file's name says what goes into it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import rmra
from rmra._base.atomic import check_writable
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._cli.output import show
from rmra._cli.shared import option

_WRITERS = {
    **dict.fromkeys((".csv", ".json", ".mat", ".tex", ".xml", ".dxf"), "export"),
    **dict.fromkeys((".png", ".svg", ".pdf"), "plot"),
    ".html": "report",
}


@dataclass
class Files:
    """For a command whose result is an array or a radar."""

    output: list[Path] | None = option(
        "Also export it (.csv, .json, .mat, .tex, .xml, .dxf), draw it (.png, .svg, .pdf) or "
        "report on it (.html). Repeatable."
    )

    def __post_init__(self) -> None:
        """A bad name is refused before the work, not after it."""
        for path in self.output or ():
            if path.suffix.lower() not in _WRITERS:
                raise RmraError(f"--output must end in one of {', '.join(_WRITERS)}: {path}")
            check_writable(path)

    def finish(self, result: Any, as_json: bool, status: int = 0) -> NoReturn:
        """The result is printed first, so that a file that cannot be written does not lose it."""
        try:
            show(result, as_json, status)
        finally:
            # A check's `positions` are sorted and have no unit, and its `array` keeps both.
            for path in self.output or ():
                subject = result.array if isinstance(result, rmra.CheckResult) else result
                tell(str(getattr(rmra, _WRITERS[path.suffix.lower()])(subject, path)))
