"""iBetaCOBL in plain NumPy, to read beside the paper or to change. docs/algorithms.md explains each step."""

import numpy as np

from ibeta_bench import OBL, override


class PlainIBetaCOBL(OBL):
    jump_rate, schedule = 0.05, "instead"
    threshold: float = 1e-6  # DT
    period: float = 10.0  # T

    def beta_opposites(self, rng, x, low, high, diversity):
        z, root = (x - low) / (high - low), np.sqrt(max(diversity, 1e-30))
        concave, g = rng.random((len(x), 1)) < 0.5, rng.normal(0, np.sqrt(0.5), (len(x), 1))
        mode, spread = np.where(concave, 1 - z, z), np.where(concave, (1 / root) ** (1 + g), 0.9 + 0.1 * root)
        near = np.minimum(mode, 1 - mode)
        peak = ((spread - 2) * near + 1) / (1 - near)
        return low + (high - low) * rng.beta(np.where(mode < 0.5, peak, spread), np.where(mode < 0.5, spread, peak))

    def crossover_mask(self, rng, cr, dimension):
        """Runs from the opposite and the parent in turn, of mean lengths T·CR and T·(1 − CR), from a random start."""
        mask = []
        while len(mask) < dimension:
            for taken, mean in ((True, self.period * cr), (False, self.period * (1 - cr))):
                mask += [taken] * (rng.geometric(1 / (mean + 1)) - 1)
        return np.roll(mask[:dimension], rng.integers(dimension))

    @override
    def jump(self, search):
        population, rng, low, high = search.population, search.rng, search.low, search.high
        diversity = np.sqrt((population.x.var(axis=0) / (high - low)).sum()) / search.dimension
        everyone = diversity > self.threshold
        parents = np.arange(len(population)) if everyone else population.ranking()[len(population) // 2 :]
        x = population.x[parents]
        masks = [[self.crossover_mask(rng, cr, search.dimension) for _ in x] for cr in (0.1, 0.9)]
        candidates = np.where(masks, self.beta_opposites(rng, x, low, high, diversity).clip(low, high), x)
        values = search.evaluate(np.vstack(candidates))
        if everyone:  # (μ + λ) selection
            population.unite(np.vstack(candidates), values, parents)
            return
        values = values.reshape(2, -1)
        better = values.argmin(axis=0), np.arange(len(x))
        won = values[better] <= population.f[parents]
        population.x[parents[won]], population.f[parents[won]] = candidates[better][won], values[better][won]
