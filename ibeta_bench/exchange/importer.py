"""Adding outside results to an experiment: all of them, or none."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun, Request, Scope
from ibeta_bench.exchange.meaning import settle
from ibeta_bench.exchange.reading import read_source
from ibeta_bench.names import quoted
from ibeta_bench.problems.cec.catalog import CEC_SUITES, CecSuite
from ibeta_bench.problems.suite import BUDGET_TOLERANCE, ZERO_BELOW
from ibeta_bench.store.database import Store, reading_if_any, writing
from ibeta_bench.store.precision import coarser
from ibeta_bench.store.records import Identity, Run
from ibeta_bench.text import listed

_MOST_PER_CENT = 100
"""Steps that end no higher are shares of the budget, or mere numbers, and not evaluations."""


@dataclass(frozen=True)
class Addition:
    source: OutsideAlgorithm
    suite: CecSuite
    dimension: int
    label: str
    key: str
    identity: Identity | None
    """None for an algorithm that the experiment ran itself."""
    new_runs: list[Run]


def _scope(request: Request) -> Scope:
    """An experiment takes the settings that it has. If it came from imports alone, flags may add one."""
    with reading_if_any(request.into) as store:
        configs = store.settings() if store else []
    places = [(CEC_SUITES[config.suite], config.dimension) for config in configs if config.suite in CEC_SUITES]
    held = list(dict.fromkeys(places))
    if configs and not held:
        raise InputError(f"{request.into} has no CEC suite, and only CEC results can be imported.")
    settings = [(s, d) for s, d in held if request.suite in (None, s) and request.dimension in (None, d)]
    if settings:
        return Scope(list(dict.fromkeys(suite for suite, _ in settings)), settings)
    if any(config.algorithms for config in configs):
        raise InputError(
            f"{request.into} is {listed([suite.at(dimension) for suite, dimension in held])}, which --suite or "
            "--dimension contradicts. Import into another folder, or widen its config and run it first."
        )
    known = [request.suite] if request.suite else list(dict.fromkeys(suite for suite, _ in held))
    suites = known or list(CEC_SUITES.values())
    if not (settings := [(s, d) for s in suites for d in s.dimensions if request.dimension in (None, d)]):
        suites[0].check_dimension(request.dimension or 0)
    return Scope(suites, settings, not known)


def _one_budget(label: str, runs: Iterable[tuple[float, int | None]]) -> int | None:
    """A run that reached the optimum may have stopped early; the others show the budget."""
    spent = [evaluations for fev, evaluations in runs if evaluations and fev > ZERO_BELOW]
    if spent and max(spent) > (1 + BUDGET_TOLERANCE) * min(spent):
        raise InputError(
            f"{quoted(label)} would have runs of {min(spent):,} and of {max(spent):,} evaluations, which are never "
            "pooled. Give each budget its own label. If that column is not what the runs spent, remove it."
        )
    return max(spent, default=None)


def _budget(algorithm: OutsideAlgorithm, batch: Batch, stored: Iterable[tuple[float, int | None]]) -> int | None:
    runs = [*stored, *((run.fev, run.evaluations) for run in algorithm.runs.values())]
    if algorithm.numbering != "1-30" or not algorithm.de:
        return _one_budget(algorithm.label, runs)
    if algorithm.obl:
        return _one_budget(algorithm.label, runs) or max(count or 0 for _, count in runs) or None
    # In our own tables an optimiser has no obl. It may have returned early, but its setting has one budget for all.
    place = algorithm.suite, algorithm.dimension
    hosts = [each for each in batch.algorithms.values() if each.obl and (each.suite, each.dimension) == place]
    whole = [run.evaluations or 0 for host in hosts for run in host.runs.values()]
    spent = [count or 0 for _, count in runs]
    # Alone, it shows the budget only if several runs reach the same number.
    return max(whole + spent) or None if whole or spent.count(max(spent)) > 1 else None


def _as_stored(run: OutsideRun, suite: CecSuite) -> OutsideRun:
    """A curve at other steps than the suite's checkpoints has no known place in the budget."""
    steps = 0 if run.checkpoints is None else len(run.checkpoints)
    if steps > 1 and (run.evaluations or 0) <= _MOST_PER_CENT:
        run = run._replace(evaluations=None)
    return run if steps == suite.checkpoint_count else run._replace(checkpoints=None)


