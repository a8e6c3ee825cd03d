"""The probability that random failures leave the coarray unchanged. See docs/design.md.

Both methods judge 64 patterns of failure at once, as the bits of a word.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError, finite_number
from rmra._base.spelling import arg
from rmra._core.coarray import Ints, offsets, weight_function

USUAL_RATE = 0.02

_MOST_ENUMERATED = 24  # Sensors that are not essential.
_WORK = 1 << 27  # Pairs of sensors times words: about a second.
_FEWEST_WORDS, _MOST_WORDS = 4, 1 << 12
_BATCH = 1 << 20  # Words in memory.
_SIGMAS = 3.291  # For 99.9% confidence.

_Words: TypeAlias = NDArray[np.uint64]


def probability(rate: float) -> float:
    if not 0 <= (rate := finite_number(rate, arg("failure_rate"))) <= 1:
        raise RmraError(f"{arg('failure_rate')} is a probability from 0 to 1, not {rate:g}")
    return rate


def survival_text(chance: float, error: float | None, digits: int = 6) -> str:
    """With as many digits as are known, and enough to tell it from 0 and from 1."""
    if not error:
        nines = int(-math.log10(1 - chance)) if 0 < chance < 1 else 0
        return f"{chance:#.{min(max(digits, nines + 3), 15)}g}"
    if chance < error:
        return f"below {chance + error:.2g}"
    if chance < 1e-4:
        return f"{chance:.3g} ± {error:.2g}"
    places = min(1 - math.floor(math.log10(error)), 15)
    return f"{chance:.{places}f} ± {max(error, 1e-15):.{places}f}"


def survival(
    positions: Sequence[int], weights: Ints, essential: Collection[int], rate: float
) -> tuple[float, float]:
    """For ascending positions: the probability, and its margin of error, which is 0 if exact."""
    spare = np.array([p not in essential for p in positions])
    needed = (1 - rate) ** len(essential)
    # Given that the essential sensors work, so do the lags that two of them carry.
    at_risk = weights > 0
    carried = weight_function(list(essential))
    at_risk[: len(carried)] &= carried == 0
    if not (at_risk.any() and needed and rate):
        return needed, 0.0
    judge = _Judge(offsets(positions), spare, at_risk)
    spares, words = int(spare.sum()), _WORK // max(int(weights[at_risk].sum()), 1)
    if spares <= _MOST_ENUMERATED and 2**spares <= 64 * words:
        return needed * _enumerated(judge, spares, rate), 0.0
    chance, error = _sampled(judge, spares, rate, min(max(words, _FEWEST_WORDS), _MOST_WORDS))
    return needed * chance, needed * error


class _Judge:
    """Says of each pattern of failures among the spare sensors whether every lag is left."""

    def __init__(
        self, sensors: NDArray[np.int64], spare: NDArray[np.bool_], at_risk: NDArray[np.bool_]
    ) -> None:
        self.sensors, self.spare, self.lags = sensors, spare, int(at_risk.sum())
        self.rows = np.where(at_risk, np.cumsum(at_risk, dtype=np.int32), 0)

    def batches(self, words: int) -> Iterator[range]:
        size = max(_BATCH // max(self.lags, 16 * len(self.sensors)), _FEWEST_WORDS)
        return (range(start, min(start + size, words)) for start in range(0, words, size))

    def whole(self, spares_working: _Words) -> _Words:
        working = np.full((len(self.sensors), spares_working.shape[1]), ~np.uint64(0))
        working[self.spare] = spares_working
        present = np.zeros((self.lags + 1, working.shape[1]), dtype=np.uint64)
        for index, here in enumerate(self.sensors):
            rows = self.rows[self.sensors[index + 1 :] - here]
            partners = np.flatnonzero(rows)
            present[rows[partners]] |= working[index] & working[index + 1 + partners]
        return np.asarray(np.bitwise_and.reduce(present[1:]))


def _enumerated(judge: _Judge, spares: int, rate: float) -> float:
    """Sum over every pattern. In pattern number k, spare i works if bit i of k is set."""
    low = min(spares, 6)  # These vary within a word, and the rest from word to word.
    within = _packed(np.arange(64) >> np.arange(low)[:, None] & 1 == 1)
    odds = np.pad(_pattern_odds(low, rate), (0, 64 - 2**low))
    word_odds, total = _pattern_odds(spares - low, rate), 0.0
    for batch in judge.batches(len(word_odds)):
        bits = np.array(batch) >> np.arange(spares - low)[:, None] & 1
        working = np.vstack([within.repeat(len(batch), axis=1), (-bits).view(np.uint64)])
        total += float(word_odds[batch] @ _unpacked(judge.whole(working)).reshape(-1, 64) @ odds)
    return min(total, 1.0)


def _pattern_odds(sensors: int, rate: float) -> NDArray[np.float64]:
    odds = np.ones(1)
    for _ in range(sensors):
        odds = np.concatenate([odds * rate, odds * (1 - rate)])
    return odds


def _sampled(judge: _Judge, spares: int, rate: float, words: int) -> tuple[float, float]:
    """A spare is a sensor that is not essential, so draw only patterns where two or more fail."""
    rng, index = np.random.default_rng(0), np.arange(spares)
    second_at = index * (1 - rate) ** np.maximum(index - 1, 0)  # The odds, but for a factor rate².
    harmed, trials = 0, 64 * words
    for batch in judge.batches(words):
        second = rng.choice(spares, 64 * len(batch), p=second_at / second_at.sum())
        working = rng.random((spares, len(second)), dtype=np.float32) >= rate
        working |= index[:, None] < second
        for failure in (second, rng.integers(second)):
            working[failure, np.arange(len(second))] = False
        harmed += int(np.count_nonzero(~_unpacked(judge.whole(_packed(working)))))
    # The further end of Wilson's interval, which holds even where no trial, or each, is harmful.
    share, blur = harmed / trials, _SIGMAS**2 / trials
    spread = math.sqrt(blur * share * (1 - share) + blur**2 / 4)
    margin = (blur * abs(0.5 - share) + spread) / (1 + blur)
    several = min(float(second_at.sum()) * rate**2, 1.0)
    return 1 - several * share, several * margin


def _packed(bits: NDArray[np.bool_]) -> _Words:
    return np.packbits(bits, axis=1, bitorder="little").view(np.uint64)


def _unpacked(words: _Words) -> NDArray[np.bool_]:
    return np.unpackbits(words.view(np.uint8), bitorder="little").view(np.bool_)
