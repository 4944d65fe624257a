"""Small searches for the tests of variants."""

import numpy as np

from ibeta_bench.compiled.random import new_stream
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search

# A test of a distribution fails below this p. The seeds are fixed, so none is flaky.
UNLIKELY = 1e-4


def sphere(points):
    return (points**2).sum(axis=1)


def stream(seed=0):
    return new_stream(np.random.SeedSequence(seed))


def uniform_points(size, dimension, low=-1.0, high=1.0):
    return np.random.default_rng(size).uniform(low, high, (size, dimension))


class Recorder:
    """An objective that keeps every batch."""

    def __init__(self, objective=sphere):
        self.objective, self.batches = objective, []

    def __call__(self, points):
        self.batches.append(points.copy())
        return np.array(self.objective(points), float)

    @property
    def points(self):
        return np.vstack(self.batches)


def search_on(x, objective=sphere, low=-100.0, high=100.0, progress=0.0, budget=10**9, seed=0):
    x = np.array(x, float)
    evaluator = Evaluator(objective, x.shape[1], budget)
    evaluator.spent = round(progress * budget)
    box = np.full(x.shape[1], low, float), np.full(x.shape[1], high, float)
    return Search(Population(x, np.array(objective(x), float)), *box, evaluator, np.random.SeedSequence(seed))


def run(de, obl, objective, budget, low, high, seed=0):
    evaluator = Evaluator(objective, len(low), budget)
    Loop(de, obl, np.array(low, float), np.array(high, float), evaluator, np.random.SeedSequence(seed)).run()
    return evaluator


def is_on_a_line(trial, used, starts, directions):
    """Whether trial = start + K·direction in the used coordinates, for some pair and some K in [0, 1]."""
    offsets, directions = (trial - starts)[:, used], directions[:, used]
    k = ((offsets * directions).sum(axis=1) / np.maximum((directions**2).sum(axis=1), 1e-300)).clip(0, 1)
    return (abs(offsets - k[:, None] * directions).max(axis=1) < 1e-12).any()
