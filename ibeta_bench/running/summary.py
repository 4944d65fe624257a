"""What became of a config's runs."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.running.worker import Failure
from ibeta_bench.text import counted

_FAILURES_SHOWN = 3
_TRACEBACKS_PER_ALGORITHM = 20


def describe_failure(algorithm: Algorithm, failure: Failure) -> str:
    return f"{algorithm.name_of_run(failure.function, failure.run)}: {failure.reason}"


@dataclass
class RunSummary:
    folder: Path
    stored: int = 0
    """Before this command."""
    reused: int = 0
    computed: int = 0
    failed: Counter[str] = field(default_factory=Counter)
    """By label."""
    _first_failures: dict[str, list[str]] = field(default_factory=dict)

    @property
    def log(self) -> Path:
        return self.folder / "failures.log"

    @property
    def has_runs(self) -> bool:
        return bool(self.stored or self.reused or self.computed)

    def add_failure(self, algorithm: Algorithm, failure: Failure) -> None:
        self.failed[algorithm.label] += 1
        count, line = self.failed[algorithm.label], describe_failure(algorithm, failure)
        if count <= _FAILURES_SHOWN:
            self._first_failures.setdefault(algorithm.label, []).append(line)
        if count <= _TRACEBACKS_PER_ALGORITHM:
            with self.log.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{line}\n{failure.traceback}\n")

    def failure_summary(self) -> str:
        lines = [f"{counted(self.failed.total(), 'run')} failed and not stored; the same command tries again."]
        for label, failures in self._first_failures.items():
            lines += [f"  {failure}" for failure in failures]
            if self.failed[label] > len(failures):
                lines.append(f"  {label}: {self.failed[label] - len(failures):,} more")
        return "\n".join([*lines, f"The tracebacks are in {self.log}"])
