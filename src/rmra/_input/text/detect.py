"""Tell the text formats apart by their content, and parse each into tables."""

import json
import re
import textwrap
from contextlib import suppress
from dataclasses import replace

from rmra._base.errors import RmraError
from rmra._input.notation.numbers import NUMBER
from rmra._input.notation.wrapping import plain_characters
from rmra._input.tables.candidate import Scale
from rmra._input.tables.names import unit_named
from rmra._input.tables.table import DataTable
from rmra._input.tables.tree import tables_in
from rmra._input.text import octave, printed, structured
from rmra._input.text.lines import split_lines
from rmra._input.text.statements import typed_tables

MAX_TEXT_CHARACTERS = 4 * 2**20  # Of anything but JSON and XML, whose parsers are fast.
_STAMP = re.compile(
    rf"rmra format [1235], unit (wavelengths|metres|[cmu]m)(?:, pitch ({NUMBER}))?", re.IGNORECASE
)
_LATEX_GROUPS = re.compile(r"(?m)^% rmra groups: (.*)")
_FENCE = re.compile(r"^[ \t]*(?:```|~~~)[`~]*[\w+ -]*\r?$", re.MULTILINE)


def text_tables(text: str, gaps: bool) -> list[DataTable]:
    tables = _parsed(_unfenced(text.lstrip("\ufeff")), gaps)
    if wiring := _LATEX_GROUPS.search(text):
        tables = printed.with_groups(tables, wiring[1])
    stamp = _STAMP.search(text, endpos=400)
    if stamp and 0 < float(stamp[2] or 1) < 1e15:
        scale = Scale(unit_named(stamp[1]), float(stamp[2]) if stamp[2] else None)
        return [replace(table, scale=scale) for table in tables]
    return tables


def _unfenced(text: str) -> str:
    """What a Markdown code fence or span holds, on its own lines still."""
    if "`" not in text and "~~~" not in text:
        return text
    parts = _FENCE.split(text.replace("\r\n", "\n").replace("\r", "\n"), maxsplit=3)
    if len(parts) == 1:
        return text.strip().strip("`") if text.lstrip().startswith("`") else text
    if len(parts) != 3:
        raise RmraError("expected one code fence that opens and closes; give only the array's")
    if re.search(r"\d[\s,;]+-?\d+[\s,;]+-?\d", parts[0] + parts[2]):
        raise RmraError("there are numbers both inside and outside the code fence; give one list")
    return "\n" * parts[0].count("\n") + parts[1]


def _parsed(text: str, gaps: bool) -> list[DataTable]:
    start = text.lstrip()
    if start.startswith("<"):
        return [structured.xml_table(start)]
    damage = ""
    if start.startswith(("[", "{")):
        try:
            return tables_in(structured.load_json(start), gaps)
        except json.JSONDecodeError as error:
            damage = f", and it is not valid JSON: {error}"
    if len(text) > MAX_TEXT_CHARACTERS:
        raise RmraError(f"it is larger than the limit of 4 MB for a table or a typed list{damage}")
    # No layout needs a longer space, and patterns would be slow on one.
    text = re.sub(r"([^\S\n]{100})[^\S\n]+", r"\1", plain_characters(text))
    if (variables := octave.variables(text)) is not None:
        return tables_in(variables, gaps)
    if (summary := printed.summary_tables(text)) is not None:
        return summary
    lines, comments = split_lines(text)
    if (settings := structured.load_settings(text, lines)) is not None:
        return tables_in(settings, gaps)
    if structured.is_yaml(lines):
        try:
            tables = tables_in(structured.load_yaml(textwrap.dedent(text.expandtabs(2))), gaps)
        except structured.NotYaml:
            # Labelled lines are YAML only by chance, as with a tab or a second colon in them.
            if all(re.match(r"[^\W\d].*:\s*\S", line.text) for line in lines):
                with suppress(RmraError):
                    return typed_tables(lines, comments, gaps)
            raise
        if tables:
            return tables
    return typed_tables(lines, comments, gaps)
