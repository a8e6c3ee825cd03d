import numpy as np
import pytest
from oracle import BEST_13, TWO_FRA_13, A

import rmra


def test_the_summary():
    arrays = {"optimal": BEST_13, "2FRA": TWO_FRA_13, "small": A}
    result = rmra.study(arrays, np.linspace(-50, 55, 18), snapshots=2000, trials=2)
    best, other, small = result.summary
    healthy, *failures = (case for case in result.cases if case.array == "optimal")
    assert (best.healthy_error, best.breaking) == (healthy.rms_error, ())
    assert (best.worst_error, best.worst_failure) == max((c.rms_error, c.failed) for c in failures)
    assert (other.worst_failure, other.worst_error, other.breaking) == (16, None, (16,))
    assert small.healthy_error is None
    last = str(result).splitlines()[-3:]
    assert [line.split()[-1] for line in last] == ["none", "16", "healthy"]


def test_a_long_study_says_so_before_it_starts():
    def stop(label, fraction):
        raise KeyboardInterrupt(fraction)

    with pytest.warns(UserWarning, match="will take about"), pytest.raises(KeyboardInterrupt):
        rmra.study([BEST_13], [5], snr=range(50), trials=100_000, progress=stop)


def test_progress_ends_at_one():
    seen = []
    rmra.study([A, range(4)], [5], snr=[0, 5], trials=2, progress=lambda _, f: seen.append(f))
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)
