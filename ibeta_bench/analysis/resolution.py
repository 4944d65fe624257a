"""Errors at the resolution at which they mean something. docs/reports.md gives the rule."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction

import numpy as np

from ibeta_bench.arrays import Vector
from ibeta_bench.store.precision import Precision, written_precision
from ibeta_bench.store.results import Results

_MOST_STEPS = 2.0**51


def with_precisions(results: Results) -> Results:
    """Where an import stored no precision, it is inferred from all the runs of its algorithm. So select afterwards."""
    identities = dict(results.identities)
    for label, runs in results.runs[~results.runs["algorithm"].isin(results.own_labels)].groupby("algorithm"):
        identity = identities[label]
        stored, functions = identity.precisions, runs["function"].tolist()
        if set(map(str, functions)) <= set(stored):
            continue
        optima = {f: results.suite.optima[f - 1] if identity.get("values") == "raw" else 0 for f in functions}
        written = [float(Decimal(repr(e)) + optima[f]) for f, e in zip(functions, runs["fev"].tolist(), strict=True)]
        found = written_precision(np.array(written))
        inferred = {str(function): found and found._replace(optimum=optimum) for function, optimum in optima.items()}
        identities[label] = identity.changed(precision=inferred | stored)
    return replace(results, identities=identities)


def zeroed(errors: Vector, zero_below: float) -> Vector:
    return np.where(errors < zero_below, 0.0, errors)


def on_grid(errors: Vector, step: float) -> Vector:
    """The nearest multiples of `step`. Errors too large to have digits there stay as they are."""
    if not step:
        return errors
    with np.errstate(over="ignore"):
        return np.where(np.abs(errors) < step * _MOST_STEPS, np.rint(errors / step) * step, errors)


def decimal_mean(errors: Vector, step: float) -> Fraction:
    """The mean of rounded errors, as if worked out on paper. In binary, 0.3 - 0.1 is not 0.5 - 0.3."""
    has_steps = np.abs(errors) < step * _MOST_STEPS
    steps = sum(np.rint(errors[has_steps] / step).astype(np.int64).tolist())
    others = errors[~has_steps].tolist()
    are_rounded = all(float(f"{error:.15g}") == error for error in others)
    with localcontext(prec=MAX_PREC):
        total = sum(map(Decimal, map(repr, others) if are_rounded else others), steps * Decimal(repr(float(step))))
    mean = Fraction(total) / len(errors)
    # A mean of full floats is only as fine as a float, as the ranks see it.
    return mean if are_rounded else Fraction(float(mean))


def _neighbours(error: float, places: int) -> tuple[float, ...]:
    """Both, for a number that lies halfway between two at this place; else none."""
    exact, half = Decimal(repr(error)).normalize(), Decimal(5).scaleb(-places - 1)
    is_halfway = exact.as_tuple().exponent == -places - 1 and exact.as_tuple().digits[-1] == 5
    return (float(exact - half), float(exact + half)) if is_halfway else ()


def at_coarsest(samples: Mapping[str, Vector], precisions: Mapping[str, Precision]) -> dict[str, Vector]:
    """Each sample as the coarsest of these sources would have written it."""
    sources = {precisions[label] for label in samples if label in precisions}
    if not sources:
        return dict(samples)
    rounded: dict[str, list[float]] = {}
    doubts: dict[tuple[str, int], tuple[float, ...]] = {}
    for label, errors in samples.items():
        places = np.min([each.places(errors) for each in sources], axis=0)
        pairs = list(zip(errors.tolist(), places.tolist(), strict=True))
        rounded[label] = [round(*pair) for pair in pairs]
        if label in precisions and len(sources) > 1:
            doubts |= {(label, run): both for run, pair in enumerate(pairs) if (both := _neighbours(*pair))}
    # A number that was rounded once to …5 may have lain on either side. It goes where the other sources have one,
    # and first where they have one in the same run.
    in_run = {(run, e) for label in rounded for run, e in enumerate(rounded[label]) if (label, run) not in doubts}
    anywhere = {error for _, error in in_run}
    for (label, run), both in doubts.items():
        found = [error for error in both if (run, error) in in_run] or [error for error in both if error in anywhere]
        rounded[label][run] = min(found, default=rounded[label][run])
    return {label: np.array(errors) for label, errors in rounded.items()}
