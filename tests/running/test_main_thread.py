import asyncio
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from experiments import stored_runs, write_config

from ibeta_bench.running.main_thread import needs_main_thread

PLUGIN = """
import signal, sqlite3
DB = sqlite3.connect(":memory:")

def f(problem, budget, rng):
    with open("calls", "a") as log:
        log.write("x")
    {}
    problem([0.0] * problem.dimension)
"""


def error_in_a_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).exception()


def add_signal_handler():
    with closing(asyncio.new_event_loop()) as loop:
        loop.add_signal_handler(signal.SIGTERM, print)


def config_with(line):
    Path("mine.py").write_text(PLUGIN.format(line))
    return write_config(obl=None, algorithms=[{"optimizer": "mine.py:f"}], functions=1, runs=1)


@pytest.mark.parametrize(
    "work",
    [lambda: signal.signal(signal.SIGTERM, print), lambda: signal.set_wakeup_fd(-1), asyncio.get_event_loop],
    ids=["signal", "wakeup", "event loop"],
)
def test_the_errors_of_this_python_are_known(work):
    assert needs_main_thread(error_in_a_thread(work))


@pytest.mark.skipif(not hasattr(signal, "SIGCHLD"), reason="asyncio has signal handlers only on Unix")
def test_a_signal_handler_of_asyncio():
    assert needs_main_thread(error_in_a_thread(add_signal_handler))


def test_tcl_outside_its_thread():
    interpreter = pytest.importorskip("tkinter").Tcl()
    assert needs_main_thread(error_in_a_thread(lambda: interpreter.eval("set a 1")))
    assert needs_main_thread(error_in_a_thread(lambda: interpreter.call("set", "a", "1")))


def test_a_wrapped_error_counts_and_a_circle_ends():
    with closing(sqlite3.connect(":memory:")) as db:
        refusal = error_in_a_thread(db.cursor)
    wrapper = OSError("no log")
    wrapper.__cause__ = refusal
    assert needs_main_thread(ExceptionGroup("several", [KeyError(), wrapper]))
    wrapper.__cause__ = wrapper
    assert not needs_main_thread(wrapper)
    assert not needs_main_thread(KeyError(str(refusal)))


@pytest.mark.parametrize("line", ["DB.execute('SELECT 1')", "signal.signal(15, signal.getsignal(15))"])
def test_a_run_that_needs_the_main_thread_gets_it(cli, line):
    cli("run", config_with(line), "--jobs", 1)
    assert len(stored_runs("results/small")) == 1


def test_the_word_thread_is_no_reason_to_try_again(cli):
    calls = []
    for word in ("thread", "bolt"):
        cli("run", config_with(f"raise ValueError('the {word} is too fine')"), "--jobs", 1, status=1)
        calls.append(Path("calls").read_text())
        Path("calls").unlink()
    assert calls[0] == calls[1]
