"""EDEV and iBetaCOBL in plain NumPy, straight from their formulas. It shares no code with the package's search."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

LOW, HIGH = -100.0, 100.0
WIDTH = HIGH - LOW
SIZE, SMALL_GROUP, PERIOD = 100, 10, 20
JUMP_RATE, DIVERSITY_THRESHOLD, RUN_PAIR_LENGTH = 0.05, 1e-6, 10


class Spent(Exception):
    pass


class Run:
    def __init__(self, function: Callable[[np.ndarray], np.ndarray], dimension: int, budget: int, seed: int) -> None:
        self.function, self.left, self.best_value = function, budget, np.inf
        self.rng = np.random.default_rng(seed)
        self.x = self.rng.uniform(LOW, HIGH, (SIZE, dimension))
        self.f = self.evaluate(self.x)

    def evaluate(self, points: np.ndarray) -> np.ndarray:
        values = self.function(points[: self.left])
        self.left -= len(values)
        self.best_value = min(self.best_value, values.min())
        if self.left == 0:
            raise Spent
        return values

    def donors(self, x: np.ndarray, count: int, allow_self: bool = False) -> np.ndarray:
        """Shape (count, n, D): different members for each target."""
        keys = self.rng.random((len(x), len(x)))
        if not allow_self:
            np.fill_diagonal(keys, 2)
        return x[keys.argsort(axis=1)[:, :count].T]

    def cross(self, x: np.ndarray, v: np.ndarray, cr: np.ndarray, always_force: bool = True) -> np.ndarray:
        mask = self.rng.random(x.shape) < cr
        rows = np.flatnonzero(always_force | ~mask.any(axis=1))
        mask[rows, self.rng.integers(x.shape[1], size=len(rows))] = True
        return np.where(mask, v, x)


class Jade:
    cost = 1

    def __init__(self) -> None:
        self.mean_f = self.mean_cr = 0.5
        self.archive: list[np.ndarray] = []

    def step(self, run: Run, x: np.ndarray, f: np.ndarray) -> None:
        rng, n = run.rng, len(x)
        scale = np.zeros((n, 1))
        while (again := scale <= 0).any():
            scale[again] = np.minimum(1, self.mean_f + 0.1 * rng.standard_cauchy(again.sum()))
        cr = rng.normal(self.mean_cr, 0.1, (n, 1)).clip(0, 1)
        pbest = f.argsort(kind="stable")[rng.integers(max(2, int(0.05 * n + 0.5)), size=n)]
        pool, own = np.array([*x, *self.archive]), np.arange(n)
        r1, r2 = (own + rng.integers(1, n, n)) % n, own.copy()
        while (again := (r2 == own) | (r2 == r1)).any():
            r2[again] = rng.integers(len(pool), size=again.sum())
        v = x + scale * (x[pbest] - x) + scale * (x[r1] - pool[r2])
        u = run.cross(x, np.where(v < LOW, (LOW + x) / 2, np.where(v > HIGH, (HIGH + x) / 2, v)), cr)
        values = run.evaluate(u)
        if (won := values < f).any():
            unique = list({point.tobytes(): point for point in (*self.archive, *x[won])}.values())
            self.archive = [unique[k] for k in rng.permutation(len(unique))[: SIZE - 2 * SMALL_GROUP]]
            self.mean_cr = 0.9 * self.mean_cr + 0.1 * cr[won].mean()
            self.mean_f = 0.9 * self.mean_f + 0.1 * (scale[won] ** 2).sum() / scale[won].sum()
            x[won], f[won] = u[won], values[won]


class Code:
    cost = 3

    def step(self, run: Run, x: np.ndarray, f: np.ndarray) -> None:
        rng, n = run.rng, len(x)
        settings = np.array([(1.0, 0.1), (1.0, 0.9), (0.8, 0.2)])[rng.integers(3, size=(3, n))]
        scale, cr = settings[..., :1], settings[..., 1:]
        a, b, c = run.donors(x, 3)
        first = a + scale[0] * (b - c)
        a, b, c = x[rng.integers(n, size=(3, n))]
        second = x + rng.random((n, 1)) * (a - x) + scale[1] * (b - c)
        a, b, c, d, h = run.donors(x, 5)
        third = a + rng.random((n, 1)) * (b - c) + scale[2] * (d - h)
        v = np.array([first, second, third])
        v = np.where(v < LOW, np.minimum(HIGH, 2 * LOW - v), np.where(v > HIGH, np.maximum(LOW, 2 * HIGH - v), v))
        u = np.array([run.cross(x, v[0], cr[0]), v[1], run.cross(x, v[2], cr[2])])
        values = run.evaluate(u.reshape(3 * n, -1)).reshape(3, n)
        best = values.argmin(axis=0), np.arange(n)
        won = values[best] <= f
        x[won], f[won] = u[best][won], values[best][won]


class Epsde:
    cost = 1

    def __init__(self, run: Run) -> None:
        sample = run.rng.choice(SIZE, SMALL_GROUP, replace=False)
        best = sample[run.f[sample].argmin()]
        self.best, self.best_value = run.x[best].copy(), run.f[best]
        self.successful: list[list[float]] = []
        self.failures: list[float] = []

    def step(self, run: Run, x: np.ndarray, f: np.ndarray) -> None:
        rng, n = run.rng, len(x)
        settings = np.column_stack((rng.integers(3, size=n), rng.integers(1, 10, n) / 10, rng.integers(4, 10, n) / 10))
        noted = np.full(n, -1)
        if self.successful:
            copying = np.flatnonzero(rng.random(n) < np.mean(self.failures[-11:]))
            copied, noted[copying] = rng.integers(len(self.successful), size=(2, len(copying)))
            for i, k in zip(copying, copied, strict=True):
                settings[i] = self.successful[k]
        strategy, cr, scale = settings.T[..., None]
        phi = rng.normal(scale, 0.001, x.shape)
        a, c, d, h = run.donors(x, 4, allow_self=True)
        v = np.where(strategy == 0, self.best + phi * (a - c + d - h), a + phi * (c - d))
        uncrossed = x + rng.random(x.shape) * (a - x) + phi * (c - d)
        u = np.where(strategy == 2, uncrossed, run.cross(x, v, cr, always_force=False))
        outside = (u < LOW) | (u > HIGH)
        u[outside] = rng.uniform(LOW, HIGH, outside.sum())
        values = run.evaluate(u)
        won = values < f
        for i in np.flatnonzero(won):
            x[i], f[i] = u[i], values[i]
            self.successful.insert(0, settings[i].tolist())
            if values[i] < self.best_value:
                self.best, self.best_value = u[i].copy(), values[i]
        for position in sorted(set(noted[won]) - {-1}, reverse=True):
            del self.successful[position]
        self.failures.append(1 - won.mean())


def opposites(rng: np.random.Generator, x: np.ndarray, diversity: float) -> np.ndarray:
    root, z = np.sqrt(max(diversity, 1e-30)), (x - LOW) / WIDTH
    concave, g = rng.random((len(x), 1)) < 0.5, rng.normal(0, np.sqrt(0.5), (len(x), 1))
    mode, s = np.where(concave, 1 - z, z), np.where(concave, (1 / root) ** (1 + g), 0.9 + 0.1 * root)
    with np.errstate(divide="ignore", invalid="ignore"):
        alpha = np.where(mode < 0.5, ((s - 2) * mode + 1) / (1 - mode), s)
        beta = np.where(mode < 0.5, s, 2 - s + (s - 1) / mode)
    return LOW + WIDTH * rng.beta(alpha, beta)


def multiple_exponential(rng: np.random.Generator, cr: float, dimension: int) -> np.ndarray:
    """True where the opposite gives the coordinate. A run's length is the number of tests passed before one fails."""
    stops = 1 / (RUN_PAIR_LENGTH * np.array([cr, 1 - cr]) + 1)
    mask: list[bool] = []
    while len(mask) < dimension:
        mask += [True] * (rng.geometric(stops[0]) - 1) + [False] * (rng.geometric(stops[1]) - 1)
    start = rng.integers(dimension)
    return np.array(mask[start:dimension] + mask[:start])


