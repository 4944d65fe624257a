"""How busy the real runner and store keep 64 workers. The runs sleep, so that two cores are enough to see it."""

import json
import os
import pickle
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from ibeta_bench.running.worker import Task, compute
from ibeta_bench.store.records import Run

WORKERS, RUNS = 64, 51
PUBLISHED = Path(__file__).parent.parent / "results/paper"


class Sleeper:
    """Stands in for a worker's batch. A run's point holds the worker's id and the times of its start and end."""

    def __init__(self, seconds: dict[int, float]) -> None:
        self._seconds = seconds

    def __call__(self, pickled_tasks: bytes) -> bytes:
        runs = []
        for task in pickle.loads(pickled_tasks):
            started = time.time()
            time.sleep(self._seconds[task.function])
            point = np.resize([os.getpid(), started, time.time()], task.algorithm.setting.dimension)
            runs.append(Run(*task.place, 1.0, 1, point[2] - started, point, np.ones(100), np.ones(14), 1))
        return pickle.dumps(runs)


def busy_share(dimension: int, de: str) -> float:
    """From the start of the first run to the end of the last, on workers that have started."""
    from ibeta_bench.config.reader import config_from
    from ibeta_bench.obl import VARIANTS
    from ibeta_bench.running.local import Workers
    from ibeta_bench.running.runner import run_experiment
    from ibeta_bench.store.database import reading

    keys = {"suite": "cec2017", "dimension": dimension, "de": de, "obl": list(VARIANTS)[:12]}
    config = config_from(keys | {"runs": RUNS * (1 if dimension > 10 else 4)})
    algorithm = config.algorithms[0]
    seconds = {f: min(compute(Task(algorithm, "", f, 1)).seconds for _ in range(2)) for f in range(1, 31)}
    with tempfile.TemporaryDirectory() as scratch, closing(Workers(WORKERS, Sleeper(seconds))) as workers:
        # Two cores take long to start 64 workers, and would have done most runs by then.
        while len(workers_seen(workers, algorithm)) < WORKERS:
            pass
        cpu = time.process_time()
        run_experiment(config, Path(scratch), workers, print)
        cpu = time.process_time() - cpu
        with reading(Path(scratch)) as store:
            rows = [np.frombuffer(row[2])[:3] for each in config.algorithms for row in store.select(each.key, "point")]
    _, starts, ends = np.array(rows).T
    share = (ends - starts).sum() / WORKERS / (ends.max() - starts.min())
    print(
        f"{dimension}-D, {len(rows):,} runs of {1000 * np.mean(list(seconds.values())):.0f} ms: {WORKERS} workers "
        f"{share:.1%} busy; the parent spent {1000 * cpu / len(rows):.3f} ms a run"
    )
    return share


def workers_seen(workers, algorithm) -> set[float]:
    tasks = (Task(algorithm, str(run), 30, run) for run in range(20 * WORKERS))
    return {run.point[0] for batch in workers.run(tasks, 20 * WORKERS) for run in batch}


def main() -> None:
    from common import start

    start("Many cores, simulated")
    share = busy_share(30, "de-rand-1-bin")
    busy_share(10, "jso")
    records = [json.loads(path.read_bytes()) for path in PUBLISHED.glob("*/experiment.json")]
    hours = sum(record["core_seconds"] for record in records) / 3600
    print(f"The {len(records)} published experiments are {hours:.1f} core-hours.")
    print(f"Estimate for 32 such cores: {60 * hours / 32 / share:.0f} min")


if __name__ == "__main__":
    main()
