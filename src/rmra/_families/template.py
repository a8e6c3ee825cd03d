"""A family given as an IES template with one or two parameters."""

from typing import Any

import numpy as np

from rmra._base.errors import RmraError
from rmra._core.positions import Positions, from_gaps
from rmra._input.notation.ies import GapRuns, expand, extent, format_runs, forms

MAX_FORMS = 400
# A parameter may exceed the number of sensors by this much, as p does in 1^(p-10).
_MAX_OFFSET = 100


class Template:
    """Parameters are whole numbers from 0, and `N` stands for the number of sensors."""

    def __init__(self, runs: GapRuns) -> None:
        self.runs = runs
        self._forms = list(forms(runs))
        self._names = sorted({name for form, _ in self._forms for name, _ in form.slopes} - {"N"})
        if len(self._names) > 2:
            raise RmraError(f"a template has at most two parameters, not {', '.join(self._names)}")
        if len(self._forms) > MAX_FORMS:
            raise RmraError(f"the template is past the limit of {MAX_FORMS // 2} terms")
        probe = dict.fromkeys([*self._names, "N"], 7)
        for name in self._names:
            gaps = [extent(runs, probe | {name: value})[0] for value in (1, 2, 3)]
            if gaps[0] == gaps[1] == gaps[2]:
                raise RmraError(f"parameter {name} is in no repeat count, so N does not settle it")
            if gaps[2] - gaps[1] != gaps[1] - gaps[0]:
                raise RmraError(f"the number of sensors is not linear in parameter {name}")

    def __str__(self) -> str:
        return format_runs(self.runs)

    def build(self, sensors: int) -> Positions | None:
        """The longest member of this size."""
        tried = np.arange(sensors + _MAX_OFFSET, dtype=float)
        values: dict[str, Any] = {"N": np.full_like(tried, sensors)}
        values |= dict.fromkeys(self._names[:1], tried)
        with np.errstate(all="ignore"):
            for name in self._names[1:]:  # The size is linear in it, so solve for it.
                start, next_up = (extent(self.runs, values | {name: at})[0] for at in (0.0, 1.0))
                solved = np.nan_to_num((sensors - 1 - start + 0 * tried) // (next_up - start))
                values[name] = np.clip(solved, 0, len(tried))
            gaps, aperture = extent(self.runs, values)
        fits = np.full(len(tried), True) & (gaps == sensors - 1)
        for form, least in self._forms:
            fits &= form.at(values) >= least
        if not fits.any():
            return None
        best = np.argmax(np.where(fits, aperture, -1))
        return from_gaps(expand(self.runs, {name: int(v[best]) for name, v in values.items()}))
