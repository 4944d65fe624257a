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
import pandas as pd
import psutil
from common import start

from ibeta_bench import import_runs
from ibeta_bench.config.reader import config_from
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


def made_up(algorithms: int, runs: int) -> Path:
    """Only the number of runs matters. Two more algorithms are imported, rounded to three and to four digits."""
    rng, name = np.random.default_rng(0), f"made-up-{algorithms}-{runs}"
    rates = [k / 1000 for k in range(algorithms - 2)]
    config = config_from(
        {"suite": "cec2017", "dimension": 50, "runs": runs, "obl": {"name": "obl", "jump_rate": rates}}
    )
    with writing(Path(name)) as store:
        record_config(config, store)
        for key, function in product((each.key for each in config.algorithms), config.parts[0].functions):
            traces = 1e6 * rng.uniform(0.8, 1, (runs, 100)).cumprod(axis=1)
            store.add_runs(
                Run(key, function, run, trace[-1], 1, 1.0, np.zeros(50), trace) for run, trace in enumerate(traces, 1)
            )
        store.commit()
    for digits in (3, 4):
        places = product(config.parts[0].functions, range(1, runs + 1))
        rows = [(function, run, float(f"{rng.uniform(10, 60):.{digits}g}")) for function, run in places]
        import_runs(pd.DataFrame(rows, columns=["function", "run", "fev"]), name, label=f"{digits} digits")
    return Path(name)


def reports() -> None:
    """The usual size, and then ten times the runs, and ten times the algorithms."""
    for algorithms, runs in ((12, 51), (12, 510), (120, 51)):
        folder = made_up(algorithms, runs)
        for flags in (["--no-figures"], []):
            usage = watched("report", folder, *flags)
            output = sum(file.stat().st_size for file in (folder / "report").rglob("*")) / 1e6
            print(
                f"report of {algorithms} x 30 x {runs} runs {''.join(flags):12}: {usage.seconds:5.1f} s, "
                f"{usage.parent_megabytes:.0f} MB of memory, {output:.1f} MB of output"
            )


if __name__ == "__main__":
    start("The whole command")
    parts = {part.__name__: part for part in (start_up, jobs, parent, reports)}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name in sys.argv[1:] or parts:
            parts[name]()
