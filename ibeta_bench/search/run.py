"""The one way to do a run, for a study and for `minimize`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ibeta_bench.arrays import Vector
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop, Observer
from ibeta_bench.search.step_log import StepLog


def run_search(
    variants: Mapping[str, Any],
    box: Sequence[Vector],
    evaluator: Evaluator,
    seed: np.random.SeedSequence,
    *,
    first_point: Vector | None = None,
    observers: Sequence[Observer] = (),
    log: StepLog | None = None,
    in_own_thread: bool = False,
    full_budget: int | None = None,
) -> list[str]:
    """Run a fresh `de` with a fresh `obl`, or an `optimizer`, and return the warnings. The evaluator holds the result.

    With `in_own_thread`, a user's code runs in a thread that can be left behind. An optimiser is told the
    `full_budget`, though the evaluator may end it sooner.
    """
    low, high = box
    if "optimizer" in variants:
        budget = full_budget or evaluator.budget
        return variants["optimizer"].run(low, high, evaluator, seed, in_own_thread, budget)
    loop = Loop(variants["de"], variants["obl"], low, high, evaluator, seed, observers, log)
    return loop.run(first_point, in_own_thread)
