"""`report` of a MIMO radar: its verdict, pictures, figures and placement, on one page."""

from html import escape

from matplotlib.figure import Figure

from rmra._base.summary import Table
from rmra._base.version import __version__
from rmra._export.placement import in_millimetres, placement
from rmra._mimo.check import MimoResult
from rmra._views import mimo_plots
from rmra._views.style import png_url


def page(found: MimoResult, title: str | None, template: str) -> str:
    """It has the head and the style of an array's `template`, and needs no script."""
    title = escape(title or f"Radar of {len(found.tx)} by {len(found.rx)} antennas")
    head = template.partition("<body>")[0].replace("'sha256-$script_hash'", "'none'")
    verdict, *blocks = found._summary()
    parts = [f"<h1>{title}</h1>", f'<div class="verdict bad">{verdict.html()}</div>']
    if found._beam:
        parts.append(Table((), list(found._beam.facts(found._beam.worst_failure))).html())
    for kind, panel in mimo_plots.panels(found, mimo_plots.BOARD_KINDS).items():
        figure = Figure(figsize=(panel.width, panel.height), layout="constrained")
        panel.draw(figure.subplots())
        parts.append(f'<img alt="The picture of the kind {kind}" src="{png_url(figure, 130)}">')
    placed, unit = placement(found.radar, quietly=True), "grid steps"
    if found.pitch:
        placed, unit = in_millimetres(placed, 1000 * found.pitch), "mm"
    rows = zip(placed.names, *placed.centres.T.tolist(), placed.groups, strict=True)
    header = ("antenna", f"x ({unit})", f"y ({unit})", "group" if found.groups else "")
    parts += [
        "<h2>Placement</h2>",
        Table(header, list(rows)).html(),
        "<h2>Figures and failures</h2>",
    ]
    parts += [block.html() for block in blocks if isinstance(block, Table)]
    parts.append(f'<p class="hint">Written by rmra {__version__}.</p>')
    return "\n".join(
        [head.replace("$title", title), "<body><main>", *parts, "</main></body></html>\n"]
    )
