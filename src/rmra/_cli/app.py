"""The `rmra` command: its subcommands, and how errors become exit statuses."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._base.spelling import as_flags
from rmra._cli.commands import NAMES
from rmra._cli.output import BAD_INPUT
from rmra._cli.shared import with_groups
from rmra._cli.words import normalised

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Plain help prints in half the time.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for _name in NAMES:
    _module = import_module(f"rmra._cli.commands.{_name}")
    if subcommands := getattr(_module, "SUBCOMMANDS", None):
        _group = typer.Typer(help=_module.HELP, no_args_is_help=True, rich_markup_mode=None)
        for _word, _command in subcommands.items():
            _group.command(_word)(with_groups(_command))
        app.add_typer(_group, name=_name)
    else:
        app.command(_name)(with_groups(_module.command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rmra {rmra.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Print the version and exit."
        ),
    ] = False,
) -> None:
    """Design sparse sensor arrays that survive a sensor failure."""


def main(args: list[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal without "°" is no reason to fail.
        sys.stdout.reconfigure(errors="replace")
    try:
        with as_flags():
            app(normalised(sys.argv[1:] if args is None else args), prog_name="rmra")
    except (RmraError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
