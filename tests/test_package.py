import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import rmra

# Each may import only from itself and from those after it.
LAYERS = """_cli _views _export _survey _design _catalog _mining _exact _discovery _runs _problem
    _placement _mimo _doa _families _judge _model _input _core _base"""


@pytest.fixture(scope="module")
def imports():
    """For each module, those of ours that it imports, whether at the top or in a function."""
    root = Path(rmra.__file__).parent
    files = {
        ".".join(file.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): file
        for file in root.glob("_*/**/*.py")
    }

    def imported(node):
        if isinstance(node, ast.Import):
            return [alias.name for alias in node.names]
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this test"
            return [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        return []

    return {
        module: files.keys()
        & {name for node in ast.walk(ast.parse(file.read_bytes())) for name in imported(node)}
        for module, file in files.items()
    }


def test_imports_point_one_way(imports):
    layers = LAYERS.split()
    edges = {(a.split(".")[1], b.split(".")[1]) for a, used in imports.items() for b in used}
    assert ("_cli", "_base") in edges
    assert [(a, b) for a, b in edges if layers.index(a) > layers.index(b)] == []
    assert ("_input", "_core") not in edges


def test_no_modules_import_each_other_in_a_circle(imports):
    order = list(TopologicalSorter(imports).static_order())  # A CycleError names the circle.
    assert order.index("rmra._base.errors") < order.index("rmra._cli.app")


def test_every_public_name_loads_and_is_documented():
    reference = (Path(__file__).parents[1] / "docs" / "reference.rst").read_text("utf-8").split()
    for name in rmra.__all__:
        assert getattr(rmra, name)
        assert name in reference or name == "__version__"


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
