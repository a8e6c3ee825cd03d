"""The `rmra` command: its subcommands, and how errors become exit statuses."""

import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._base.spelling import as_flags
from rmra._base.threads import memory_limit, spare_library_threads
from rmra._cli.argv import normalised
from rmra._cli.help import NAMES, ByTask, example
from rmra._cli.option_help import RENAMED, GroupedOptions
from rmra._cli.output import BAD_INPUT, CLOSED_PIPE
from rmra._cli.shared import with_groups


def main(args: list[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal without "°" is no reason to fail.
        sys.stdout.reconfigure(errors="replace")
    spare_library_threads()
    try:
        with as_flags(**{released[2:]: flag for released, flag in RENAMED.items()}):
            words = normalised(sys.argv[1:] if args is None else args)
            _app(words[:1] if words and words[0] in NAMES else NAMES)(words, prog_name="rmra")
        return
    except SystemExit as stop:
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        _stop(CLOSED_PIPE)  # Typer's status for this is 1, which here is a verdict.
    except BrokenPipeError:
        _stop(CLOSED_PIPE)
    except (RmraError, OSError) as error:
        message = str(error)
    except (MemoryError, ImportError, RuntimeError) as error:
        message = _shortage(error)
        if not message:
            raise
    _stop(BAD_INPUT, f"Error: {message}")


def _app(names: Iterable[str]) -> typer.Typer:
    """The program with these commands. One alone starts faster than all."""
    app = typer.Typer(
        cls=ByTask,
        epilog=example(""),
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Plain help prints in half the time.
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in names:
        module = import_module(f"rmra._cli.commands.{name}")
        if subcommands := getattr(module, "SUBCOMMANDS", None):
            group = typer.Typer(
                help=module.HELP, epilog=example(name), no_args_is_help=True, rich_markup_mode=None
            )
            for word, command in subcommands.items():
                epilog = example(f"{name} {word}")
                group.command(word, cls=GroupedOptions, epilog=epilog)(with_groups(command))
            app.add_typer(group, name=name)
        else:
            app.command(name, cls=GroupedOptions, epilog=example(name))(with_groups(module.command))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rmra {rmra.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Print the version and exit."
        ),
    ] = False,
) -> None:
    """Design sparse sensor arrays that survive a sensor failure."""


def _shortage(error: Exception) -> str:
    """What ran out, if that is what the error means. Only its text tells, as it is not ours."""
    limit = memory_limit()
    cap = f" under the limit of {limit >> 20:,} MB" if limit else ""
    if "can't start new thread" in str(error):
        return f"a thread cannot start{cap}; ask for fewer threads"
    signs = ("failed to map segment", "allocate", "bad_alloc")
    if isinstance(error, MemoryError) or any(sign in str(error) for sign in signs):
        return f"memory ran out{cap}; allow more, or ask for less"
    return ""


def _stop(status: int, message: str | None = None) -> NoReturn:
    if message:
        with suppress(OSError):
            typer.echo(message, err=True)
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        try:
            stream.flush()
        except OSError:  # Python would try again at exit, and complain with another status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
