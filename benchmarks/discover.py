"""What `discover` reaches in its default time from nothing, against the catalogue."""

import rmra

for sensors in range(21, 31):
    found, best = rmra.discover(sensors), rmra.design(sensors)
    print(
        f"N = {sensors}: {found.aperture} of {best.aperture}, in {found.rounds} rounds", flush=True
    )
