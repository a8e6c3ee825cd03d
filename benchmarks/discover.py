"""What `discover` reaches from the families alone in 15 seconds, against the catalogue."""

import rmra

for sensors in range(21, 31):
    found, best = rmra.discover(sensors, time_limit=15), rmra.design(sensors)
    print(
        f"N = {sensors}: {found.aperture} of {best.aperture}, in {found.rounds} rounds", flush=True
    )
