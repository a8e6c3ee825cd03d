"""The groups and the coarray of a design: from its arguments, and into its result."""

from collections import Counter
from dataclasses import replace
from itertools import count

from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._base.summary import counted
from rmra._core.coarray import Coarray, is_sum
from rmra._core.lattice import Place, width
from rmra._design.answers import Answer
from rmra._design.hardware import Hardware
from rmra._design.result import DesignResult
from rmra._judge.check import check
from rmra._model.array import Array, changed, grid_positions
from rmra._model.groups import Label, checked_labels, section_labels, section_of
from rmra._placement.demand import PLAIN, Demand
from rmra._placement.ladder import MAX_PLACED_SENSORS

_MOST_CHECKED = 200  # Sensors. A larger array is looked up far faster than it is checked.


def installed_labels(
    require: object, hardware: Hardware, group_size: int | None
) -> dict[Place, Label]:
    """The group of each required sensor that came with one."""
    array = getattr(require, "array", require)
    if isinstance(array, Array) and array.groups:
        return dict(zip(grid_positions(array), array.groups, strict=True))
    labels, quiet = hardware.require.groups, replace(hardware, quiet=True)
    if not labels:
        return {}
    if group_size is None or len(labels) < len(hardware.require.intervals):
        needed = f"{arg('group_size')}, and a group for each required sensor"
        warn(f"the groups in {arg('require')} are passed over; to keep them takes {needed}")
        return {}
    if hardware.require.y:
        places: list[Place] = [(xs[0], ys[0]) for xs, ys in quiet.boxes("require")]
    else:
        places = [run[0] for run in quiet._runs("require")]
    return dict(zip(places, checked_labels(labels, len(places)), strict=True))


def checked_demand(
    fold: int,
    coarray: Coarray,
    size: int | None,
    section: int | None,
    installed: dict[Place, Label],
) -> Demand:
    """Installed groups give the size of a section or of a group, unless the caller does."""
    if size is None and installed:
        section = section_of(tuple(installed), list(installed.values()))
    sizes = Counter(() if section else installed.values())
    largest = max(sizes.values(), default=0)
    if size is not None:
        size = whole_number(size, arg("group_size"), 1, MAX_PLACED_SENSORS)
        whole_number(largest, f"the size of a group in {arg('require')}", 0, size)
    section = 0 if section is None else whole_number(section, arg("section"), 1)
    numbers = {p: list(sizes).index(label) for p, label in installed.items() if sizes}
    demand = Demand(is_sum(coarray), size or largest, section, numbers)
    if section and (size or demand.sums):
        raise RmraError(f"{arg('section')} goes with neither {arg('group_size')} nor a sum coarray")
    if (demand.group_size or section) and fold != 2:
        raise RmraError(f"groups are designed at fold 2, for any one to fail, not at fold {fold}")
    if demand.sums and fold > 2:
        raise RmraError(f"a sum coarray is designed at fold 1 or 2, not {fold}")
    return demand


def with_guarantee(
    result: DesignResult, answer: Answer, demand: Demand, installed: dict[Place, Label]
) -> DesignResult:
    """With its groups, and with what `check` says is left whichever fails."""
    array, places = result.array, grid_positions(result.array)
    if demand.section:
        array = changed(array, groups=section_labels(places, demand.section))
    elif answer.wiring:
        numbers = (answer.wiring[site] for site in sorted(answer.wiring))
        group_at = dict(zip(result.positions, numbers, strict=True))
        names = {group_at[place]: label for place, label in installed.items()}
        unused = (f"g{number}" for number in count(1) if f"g{number}" not in installed.values())
        new = dict.fromkeys(group_at[place] for place in places if group_at[place] not in names)
        names.update(zip(new, unused, strict=False))
        array = changed(array, groups=tuple(names[group_at[place]] for place in places))
    coarray: Coarray = "sum" if demand.sums else "difference"
    if answer.task is None and result.sensors > _MOST_CHECKED:
        return replace(
            result, guaranteed_lags=width(result.aperture) - 1 if result.fold > 1 else None
        )
    if demand == PLAIN:
        return replace(result, guaranteed_lags=check(places, fold=1).guaranteed_lags)
    found = check(array, fold=1, coarray=coarray)
    left = counted(found.guaranteed_lags, "consecutive sum" if demand.sums else "lag")
    remark = f"Whichever one {'group' if found.groups else 'element'} fails, it keeps {left}."
    if demand.group_size and result.sensors == demand.least_sensors:
        remark += " It takes three groups, so smaller ones may need fewer sensors."
    return replace(
        result,
        coarray=coarray,
        guaranteed_lags=found.guaranteed_lags,
        groups=found.groups,
        group_labels=found.group_labels,
        _array=array,
        _remarks=(remark, *result._remarks) if result.fold > 1 else result._remarks,
    )
