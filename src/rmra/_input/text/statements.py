"""Text that is typed or pasted: `name = value` and `label: value` lines, a bare list, a table."""

import re
from dataclasses import replace
from itertools import accumulate
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._base.summary import listing
from rmra._input.notation.grammar import MODULE, parse_value
from rmra._input.notation.lists import FUNCTION
from rmra._input.notation.numbers import NUMBER, PastLimit, too_many
from rmra._input.notation.tokens import COMMENT
from rmra._input.notation.wrapping import plain_text
from rmra._input.tables.candidate import Scale, Unread, is_value, read_cell
from rmra._input.tables.names import (
    SENSOR,
    is_unit_key,
    is_words,
    meaning,
    unit_named,
    wavelengths_in,
)
from rmra._input.tables.table import DataTable
from rmra._input.tables.tree import tables_in
from rmra._input.text.changes import changed_names, objection
from rmra._input.text.delimited import parse_table
from rmra._input.text.lines import MAX_SHEET_CELLS, MAX_TITLES, Line, joined
from rmra._input.text.printed import unwrapped, without_prompts

# A label has no separator in it, and no two numbers in a row. A colon between digits is a range.
_LABEL = re.compile(
    r"""[\s$]*+(?:\\[(\[]\s*)?"?(?![^:=]{0,80}\d\s+[-\d]|Columns?\ \d)
    (?P<name>\\?[^\W\d](?:[\w\ .\#%'/\\{}-]|\([\w\ ,./]*+\)|\[[\w\ /]*+\]){0,80}?)"?
    \s*(?P<mark>:?=(?!=)|<-|(?<![\d\ ]):|(?<=\d):(?!\S)|(?<=\D\ ):)(?P<value>(?s:.*))""",
    re.VERBOSE,
)
_CALL = rf"(?:{MODULE})?(?:r_\[|(?:{FUNCTION})\()"
_LATEX = r"[\s$]*+(?>(?:\\[(\[]\s*|\\left\s*)*)"
_OPENS = rf"""{_LATEX}(?:-?(?:{NUMBER}\s*\.?[-+*]\s*)?\\?[\[({{]|\\begin|{_CALL})"""
_LIST = re.compile(
    rf"""{_OPENS}|[\s$"']*+{NUMBER}(?:\ ?[a-zµ]{{1,4}})?(?:[\s,;:]++[-+.\\]*[\d\\.]|,\s*$)"""
)
_EXPRESSION = re.compile(rf"(?=(?s:.*)\d|.*[\[({{]\s*$)(?![\s$]*[(\[][^\W\d]+(/2)?[)\]]){_OPENS}")
_NOT_CODE = re.compile(rf"""("[^"\n]*"|(?<![\])}}\w.'])'[^'\n]*')|{COMMENT}.*""")
_NEXT_STATEMENT = re.compile(
    r"(?:;|(?<=[\])}\d]),)\s*(?!dtype|shape)(?=[^\W\d][\w.]{0,80}(?:[(\[][^=()[\]]{0,80}[)\]])?\s*[-+*/]?=)"
)
_KEYWORD = re.compile(r"(if|elif|else|for|while|with|try)\b")
_NUMBERED = re.compile(r"(\D{1,40}?)(?:[ _#(\[]*\d{1,5}[)\]]?|(?<=mic)_[a-z]\b)")
# Each list takes about 0.2 ms to read. Those that are the point of one sensor are not counted.
_MAX_LISTS = 2000
_NUMBERED_SENSOR = re.compile(rf"(?i)({SENSOR}|ch|tx|rx)[ _]?\d+")
_UNIT_COMMENT = re.compile(
    r"(?i)(?:[#%]|//)\s*(?P<about>[a-z ]*?)[ ,(\[]*(?:\bin )?(?:units?(?: of|:| ?=)? )?"
    r"(?P<unit>(?:λ|lambda|wavelengths?)(?:/\d)?)[)\].\s]*$"
)
_LEAD_IN = re.compile(r"\s*([^\W\d](?:[^\W\d]| ){0,80}?) +(?=[\[({]? ?-?\d)")
_SETUP = re.compile(
    r"\s*(import [\w., ]+|from [\w.]+ import .*|((clear|clc|close)( all)?[;, ]*)+)\s*"
)


def typed_tables(lines: list[Line], comments: list[Line], gaps: bool) -> list[DataTable]:
    """Each line belongs to a named value, to the one bare list or table, or is a title."""
    kept = without_prompts(lines)
    _refuse_unprinted_changes(lines, kept)
    lines = [line for line in kept if not _SETUP.fullmatch(line.text)]
    lines, comments = _with_numbered_labels(lines, comments)
    script = _Script(lines, comments, gaps)
    if script.lists:
        return script.tables()
    found = _numbered_values(script.rest) or _bare(lines, comments, gaps)
    return [_in_unit_of(table, comments) for table in found]


