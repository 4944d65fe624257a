"""What surrounds a run of a user's code, so that it keeps to its budget, repeats, and ends.

A run is ended by raising `BudgetSpent` inside the user's code. This module calls that the signal.
"""

import random
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from types import FrameType
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ibeta_bench.errors import PluginError, PluginMisuse, was_interrupt
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator

_GRACE_SECONDS = 2
_STALLED_SECONDS = 5
_FEWEST_REFUSALS_TO_FAIL = 10_000
_MOST_SIGNALS = 1_000


class _SpentInThread(BudgetSpent, SystemExit, Exception):
    """This is the signal for the threads that a user's code starts.

    A thread pool passes only an `Exception` on to whoever waits, and a plain thread ends quietly on `SystemExit`.
    """


class _Refusal(NamedTuple):
    """An evaluation ended with this error, in this thread and at this time."""

    error: BaseException
    thread: threading.Thread
    time: float


def _signal_at_next_line(_frame: FrameType, event: str, _argument: Any) -> Any:
    """Raise the signal as soon as the traced frame starts a line."""
    if event == "line":
        raise BudgetSpent
    return _signal_at_next_line


def _break_out(frame: FrameType | None) -> None:
    """Raise again at the next line of the user's code. That is inside the `except:`, which cannot catch it."""
    while frame and frame.f_code is not Gate.run.__code__:
        module = frame.f_globals.get("__name__", "")
        if not module.startswith("ibeta_bench."):
            frame.f_trace = _signal_at_next_line
        frame = frame.f_back
    # Python calls a frame's trace function only while the thread has one too.
    sys.settrace(lambda *_: None)


class Gate:
    """A user's code evaluates inside `with gate:`, one thread at a time.

    The gate closes when the budget is spent, or when the code ignores too many errors in a row. From then on it
    raises the signal in each thread that comes to it.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._lock = threading.Lock()
        self._is_open = True
        self._run_is_over = threading.Event()
        self._owner = threading.current_thread()
        """The run itself is in this thread. Any other was started by the user's code."""
        self._signals_sent: Counter[threading.Thread] = Counter()
        self._refusals_in_a_row = 0
        self._last_refusal: _Refusal | None = None
        self._in_own_thread = False
        self._is_abandoned = False

    @property
    def _is_spent(self) -> bool:
        """Return whether the budget is spent."""
        return self._evaluator.spent >= self._evaluator.budget

    def __enter__(self) -> None:
        self._lock.acquire()
        if not self._is_open:
            self._lock.release()
            self._signal()

    def __exit__(self, _kind: Any, error: BaseException | None, _traceback: Any) -> None:
        self._is_open = self._evaluator.spent < self._evaluator.budget
        if error is None:
            self._refusals_in_a_row = 0
        elif self._is_open:
            self._last_refusal = _Refusal(error, threading.current_thread(), time.monotonic())
            self._refusals_in_a_row += 1
            most_refusals = max(_FEWEST_REFUSALS_TO_FAIL, self._evaluator.budget)
            self._is_open = self._refusals_in_a_row < most_refusals
        self._lock.release()
        if error is not None and not self._is_open:
            self._signal()

    def _signal(self) -> NoReturn:
        """End the run, more firmly each time that the signal is swallowed."""
        self._run_is_over.set()
        thread = threading.current_thread()
        is_owner = thread is self._owner
        self._signals_sent[thread] += 1
        signals = self._signals_sent[thread]

        is_hopeless = self._is_abandoned or signals > _MOST_SIGNALS
        if is_owner and self._in_own_thread and is_hopeless:
            # Nobody sets this event, so the thread sleeps for good.
            threading.Event().wait()
        gentle_signals = 1 if is_owner else _MOST_SIGNALS
        if signals > gentle_signals:
            _break_out(sys._getframe())
        if self._is_abandoned:
            # What cannot be ended must at least leave the core to the next runs.
            time.sleep(0.01)
        if is_owner:
            raise BudgetSpent
        raise _SpentInThread

    def run(self, work: Callable[[], None]) -> None:
        """Do the work here. Once the budget is spent the run is complete, whatever a library makes of our signal."""
        self._owner = threading.current_thread()
        earlier_tracer = sys.gettrace()
        try:
            work()
        except BaseException as error:
            if self._is_open or was_interrupt(error):
                raise
        finally:
            has_broken_out = self._signals_sent[self._owner] > 1
            if has_broken_out:
                sys.settrace(earlier_tracer)
            self._run_is_over.set()

    def _is_stalled(self) -> bool:
        """Return whether a thread died of our error, and nothing has been evaluated for some seconds since."""
        refusal = self._last_refusal
        if refusal is None or self._refusals_in_a_row == 0:
            return False
        return not refusal.thread.is_alive() and time.monotonic() > refusal.time + _STALLED_SECONDS

    def run_in_own_thread(self, work: Callable[[], None]) -> None:
        """Do the work in a thread, which is left behind if it goes on waiting or looping when the run is over."""
        errors: list[BaseException] = []

        def run_and_keep_error() -> None:
            try:
                self.run(work)
            except BaseException as error:
                errors.append(error)

        self._in_own_thread = True
        thread = threading.Thread(target=copy_context().run, args=(run_and_keep_error,), daemon=True)
        try:
            thread.start()
            # Windows delivers Ctrl-C only between waits.
            while not self._run_is_over.wait(0.5) and self._is_open:
                if self._is_stalled():
                    self._is_open = False
            thread.join(_GRACE_SECONDS)
        finally:
            self._is_abandoned = thread.is_alive()
        if errors:
            raise errors[0]

    def close(self) -> BaseException | None:
        """Let no straggler evaluate from now on. Return the error that the code would not stop for, if any."""
        with self._lock:
            was_open = self._is_open
            self._is_open = False
        if was_open or self._is_spent or self._last_refusal is None:
            return None
        return self._last_refusal.error


@contextmanager
def seeded(seed: np.random.SeedSequence) -> Iterator[None]:
    """Seed the global generators, so that a run that uses them repeats, and restore them afterwards."""
    numpy_state = np.random.get_state()  # noqa: NPY002
    python_state = random.getstate()
    words = seed.generate_state(4)
    np.random.seed(words)  # noqa: NPY002
    random.seed(words.tobytes())
    try:
        yield
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)


def run_plugin(
    work: Callable[[], None], gate: Gate, culprit: Callable[[], str], seed: np.random.SeedSequence, in_own_thread: bool
) -> None:
    """Do work that calls a user's code. Any error names the plug-in that `culprit` returns."""
    try:
        with seeded(seed):
            try:
                if in_own_thread:
                    gate.run_in_own_thread(work)
                else:
                    gate.run(work)
            finally:
                ignored_error = gate.close()
        if isinstance(ignored_error, PluginMisuse):
            misuse = PluginMisuse(f"{ignored_error}. It did not stop for that error")
            raise misuse.with_traceback(ignored_error.__traceback__)
        if ignored_error:
            raise ignored_error
    except PluginMisuse as error:
        raise PluginError(error.blaming(f"plug-in {culprit()}")) from error
    except Exception as error:
        error.add_note(f"In a run of plug-in {culprit()}.")
        raise
