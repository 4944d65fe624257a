"""Small searches for the tests of variants."""

from typing import NamedTuple

import numpy as np

import ibeta_bench
from ibeta_bench.compiled.random import new_stream
from ibeta_bench.obl import IBetaCOBL, NoOpposition
from ibeta_bench.plugins.admission import admitted_instance
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search

# A test of a distribution fails below this p. The seeds are fixed, so none is flaky.
UNLIKELY = 1e-4
PART_HOOKS = (
    *("choose_donors", "mutate", "cross_over", "handle_bounds"),
    *("choose_winners", "update_archive", "update_memory", "next_size"),
)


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
    box = np.array(low, float), np.array(high, float)
    Loop(admitted_instance(de), admitted_instance(obl), *box, evaluator, np.random.SeedSequence(seed)).run()
    return evaluator


class Outcome(NamedTuple):
    """The trace and the best point of a run as bytes, and the warnings of the run itself."""

    result: bytes
    warnings: list


def on_cec(variant, compiled=True, budget=6001):
    """Do a short run at 10-D in which iBetaCOBL joins in near the end."""
    problem = ibeta_bench.problem("cec2022", 4, 10)
    box = np.full(10, -100.0), np.full(10, 100.0)
    evaluator = Evaluator.of(problem, budget) if compiled else Evaluator(problem, 10, budget)
    loop = Loop(admitted_instance(variant), IBetaCOBL(start=0.8), *box, evaluator, np.random.SeedSequence(0))
    warnings = loop.run()
    return Outcome(evaluator.trace.tobytes() + evaluator.best_point.tobytes(), warnings)


def batches_of(variant, budget=3000):
    """Return every batch that a DE evaluates on a sphere at 4-D."""
    objective = Recorder()
    run(variant, NoOpposition(), objective, budget, [-5] * 4, [5] * 4)
    return objective.batches


def passing(base, *hooks, marked=False):
    """Return a subclass whose hooks only call their parent's. Its set `called` gathers their names."""
    called = set()

    def through(hook):
        def method(self, *arguments):
            called.add(hook)
            return getattr(base, hook)(self, *arguments)

        return ibeta_bench.override(method) if marked else method

    return type("Passing", (base,), {"called": called} | {hook: through(hook) for hook in hooks})


def is_on_a_line(trial, used, starts, directions):
    """Whether trial = start + K·direction in the used coordinates, for some pair and some K in [0, 1]."""
    offsets, directions = (trial - starts)[:, used], directions[:, used]
    k = ((offsets * directions).sum(axis=1) / np.maximum((directions**2).sum(axis=1), 1e-300)).clip(0, 1)
    return (abs(offsets - k[:, None] * directions).max(axis=1) < 1e-12).any()
