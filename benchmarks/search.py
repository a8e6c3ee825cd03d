"""The speed of the exact search, as ratios in one run. Keep the machine otherwise idle."""

import argparse
import re

from timing import medians, rmra, run


def against_baseline(baseline: str, repeats: int) -> None:
    for sensors, aperture in ((20, 74), (21, 82)):
        ours = rmra("search", sensors, "--aperture", aperture, "--threads", 1, "--all", "--json")
        theirs, bnb = medians([[baseline, str(sensors), str(aperture)], ours], repeats)
        count, nodes = map(int, re.findall(r"(?:count|nodes)=(\d+)", theirs.output))
        if count != bnb.json["count"]:
            raise SystemExit(f"the counts differ at ({sensors}, {aperture})")
        print(
            f"({sensors}, {aperture}): {theirs.seconds / bnb.seconds:.1f}x the baseline "
            f"({theirs.seconds:.2f} s against {bnb.seconds:.2f} s), "
            f"with {nodes / bnb.json['nodes']:.1f}x fewer nodes"
        )


def two_threads(repeats: int) -> None:
    commands = [rmra("search", 22, "--all", "--threads", threads) for threads in (1, 2)]
    one, two = medians(commands, repeats)
    print(
        f"N = 22: two threads are {one.seconds / two.seconds:.2f}x one "
        f"({one.seconds:.1f} s against {two.seconds:.1f} s, in {two.megabytes:.0f} MB)"
    )


def other_methods() -> None:
    """By the search's own clock, since start-up would swamp bnb at these sizes."""
    for method, sensors in (("enumerate", 12), ("cpsat", 13), ("cpsat", 14)):
        common = ("search", sensors, "--all", "--threads", 1, "--json")
        theirs, ours = (run(rmra(*common, "--method", m)).json["seconds"] for m in (method, "bnb"))
        print(
            f"N = {sensors}: {theirs / ours:,.0f}x {method} ({theirs:.1f} s against {ours:.3f} s)"
        )


def code_paths() -> None:
    command = rmra("search", 20, "--all", "--threads", 1)
    fastest, portable = run(command), run(command, RMRA_KERNEL="portable")
    print(f"N = 20: the fastest path is {portable.seconds / fastest.seconds:.1f}x the portable one")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", nargs="?", help="an executable that takes N and L")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.baseline:
        against_baseline(options.baseline, options.repeats)
    two_threads(options.repeats)
    other_methods()
    code_paths()
