"""
Your own family beside its rivals
=================================

A family is a function from the number of sensors to their positions. Check it at each size, draw
its aperture beside the published ones, and write a table for a paper.
"""

import rmra


def doubled_nested(sensors):
    dense = sensors // 2
    pairs, odd = divmod(sensors - dense, 2)
    sparse = [(dense - 1) * k + dense - 1 + i for k in range(1, pairs + 1) for i in (-1, 0)]
    return [*range(dense), *sparse, *([sparse[-1] + 1] if odd else [])]


print(rmra.family(doubled_nested, validate=(10, 60)))
rmra.plot(None, "apertures.png", family=[doubled_nested, "quadratic", "2fra", "paper"])
print(rmra.compare(20, family=[doubled_nested, "catalog"], format="latex"))
