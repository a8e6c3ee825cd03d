"""The examples in the manual. Blocks marked `bash` set things up or take long, and are left out."""

import re
import shlex
from pathlib import Path

import pytest

import rmra

ROOT = Path(__file__).parents[1]
PAGES = {
    p: p.read_text(encoding="utf-8") for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(language):
    return [
        b for text in PAGES.values() for b in re.findall(rf"```{language}\n(.*?)```", text, re.S)
    ]


@pytest.mark.parametrize("line", [line for block in blocks("sh") for line in block.splitlines()])
def test_command(cli, monkeypatch, tmp_path, line):
    monkeypatch.chdir(tmp_path)
    program, *arguments = shlex.split(line, comments=True)
    stated = re.search(r"# exit status (\d)", line)
    assert (program, cli(*arguments).status) == ("rmra", int(stated[1]) if stated else 0)


@pytest.mark.parametrize("block", blocks("python"), ids=lambda block: block[13:40])
def test_python(block):
    assert "assert " in block
    exec(block, {})


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page, text in PAGES.items()
        for link in re.findall(r"\]\((?!http)([^)#]+)", text)
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_readme_table_matches_the_package():
    rows = re.findall(
        r"^\| (\d+) \| \d+‡? \| (\d+)(†?) \| \**(\d+)\** \| (.+) \|",
        PAGES[ROOT / "README.md"],
        re.M,
    )
    assert len(rows) > 15
    for sensors, two_fra, dagger, ours, standing in rows:
        best, other = rmra.design(int(sensors)), rmra.family("2fra", int(sensors))
        assert (best.aperture, best.optimal) == (int(ours), standing == "yes")
        (entry,) = rmra.catalog(int(sensors)).entries
        assert standing == ("yes" if entry.optimal else f"no; at most {entry.upper_bound}")
        assert (other.aperture, other.robust) == (int(two_fra), not dagger)
