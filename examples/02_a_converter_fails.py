"""
A converter that fails
======================

Four-channel converters die whole. An array that survives any one sensor is of little use if
neighbours share a converter.
"""

import rmra

usual = rmra.design(sites="0:60", forbid=[20, 40])
print("Lags left after a sensor fails:", rmra.check(usual).guaranteed_lags)
print("After a converter fails:", rmra.check(usual, group_size=4).guaranteed_lags)

# %%
# Choose the places and the wiring together. The table has a column that says which converter
# each sensor goes to.

wired = rmra.design(sites="0:60", forbid=[20, 40], group_size=4)
print(f"{wired.sensors} sensors keep {wired.guaranteed_lags} lags")
rmra.export(wired, "wiring.csv")
rmra.plot(wired, "wiring.png", kind="layout,failures")
