import runpy
from pathlib import Path

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "results_tables.py"))


def test_the_tables_are_the_catalogues():
    page = SCRIPT["PAGE"].read_text(encoding="utf-8")
    for cell in (
        "| 13 | **58** (6) | **32** (1) | **21** (3) |",
        "| 2 | 4 to 22 | optimal | all |",
    ):
        assert cell in page
        assert SCRIPT["updated"](page.replace(cell, "| 99 |")) == page, (
            "run scripts/results_tables.py"
        )


def test_the_readme_table_is_the_catalogue():
    readme = SCRIPT["README"].read_text(encoding="utf-8")
    assert (wrong := readme.replace("**32**", "**99**")) != readme
    assert SCRIPT["updated_readme"](wrong) == readme, "run scripts/results_tables.py"
