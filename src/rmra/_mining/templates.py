"""Write a base array and its steps as a tidy IES template."""

from collections.abc import Sequence
from itertools import groupby

from rmra._input.notation.ies import ONE, GapRun, GapRuns, Linear, forms
from rmra._mining.steps import Gaps, Step

PARAMETERS = "pm"


def template_of(base: Gaps, steps: Sequence[Step]) -> GapRuns:
    named = list(zip(PARAMETERS, steps, strict=False))
    gaps = [
        sum((_term(name) * step.widening[i] for name, step in named), Linear(gap))
        for i, gap in enumerate(base)
    ]
    counts: dict[tuple[int, int], Linear] = {}
    for name, step in named:
        for start, length, times in step.repeats:
            counts[start, length] = counts.get((start, length), ONE) + _term(name) * times

    runs, index = list[GapRun](), 0
    while index < len(gaps):
        length = max((length for start, length in counts if start == index), default=1)
        if length > 1:
            block, count = gaps[index : index + length], counts[index, length]
            index += length
            while gaps[index : index + length] == block and not any(
                index <= start < index + length for start, _ in counts
            ):
                count, index = count + ONE, index + length
            runs.append(GapRun(tuple(map(GapRun, block)), count))
        else:
            runs.append(GapRun(gaps[index], counts.get((index, 1), ONE)))
            index += 1
    tidy = tuple(
        GapRun(body, sum((run.count for run in equal), Linear(0)))
        for body, equal in groupby(runs, key=lambda run: run.body)
    )
    for name, _ in named:
        tidy = min((_shifted(tidy, name, by) for by in range(len(base) + 1)), key=_untidiness)
    return tidy


def _term(name: str) -> Linear:
    return Linear(0, ((name, 1),))


def _shifted(runs: GapRuns, name: str, by: int) -> GapRuns:
    """The same family, with the parameter counted from `by` at the base array."""

    def moved(form: Linear) -> Linear:
        return form + Linear(-by * dict(form.slopes).get(name, 0))

    return tuple(
        GapRun(
            _shifted(r.body, name, by) if isinstance(r.body, tuple) else moved(r.body),
            moved(r.count),
        )
        for r in runs
    )


def _untidiness(runs: GapRuns) -> int:
    return sum(form.constant**2 for form, _ in forms(runs) if form.slopes)