def _namesake(algorithm: OutsideAlgorithm, store: Store) -> tuple[str, str] | None:
    """Return the label and the key of the stored algorithm of this label. Of several budgets, the most alike counts."""
    assert algorithm.suite is not None and algorithm.dimension is not None
    listed = store.labels_and_keys(algorithm.suite.name, algorithm.dimension)
    namesakes = [(label, key) for label, key in reversed(listed) if label.casefold() == algorithm.label.casefold()]
    errors = {(*place, run.fev) for place, run in algorithm.runs.items()}

    def likeness(namesake: tuple[str, str]) -> tuple[bool, int]:
        key = namesake[1]
        return store.identity(key).kind == "imported", len(errors.intersection(map(tuple, store.select(key, "fev"))))

    return max(namesakes, key=likeness, default=None)


def _addition(algorithm: OutsideAlgorithm, batch: Batch, store: Store | None) -> Addition:
    label, suite, dimension = algorithm.label, algorithm.suite, algorithm.dimension
    assert suite is not None and dimension is not None
    key = "imported-" + hashlib.sha256(f"{label.casefold()} {suite.name} {dimension}".encode()).hexdigest()[:24]
    identity = Identity(
        imported=batch.request.source.resolve().name, de={"name": algorithm.de}, obl={"name": algorithm.obl}
    )
    if algorithm.values == "raw":
        identity = identity.changed(values="raw")
    stored = {}
    namesake = _namesake(algorithm, store) if store else None
    if store and namesake:
        label, key = namesake
        identity = store.identity(key)
        stored = {(function, run): rest for function, run, *rest in store.select(key, "fev", "evaluations")}
    floor, is_import = ZERO_BELOW if suite.has_feterm else -1.0, identity.kind == "imported"
    algorithm.runs = {at: _as_stored(run, suite) for at, run in algorithm.runs.items()}
    new_runs = [Run(key, *at, **run._asdict()) for at, run in algorithm.runs.items() if at not in stored]
    clashes = (
        at for at, run in algorithm.runs.items() if at in stored and max(stored[at][0], floor) != max(run.fev, floor)
    )
    if (clash := next(clashes, None)) or (
        new_runs and not (is_import and identity.part_names == (algorithm.de, algorithm.obl))
    ):
        detail = f"another error for run {clash[1]} of F{clash[0]}" if clash else "runs of other settings"
        raise InputError(f"the experiment already has {quoted(label)}, with {detail}. Give this one another --label.")
    if not is_import:
        return Addition(algorithm, suite, dimension, label, key, None, [])
    precisions = identity.precisions
    for function, precision in algorithm.precisions.items():
        precisions[str(function)] = coarser(precision, precisions.get(str(function)))
    identity = identity.changed(budget=_budget(algorithm, batch, stored.values()), precision=precisions)
    return Addition(algorithm, suite, dimension, label, key, identity, new_runs)


def _store(additions: list[Addition], store: Store) -> None:
    imports = {entry["key"]: entry for entry in store.fact("imports", [])}
    for each in additions:
        if each.identity is not None:
            place = {"suite": each.suite.name, "dimension": each.dimension}
            imports[each.key] = {"label": each.label, "key": each.key, **place}
            store.add_algorithm(each.key, each.identity)
            store.add_runs(each.new_runs)
    store.set_fact("imports", list(imports.values()))
    store.set_settings(store.settings())
    store.commit()


def import_results(request: Request) -> tuple[list[Addition], Batch]:
    """Returns what was added, or with `dry_run` what would be, and how the source was read."""
    read_source(batch := Batch(request, _scope(request)))
    with blaming(request.source):
        algorithms = settle(batch)

    def additions_to(store: Store | None) -> list[Addition]:
        with blaming(request.source):
            return [_addition(algorithm, batch, store) for algorithm in algorithms]

    # Every refusal comes before the folder is made or the store opened for writing.
    with reading_if_any(request.into) as existing:
        additions = additions_to(existing)
    if not request.dry_run:
        with writing(request.into) as store:
            _store(additions := additions_to(store), store)
    return additions, batch
