"""The `family` command."""

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import size_range
from rmra._cli.files import Files
from rmra._cli.output import NEGATIVE_VERDICT, Json, progress_bar, show
from rmra._cli.search_options import Fold
from rmra._cli.shared import argument, option


def command(
    *,
    name: str = argument(
        "quadratic, low-coupling, paper, 2fra, symna, singer, fractal, ula, nested, "
        "coprime, wichmann, super-nested, misc or mra; or an IES template such as "
        "'1^(p-1), p+1, 1, p, 1, p-1, 1'."
    ),
    sensors: int | None = argument("The number of sensors.", "[N]", default=None),
    validate: str | None = option("Check every size in this range.", "FROM:TO"),
    fold: Fold = 2,
    files: Files,
    as_json: Json = False,
) -> None:
    """Build an array from a closed form, or validate the form."""
    if validate is None and sensors is not None:
        files.finish(rmra.family(name, sensors, fold=fold), as_json)
    if validate is None or sensors is not None:
        raise RmraError("give either a number of sensors or --validate FROM:TO")
    if files.output:
        raise RmraError("--output writes one array, so it does not go with --validate")
    with progress_bar() as progress:
        sizes = size_range(validate, "--validate")
        result = rmra.family(name, validate=sizes, fold=fold, progress=progress)
    show(result, as_json, NEGATIVE_VERDICT if result.failures else 0)
