"""
A towed array
=============

A cable of 120 m has six sections, and any one may flood. At 750 Hz in water a grid step is 1 m. No
hydrophone fits at the winch clamp, from 48 m to 51 m.
"""

import rmra

cable = rmra.design(sites="0:119", section=20, forbid="48m:51m", frequency=750, medium="water")
print(f"{cable.sensors} hydrophones keep {cable.guaranteed_lags} lags, whichever section floods")
rmra.plot(cable, "cable.png", kind="layout")

# %%
# With the third section flooded, it still places more ships than it has hydrophones.

ships = range(-60, 61, 5)
found = rmra.doa(cable, simulate=ships, fail="s40-59", snapshots=5000)
print(
    f"{found.sources} ships, to {found.rms_error:.2f}°, with {len(found.failed)} hydrophones dead"
)
rmra.plot(found, "ships.png")
