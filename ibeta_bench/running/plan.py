"""Which runs of a config are still to do."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ibeta_bench.config.model import Config, SettingConfig
from ibeta_bench.running.worker import Task
from ibeta_bench.store.database import Store
from ibeta_bench.store.records import Run


class SettingPlan:
    """Of one setting. It keeps one byte a run."""

    def __init__(self, part: SettingConfig, store: Store | None, reused: Sequence[Run]) -> None:
        self.part = part
        # Two labels for the same algorithm share their runs.
        self.algorithms = list({algorithm.key: algorithm for algorithm in part.algorithms}.items())
        self.missing = np.ones((part.runs, len(self.algorithms), len(part.functions)), np.bool_)
        columns = {part.suite.stored_as(function): column for column, function in enumerate(part.functions)}
        for row, (key, _) in enumerate(self.algorithms):
            for function, run in [*(store.select(key) if store else ()), *(r[1:3] for r in reused if r[0] == key)]:
                if function in columns and run <= part.runs:
                    self.missing[run - 1, row, columns[function]] = False
        self.to_do = int(self.missing.sum())
        by_function = zip(self.missing.sum(axis=(0, 1)).tolist(), part.functions, strict=True)
        self.evaluations = sum(count * part.setting.budget_on(function) for count, function in by_function)

    def tasks(self, run: int) -> list[Task]:
        cells = np.argwhere(self.missing[run - 1]).tolist() if run <= self.part.runs else []
        places = ((*self.algorithms[row], self.part.functions[column]) for row, column in cells)
        return [Task(algorithm, key, function, run) for key, algorithm, function in places]


class Plan:
    def __init__(self, config: Config, store: Store | None, reused: Sequence[Run] = ()) -> None:
        self.config = config
        self.parts = [SettingPlan(part, store, reused) for part in config.parts]
        self.total = sum(part.missing.size for part in self.parts)
        self.to_do, self.reused = sum(part.to_do for part in self.parts), len(reused)
        self.stored = self.total - self.to_do - self.reused
        self._checked_keys: set[str] = set()

    def mark_stored(self, runs: Sequence[Run]) -> None:
        """Take note that these runs are stored with their warnings, so their algorithms need no further check."""
        self._checked_keys.update(run.algorithm for run in runs)

    def tasks(self) -> Iterator[Task]:
        """Run 1 of everything, then run 2, so that a stopped experiment is even.

        Cheap and dear runs are mixed, so that the pace so far tells the time left.

        Each task with a user's code checks that code, until a run of its algorithm is stored. So whichever run is
        stored first brings the result of the check with it, even if earlier tasks fail or are lost.
        """
        rng = np.random.default_rng(0)
        for run in range(1, max(part.runs for part in self.config.parts) + 1):
            tasks = [task for part in self.parts for task in part.tasks(run)]
            for task in map(tasks.__getitem__, rng.permutation(len(tasks)).tolist()):
                needs_check = task.key not in self._checked_keys and bool(task.algorithm.plugins)
                yield replace(task, checks_repeats=True) if needs_check else task
