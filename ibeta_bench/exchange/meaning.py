"""What a source's numbers mean: their setting, how it numbers functions and runs, and whether f* is still added."""

from decimal import Decimal

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun, Request, Scope
from ibeta_bench.exchange.numbers import LEAST_ERROR
from ibeta_bench.names import check_label, quoted
from ibeta_bench.suites.catalog import Suite

_NEARLY_ALL = 25
_JUST_ABOVE = 0.25
"""Both the share of f* within which a value is just above it, and the share of functions on which that is telling."""
_MANY_FUNCTIONS = 5


def _place(algorithm: OutsideAlgorithm, scope: Scope) -> tuple[Suite, int]:
    settings = [(s, d) for s, d in scope.settings if algorithm.suite in (None, s) and algorithm.dimension in (None, d)]
    suites = {algorithm.suite} - {None} or {s for s, _ in settings} or set(scope.suites)
    dimensions = {algorithm.dimension} - {None} or {d for _, d in settings} or set(scope.dimensions)
    if missing := [flag for flag, found in (("--suite", suites), ("--dimension", dimensions)) if len(found) != 1]:
        raise InputError(f"it does not say what {quoted(algorithm.label)} was run on. Give {' and '.join(missing)}.")
    algorithm.suite, algorithm.dimension = suite, dimension = suites.pop(), dimensions.pop()
    assert suite is not None and dimension is not None
    return suite, dimension


def _number_runs(algorithm: OutsideAlgorithm, batch: Batch) -> None:
    numbers = sorted({run for _, run in algorithm.runs})
    if numbers[-1] > limits.RUNS:
        new = {run: k for k, run in enumerate(numbers, 1)}
        batch.note(f"The runs of {algorithm.label} go by their seeds; here they count from 1.")
    else:
        new = {run: run + (numbers[0] == 0) for run in numbers}
        if numbers[0] == 0:
            batch.note(f"The runs of {algorithm.label} count from 0; here they count from 1.")
    algorithm.runs = {(function, new[run]): outcome for (function, run), outcome in algorithm.runs.items()}


def _renumber(algorithm: OutsideAlgorithm, suite: Suite, numbering: str | None) -> bool:
    """CEC 2017's final report drops F2 and counts the rest 1 to 29. Returns whether the source does."""
    functions, label = {function for function, _ in algorithm.runs}, quoted(algorithm.label)
    if not (dropped := suite.withdrawn_function):
        return False
    last = suite.functions[-1]
    nearly_all = dropped in functions and (last - 1 in functions or len(functions) >= _NEARLY_ALL)
    doubtful = (
        max(functions) >= dropped if algorithm.numbering == "doubtful" else nearly_all and not algorithm.numbering
    )
    if doubtful and numbering is None and last not in functions:
        evidence = "has the layout of CEC 2024" if algorithm.numbering else "has F2 but no F30"
        raise InputError(
            f"{label} {evidence}, so its functions may be numbered 1-29, as in CEC 2017's final report, "
            "where 2 is our F3. If so, add --numbering 1-29; if they are numbered as the C code, add --numbering 1-30."
        )
    if numbering == "1-29":
        if last in functions:
            raise InputError(f"{label} has F30, so it is not numbered 1-29. Leave --numbering out.")
        algorithm.runs = {(f + (f >= dropped), run): each for (f, run), each in algorithm.runs.items()}
    return numbering == "1-29"


def _finals(algorithm: OutsideAlgorithm) -> dict[int, list[float]]:
    finals: dict[int, list[float]] = {}
    for (function, _), run in algorithm.runs.items():
        finals.setdefault(function, []).append(run.fev)
    return finals


def _possible_optima(algorithm: OutsideAlgorithm, suite: Suite, renumbered: bool) -> dict[int, int] | None:
    """The optima that no value lies below: the C code's, or else those of the report's numbering."""
    finals = _finals(algorithm)
    for shift in range(1 + renumbered):
        optima = {f: suite.optima[f - 1 - shift * (f > 1)] for f in finals}
        if all(min(values) - optima[f] >= LEAST_ERROR for f, values in finals.items()):
            return optima
    return None


def _less(run: OutsideRun, optimum: int) -> OutsideRun:
    """In decimal, so that 102.345 less 100 is 2.345 and shows the digits that it was written with."""

    def error(value: float) -> float:
        return float(Decimal(repr(value)) - optimum)

    curves = {
        name: np.array([*map(error, curve.tolist())])
        for name in ("trace", "checkpoints")
        if (curve := getattr(run, name)) is not None
    }
    return run._replace(fev=error(run.fev), trace=curves.get("trace"), checkpoints=curves.get("checkpoints"))


def _settle_values(
    algorithm: OutsideAlgorithm, suite: Suite, renumbered: bool, values: str | None, batch: Batch
) -> None:
    optima, label = _possible_optima(algorithm, suite, renumbered), quoted(algorithm.label)
    algorithm.values = values or algorithm.values
    if algorithm.values == "raw":
        if not optima:
            raise InputError(
                f"{label} has values below f*, so they are not f(best) on {suite.title}. Leave --values out."
            )
        algorithm.runs = {place: _less(run, optima[place[0]]) for place, run in algorithm.runs.items()}
    elif algorithm.values is None and optima:
        finals = _finals(algorithm)
        near = [f for f, optimum in optima.items() if np.median(finals[f]) < (1 + _JUST_ABOVE) * optimum]
        if len(near) >= _JUST_ABOVE * len(optima):
            raise InputError(
                f"the numbers of {label} sit just above f* (on F{near[0]}, {min(finals[near[0]]):g} against "
                f"{optima[near[0]]}), so they may be f(best) with f* still added. If so, add --values raw; "
                "if they are errors, add --values errors."
            )
        if sum(optimum > 0 for optimum in optima.values()) >= _MANY_FUNCTIONS:
            batch.note(f"Warning: {algorithm.label} has no number below f*. If they are f(best), use --values raw.")


def settle(batch: Batch, scope: Scope, request: Request) -> None:
    """Leaves each algorithm with its setting, our numbers for functions and runs, and errors."""
    if request.label is not None:
        if len(labels := {algorithm.label for algorithm in batch.algorithms}) > 1:
            raise InputError(f"--label names one algorithm, but it holds {len(labels)}. Leave the flag out.")
        for algorithm in batch.algorithms:
            algorithm.label = check_label(request.label)
    placed = [(algorithm, *_place(algorithm, scope)) for algorithm in batch.algorithms]
    if len({(algorithm.label, *setting) for algorithm, *setting in placed}) < len(placed):
        raise InputError("only some of its runs say their suite or dimension. Say it for all, or import them apart.")
    if request.numbering and not any(suite.withdrawn_function for _, suite, _ in placed):
        raise InputError("--numbering is for CEC 2017 alone. Leave it out.")
    usable = [(algorithm, suite, dimension) for algorithm, suite, dimension in placed if dimension in suite.dimensions]
    for algorithm, suite, dimension in placed:
        if usable and dimension not in suite.dimensions:
            batch.note(f"Skipped {algorithm.label} at {dimension}-D, which {suite.title} does not have.")
            continue
        suite.check_dimension(dimension)
        _number_runs(algorithm, batch)
        renumbered = _renumber(algorithm, suite, request.numbering)
        for function in {function for function, _ in algorithm.runs}:
            suite.check_function(function)
        _settle_values(algorithm, suite, renumbered, request.values, batch)
    usable.sort(key=lambda each: (each[1].year, each[2]))
    batch.algorithms = [algorithm for algorithm, _, _ in usable]