class _Script:
    """Lines sorted into the lists that they name, changes to those, and the `rest`."""

    def __init__(self, lines: list[Line], comments: list[Line], gaps: bool) -> None:
        self._comments, self._gaps, self._is_one_line = comments, gaps, len(lines) == 1
        self.lists: dict[str, Line] = {}  # Where each named list is set.
        self.rest: list[Line] = []
        self._values: dict[str, Any] = {}  # What follows a name on its line.
        self._blocks: dict[str, list[DataTable]] = {}  # What stands below a name.
        self._changes: dict[str, str] = {}  # Why a list cannot be taken.
        # The lists that a change to each variable would spoil: `cfg.x` is under `cfg` too.
        self._under: dict[str, list[str]] = {}
        self._work, self._lists_left = 0, _MAX_LISTS
        self._pending = [part for line in reversed(lines) for part in reversed(_statements(line))]
        if len(self._pending) > 2 * MAX_SENSORS:
            raise too_many()
        while self._pending:
            self._take(self._pending.pop())
            if self._work > MAX_SHEET_CELLS:
                raise too_many()
            if self._lists_left < 0:
                raise RmraError(
                    f"it sets more lists than the limit of {_MAX_LISTS:,}; "
                    "give only the lines that set the array"
                )

    def _take(self, line: Line) -> None:
        label = _LABEL.match(line.text)
        if changed := self._changed_variables(line, label):
            for variable in changed:
                for name in self._under[variable]:
                    self._changes.setdefault(name, objection(line.number, name))
                self._under[variable] = []
            _continued(line, self._pending)
        elif label is None and _EXPRESSION.match(line.text):
            self.rest += _continued(line, self._pending)
        elif label and self._take_list(line, label):
            name = _name(label["name"])
            self.lists.setdefault(name, line)
            if not _NUMBERED_SENSOR.fullmatch(name):
                self._lists_left -= 1
            for variable in accumulate(name.split("."), "{}.{}".format):
                self._under.setdefault(variable, []).append(name)
        else:
            self.rest.append(line)

    def _changed_variables(self, line: Line, label: re.Match[str] | None) -> list[str]:
        """Those with lists that this statement changes. Setting a list whole again is no change."""
        is_remark = label and label["mark"] == ":" and not _KEYWORD.match(label["name"])
        if not self.lists or is_remark or line.text.lstrip().startswith("where "):
            return []
        code = _NOT_CODE.sub("", line.text[:2000])
        names = [name for name in changed_names(code) if name in self._under]
        if names and label and label["mark"] != ":" and _name(label["name"]) in self.lists:
            text = _code(label["value"]).strip()
            if not text or _LIST.match(text):
                return [name for name in names if name != _name(label["name"])]
        return names

    def _take_list(self, line: Line, label: re.Match[str]) -> bool:
        """Read the list that follows a label or stands below it, and say whether there is one."""
        name, text = _name(label["name"]), _code(label["value"]).strip()
        is_list = _LIST.match(text) or _LIST.match(plain_text(text[:200]))
        if not text.strip(",;\t ") and (lines := _block(self._pending)):
            found = _bare(lines, self._comments, self._gaps)
            is_repeated = name in self._blocks
            self._blocks[name] = [replace(table, path=(name, *table.path)) for table in found]
            self._work += sum(len(row) for table in found for row in table.rows)
        elif is_list or (self._gaps and "^" in text):
            lines = _continued(line._replace(text=label["value"]), self._pending)
            value = _value(lines, self._gaps, self._is_one_line)
            is_repeated = self._values.setdefault(name, value) != value
            self._work += getattr(value, "size", MAX_SENSORS // 10)
        else:
            return False
        if is_repeated:
            raise RmraError(f"line {line.number}: {name} is set a second time; keep one value")
        self._work += len(joined(lines)) // 4
        return True

    def tables(self) -> list[DataTable]:
        """The named lists, and any table below them."""
        first = next(iter(self.lists.values())).number
        data = _apart_from_settings(self.rest, first, self._values, {*self.lists})
        named = self._named_tables()
        if not data:
            return named
        named = [table for table in named if len(data) < 2 or not _is_fact(table)]
        is_table_below = data[0].number > first and len(data) > 1 and is_words(data[0].text)
        if self._changes and not is_table_below:
            raise RmraError(next(iter(self._changes.values())))
        if named and not is_table_below:
            raise RmraError(
                f"line {data[0].number}: {data[0].text.strip()[:40]!r} was not understood beside "
                f"the list on line {first}; put brackets around a list that runs over lines"
            )
        return named + _bare(data, self._comments, self._gaps)

    def _named_tables(self) -> list[DataTable]:
        values = self._values | {name: Unread(why) for name, why in self._changes.items()}
        tables = tables_in(values, self._gaps)
        for name, block in self._blocks.items():
            if name not in self._changes:
                tables += block
        # A comment on a line of its own can speak only of the one value that there is.
        comments = self._comments if len(values) + len(self._blocks) == 1 else []
        return [
            _in_unit_of(table, [*comments, self.lists[table.path[0]]])
            if table.path and table.path[0] in self.lists
            else table
            for table in tables
        ]


def _refuse_unprinted_changes(lines: list[Line], kept: list[Line]) -> None:
    """In a console session, what is typed after the last output may have changed it."""
    last = kept[-1].number if kept else 0
    known = set(re.findall(r"[\w.]+", joined([line for line in lines if line.number <= last])))
    for line in lines:
        if line.number > last:
            for name in known.intersection(changed_names(_code(line.text)[:2000])):
                raise RmraError(objection(line.number, name))


def _numbered_values(lines: list[Line]) -> list[DataTable]:
    """Lines such as `mic1 = 0` and `mic2 = 4` as one table, if all others are titles or facts."""
    rows, numbers, stems, facts = [], [], set(), {}
    for line in lines:
        label = _LABEL.match(line.text)
        if not label:
            if not is_title(line.text):
                return []
            continue
        name, text = label["name"], _code(label["value"]).strip(" \t,;'\"")
        if label["mark"] != ":" and (stem := _NUMBERED.fullmatch(name)):
            rows.append([name, read_cell(text)])
            numbers.append(line.number)
            stems.add(stem[1].lower())
        elif _NUMBERED.match(name):
            return []
        else:
            facts[name] = text
    if len(rows) < 2 or stems == {"n"} or not (len(stems) == 1 or stems == {"tx", "rx"}):
        return []
    if len({row[0] for row in rows}) < len(rows):
        raise RmraError("a numbered value is set a second time; keep one value for each")
    word = stems.pop()
    heading = "value" if meaning(word).role in ("sensor", "unknown") else word
    unit = next((unit_named(text) for name, text in facts.items() if is_unit_key(name)), None)
    others = [name for name in facts if not (unit and is_unit_key(name))]
    remark = f"left out {listing(others, 8, ', ')}" if others else ""
    return [DataTable(rows, (), ("name", heading), Scale(unit), "line", numbers, remark=remark)]


def _in_unit_of(table: DataTable, lines: list[Line]) -> DataTable:
    """A comment such as `# positions in wavelengths` gives the unit, if nothing else does."""
    for line in () if table.scale.unit else lines[:MAX_TITLES]:
        comment = _UNIT_COMMENT.search(line.text[-200:])
        unit, about = (unit_named(comment["unit"]), comment["about"]) if comment else (None, "")
        if wavelengths_in(unit) and (not about or meaning(about).role in ("position", "sensor")):
            return replace(table, scale=table.scale._replace(unit=unit))
    return table


def _with_numbered_labels(lines: list[Line], comments: list[Line]) -> tuple[list[Line], list[Line]]:
    """Lines that start as in `#1,` are rows with labels, unless other rows have no label."""
    numbered = {line for line in comments if re.match(r"\s*#\d+[,;\s]", line.text)}
    if not numbered or any(
        re.match(r"\s*[-+.\d\[({]", s.text) or _LIST.search(s.text.partition("=")[2]) for s in lines
    ):
        return lines, comments
    return sorted({*lines, *numbered}), [line for line in comments if line not in numbered]


def _name(label: str) -> str:
    return re.sub(r"\\math\w+|\\text\w*|[\\{}]", "", label).strip() or label


def _code(text: str) -> str:
    return _NOT_CODE.sub(lambda match: match[1] or "", text)


def _statements(line: Line) -> list[Line]:
    label = _LABEL.match(line.text)
    if not label or label["mark"] == ":":
        return [line]
    code = line.text[: label.start("value")] + _code(label["value"])
    parts = _NEXT_STATEMENT.split(code, 1000)
    return [line._replace(text=text) for text in parts] if len(parts) > 1 else [line]


def _continued(line: Line, pending: list[Line]) -> list[Line]:
    """This line, and those that its open brackets, dots or closing comma draw in."""
    taken, depth = [line], 0
    while True:
        code = _NOT_CODE.sub("", taken[-1].text).rstrip()
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        depth += code.count("\\begin") - code.count("\\end")
        runs_on = (
            code.endswith(("...", ",", "\\")) and pending and not _LABEL.match(pending[-1].text)
        )
        if not (pending and (depth > 0 or runs_on)):
            return taken
        taken.append(pending.pop())


def _block(pending: list[Line]) -> list[Line]:
    """The lines under a bare `name =`, up to the next name that has a list."""
    count = 0
    for line in reversed(pending):
        label = _LABEL.match(line.text)
        if label and (
            label["mark"] != ":" or not label["value"].strip() or _LIST.match(label["value"])
        ):
            break
        count += 1
    if not any(re.search(r"\d", line.text) for line in pending[len(pending) - count :]):
        return []
    return [pending.pop() for _ in range(count)]


def _value(lines: list[Line], gaps: bool, is_only: bool) -> Any:
    text = joined(lines)
    try:
        if _has_decimal_commas(text):
            return parse_table(lines, [])
        return parse_value(text, gaps=gaps, line=None if is_only else lines[0].number)
    except PastLimit:
        raise
    except RmraError as error:
        return Unread(str(error)) if re.search(r"\d", text) else None


def _apart_from_settings(
    rest: list[Line], first_list: int, values: dict[str, Any], lists: set[str]
) -> list[Line]:
    """Move lines such as `rate = 16000` into `values`, and return what is left below the titles."""
    left: list[Line] = []
    for line in rest:
        if label := _LABEL.match(line.text):
            text = _code(label["value"]).strip().rstrip(";").strip()
            cell = read_cell(text.strip("\"'"))
            is_plain = (
                is_value(cell) or label["mark"] == ":" or not re.search(r"^[^\"'].*[-+*/(]", text)
            )
            uses_list = label["mark"] != ":" and not lists.isdisjoint(re.findall(r"\w+", text))
            unread = Unread(
                f"line {line.number}: {text[:40]!r} was not understood; nothing is run as code"
            )
            is_meant = meaning(label["name"]).role == "position" and not is_plain
            values.setdefault(_name(label["name"]), unread if uses_list or is_meant else cell)
        elif line.text.strip(" \t,;"):
            is_above = not left and line.number < first_list
            if not (is_above and is_title(line.text)):
                left.append(line)
    return left


def _is_fact(table: DataTable) -> bool:
    """Whether a labelled line above a table is a remark, such as a date, and no rival to it."""
    role = meaning(table.path[0]).role if table.path else "unknown"
    return role in ("other", "counter") or (bool(table.flaw) and role != "position")


def _bare(lines: list[Line], comments: list[Line], gaps: bool) -> list[DataTable]:
    """One written list below any titles, or else a table."""
    lines = unwrapped(lines)
    filled = [line for line in lines if line.text.strip(" \t,;")]
    start = next((i for i, line in enumerate(filled) if not is_title(line.text)), len(filled))
    text = joined(filled[start:])
    if len(filled) == 1 and (lead := _LEAD_IN.match(filled[0].text)) and _leads_in(lead[1]):
        return tables_in({lead[1]: parse_value(filled[0].text[lead.end() :], gaps=gaps)}, gaps)
    if not (_is_one_list(filled[start:], has_title=start > 0) or (gaps and "^" in text)):
        return [parse_table(lines, comments)]
    line = filled[start].number if len(filled) > 1 or comments else None
    title = filled[start - 1].text if start else ""
    return [
        replace(t, title=title) for t in tables_in(parse_value(text, gaps=gaps, line=line), gaps)
    ]


def _is_one_list(lines: list[Line], has_title: bool) -> bool:
    """Whether the lines are a written list, and not the rows of a table."""
    text = joined(lines)
    if len(lines) != 1:
        runs_on = re.search(r"\d[ ,]*\.\.\.\n", text)
        return bool(lines and (runs_on or _EXPRESSION.match(lines[0].text)))
    if _EXPRESSION.match(text):
        return True
    is_row = re.match(r"""\s*["']?[^\W\d]""", text) or "|" in text or _has_decimal_commas(text)
    return not is_row and (not has_title or bool(re.search(r":|\.\.\.|\\|~", text)))


def _leads_in(words: str) -> bool:
    """Whether a number after these words starts the list, unlike the one in `Array 2`."""
    return meaning(words).role in ("position", "gap") or words.endswith(("s", " at", " are"))


def _has_decimal_commas(text: str) -> bool:
    code = _code(text).strip().rstrip(";")
    has_both = re.search(r"[;\t]", code) and re.search(r"\d,\d", code)
    return bool(has_both) and not _EXPRESSION.match(code)


def is_title(line: str) -> bool:
    """Words above a list. A labelled row of a table ends in a number, so it is not one."""
    end = line[-80:]
    ends_in_number = re.search(r'[,;\t|]\s*"?[-+.\d]+"?[\s,;|]*$|\d\s+[-+.\d]+\s*$', end)
    return is_words(line) and not ends_in_number and not _EXPRESSION.match(line)
