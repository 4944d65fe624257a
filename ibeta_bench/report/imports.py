"""What an import understood, for checking by eye."""

import statistics
from collections import Counter
from collections.abc import Iterator

from ibeta_bench.exchange.batch import Batch
from ibeta_bench.exchange.importer import Addition
from ibeta_bench.problems.spans import format_functions
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.report.wording import span
from ibeta_bench.text import counted

_FILES_NAMED = 3


def understood(addition: Addition, dry_run: bool) -> str:
    runs, is_raw = addition.source.runs, addition.source.values == "raw"
    counts, known = Counter(function for function, _ in runs), len(runs) - len(addition.new_runs)
    functions = len({run.function for run in addition.new_runs})
    added = f"{counted(len(addition.new_runs), 'run')} on {counted(functions, 'function')}" if functions else "nothing"
    precision = next(iter(addition.source.precisions.values()))
    sample = min((function for (function, _), run in runs.items() if run.fev > ZERO_BELOW), default=min(counts))
    mean = statistics.mean(run.fev for (function, _), run in runs.items() if function == sample)
    lines = {
        "Setting": addition.suite.at(addition.dimension),
        "Functions": f"{format_functions(counts)}, with {span(min(counts.values()), max(counts.values()))} each",
        "Layout": "; ".join(addition.source.layouts),
        "Values": "f(best), from which f* was taken" if is_raw else "errors",
        "Precision": precision or "full, or none to be seen",
        "Check": f"the mean error on F{sample} is {mean:.7g}",
    }
    heading = (
        f"{addition.label}: {'would add' if dry_run else 'added'} {added}{f'; {known:,} already stored' * bool(known)}."
    )
    return "\n".join([heading, *(f"  {name + ':':<11}{text}" for name, text in lines.items())])


def remarks(batch: Batch) -> Iterator[str]:
    for (kind, text), files in batch.remarks.items():
        more = f" and {len(files) - _FILES_NAMED:,} more" if len(files) > _FILES_NAMED else ""
        yield f"{kind}{':' * (kind == 'Warning')} {', '.join(list(files)[:_FILES_NAMED])}{more}: {text}"
    yield from batch.notes
