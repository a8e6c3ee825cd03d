"""What programs print: this package's summaries, Octave's text files, and consoles."""

import re
import shlex
from dataclasses import replace
from decimal import Decimal
from itertools import islice

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import either
from rmra._input.notation.numbers import NUMBER
from rmra._input.notation.quantities import metres
from rmra._input.tables.candidate import Scale, read_cell
from rmra._input.tables.table import DataTable
from rmra._input.text.lines import Line

_OUT = re.compile(r"^Out ?\[\d+\]:")
_OUTPUT = re.compile(r"\s*(\w+ =|[\w.]*[(\[]|Out|\s\w|\d)")
_PROMPT = re.compile(r"^\s*(?:>>>?|octave:\d+>|In \[\d+\]:|julia>)(?: |$)")
_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
_FACTOR = re.compile(rf"\s*(?:({NUMBER}) \*|Common scale factor is\s+({NUMBER}))\s*")
_SIZE = re.compile(r"\s*\d+[*x]\d+ (?:\w+ (?:row vector|column vector|matrix)|table)\s*")
_SERIES = re.compile(r"(?:Name: (.*?), )?(?:Length: (\d{1,9}), )?dtype: \w+\s*")
_FRAME = re.compile(r"\[(\d{1,9}) rows x \d+ columns\]\s*")
_LISTS = {"positions": "positions", "transmitters": "tx", "receivers": "rx"}
_SUMMARY_ROW = re.compile(rf"(?m)^({'|'.join(_LISTS)})  +(\(?-?\d.*)")
_SUMMARY_FACTS = {"IES", "grating lobes", "virtual array"}
_SHORTENED = "it is a printout that was cut short; "


def summary_tables(text: str) -> list[DataTable] | None:
    """The rows of positions in a summary that this package printed, with its `pitch`."""
    if re.match(r"N +aperture +status +upper bound", text):
        raise RmraError("it is a catalogue's table; take one array with rmra design N")
    rows = list(islice(_SUMMARY_ROW.finditer(text), 3))
    facts = dict(re.findall(r"(?m)^((?>\w+(?: \w+)*))  +(\S.*)", text)) if rows else {}
    if not rows or not (
        _SUMMARY_FACTS & facts.keys() or re.search(r"\((o sensor|\+ added|E essential)", text)
    ):
        return None
    if len({row[1] for row in rows}) < len(rows):
        raise RmraError("it holds several summaries; give one")
    pitch = re.match(rf"{NUMBER} ?\w+", facts.get("exact pitch") or facts.get("pitch", ""))
    scale = Scale(pitch=metres(pitch[0], "the pitch") if pitch else None, in_steps=True)
    spacing = re.match(r"(\d{1,9}(?:\.\d+)?) wavelengths", facts.get("spacing", ""))
    if pitch and spacing:
        scale = scale._replace(spacing=float(spacing[1]) or None)
    for row in rows:
        # The line must end, and no number may follow, or it may have been cut or wrapped.
        if "..." in row[2] or not re.match(r"\n\s*+([^\W\d]|--\w|\Z)", text[row.end() :]):
            remedy = either("use the result itself", "add --json to the command that printed it")
            raise RmraError(f"its row of {row[1]} is cut short; {remedy}")
    if not facts.get("arrays", "1 ").startswith("1 "):
        tell("took the summary's row of positions, which is the first of its arrays")
    tables = []
    for row in rows:
        points = [list(map(read_cell, word.strip("()").split(","))) for word in row[2].split()]
        is_planar = row[2].startswith("(")
        cells = points if is_planar else [list(map(read_cell, row[2].split()))]
        tables.append(DataTable(cells, (_LISTS[row[1]],), scale=scale, has_points=is_planar))
    return with_groups(tables, facts.get("groups", "")) if len(tables) == 1 else tables


def with_groups(tables: list[DataTable], line: str) -> list[DataTable]:
    """With the labels on a line, where they are quoted as for a shell."""
    try:
        labels = shlex.split(line)
    except ValueError:
        raise RmraError("a quotation mark is missing among its groups") from None
    return [replace(table, groups=labels) for table in tables] if labels else tables


def without_prompts(lines: list[Line]) -> list[Line]:
    """Of a console session, the output; or what was typed, if nothing was printed."""
    output = [line for line in lines if not _PROMPT.match(line.text)]
    kept = output if output and _OUTPUT.match(output[0].text) else lines
    bare = (line._replace(text=_OUT.sub("", _PROMPT.sub("", line.text, count=1))) for line in kept)
    return [line for line in bare if line.text.strip()]


def unwrapped(lines: list[Line]) -> list[Line]:
    """A printed matrix, series or frame as plain rows."""
    if lines and _SIZE.fullmatch(lines[0].text):
        lines = lines[1:]
    if not lines:
        return lines
    if factor := _FACTOR.fullmatch(lines[0].text):
        is_last = len(lines) == 1 or _FACTOR.fullmatch(lines[1].text)
        return _scaled([] if is_last else unwrapped(lines[1:]), Decimal(factor[1] or factor[2]))
    if _COLUMNS.fullmatch(lines[0].text):
        return _side_by_side(lines)
    if footer := _FRAME.fullmatch(lines[-1].text):
        if len(lines) - 2 < int(footer[1]):
            raise RmraError(_SHORTENED + "save the table with to_csv")
        return lines[:-1]
    if footer := _SERIES.fullmatch(lines[-1].text):
        has_index_name = len(lines[0].text.split()) == 1
        body = lines[1:-1] if has_index_name else lines[:-1]
        if len(body) < int(footer[2] or 0):
            raise RmraError(_SHORTENED + "save the series with to_csv")
        name = footer[1] if footer[1] and not footer[1].isdigit() else "values"
        values = [line._replace(text=re.split(r"\s{2,}", line.text.strip())[-1]) for line in body]
        return [Line(lines[0].number - 1, name), *values]
    return _from_r(lines)


def _scaled(lines: list[Line], factor: Decimal) -> list[Line]:
    if not 0 < factor <= 10**4:
        raise RmraError("a common factor has rounded the numbers; print them with 'format long g'")

    def scaled(number: re.Match[str]) -> str:
        return repr(float(Decimal(number[0]) * factor))

    return [line._replace(text=re.sub(NUMBER, scaled, line.text)) for line in lines]


def _side_by_side(lines: list[Line]) -> list[Line]:
    """MATLAB and Octave print a wide matrix in blocks of columns."""
    starts = [index for index, line in enumerate(lines) if _COLUMNS.fullmatch(line.text)]
    blocks = [lines[a + 1 : b] for a, b in zip(starts, [*starts[1:], len(lines)], strict=True)]
    done = 0
    for start, block in zip(starts, blocks, strict=True):
        first, *last = map(int, re.findall(r"\d+", lines[start].text))
        width = (last[0] if last else first) - done
        is_whole = first == done + 1 and all(len(line.text.split()) == width for line in block)
        if not (is_whole and block and len(block) == len(blocks[0]) and len(blocks) > 1):
            raise RmraError(f"line {lines[start].number}: some columns of the printout are missing")
        done += width
    return [
        Line(parts[0].number, " ".join(part.text for part in parts))
        for parts in zip(*blocks, strict=True)
    ]


def _from_r(lines: list[Line]) -> list[Line]:
    """R starts each line of a vector with the place of its first value, as in `[1]`."""
    words: list[str] = []
    for line in lines:
        first, *rest = line.text.split()
        if first != f"[{len(words) + 1}]" or not rest or "[" in "".join(rest):
            return lines
        words += rest
    return [Line(lines[0].number, " ".join(words))] if len(words) > len(lines) else lines
