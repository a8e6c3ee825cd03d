"""What a design asks beyond its fold: a sum coarray, or groups of sensors that fail together."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rmra._core.lattice import Place
from rmra._placement.task import UNWIRED, Task


@dataclass(frozen=True)
class Demand:
    """`installed` has the group, from 0, of each site that is wired already, by its place."""

    sums: bool = False
    group_size: int = 0
    section: int = 0
    installed: Mapping[Place, int] = field(default_factory=dict)

    @property
    def includes_fold(self) -> bool:
        """Whether an array that meets it meets the plain fold too, whose records then bound it."""
        return not (self.sums or self.section)

    @property
    def least_sensors(self) -> int:
        """Two groups are never enough (docs/design.md), and N sensors use only ⌈N / size⌉."""
        return 0 if len({*self.installed.values()}) > 2 else 2 * self.group_size + 1

    def end_sensors(self, fold: int) -> int:
        """So many sites at each end of a line must hold a sensor.

        Lag L - K + 1 needs all its K pairs, as does sum 2K - 1. With sections, the longest lags
        are lost with an end whatever the design, so they need only one pair.
        """
        return 1 if self.section else fold * (1 + self.sums)

    def applied(self, task: Task, fold: int) -> Task:
        """A task for single failures and differences, made into one for this demand."""
        numbers = range(task.origin, task.origin + len(task.sites))
        if self.sums:  # Sum 0 is that of the first site, which is required.
            last = 2 * len(task.sites) - 2
            pairs = (min(total, last - total) // 2 + 1 for total in range(1, last + 1))
            task = task._replace(need=bytes([0, *(min(fold, n) for n in pairs)]), sums=True)
        if self.group_size:
            groups = tuple(self.installed.get(number, UNWIRED) for number in numbers)
            return task._replace(groups=groups, group_size=self.group_size)
        if not self.section:
            return task
        # The run of lags that all the allowed sites would keep, and lag 1 at the least.
        aperture, first = len(numbers) - 1, task.origin // self.section
        groups = tuple(number // self.section - first for number in numbers)
        task = task._replace(groups=groups, need=bytes([0] + [2] * aperture))
        run = max(next(task.unserved())[0] - 1, 1)
        return task._replace(need=bytes([0] + [2] * run + [1] * (aperture - run)))


PLAIN = Demand()
