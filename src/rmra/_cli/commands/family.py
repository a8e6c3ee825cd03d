"""The `family` command."""

from typing import Annotated

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import size_range
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show


def command(
    name: Annotated[
        str,
        typer.Argument(
            help="quadratic, low-coupling, paper, 2fra, symna, singer, fractal, ula, nested, "
            "coprime, wichmann, super-nested, misc or mra; or an IES template such as "
            "'1^(p-1), p+1, 1, p, 1, p-1, 1'."
        ),
    ],
    sensors: Annotated[
        int | None, typer.Argument(metavar="[N]", help="The number of sensors.")
    ] = None,
    validate: Annotated[
        str | None, typer.Option(metavar="FROM:TO", help="Check every size in this range.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Build an array from a closed form, or validate the form."""
    if validate is None and sensors is not None:
        show(rmra.family(name, sensors), as_json)
    if validate is None or sensors is not None:
        raise RmraError("give either a number of sensors or --validate FROM:TO")
    with progress_bar() as progress:
        result = rmra.family(name, validate=size_range(validate, "--validate"), progress=progress)
    show(result, as_json, NEGATIVE_VERDICT if result.failures else 0)
