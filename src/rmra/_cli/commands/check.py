"""The `check` command."""

import rmra
from rmra._cli.array_options import CoarrayKind, Fail, Grouping, Pitch, Source
from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.figure_options import FailureRate, rate
from rmra._cli.files import Files
from rmra._cli.output import NEGATIVE_VERDICT, Json
from rmra._cli.search_options import Fold
from rmra._cli.shared import option


def command(
    *,
    source: Source,
    pitch: Pitch = None,
    grouping: Grouping,
    fail: Fail = None,
    fold: Fold = 2,
    coarray: CoarrayKind = "difference",
    k_fragility: int | None = option("Add the fragility under up to K failures.", "K"),
    failure_rate: FailureRate = None,
    coupling: CouplingOptions,
    files: Files,
    as_json: Json = False,
) -> None:
    """Say whether an array is robust, and what each failure costs."""
    result = rmra.check(
        source.array(pitch),
        fail=fail or (),
        fold=fold,
        coarray=coarray,  # type: ignore[arg-type]
        **vars(grouping),
        k_fragility=k_fragility,
        coupling=coupling.model(),
        failure_rate=rate(failure_rate),
    )
    files.finish(result, as_json, 0 if result.robust else NEGATIVE_VERDICT)
