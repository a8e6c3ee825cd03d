"""What went wrong on Debian 12's own Python, 3.11.2. `.ci/run` runs the readers' tests on it."""

import io
import re
import sys
from pathlib import Path

import pytest

import rmra

# A group, or a pattern set into an f-string, with a possessive quantifier.
POSSESSIVE_GROUP = re.compile(r"(?<!\\)[)}](?:[*+?]|\{+[\d,]+\}+)\+")


@pytest.mark.parametrize("pattern", ["(?:ab)*+", "(ab)++", "(?:a|b)?+", "(ab){1,9}+", "{WORD}*+"])
def test_a_possessive_group_is_noticed(pattern):
    assert POSSESSIVE_GROUP.search(pattern)


def test_no_pattern_has_a_possessive_group():
    """Before 3.11.5, `re` keeps what a failed turn of one has read. Write (?>(?:...)*) instead.

    Atomic groups are sound, and so is a possessive quantifier on one character.
    """
    found = [
        f"{file.name}:{number}"
        for file in Path(rmra.__file__).parent.rglob("*.py")
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1)
        if POSSESSIVE_GROUP.search(line)
    ]
    assert found == []


def test_a_piped_design_is_exported_in_metres(cli, monkeypatch):
    design = ("design", "--length", "60mm", "--frequency", "77GHz")
    metres, summary = cli(*design, "--json").json["metres"], cli(*design).out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(summary.encode())))
    heading, *cells = cli("export").out.split()
    assert heading == "x_m"
    assert list(map(float, cells)) == pytest.approx(metres)
