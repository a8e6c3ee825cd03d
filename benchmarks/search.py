"""The speed of the exact search, as ratios in one run. Keep the machine otherwise idle."""

import argparse
import statistics

from timing import rmra, run

from rmra._kernel import PATHS

# Sensors, aperture and fold. None has an array, so every program searches all of it.
CASES = ((22, 89, 2), (23, 98, 2), (24, 108, 2), (18, 113, 1))


def one_core(case: tuple[int, int, int], *options: str) -> list[str]:
    sensors, aperture, fold = case
    return rmra("search", sensors, "--aperture", aperture, "--fold", fold, "--threads", 1, *options)


def by_own_clock(commands: list[list[str]], repeats: int) -> list[tuple[float, int]]:
    """The median seconds and the nodes of searches that take turns, and must agree."""
    rounds = [[run([*command, "--json"]).json for command in commands] for _ in range(repeats)]
    if len({(each["aperture"], each["count"]) for each in rounds[0]}) > 1:
        raise SystemExit(f"the results differ: {commands}")
    return [
        statistics.median_low((each["seconds"], each["nodes"]) for each in results)
        for results in zip(*rounds, strict=True)
    ]


def against_release(release: str, repeats: int) -> None:
    """The release chooses its own code path. Ours takes each of its two fastest."""
    ratios: dict[str, list[float]] = {path: [] for path in PATHS[:2]}
    for case in CASES:
        ours = one_core(case)
        commands = [["env", f"RMRA_KERNEL={path}", *ours] for path in ratios]
        (old, old_nodes), *new = by_own_clock([[release, *ours[1:]], *commands], repeats)
        print(f"{case}: the release takes {old:.2f} s, and {old_nodes / new[0][1]:.2f}x the nodes")
        for path, (seconds, _) in zip(ratios, new, strict=True):
            ratios[path].append(old / seconds)
            print(f"  {path}: {old / seconds:.2f}x ({seconds:.2f} s)")
    for path, each in ratios.items():
        print(f"Geometric mean with {path}: {statistics.geometric_mean(each):.2f}x")


def against_plain(repeats: int) -> None:
    commands = [one_core(CASES[0], "--method", method) for method in ("plain", "bnb")]
    (plain, _), (fast, _) = by_own_clock(commands, repeats)
    print(f"{CASES[0]}: {plain / fast:.1f}x plain ({plain:.1f} s against {fast:.2f} s)")


def two_threads(repeats: int) -> None:
    commands = [rmra("search", 22, "--all", "--threads", threads) for threads in (1, 2)]
    (one, _), (two, _) = by_own_clock(commands, repeats)
    print(f"N = 22: two threads are {one / two:.2f}x one ({one:.1f} s against {two:.1f} s)")


def other_methods() -> None:
    for method, sensors in (("enumerate", 12), ("cpsat", 13)):
        common = rmra("search", sensors, "--all", "--threads", 1, "--method")
        (theirs, _), (ours, _) = by_own_clock([[*common, method], [*common, "bnb"]], 1)
        print(
            f"N = {sensors}: {theirs / ours:,.0f}x {method} ({theirs:.1f} s against {ours:.3f} s)"
        )


def code_paths() -> None:
    command = rmra("search", 19, "--all", "--threads", 1, "--json")
    seconds = {path: run(command, RMRA_KERNEL=path).json["seconds"] for path in PATHS}
    print(
        "N = 19:", ", ".join(f"{path} {s / seconds[PATHS[0]]:.1f}x" for path, s in seconds.items())
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", help="the rmra command of an earlier release")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.release:
        against_release(options.release, options.repeats)
    against_plain(options.repeats)
    two_threads(options.repeats)
    other_methods()
    code_paths()
