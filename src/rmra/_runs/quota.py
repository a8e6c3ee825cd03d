"""How many nodes a unit may use before it is split: its quota.

It depends on the problem and the unit alone, so the units and the node counts are the same on any
number of cores. A poor guess here costs speed or disk space, and never an array.
"""

from rmra._problem.problem import Problem
from rmra._runs.engines import Engine

_FEWEST_STEPS = 1  # Below this, the work of keeping units passes a few per cent.
_MOST_STEPS = 512  # A crash loses at most this much on each core.
_QUOTAS = 25_000  # Per aperture: enough for a thousand cores, and few enough to record.
_STEPS_PER_WEIGHT = 1 / 256


def largest_quota(problem: Problem, aperture: int, engine: Engine) -> int:
    """A share of the aperture's work, by a fit to trees near the optimum, without constraints."""
    sensors, fold = problem.sensors, problem.constraints.fold
    # The apertures far above the last overlap, so they need not each fill the cores.
    aperture = min(aperture, problem.fitted_optimum + 2)
    budget = sensors**2 / 2 - 1.217 * fold * aperture  # Roughly that of the prices.
    log_steps = 0.13 * budget + 0.25 * sensors - fold - 4.6
    steps = round(engine.slowness * 10 ** min(log_steps, 12) / _QUOTAS)
    return engine.step_nodes * min(max(steps, _FEWEST_STEPS), _MOST_STEPS)


def quota(weight: int, largest: int, engine: Engine) -> int:
    """Units near the root split sooner, so that cores fill quickly even if the fit is far out."""
    return min(int(weight * _STEPS_PER_WEIGHT * engine.step_nodes) + 1, largest)
