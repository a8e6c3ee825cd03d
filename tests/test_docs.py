"""The examples in the manual and the help. A page's blocks run in order, in one empty folder.

`sh` has a command a line, and `console` has `$ command` above its output, where `...` stands for
anything. `bash` sets things up or takes long, and is left out.
"""

import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from rmra._cli import commands
from rmra._cli.help import NAMES

ROOT = Path(__file__).parents[1]
PAGES = {
    p: p.read_text(encoding="utf-8") for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^```(sh|console|python)\n(.*?)^```", re.S | re.M)


@pytest.fixture
def shell(cli, monkeypatch, tmp_path):
    """Run a line with its pipes and `>`, and return what its last command prints."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        words, piped = list(lexer), ""
        target = words[-1] if words[-2:-1] == [">"] else None
        words = words[:-2] if target else words
        stated = re.search(r"# exit status (\d)", line)
        while words:
            end = words.index("|") if "|" in words else len(words)
            (program, *arguments), words = words[:end], words[end + 1 :]
            if program != "rmra":
                assert program in ("cat", "printf"), line
                piped = subprocess.check_output([program, *arguments], text=True)
                continue
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped.encode())))
            result = cli(*arguments)
            assert result.status == (int(stated[1]) if stated and not words else 0), (line, result)
            piped = result.out or result.err
        if target:
            Path(target).write_text(piped, encoding="utf-8")
        return "" if target else piped

    return run


def matches(shown, printed):
    parts = re.split(r"\s*\.\.\.\s*", shown.strip())
    return bool(re.fullmatch(".*".join(map(re.escape, parts)), printed.strip(), re.S))


@pytest.mark.parametrize(
    ("shown", "same"),
    [("a 1\nb 2", True), ("a 1\n...", True), ("a ...\nb 2", True), ("a 1", False), ("...3", False)],
)
def test_shown_output_is_held_to_the_letter(shown, same):
    assert matches(shown, "a 1\nb 2\n") == same


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(PAGES[p])], ids=lambda p: p.name)
def test_page(shell, page):
    for language, block in BLOCK.findall(PAGES[page]):
        if language == "python":
            assert "assert " in block or ".write(" in block
            exec(block, {})
        elif language == "sh":
            for line in block.splitlines():
                shell(line)
        else:
            assert block.startswith("$ ")
            for step in re.split(r"(?m)^\$ ", block)[1:]:
                line, _, shown = step.partition("\n")
                printed = shell(line)
                assert matches(shown, printed), f"$ {line}\n{printed}"


@pytest.mark.parametrize("command", ["", *NAMES, "mimo check", "mimo design"])
def test_help_ends_with_an_example_that_works(shell, command):
    example = shell(f"rmra {command} --help").partition("Example:\n")[2]
    assert f"rmra {command}" in example
    for line in example.splitlines():
        shell(line)


def test_every_command_is_listed_under_a_task(shell):
    modules = [file.stem for file in Path(commands.__file__).parent.glob("[a-z]*.py")]
    tasks = shell("rmra help").partition("Get an array:")[2]
    assert sorted(re.findall(r"(?m)^  ([a-z]+)  ", tasks)) == sorted(modules)
    assert [name for name in modules if f"`{name}" not in PAGES[ROOT / "docs/commands.md"]] == []


def test_links_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", PAGES[page.resolve()])
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    links = [
        (page.parent / file if file else page, anchor, page.name)
        for page, text in PAGES.items()
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text)
    ]
    assert links
    assert [link for link in links if not link[0].exists()] == []
    assert [link for link in links if link[1] and link[1] not in anchors(link[0])] == []


def test_the_readme_lists_every_page():
    linked = set(re.findall(r"\(docs/(\w+\.md)", PAGES[ROOT / "README.md"]))
    assert linked == {page.name for page in ROOT.glob("docs/*.md")}
