"""The speed of `study`, beside an earlier release, as ratios in one run."""

import argparse
import statistics

import numpy as np
from timing import rmra, run

ARRAY = "0 1 2 4 5 9 14 19 24 25 30 31 32"
STUDIES = {
    "13 sensors, 4 sources": [ARRAY, "--simulate", "-30,-5,10,40", "--trials", 200],
    "13 sensors, 18 sources, 4 SNRs": [ARRAY, "--simulate", "-51:6:51", "--snr", "-10:10:20"],
    "6 sensors, 3 sources": ["0 1 2 3 5 6", "--simulate", "-20,10,35", "--trials", 2000],
}


def against_release(release: str, repeats: int) -> None:
    """Whole commands, which must give the same errors."""
    for name, options in STUDIES.items():
        ours = rmra("study", *options, "--json")
        commands = [release, *ours[1:]], ours, [*ours, "--threads", "1"]
        rounds = [[run(command) for command in commands] for _ in range(repeats)]
        errors = [[case["rms_error"] or 0 for case in each.json["cases"]] for each in rounds[0]]
        if not np.allclose(errors[0], errors[1:], rtol=1e-6):
            raise SystemExit(f"the results differ: {name}")
        old, new, alone = (
            statistics.median(r.seconds for r in runs) for runs in zip(*rounds, strict=True)
        )
        print(
            f"{name}: {old / new:.1f}x the release ({old:.1f} s against {new:.2f} s); "
            f"{old / alone:.1f}x on one thread"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="the rmra command of an earlier release")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    against_release(options.release, options.repeats)
