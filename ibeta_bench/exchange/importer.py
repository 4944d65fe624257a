"""Adding outside results to an experiment: all of them, or none."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm
from ibeta_bench.exchange.cec_files import read_result_files, result_files
from ibeta_bench.exchange.run_table import NoHeader, read_run_table
from ibeta_bench.names import check_label, quoted
from ibeta_bench.store.database import Run, Store, reading_if_any, writing
from ibeta_bench.store.results import shown_algorithms
from ibeta_bench.suites.catalog import BUDGET_TOLERANCE, CEC2017, SUITES, ZERO_BELOW, Suite


@dataclass(frozen=True)
class Request:
    source: Path
    into: Path
    label: str | None = None
    suite: Suite | None = None
    dimension: int | None = None
    numbering: str | None = None


@dataclass(frozen=True)
class Addition:
    label: str
    key: str
    identity: dict[str, Any] | None
    """None for an algorithm that the experiment ran itself."""
    new_runs: list[Run]
    known: int


def _destination(request: Request) -> tuple[Suite | None, int | None]:
    with reading_if_any(request.into) as store:
        config = store.fact("config") if store else None
    if config is None:
        return request.suite, request.dimension
    suite, dimension = SUITES[config["suite"]], config["dimension"]
    if request.suite not in (None, suite) or request.dimension not in (None, dimension):
        raise InputError(
            f"{request.into} is {suite.at(dimension)}, which --suite or --dimension contradicts. "
            "Import into another folder."
        )
    return suite, dimension


def _read(request: Request) -> Batch:
    source, (suite, dimension) = request.source, _destination(request)
    if source.is_dir():
        return read_result_files(source, suite, dimension)
    try:
        return read_run_table(source, request.label, suite, dimension)
    except NoHeader:
        if result_files(source):
            return read_result_files(source, suite, dimension)
        raise


def _renumber(label: str, algorithm: OutsideAlgorithm, numbering: str | None) -> None:
    """CEC 2017's final report drops F2 and counts the rest 1 to 29."""
    functions = {function for function, _ in algorithm.runs}
    if numbering is None and 2 in functions and 30 not in functions and (29 in functions or len(functions) >= 25):
        raise InputError(
            f"{quoted(label)} has F2 but no F30, so its functions may be numbered 1-29, as in CEC 2017's final report, "
            "where 2 is our F3. If so, add --numbering 1-29; if they are numbered as the C code, add --numbering 1-30."
        )
    if numbering == "1-29":
        if 30 in functions:
            raise InputError(f"{quoted(label)} has F30, so it is not numbered 1-29. Leave --numbering out.")
        algorithm.runs = {(function + (function > 1), run): each for (function, run), each in algorithm.runs.items()}


def _settle(batch: Batch, request: Request) -> tuple[Suite, int]:
    if batch.suite is None or batch.dimension is None:
        missing = [
            flag for flag, value in (("--suite", batch.suite), ("--dimension", batch.dimension)) if value is None
        ]
        raise InputError(
            f"{request.into} is new, and the source does not say what was run. Give {' and '.join(missing)}."
        )
    batch.suite.check_dimension(batch.dimension)
    if len(batch.algorithms) > limits.ALGORITHMS:
        raise InputError(f"it holds {len(batch.algorithms):,} algorithms, over the limit of {limits.ALGORITHMS:,}.")
    if request.label is not None:
        if len(batch.algorithms) > 1:
            raise InputError(f"--label names one algorithm, but it holds {len(batch.algorithms)}. Leave the flag out.")
        batch.algorithms = {check_label(request.label): batch.algorithms.popitem()[1]}
    if request.numbering and batch.suite is not CEC2017:
        raise InputError("--numbering is for CEC 2017 alone. Leave it out.")
    for label, algorithm in batch.algorithms.items():
        if batch.suite is CEC2017:
            _renumber(label, algorithm, request.numbering or ("1-30" if batch.numbered_as_ours else None))
        for function in {function for function, _ in algorithm.runs}:
            batch.suite.check_function(function)
    return batch.suite, batch.dimension


