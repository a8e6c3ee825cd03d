import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rmra

# Each may import only from itself and from those after it.
LAYERS = """_cli _views _formats _survey _catalog _mining _exact _discovery _runs _problem
    _mimo _doa _families _core _reading _notation _base"""


def test_imports_point_one_way():
    layers, root, edges = LAYERS.split(), Path(rmra.__file__).parent, set()
    for file in root.glob("_*/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rmra."):
                edges.add((file.relative_to(root).parts[0], node.module.split(".")[1]))
    assert ("_cli", "_base") in edges
    assert [(a, b) for a, b in edges if layers.index(a) > layers.index(b)] == []


def test_every_public_name_loads_and_is_documented():
    reference = (Path(__file__).parents[1] / "docs" / "library.md").read_text(encoding="utf-8")
    for name in rmra.__all__:
        assert getattr(rmra, name)
        assert name in reference


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [("--help", "numpy"), ("search 12", "numpy"), ("check 0 1 2 3", "scipy|matplotlib|rich")],
)
def test_heavy_imports_are_lazy(line, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "rmra", *line.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint(unwanted.split("|"))
