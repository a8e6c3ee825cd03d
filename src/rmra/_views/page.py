"""The parts that every report's page is made of."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from rmra._base.version import __version__
from rmra._views.style import Panel, png_url


def asset(name: str) -> str:
    return (Path(__file__).with_name("report_page") / name).read_text(encoding="utf-8")


def image(panel: Panel, alt: str, name: str | None = None) -> str:
    """`name` is the element's id."""
    figure = Figure(figsize=(panel.width, panel.height), layout="constrained")
    panel.draw(figure.subplots())
    named = f' id="{name}"' if name else ""
    return f'<img{named} alt="{alt}" src="{png_url(figure, 130)}">'


def without_controls(title: str, parts: Iterable[str]) -> str:
    """A page with the head and the style of the interactive one, which needs no script."""
    head = asset("page.html").partition("<body>")[0].replace("'sha256-$script_hash'", "'none'")
    lines = [head.replace("$title", escape(title)), "<body><main>", f"<h1>{escape(title)}</h1>"]
    footer = f'<p class="hint">Written by rmra {__version__}.</p>'
    return "\n".join([*lines, *parts, footer, "</main></body></html>\n"])
