"""What surrounds a run of a user's code."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ibeta_bench.errors import Misfit, PluginError


@contextmanager
def running_plugin(culprit: Callable[[], str], seed: np.random.SeedSequence) -> Iterator[None]:
    """Name the plug-in in any error, and seed the global generators, so that a run that uses them repeats."""
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    words = seed.generate_state(4)
    np.random.seed(words)  # noqa: NPY002
    random.seed(words.tobytes())
    try:
        yield
    except Misfit as error:
        raise PluginError(f"plug-in {culprit()} {error}") from error
    except Exception as error:
        error.add_note(f"In a run of plug-in {culprit()}.")
        raise
    finally:
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])
