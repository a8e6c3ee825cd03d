"""Maximum likelihood for any signals: coherent ones, or those of a single snapshot.

The signals count as unknown numbers, so the best directions are those whose steering vectors A
leave least of the data X unexplained: they minimise ‖X - A·A⁺·X‖² (Ziskind and Wax, "Maximum
likelihood localization of multiple sources by alternating projection", 1988). Many snapshots are
first reduced to their weighted signal subspace (Viberg, Ottersten and Kailath, "Detection and
estimation in sensor arrays using weighted subspace fitting", 1991).

That cost has many false minima. So sources are added one at a time, the best few partial answers
are kept, and each is polished by Gauss-Newton. A poor result is sought again with more kept.
There must be fewer sources than sensors.
"""

from dataclasses import dataclass, replace

import numpy as np

from rmra._doa.directions import Complexes, Floats
from rmra._doa.estimators.likelihood import MOST_SNAPSHOTS, WIDEST, inverted
from rmra._doa.manifold import Manifold, Observation, noise_ceiling
from rmra._doa.sources import RIVAL_ODDS, Sources

MODEL = "coherent"
# Limits on time.
MAX_SOURCES = 24
_KEPT = 6  # Partial answers, and new directions for each. Four sources go astray in 5% of scenes.
_WIDE, _WIDE_SOURCES = 36, 8  # Partial answers in a second search, of up to so many sources.
_STEPS, _EXCHANGES = 30, 3
# Empirical, checked by the coherent rows of `doa_rates.py angles` and `radar`.
_HEALTHY = 0.03  # Of the power. If the first search leaves more, it may have gone astray.
_RIDGE = 0.01  # The cost of a source's power. Two near ones could else cancel at any amplitude.
_SAME = 0.3  # Radians across the aperture, within which two answers are one.
_LOOK_AHEAD = 6  # Sources that are still missing look like noise, and can hide the next one.
_FAINT = 0.01  # Of the power. A fainter source counts only if it halves what is unexplained.
_MOST_UNEXPLAINED = 0.1  # Of the signals' power. Errors of ±1 dB and ±10° leave 0.015.


