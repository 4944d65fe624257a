"""Whatever an optimiser makes of the signal to stop, its run keeps to the budget and ends."""

import os
import textwrap
from pathlib import Path

import pytest
import yaml
from experiments import ROOT, command, stored_runs, write_config

import ibeta_bench
from ibeta_bench.search.guards import users_code

HEAD = """\
import queue, random, signal, threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

def f(problem, budget, rng):
    def points(): return rng.uniform(-100, 100, (8, 10))
    def safely(x):
        try: return problem(x)
        except: return 1e99
    def serve(inputs):
        while True:
            problem(inputs.get())
            inputs.task_done()
"""
QUEUE = """\
threading.Thread(target=serve, args=(inputs := queue.Queue(),)).start()
while True:
    inputs.put({} * points())
    inputs.join()"""
COMPLETE = {
    "a bare except": "while True: safely(points())",
    "two bare excepts": "while True:\n    try:\n        while True: safely(points())\n    except: pass",
    "an executor": "with ThreadPoolExecutor(8) as pool:\n    while True: list(pool.map(problem, points()))",
    "a thread pool": "with ThreadPool(4) as pool:\n    while True: pool.map(problem, points())",
    "a bare except in a pool": "with ThreadPool(2) as pool:\n    for _ in range(300): pool.map(safely, points())",
    "a queue": QUEUE.format(1),
    "a wrapped signal": "try:\n    while True: problem(points())\nexcept BaseException: raise RuntimeError('failed')",
    "a signal handler": "signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))\nwhile True: problem(points())",
}


def config_with(body):
    Path("mine.py").write_text(HEAD + textwrap.indent(body, "    "))
    return write_config(obl=None, algorithms=[{"optimizer": "mine.py:f"}], functions=1, runs=1)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(users_code, "_GRACE_SECONDS", 0.5)
    monkeypatch.setattr(users_code, "_STALLED_SECONDS", 0.5)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("way", COMPLETE)
def test_a_run_whose_budget_is_spent_is_stored(cli, way):
    assert ibeta_bench.run(config_with(COMPLETE[way]), jobs=1).runs["evaluations"].tolist() == [1500]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("body", ["while True: safely(9 * points())", QUEUE.format(9)], ids=["except", "queue"])
def test_a_run_that_ignores_its_error_fails(cli, body):
    message = cli("run", config_with(body), "--jobs", 1, status=1).stderr
    assert "outside the box" in message
    assert "did not stop" in message


def test_the_command_ends_though_threads_are_left_behind(cli):
    body = "with ThreadPoolExecutor(2) as pool:\n    while True: list(pool.map(safely, points()))"
    assert command("run", config_with(body), "--jobs", 1).returncode == 0
    assert len(stored_runs("results/small")) == 1


def test_a_de_that_tries_again_after_any_error_ends():
    class Stubborn(ibeta_bench.DE):
        def generation(self, search):
            while True:
                try:
                    return search.evaluate(search.population.x)
                except BaseException:
                    continue

    assert ibeta_bench.minimize(sum, [(0, 1)] * 3, Stubborn, None, 450).nfev == 450


@pytest.mark.parametrize(("source", "warnings"), [("random.SystemRandom()", 1), ("random", 0)])
def test_runs_that_do_not_repeat_get_a_warning(cli, source, warnings):
    config = config_with(f"while True: problem({source}.random() * points())")
    assert cli("run", config, "--jobs", 1, "--runs", 3).stderr.count("do not repeat") == warnings


def test_q_at_a_breakpoint_quits(cli):
    config, environment = config_with("breakpoint()\nproblem(points())"), os.environ | {"PYTHONBREAKPOINT": ""}
    result = command("run", config, "--jobs", 1, "--runs", 3, input="q\ny\n", env=environment)
    assert (result.returncode, result.stdout.count("(Pdb)")) == (130, 1)
    assert "needs --jobs 1" in command("run", config, "--jobs", 2, input="", env=environment).stderr


@pytest.mark.parametrize(("library", "function"), [("minionpy", "minion"), ("pygmo", "pygmo_sade")])
def test_libraries_written_in_cpp(cli, library, function):
    pytest.importorskip(library)
    config = write_config(obl=None, algorithms=[{"optimizer": f"{ROOT}/examples/libraries.py:{function}"}], runs=1)
    assert "repeat" not in cli("run", config, "--jobs", 1).stderr
    assert [run[4] for run in stored_runs("results/small")] == [1500, 1500]


def test_the_trial_run_is_told_the_true_budget_and_leaves_no_log(cli):
    step = "for _ in range(budget // 4000): print(problem(points()[0]), file=log)"
    body = f"with open('log', 'w') as log:\n    while True:\n        {step}"
    cli("run", write_config(**yaml.safe_load(config_with(body).read_text()) | {"budget": 4000}), "--jobs", 1)
    assert len(Path("log").read_text().splitlines()) == 3999
