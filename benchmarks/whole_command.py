"""The real command: start-up, two jobs against one, the parent's share, memory, and reports."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, suppress
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from common import start

from ibeta_bench.config.bundled import find_config
from ibeta_bench.config.reader import load_config
from ibeta_bench.running.runner import record_config
from ibeta_bench.store.database import writing
from ibeta_bench.store.records import Run


class Usage(NamedTuple):
    seconds: float
    parent_cpu: float
    parent_megabytes: float
    worker_megabytes: float


def watched(*arguments: object, **environment: str) -> Usage:
    started = time.perf_counter()
    line = [sys.executable, "-m", "ibeta_bench", *map(str, arguments)]
    process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | environment)
    cpu = parent = worker = 0.0
    while True:
        with suppress(psutil.Error):
            cpu, parent = max(cpu, sum(process.cpu_times()[:2])), max(parent, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.1):
                raise SystemExit(f"failed: {' '.join(line)}")
            return Usage(time.perf_counter() - started, cpu, parent / 1e6, worker / 1e6)


def start_up() -> None:
    print(f"--help: {min(watched('--help').seconds for _ in range(3)):.2f} s")
    print(f"smoke, compiling: {watched('run', 'smoke', '--out', 'cold', IBETA_BENCH_CACHE='cache').seconds:.1f} s")
    warm = sorted(watched("run", "smoke", "--out", f"warm{k}").seconds for k in range(3))
    print(f"smoke, warm cache: {warm[1]:.1f} s (median of 3)")


def jobs() -> None:
    """The start and the summary take seconds whatever the work, so a run of one function is taken off."""
    seconds = {}
    for count in (1, 2):
        line = "run", "cec17_d50", "--runs", 1, "--jobs", count, "--out"
        short, whole = watched(*line, f"short{count}", "--functions", 1), watched(*line, f"whole{count}")
        seconds[count] = np.array([whole.seconds, whole.seconds - short.seconds])
        print(f"cec17_d50 --runs 1 --jobs {count}: {whole.seconds:.1f} s; F1 alone {short.seconds:.1f} s")
    print("two jobs against one: {:.2f} with the start, {:.2f} without".format(*seconds[1] / seconds[2]))
    print(f"worker: {whole.worker_megabytes:.0f} MB")


def parent() -> None:
    Path("tiny.yaml").write_text("suite: cec2017\ndimension: 10\nfunctions: 1-10\nbudget: 30000\n")
    few, many = (
        watched("run", "tiny.yaml", "--runs", runs, "--jobs", 2, "--out", f"tiny{runs}") for runs in (100, 5100)
    )
    print(f"parent: {(many.parent_cpu - few.parent_cpu) / 50:.3f} ms of CPU a run")
    print(f"parent: {few.parent_megabytes:.0f} MB for 1,000 runs, {many.parent_megabytes:.0f} MB for 51,000")


def reports() -> None:
    """On made-up runs, since only their number matters."""
    rng = np.random.default_rng(0)
    for runs in (51, 510):
        config, folder = load_config(find_config("cec17_d50")).overridden(runs, None), Path(f"made-up-{runs}")
        with writing(folder) as store:
            record_config(config, store)
            for key, function in product((each.key for each in config.algorithms), config.parts[0].functions):
                traces = 1e6 * rng.uniform(0.8, 1, (runs, 100)).cumprod(axis=1)
                store.add_runs(
                    Run(key, function, run, trace[-1], 1, 1.0, np.zeros(50), trace)
                    for run, trace in enumerate(traces, 1)
                )
            store.commit()
        with_figures, without = watched("report", folder).seconds, watched("report", folder, "--no-figures").seconds
        print(f"report of 12 x 30 x {runs} runs: {with_figures:.1f} s, or {without:.1f} s with --no-figures")


if __name__ == "__main__":
    start("The whole command")
    parts = {part.__name__: part for part in (start_up, jobs, parent, reports)}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name in sys.argv[1:] or parts:
            parts[name]()
