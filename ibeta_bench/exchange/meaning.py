"""What a source's numbers mean: their setting, how it numbers functions and runs, and whether f* is still added."""

from decimal import Decimal

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun, Scope
from ibeta_bench.exchange.numbers import LEAST_ERROR
from ibeta_bench.names import check_label, quoted
from ibeta_bench.problems.cec.catalog import CecSuite
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.store.precision import Precision, padded_precision, written_precision

_NEARLY_ALL = 25
_JUST_ABOVE = 0.25
"""Both the share of f* within which a value is just above it, and the share of functions on which that is telling."""
_MANY_FUNCTIONS = 5
_MANY_NUMBERS = 20
_SOLVED = 1e-4
_FIRST_COMPOSITION = 21


def _place(algorithm: OutsideAlgorithm, scope: Scope) -> tuple[CecSuite, int]:
    settings = scope.fitting(algorithm.suite, algorithm.dimension)
    suites = scope.suites if scope.is_open and not algorithm.suite else {suite for suite, _ in settings}
    choices = {"--suite": suites, "--dimension": {dimension for _, dimension in settings}}
    if missing := [flag for flag, found in choices.items() if len(found) != 1]:
        raise InputError(f"it does not say what {quoted(algorithm.label)} was run on. Give {' and '.join(missing)}.")
    algorithm.suite, algorithm.dimension = settings[0]
    return settings[0]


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


def _renumber(algorithm: OutsideAlgorithm, suite: CecSuite, numbering: str | None) -> bool:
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


def _possible_optima(finals: dict[int, list[float]], suite: CecSuite, renumbered: bool) -> dict[str, dict[int, int]]:
    """The optima that no value lies below. The final report's are 100 lower than the C code's, from our F3 on."""
    least = {function: min(values) for function, values in finals.items()}
    found = {"1-30": {f: suite.optima[f - 1] for f in least}}
    if renumbered:
        found["1-29"] = {f: suite.optima[f - 1 - (f > 1)] for f in least}
    return {way: optima for way, optima in found.items() if all(least[f] - optima[f] >= LEAST_ERROR for f in least)}


def _added_optima(algorithm: OutsideAlgorithm, possible: dict[str, dict[int, int]], way: str | None) -> dict[int, int]:
    label, chosen = quoted(algorithm.label), [optima for name, optima in possible.items() if way in (None, name)]
    if not chosen:
        raise InputError(
            f"{label} has values below f*, so they are not f(best) on this suite. Check --values and --optima."
        )
    # A solved run shows the C code's optima. But runs on a composition function also end 100 above f*.
    code, report = chosen[0], chosen[-1]
    solved = (f for (f, _), run in algorithm.runs.items() if run.fev - code[f] < _SOLVED)
    if code != report and not any(1 < function < _FIRST_COMPOSITION for function in solved):
        last = max(code)
        raise InputError(
            f"function {last - 1} of {label}, our F{last}, may have had f* = {report[last]}, as in CEC 2017's final "
            f"report, or {code[last]}, as in the C code. Add --optima 1-29 for the first, or --optima 1-30."
        )
    return code


def _less(run: OutsideRun, optimum: int) -> OutsideRun:
    """In decimal, so that 102.345 less 100 is 2.345 and shows the digits that it was written with."""

    def error(value: float) -> float:
        return float(Decimal(repr(value)) - optimum)

    trace, steps = (None if c is None else np.array([*map(error, c.tolist())]) for c in (run.trace, run.checkpoints))
    return run._replace(fev=error(run.fev), trace=trace, checkpoints=steps)


def _precision(algorithm: OutsideAlgorithm) -> Precision | None:
    """That of the final errors; or, where they are too round to show any, that of the curves."""
    finals = {run.fev for run in algorithm.runs.values()}
    spellings = [spelling for spelling in algorithm.spellings if float(spelling) in finals]
    errors = np.array([*finals])
    padded, written = padded_precision(spellings), written_precision(errors)
    # Many numbers that all end in zeros were rounded before they were saved again. Halves and quarters may be exact.
    if padded and written and sum(final * 1024 % 1 > 0 for final in finals) >= _MANY_NUMBERS:
        return min(padded, written, key=lambda precision: precision.places(errors).sum())
    return padded or written or written_precision(np.array([*map(float, algorithm.spellings)]))


def _settle_values(algorithm: OutsideAlgorithm, suite: CecSuite, renumbered: bool, batch: Batch) -> None:
    finals = _finals(algorithm)
    possible = _possible_optima(finals, suite, renumbered)
    added, precision = dict.fromkeys(finals, 0), _precision(algorithm)
    algorithm.values = batch.request.values or algorithm.values
    if algorithm.values == "raw":
        added = _added_optima(algorithm, possible, batch.request.optima)
        algorithm.runs = {place: _less(run, added[place[0]]) for place, run in algorithm.runs.items()}
    elif algorithm.values is None and (optima := next(iter(possible.values()), None)):
        near = [f for f, optimum in optima.items() if np.median(finals[f]) < (1 + _JUST_ABOVE) * optimum]
        if len(near) >= _JUST_ABOVE * len(optima):
            raise InputError(
                f"the numbers of {quoted(algorithm.label)} sit just above f* (on F{near[0]}, {min(finals[near[0]]):g} "
                f"against {optima[near[0]]}), so they may be f(best) with f* still added. If so, add --values raw; "
                "if they are errors, add --values errors."
            )
        if sum(optimum > 0 for optimum in optima.values()) >= _MANY_FUNCTIONS:
            batch.note(f"Warning: {algorithm.label} has no number below f*. If they are f(best), use --values raw.")
    algorithm.precisions = {f: precision and precision._replace(optimum=optimum) for f, optimum in added.items()}
    if suite.has_feterm:
        algorithm.runs |= {at: run._replace(fev=0.0) for at, run in algorithm.runs.items() if run.fev == ZERO_BELOW}


def settle(batch: Batch) -> list[OutsideAlgorithm]:
    """Each algorithm with its setting, our numbers for functions and runs, and errors."""
    request, algorithms = batch.request, list(batch.algorithms.values())
    if request.label is not None:
        if len(labels := {algorithm.label for algorithm in algorithms}) > 1:
            raise InputError(f"--label names one algorithm, but it holds {len(labels)}. Leave the flag out.")
        for algorithm in algorithms:
            algorithm.label = check_label(request.label)
    placed = {algorithm: _place(algorithm, batch.scope) for algorithm in algorithms}
    if len({(algorithm.label, setting) for algorithm, setting in placed.items()}) < len(placed):
        raise InputError("only some of its runs say their suite or dimension. Say it for all, or import them apart.")
    if request.numbering and not any(suite.withdrawn_function for suite, _ in placed.values()):
        raise InputError("--numbering is for CEC 2017 alone. Leave it out.")
    for algorithm, (suite, _) in placed.items():
        _number_runs(algorithm, batch)
        renumbered = _renumber(algorithm, suite, request.numbering)
        for function in {function for function, _ in algorithm.runs}:
            suite.check_function(function)
        _settle_values(algorithm, suite, renumbered, batch)
    return sorted(algorithms, key=lambda algorithm: (placed[algorithm][0].name, algorithm.dimension))
