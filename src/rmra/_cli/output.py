"""What commands print: a summary or JSON on standard output, progress on standard error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from rmra._base.atomic import descriptor_of
from rmra._base.progress import Progress
from rmra._base.result import Result
from rmra._base.summary import duration
from rmra._cli.shared import option

NEGATIVE_VERDICT = 1
BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141  # As a shell reports a program that SIGPIPE ended.

Json = Annotated[bool, option("Print one JSON object.")]
Picture = Annotated[Path | None, option("Also draw it: .png, .svg or .pdf.")]

_QUIET_SECONDS = 1.0
_LOG_EVERY_SECONDS = 10.0


def show(result: Result, as_json: bool, status: int = 0) -> NoReturn:
    """Print a result and end the command with this exit status, unless Ctrl-C cut it short."""
    if as_json:
        typer.echo(json.dumps(result.to_dict(), allow_nan=False))
    else:  # A file that went to standard output stays free of the summary.
        output = getattr(result, "output", None)
        typer.echo(str(result), err=isinstance(output, str) and descriptor_of(output) == 1)
    raise typer.Exit(INTERRUPTED if getattr(result, "stopped_by", None) == "interrupt" else status)


def check_picture(output: Path | None) -> None:
    """Refuse a bad file name before the work, not after it."""
    if output:
        from rmra._views.plot import picture_format

        picture_format(output)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar with the time left, once a job has run for a second; plain lines if redirected."""
    start = logged = time.monotonic()
    bar: Any = None

    def update(label: str, fraction: float) -> None:
        nonlocal bar, logged
        now = time.monotonic()
        if now - start < _QUIET_SECONDS:
            return
        left = _time_left(now - start, fraction)
        if sys.stderr.isatty():
            bar = bar or stack.enter_context(_terminal_bar())
            bar.update(bar.task_ids[0], description=label, completed=fraction, left=left)
        elif now - logged >= _LOG_EVERY_SECONDS:
            logged = now
            typer.echo(f"{label}: {fraction:.0%}, {left}", err=True)

    with ExitStack() as stack:
        yield update


def _time_left(elapsed: float, fraction: float) -> str:
    return f"about {duration(elapsed / fraction - elapsed)} left" if fraction > 0 else "estimating"


def _terminal_bar() -> Any:
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console.Console(stderr=True),
        transient=True,
    )
    bar.add_task("", total=1.0, left="")
    return bar