def capacity(manifold: Manifold) -> int:
    """N distinct sensors give 2N real numbers, and a source takes three or four of them."""
    return min((2 * manifold.distinct - 1) // (2 + manifold.axes), MAX_SOURCES)


def is_quick(manifold: Manifold) -> bool:
    """Whether several fits take a few seconds at most."""
    return manifold.size <= 200 and bool(np.prod(manifold.extent) <= 5000)


@dataclass(frozen=True)
class Signals:
    """Columns X whose span is that of the signals, and the variance of the noise in an entry.

    With fewer snapshots than signals, the noise cannot be told from them, and is None.
    """

    columns: Complexes
    noise: float | None
    covariance: Complexes

    @property
    def repeats(self) -> float:
        """How many columns have errors of their own. Miscalibration is the same in every one."""
        powers = (np.abs(self.columns) ** 2).sum(axis=0)
        return 1 if self.noise is not None else float(powers.sum() ** 2 / (powers @ powers))

    @classmethod
    def of(cls, observation: Observation) -> "Signals":
        values, vectors = (part[..., ::-1] for part in np.linalg.eigh(observation.covariance))
        size, snapshots = len(values), observation.snapshots or MOST_SNAPSHOTS
        if snapshots < 2 * size:
            rank = int((values > 1e-9 * values[0]).sum())
            return cls(vectors[:, :rank] * np.sqrt(values[:rank]), None, observation.covariance)
        ceiling = noise_ceiling(size, snapshots)
        for rank in range(1, capacity(observation.manifold) + 1):
            noise = max(values[rank:].mean(), 1e-12)
            if values[rank] < ceiling * noise:
                break
        columns = (
            vectors[:, :rank] * np.maximum(values[:rank] - noise, 1e-9) / np.sqrt(values[:rank])
        )
        return cls(columns, noise / snapshots, observation.covariance - noise * np.eye(size))


@dataclass(frozen=True)
class Answers:
    """Sets of equally many directions, the best first, with what each leaves unexplained."""

    cosines: Floats
    costs: Floats


def fit(observation: Observation, sources: int | None) -> Sources:
    """At least `sources`, and any others that the data need."""
    signals = Signals.of(observation)
    answers, x = _search(observation, signals, sources or 0, _KEPT), signals.columns
    count, noise = answers.cosines.shape[1], (signals.noise or 0) * x.size
    is_poor = answers.costs[0] - noise > _HEALTHY * np.vdot(x, x).real * (1 - count / len(x))
    if is_poor and 2 < count <= _WIDE_SOURCES and is_quick(observation.manifold):
        wider = _search(observation, signals, sources or 0, _WIDE)
        is_better = wider.cosines.shape[1] <= count and wider.costs[0] < answers.costs[0]
        answers = wider if is_better else answers
    return _assessed(observation, signals, answers)


def directions(observation: Observation, sources: int | None) -> Floats:
    """The cosines of `fit` alone, and then those of the next best answers."""
    return _search(observation, Signals.of(observation), sources or 0, _KEPT).cosines


def unexplained(manifold: Manifold, x: Complexes, cosines: Floats) -> float:
    """The power in these columns that the best directions near `cosines` leave."""
    return float(_polished(manifold, x, cosines[None]).costs[0])


def spectrum(manifold: Manifold, x: Complexes, cosines: Floats, _: Floats) -> tuple[Floats, Floats]:
    """Angles, and how well these columns fit with the nearest source moved to each."""
    costs = []
    for rest in _each_less_one(cosines) if len(cosines) else [cosines]:
        a, inverse, cost = _solved(manifold, x, rest, _RIDGE)
        costs.append(cost - _gains(manifold, x, a, inverse))
    return manifold.grid.spectrum(1 / np.maximum(np.min(costs, axis=0), 1e-12), manifold.frame)


def _search(observation: Observation, signals: Signals, least: int, kept: int) -> Answers:
    manifold, x = observation.manifold, signals.columns
    most, power = max(least, min(capacity(manifold), manifold.size // 2)), np.vdot(x, x).real
    levels, count = [Answers(np.zeros((1, 0, manifold.axes)), np.array([power]))], 0
    for level in range(1, most + 1):
        is_explained = levels[count].costs[0] < _MOST_UNEXPLAINED * power
        if level > max(least, count) + (1 if is_explained else _LOOK_AHEAD):
            break
        levels.append(_extended(manifold, x, levels[-1], kept))
        if level == least > 1:
            levels[-1] = _exchanged(manifold, x, levels[-1])
        cost = levels[-1].costs[0]
        price = _price(observation, signals, cost, level, False)
        if level <= least or levels[count].costs[0] - cost > (level - count) * price:
            count = level
    answers = levels[count]
    # A source that only made up for a false start is not needed once the others are placed anew.
    while count > max(least, 1):
        answers = _exchanged(manifold, x, answers)
        fewer, cost = _polished(manifold, x, _each_less_one(answers.cosines[0])), answers.costs[0]
        if fewer.costs[0] - cost > _price(observation, signals, cost, count, False):
            break
        answers, count = fewer, count - 1
    return answers


def _each_less_one(cosines: Floats) -> Floats:
    return np.array([np.delete(cosines, source, axis=0) for source in range(len(cosines))])


def _gains(manifold: Manifold, x: Complexes, a: Complexes, inverse: Complexes) -> Floats:
    """What one more source b explains in each direction: ‖bᴴP⊥X‖² / bᴴP⊥b, for P⊥ = I - A·A⁺."""
    left = x - a @ (inverse @ x)
    outside = manifold.size - (manifold.scan(a, inverse.conj().T) if a.size else 0)
    return np.asarray(manifold.scan(left, left) / (outside + _RIDGE))


def _solved(
    manifold: Manifold, x: Complexes, cosines: Floats, ridge: float
) -> tuple[Complexes, Complexes, Floats]:
    """For a batch of answers: the steering vectors A, their pseudo-inverse, and the costs."""
    a = manifold.steering(cosines)
    adjoint = a.conj().swapaxes(-1, -2)
    gram = adjoint @ a + ridge * np.eye(a.shape[-1])
    inverse = np.asarray(np.linalg.solve(gram, adjoint), dtype=complex)
    costs = (np.abs(x - a @ (inverse @ x)) ** 2).sum(axis=(-1, -2))
    return a, inverse, costs + ridge * (np.abs(inverse @ x) ** 2).sum(axis=(-1, -2))


def _curvature(
    manifold: Manifold, cosines: Floats, a: Complexes, inverse: Complexes, x: Complexes
) -> tuple[Floats, Complexes, Complexes]:
    """Gauss-Newton's H = Re[(DᴴP⊥D) ∘ (SSᴴ)ᵀ], with P⊥D and the amplitudes S, a row for each."""
    slopes = manifold.slopes(a, cosines)
    across, amplitudes = slopes - a @ (inverse @ slopes), (inverse @ x).repeat(manifold.axes, -2)
    overlaps = amplitudes.conj() @ amplitudes.swapaxes(-1, -2)
    return (slopes.conj().swapaxes(-1, -2) @ across * overlaps).real, across, amplitudes


def _polished(
    manifold: Manifold, x: Complexes, cosines: Floats, ridge: float = _RIDGE, kept: int = _KEPT
) -> Answers:
    """The best few distinct answers that these starts lead to."""
    cosines, shares = cosines.copy(), np.ones(len(cosines))
    a, inverse, costs = _solved(manifold, x, cosines, ridge)
    moving = np.arange(len(cosines))
    for _ in range(_STEPS):
        curvature, across, amplitudes = _curvature(
            manifold, cosines[moving], a[moving], inverse[moving], x
        )
        pull = (across.conj().swapaxes(-1, -2) @ x * amplitudes.conj()).sum(axis=-1).real
        damping = (1e-9 * np.einsum("bii->b", curvature) + 1e-100)[:, None, None]
        step = np.linalg.solve(curvature + damping * np.eye(pull.shape[1]), pull[..., None])
        step = manifold.within_lobe(step.reshape(len(moving), -1, manifold.axes))
        trial = manifold.in_view(cosines[moving] + shares[moving, None, None] * step)
        new = _solved(manifold, x, trial, ridge)
        gains = costs[moving] - new[2]
        better = moving[gains > 0]
        cosines[better], a[better], inverse[better], costs[better] = (
            part[gains > 0] for part in (trial, *new)
        )
        shares[moving[gains <= 0]] /= 3
        # An answer stops once it has settled, or if at this pace it cannot catch up.
        is_promising = costs[moving] - 20 * np.abs(gains) < 2 * costs.min()
        moving = moving[(np.abs(gains) > 1e-4 * costs[moving]) & is_promising]
        if not len(moving):
            break
    order, distinct = np.argsort(costs), list[int]()
    while len(order) and len(distinct) < kept:
        distinct.append(order[0])
        apart = manifold.separation(cosines[order].reshape(-1, manifold.axes), cosines[order[0]])
        apart = apart.reshape(len(order), *[cosines.shape[1]] * 2)
        order = order[np.maximum(apart.min(axis=1), apart.min(axis=2)).max(axis=1) > _SAME]
    return Answers(cosines[distinct], costs[distinct])


def _starts(manifold: Manifold, x: Complexes, partial: Floats, count: int) -> Floats:
    """Each partial answer with one more direction, at each of its best `count`."""
    a, inverse, _ = _solved(manifold, x, partial, _RIDGE)
    starts = []
    for cosines, *solved in zip(partial, a, inverse, strict=True):
        peaks = manifold.grid.cosines(manifold.grid.peaks(_gains(manifold, x, *solved), count))
        starts += [np.vstack([cosines, new]) for new in peaks]
    return np.array(starts)


def _extended(manifold: Manifold, x: Complexes, answers: Answers, kept: int) -> Answers:
    starts = _starts(manifold, x, answers.cosines, max(_KEPT, kept // len(answers.cosines)))
    return _polished(manifold, x, starts, kept=kept)


def _exchanged(manifold: Manifold, x: Complexes, answers: Answers) -> Answers:
    """Take each source out of the best answer and place it anew, while that helps."""
    for _ in range(_EXCHANGES):
        partial, cost = _each_less_one(answers.cosines[0]), answers.costs[0]
        starts = np.concatenate([answers.cosines, _starts(manifold, x, partial, _KEPT // 2)])
        answers = _polished(manifold, x, starts)
        if answers.costs[0] > 0.99 * cost:
            break
    return answers


def _freedom(manifold: Manifold, signals: Signals, sources: int) -> float:
    """The complex numbers that the fit leaves."""
    return max((manifold.size - sources) * signals.repeats - sources * manifold.axes / 2, 0.5)


def _price(
    observation: Observation, signals: Signals, cost: float, sources: int, is_asked: bool
) -> float:
    """The cost that a source must save, by the F-test: cost·(exp(t/freedom) - 1).

    What chance gives a source over several columns has a gamma distribution, and t is as rare
    under it as the threshold is for one. A source that was asked for gets the benefit of a doubt.
    """
    from scipy.special import gammainccinv

    threshold = gammainccinv(signals.repeats, np.exp(-observation.threshold))
    freedom = _freedom(observation.manifold, signals, sources)
    widened = min(threshold / freedom, WIDEST) if is_asked else threshold / freedom
    chance = max(cost / freedom * np.expm1(widened) / widened, signals.noise or 0)
    # Real wavefronts are a little bent, which faint sources beside the true ones would fit.
    least = 0 if is_asked else min(cost, _FAINT * np.vdot(signals.columns, signals.columns).real)
    return float(max(threshold * chance, least))


def _assessed(observation: Observation, signals: Signals, answers: Answers) -> Sources:
    manifold, x, count = observation.manifold, signals.columns, answers.cosines.shape[1]
    power, freedom = np.vdot(x, x).real, _freedom(manifold, signals, count)
    if not count:
        return Sources.of(
            MODEL, "ml", manifold.frame, answers.cosines[0], fits=signals.noise is None
        )
    ridge = _RIDGE
    for _ in range(3):  # The ridge would bias exact data, so it shrinks with what is unexplained.
        ridge = float(np.clip(answers.costs[0] / power, 1e-12, ridge))
        answers = _polished(manifold, x, answers.cosines, ridge)
    cosines, cost = answers.cosines[0], float(answers.costs[0])
    a, inverse, _ = _solved(manifold, x, cosines, ridge)
    margins = _margins(manifold, signals, cosines, a, inverse, cost, freedom)
    margins = manifold.widened(cosines, margins)
    # A rival is as likely as the best, to within the odds, if (cost/its cost)^freedom says so.
    for rival in answers.cosines[freedom * np.log(answers.costs / cost) < RIVAL_ODDS][1:]:
        margins = np.maximum(margins, manifold.to_nearest(cosines, rival))
    losses = np.array([power - cost])
    if count > 1:
        rests = _each_less_one(cosines)[:, None]
        losses = np.array([_polished(manifold, x, rest, ridge).costs[0] for rest in rests]) - cost
    is_needed = losses > _price(observation, signals, cost, count, True)
    sources = inverse @ signals.covariance @ inverse.conj().T
    noise = cost if signals.noise is None else 2 * signals.noise * x.size
    fits = cost - noise < _MOST_UNEXPLAINED * power * freedom / manifold.size
    powers = np.maximum(sources.diagonal().real, 1e-12)
    between = np.abs(sources - np.diag(sources.diagonal())) / np.sqrt(np.outer(powers, powers))
    correlation = float(between[np.ix_(is_needed, is_needed)].max(initial=0))
    found = Sources.of(
        MODEL, "ml", manifold.frame, manifold.wrapped(cosines), margins=margins, powers=powers
    )
    return replace(found, is_clear=is_needed, fits=bool(fits), correlation=correlation)


def _margins(
    manifold: Manifold,
    signals: Signals,
    cosines: Floats,
    a: Complexes,
    inverse: Complexes,
    cost: float,
    freedom: float,
) -> Floats:
    """From the regression of X on the directions, by Student's t.

    What is unexplained is noise, or errors in the channels' gains and phases. Where the snapshots
    do not show how much is noise, the cause that gives the wider margin is assumed.
    """
    from scipy.special import stdtrit

    x = signals.columns
    curvature, across, amplitudes = _curvature(manifold, cosines, a, inverse, x)
    spread, fitted = inverted(curvature), a @ (inverse @ x)
    outside = np.eye(manifold.size) - a @ inverse
    # Errors e of the channels' gains move the cosines by Re(pulls·e), and leave `left`·|e|².
    pulls = spread @ (across.conj().T * (amplitudes.conj() @ fitted.T))
    left = (outside * manifold.shared_errors * (fitted @ fitted.conj().T).T).sum().real
    left *= max(1 - len(curvature) / 2 / (manifold.size - a.shape[1]), 0.1)
    gain, phase = (
        ((part @ manifold.shared_errors) * part).sum(axis=1) for part in (pulls.real, pulls.imag)
    )
    # Empirical: hardware of ±1 dB and ±10° has about these shares of its variance in each.
    by_errors = (0.3 * gain + 0.7 * phase) / max(left, 1e-100)
    by_noise = spread.diagonal() / 2
    entries = max((manifold.size - a.shape[1]) * x.shape[1] - len(curvature) / 2, 0.5)
    if signals.noise is None:
        variances = cost * np.maximum(by_errors, by_noise / entries)
    else:
        variances = by_noise * signals.noise + by_errors * max(cost - signals.noise * entries, 0)
    quantile = stdtrit(2 * freedom, 0.98)
    return np.asarray(quantile * np.sqrt(np.abs(variances)).reshape(-1, manifold.axes))
