"""What surrounds a run of a user's code, so that it keeps to its budget, repeats, and ends."""

import random
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from ibeta_bench.errors import PluginError, PluginMisuse, was_interrupt
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator

_GRACE_SECONDS = 2
_STALLED_SECONDS = 5
_FEWEST_REFUSALS_TO_FAIL = 10_000
_MOST_SIGNALS = 1_000


class _SpentInThread(BudgetSpent, SystemExit, Exception):
    """A thread pool passes only an `Exception` on to whoever waits, and a plain thread ends quietly on `SystemExit`."""


def _signal_again(_: FrameType, event: str, __: Any) -> Any:
    if event == "line":
        raise BudgetSpent
    return _signal_again


def _break_out(frame: FrameType | None) -> None:
    """Raise again at the next line of the user's code. That is inside the `except:`, which cannot catch it."""
    while frame and frame.f_code is not Gate.run.__code__:
        if not frame.f_globals.get("__name__", "").startswith("ibeta_bench."):
            frame.f_trace = _signal_again
        frame = frame.f_back
    sys.settrace(lambda *_: None)


class Gate:
    """A user's code evaluates inside `with gate:`, one thread at a time."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._lock, self._is_open = evaluator, threading.Lock(), True
        self._owner = threading.current_thread()
        self._signals: Counter[threading.Thread] = Counter()
        self._refusals = 0
        """Errors since the last evaluation. `_refused` has the latest, with its thread and its time."""
        self._refused: tuple[BaseException, threading.Thread, float] | None = None
        self._over, self._is_apart, self._is_abandoned = threading.Event(), False, False

    @property
    def _is_spent(self) -> bool:
        return self._evaluator.spent >= self._evaluator.budget

    def __enter__(self) -> None:
        self._lock.acquire()
        if not self._is_open:
            self._lock.release()
            self._signal()

    def __exit__(self, _: Any, error: BaseException | None, __: Any) -> None:
        self._is_open = self._evaluator.spent < self._evaluator.budget
        if error is None:
            self._refusals = 0
        elif self._is_open:
            self._refusals, self._refused = self._refusals + 1, (error, threading.current_thread(), time.monotonic())
            self._is_open = self._refusals < max(_FEWEST_REFUSALS_TO_FAIL, self._evaluator.budget)
        self._lock.release()
        if error is not None and not self._is_open:
            self._signal()

    def _signal(self) -> NoReturn:
        """End the run, more firmly each time that the signal is swallowed."""
        self._over.set()
        self._signals[thread := threading.current_thread()] += 1
        count, is_owner = self._signals[thread], thread is self._owner
        if is_owner and self._is_apart and (self._is_abandoned or count > _MOST_SIGNALS):
            threading.Event().wait()
        if count > (1 if is_owner else _MOST_SIGNALS):
            _break_out(sys._getframe())
        if self._is_abandoned:
            # What cannot be ended must at least leave the core to the next runs.
            time.sleep(0.01)
        raise BudgetSpent if is_owner else _SpentInThread

    def run(self, work: Callable[[], None]) -> None:
        """Once the budget is spent the run is complete, whatever a library makes of our signal."""
        self._owner, tracer = threading.current_thread(), sys.gettrace()
        try:
            work()
        except BaseException as error:
            if self._is_open or was_interrupt(error):
                raise
        finally:
            if self._signals[self._owner] > 1:
                sys.settrace(tracer)
            self._over.set()

    def _is_stalled(self) -> bool:
        """A thread died of our error, and nothing has been evaluated since."""
        if not (self._refusals and self._refused):
            return False
        return not self._refused[1].is_alive() and time.monotonic() > self._refused[2] + _STALLED_SECONDS

    def run_apart(self, work: Callable[[], None]) -> None:
        """In a thread, which is left behind if it goes on waiting or looping when the run is over."""
        errors: list[BaseException] = []

        def guarded() -> None:
            try:
                self.run(work)
            except BaseException as error:
                errors.append(error)

        self._is_apart, thread = True, threading.Thread(target=copy_context().run, args=(guarded,), daemon=True)
        try:
            thread.start()
            # Windows delivers Ctrl-C only between waits.
            while not self._over.wait(0.5) and self._is_open:
                self._is_open = self._is_open and not self._is_stalled()
            thread.join(_GRACE_SECONDS)
        finally:
            self._is_abandoned = thread.is_alive()
        if errors:
            raise errors[0]

    def close(self) -> BaseException | None:
        """No straggler evaluates after this. Returns the error that the code would not stop for, if any."""
        with self._lock:
            was_open, self._is_open = self._is_open, False
        return None if was_open or self._is_spent or not self._refused else self._refused[0]


@contextmanager
def seeded(seed: np.random.SeedSequence) -> Iterator[None]:
    """The global generators, so that a run that uses them repeats."""
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    words = seed.generate_state(4)
    np.random.seed(words)  # noqa: NPY002
    random.seed(words.tobytes())
    try:
        yield
    finally:
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])


def run_plugin(
    work: Callable[[], None], gate: Gate, culprit: Callable[[], str], seed: np.random.SeedSequence, apart: bool
) -> None:
    """Any error names the plug-in."""
    try:
        with seeded(seed):
            try:
                (gate.run_apart if apart else gate.run)(work)
            finally:
                ignored = gate.close()
        if isinstance(ignored, PluginMisuse):
            raise PluginMisuse(f"{ignored}. It did not stop for that error").with_traceback(ignored.__traceback__)
        if ignored:
            raise ignored
    except PluginMisuse as error:
        raise PluginError(error.blaming(f"plug-in {culprit()}")) from error
    except Exception as error:
        error.add_note(f"In a run of plug-in {culprit()}.")
        raise
