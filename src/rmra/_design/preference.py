"""`prefer`: choose among the arrays that answer a design equally well."""

from dataclasses import replace

from rmra._base.spelling import arg
from rmra._core.lattice import along_x, width
from rmra._core.positions import Positions, format_ies, gaps_of, mirror
from rmra._design.answers import Answer
from rmra._design.ranking import Preference, leakage_of, ranking
from rmra._design.result import DesignResult
from rmra._placement.task import FORBIDDEN, REQUIRED
from rmra._problem.constraints import ConstraintOptions

# Up to here a search lists the arrays of any aperture at once; it stops at so many.
_SEARCHED_SENSORS, _SEARCHED_APERTURE, _MOST_RANKED = 16, 60, 1000


def preferred(answer: Answer, prefer: Preference | None, rate: float) -> DesignResult:
    """With the preferred array; or with no preference, a word on the choice there is."""
    result, rivals, task, _ = answer
    kind = (
        "optimal arrays"
        if result.optimal and not task
        else "known arrays of this size and aperture"
    )
    is_small = result.sensors <= _SEARCHED_SENSORS and width(result.aperture) <= _SEARCHED_APERTURE
    is_searched = is_small and (task is not None or not result.optimal)
    if prefer is None:
        if is_searched and task is None:
            advice = "chooses among such arrays by coupling, sidelobes or survival"
            return replace(result, _choice=f"{arg('prefer')} {advice}.")
        if len(rivals) == 1:
            return result
        own, least = leakage_of(along_x(result.positions)), min(map(leakage_of, rivals))
        if least < own - 5e-4:
            advice = (
                f"Another has less coupling leakage, {least:.3f} against {own:.3f}: "
                f"{arg('prefer', 'coupling')} takes it, and ranks them"
            )
        else:
            advice = f"None couples less; {arg('prefer')} ranks them by sidelobes or survival"
        return replace(result, _choice=f"This is one of {len(rivals):,} {kind}. {advice}.")
    if is_searched:
        rivals, result = _searched(answer), replace(result, source="search")
    if len(rivals) == 1:
        mirrored = " on these sites" if task else ", but for its mirror image"
        only = f"This is the only array known of this size and aperture{mirrored}."
        return replace(result, prefer=prefer, _choice=only)
    ranked = ranking(rivals, prefer, rate)
    return replace(
        result,
        positions=ranked[0].positions,
        ies=format_ies(gaps_of(ranked[0].positions)),
        prefer=prefer,
        failure_rate=rate,
        ranking=ranked,
        _choice=f"This is the best by {prefer} of {len(rivals):,} {kind}.",
    )


def _searched(answer: Answer) -> tuple[Positions, ...]:
    from rmra._exact.search import search
    from rmra._problem.result import uninterrupted

    result, known, task, _ = answer
    rules: ConstraintOptions = {"fold": result.fold}
    if task:
        rules["require"] = task.sites_that_are(REQUIRED)
        rules["forbid"] = task.sites_that_are(FORBIDDEN)
        rules["max_weight"] = task.max_weight
    found = search(result.sensors, aperture=width(result.aperture), limit=_MOST_RANKED, **rules)
    arrays = set(uninterrupted(found).arrays)
    unlisted = (array for array in known if mirror(array) not in arrays)
    return tuple(sorted({*arrays, *(a if task else min(a, mirror(a)) for a in unlisted)}))