def jump(run: Run) -> None:
    dimension = run.x.shape[1]
    diversity = np.sqrt((run.x.var(axis=0) / WIDTH).sum()) / dimension
    everyone = diversity > DIVERSITY_THRESHOLD
    parents = np.arange(SIZE) if everyone else run.f.argsort(kind="stable")[SIZE // 2 :]
    masks = [[multiple_exponential(run.rng, cr, dimension) for _ in parents] for cr in (0.1, 0.9)]
    points = np.where(masks, opposites(run.rng, run.x[parents], diversity), run.x[parents]).reshape(-1, dimension)
    values = run.evaluate(points)
    if everyone:
        x, f = np.vstack((run.x, points)), np.concatenate((run.f, values))
        kept = f.argsort(kind="stable")[:SIZE]
        run.x, run.f = x[kept], f[kept]
    else:
        better = values.reshape(2, -1).argmin(axis=0) * len(parents) + np.arange(len(parents))
        won = values[better] <= run.f[parents]
        run.x[parents[won]], run.f[parents[won]] = points[better[won]], values[better[won]]


def best_value(
    function: Callable[[np.ndarray], np.ndarray], dimension: int, budget: int, opposition: bool, seed: int
) -> float:
    run = Run(function, dimension, budget, seed)
    with suppress(Spent):
        if opposition:
            jump(run)
        parts = Jade(), Code(), Epsde(run)
        generation, credits, sizes = 0, np.ones(3), np.array([SIZE - 2 * SMALL_GROUP, SMALL_GROUP, SMALL_GROUP])
        while True:
            if opposition and run.rng.random() < JUMP_RATE:
                jump(run)
                continue
            generation += 1
            if generation % PERIOD == 0:
                winner = (credits / sizes / [part.cost for part in parts]).argmax()
                credits, sizes = np.ones(3), np.where(np.arange(3) == winner, sizes.max(), SMALL_GROUP)
            for m, group in enumerate(np.split(run.rng.permutation(SIZE), sizes.cumsum()[:2])):
                x, f = run.x[group], run.f[group]
                parts[m].step(run, x, f)
                credits[m] += (run.f[group] - f).sum()
                run.x[group], run.f[group] = x, f
    return run.best_value
