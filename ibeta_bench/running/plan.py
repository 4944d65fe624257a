"""Which runs of a config are still to do."""

from collections.abc import Iterator

import numpy as np

from ibeta_bench.config.reader import Config
from ibeta_bench.running.worker import Task
from ibeta_bench.store.database import Store


class Plan:
    """Keeps one byte a run, and makes the tasks only as they are asked for."""

    def __init__(self, config: Config, store: Store | None) -> None:
        self.config = config
        # Two labels for the same algorithm share their runs.
        self.algorithms = list({algorithm.key: algorithm for algorithm in config.algorithms}.items())
        self.missing = np.ones((config.runs, len(self.algorithms), len(config.functions)), np.bool_)
        columns = {function: column for column, function in enumerate(config.functions)}
        for row, (key, _) in enumerate(self.algorithms):
            for function, run in store.select(key) if store else ():
                if function in columns and run <= config.runs:
                    self.missing[run - 1, row, columns[function]] = False
        self.total = self.missing.size
        self.to_do = int(self.missing.sum())

    def tasks(self) -> Iterator[Task]:
        """Run 1 of everything, then run 2, so that a stopped experiment is even.

        Cheap and dear runs are mixed, so that the pace so far tells the time left.
        """
        order = np.random.default_rng(0).permutation(self.missing[0].size)
        for run, missing in enumerate(self.missing, 1):
            for cell in order[missing.ravel()[order]].tolist():
                row, column = divmod(cell, len(self.config.functions))
                key, algorithm = self.algorithms[row]
                yield Task(algorithm, key, self.config.functions[column], run)