def _one_budget(label: str, runs: Iterable[tuple[float, int | None]]) -> int | None:
    """A run that reached the optimum may have stopped early; the others show the budget."""
    spent = [evaluations for fev, evaluations in runs if evaluations and fev > ZERO_BELOW]
    if spent and max(spent) > (1 + BUDGET_TOLERANCE) * min(spent):
        raise InputError(
            f"{quoted(label)} would have runs of {min(spent):,} and of {max(spent):,} evaluations, which are never "
            "pooled. Give each budget its own label."
        )
    return max(spent, default=None)


def _addition(label: str, algorithm: OutsideAlgorithm, batch: Batch, source: Path, store: Store | None) -> Addition:
    assert batch.suite is not None
    place = f"{label.casefold()} {batch.suite.name} {batch.dimension}"
    key = "imported-" + hashlib.sha256(place.encode()).hexdigest()[:24]
    parts = {"de": {"name": algorithm.de}, "obl": {"name": algorithm.obl}}
    identity, stored = {"imported": source.resolve().name, **parts}, {}
    config = store.fact("config") if store else None
    for shown, shown_key in shown_algorithms(store, config).items() if store and config else ():
        if store and shown.casefold() == label.casefold():
            label, key, identity = shown, shown_key, store.identity(shown_key)
            stored = {(function, run): rest for function, run, *rest in store.select(key, "fev", "evaluations")}
    new_runs = [Run(key, *at, **run._asdict()) for at, run in algorithm.runs.items() if at not in stored]
    clash = next((at for at, run in algorithm.runs.items() if at in stored and stored[at][0] != run.fev), None)
    if clash or (new_runs and ("imported" not in identity or any(identity[name] != parts[name] for name in parts))):
        detail = f"another error for run {clash[1]} of F{clash[0]}" if clash else "runs of other settings"
        raise InputError(f"the experiment already has {quoted(label)}, with {detail}. Give this one another --label.")
    budget = _one_budget(label, [*stored.values(), *((run.fev, run.evaluations) for run in new_runs)])
    new_identity = identity | {"budget": budget} if "imported" in identity else None
    return Addition(label, key, new_identity, new_runs, len(algorithm.runs) - len(new_runs))


def _additions(batch: Batch, source: Path, store: Store | None) -> list[Addition]:
    try:
        return [_addition(label, algorithm, batch, source, store) for label, algorithm in batch.algorithms.items()]
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def _empty_config(name: str, suite: Suite, dimension: int) -> dict[str, Any]:
    nothing_planned = {"functions": [], "runs": 0, "shown_functions": [], "shown_runs": 0, "algorithms": []}
    unknown = dict.fromkeys(("budget", "seed", "control"))
    return {
        "name": name,
        "suite": suite.name,
        "dimension": dimension,
        "zero_below": ZERO_BELOW,
        **nothing_planned,
        **unknown,
    }


def import_results(request: Request) -> tuple[list[Addition], list[str]]:
    """Returns what was added, and remarks on how the source was read."""
    batch = _read(request)
    try:
        suite, dimension = _settle(batch, request)
    except InputError as error:
        raise InputError(f"{request.source}: {error}") from error
    # Every refusal comes before the folder is made or the store opened for writing.
    with reading_if_any(request.into) as existing:
        _additions(batch, request.source, existing)
    with writing(request.into) as store:
        additions = _additions(batch, request.source, store)
        if store.fact("config") is None:
            store.set_fact("config", _empty_config(request.into.resolve().name, suite, dimension))
        imports = {entry["key"]: entry for entry in store.fact("imports", [])}
        for addition in additions:
            if addition.identity is not None:
                entry = {"label": addition.label, "key": addition.key, "suite": suite.name, "dimension": dimension}
                imports[addition.key] = entry
                store.add_algorithm(addition.key, addition.identity)
                store.add_runs(addition.new_runs)
        store.set_fact("imports", list(imports.values()))
        store.commit()
    return additions, batch.notes
