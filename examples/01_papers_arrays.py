"""
The paper's arrays
==================

Two pairs of sensors at every lag are not enough: both may share a sensor. Find such a hidden weak
spot in a published array, and then the optimal array that has none.
"""

import rmra

published = rmra.family("2fra", 13)
verdict = rmra.check(published)
print(f"Aperture {verdict.aperture}, hidden essential sensors {verdict.hidden_essential}")
rmra.plot(published, "published.png", kind="layout,weights", fail=verdict.hidden_essential)

# %%
# The exact search proves that no robust array of 13 sensors is longer than this one.

best = rmra.search(13)
print(f"Aperture {best.aperture}: {best.status}")
rmra.plot(best, "optimal.png", kind="layout,weights")
