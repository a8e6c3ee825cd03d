"""`report` of a MIMO radar: its verdict, pictures, figures and placement, on one page."""

from rmra._base.summary import Table
from rmra._export.placement import in_millimetres, placement
from rmra._mimo.check import MimoResult
from rmra._views import mimo_plots
from rmra._views.page import image, without_controls


def page(found: MimoResult, title: str | None) -> str:
    verdict, *blocks = found._summary()
    parts = [f'<div class="verdict bad">{verdict.html()}</div>']
    if found._beam:
        parts.append(Table((), list(found._beam.facts(found._beam.worst_failure))).html())
    for kind, panel in mimo_plots.panels(found, mimo_plots.BOARD_KINDS).items():
        parts.append(image(panel, f"The picture of the kind {kind}"))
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
    return without_controls(title or f"Radar of {len(found.tx)} by {len(found.rx)} antennas", parts)
