"""The catalogue file. docs/formats.md describes it."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rmra._base.atomic import PathLike, atomic_file
from rmra._base.errors import RmraError, whole_number
from rmra._catalog.entry import Entry, parse_entry

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("catalog.json")
_MAX_BYTES = 32 * 2**20


@contextmanager
def document(path: PathLike, kind: str, version: int) -> Iterator[dict[str, Any]]:
    """One of our own JSON files. Anything amiss in it, as it is used, becomes a clear error."""
    name = os.fspath(path)
    try:
        if Path(path).stat().st_size > _MAX_BYTES:
            raise RmraError(f"it is larger than the limit of {_MAX_BYTES // 2**20} MB")
        fields = json.loads(Path(path).read_bytes())
        if whole_number(fields["format_version"], "its format_version", 1) > version:
            raise RmraError(f"it has format {fields['format_version']}, which needs a newer rmra")
        yield fields
    except OSError as error:
        raise RmraError(f"cannot read {name}: {error.strerror}") from None
    except RmraError as error:
        raise RmraError(f"{name}: {error}") from None
    except KeyError as error:
        raise RmraError(f"{name} is not {kind}: it lacks the key {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise RmraError(f"{name} is not {kind}: {error}") from None


def load(path: PathLike = SHIPPED) -> dict[int, Entry]:
    with document(path, "a catalogue", FORMAT_VERSION) as fields:
        entries = {entry.sensors: entry for entry in map(parse_entry, fields["entries"])}
        if len(entries) < len(fields["entries"]):
            raise RmraError("it lists a size twice")
        return entries


def save(path: PathLike, entries: dict[int, Entry]) -> None:
    """One entry per line, so that a change shows as one line."""
    lines = ",\n".join(json.dumps(asdict(entries[size])) for size in sorted(entries))
    with atomic_file(path) as file:
        file.write(f'{{"format_version": {FORMAT_VERSION}, "entries": [\n{lines}\n]}}\n'.encode())
