"""The manual as a site. `scripts/site` builds it from the repository's root, README first."""

import logging
import re
import shutil
from pathlib import Path

from sphinx_gallery.scrapers import figure_rst

import rmra

ROOT = Path(__file__).parents[1]
SCRIPTS = ROOT / "build" / "examples"  # A copy, since the scripts write files beside themselves.
shutil.copytree(ROOT / "examples", SCRIPTS, dirs_exist_ok=True)

logging.getLogger("ezdxf").setLevel(logging.WARNING)  # The theme turns on every log.

project, release, author = "rmra", rmra.__version__, "The rmra maintainers"
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = ["docs/templates"]
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
]
html_theme, html_title, html_show_copyright = "furo", f"rmra {release}", False
html_copy_source = False
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
copybutton_prompt_text, copybutton_prompt_is_regexp = r"\$ |>>> ", True

default_role = "code"  # Docstrings quote names as Markdown does.
templates_path = [str(ROOT / "docs" / "templates")]
autodoc_typehints = "none"  # The docstrings say what each argument takes, and the aliases do not.
autodoc_member_order = "bysource"
napoleon_use_ivar, napoleon_use_rtype = True, False


def pictures(block, block_vars, gallery_conf):
    """Show each picture that a step of a script has written."""
    shown = [shutil.move(file, next(block_vars["image_path_iterator"])) for file in new_pictures()]
    return figure_rst(shown, gallery_conf["src_dir"])


def new_pictures():
    return sorted(SCRIPTS.glob("*.png"), key=lambda file: file.stat().st_mtime_ns)


sphinx_gallery_conf = {
    "examples_dirs": str(SCRIPTS),
    "gallery_dirs": "docs/gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "image_scrapers": (pictures,),
    "abort_on_example_error": True,
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "remove_config_comments": True,
}
suppress_warnings = ["config.cache"]  # It says only that a function cannot be cached.


def adapt(app, name, source):
    """The README's tables of pages become the sidebar, and its links lead into the site."""
    source[0] = re.sub(r"\]\(((?:\.\./)?)examples/?\)", r"](\1docs/gallery/index.rst)", source[0])
    source[0] = re.sub(
        r"\]\(((?:\.\./)?)examples/(\w+)\.py\)", r"](\1docs/gallery/\2.rst)", source[0]
    )
    if name != root_doc:
        return
    manual = source[0].partition("## Manual")[2]
    for caption, row in re.findall(r"(?m)^\| \*\*(.*?)\*\* \|(.*)", manual):
        pages = re.findall(r"\]\(([\w/]+)\.(?:md|rst)\)", row)
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"]
        )


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", adapt)
    app.connect("build-finished", add_index)
