"""From what is stored, and what a report was asked for, to the comparisons."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ibeta_bench.analysis.comparison import ALPHA, Comparison
from ibeta_bench.analysis.resolution import with_precisions
from ibeta_bench.analysis.values import ValueComparison
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.names import choose_label, listed_labels
from ibeta_bench.problems.spans import format_functions, parse_functions
from ibeta_bench.problems.suite import ValueSuite
from ibeta_bench.store.results import Results


@dataclass(frozen=True)
class Options:
    control: str | None = None
    alpha: float = ALPHA
    zero_below: float | None = None
    exact: bool = False
    functions: str | None = None
    algorithms: Sequence[str] = ()


def _with_control(results: Results, control: str, everywhere: Sequence[Results]) -> Results:
    """Imports can leave a setting without the control. It then shows as having no runs there."""
    if control in results.identities:
        return results
    identity = next(each.identities[control] for each in everywhere if control in each.identities)
    return replace(
        results, identities={control: identity.changed(imported="nothing", budget=None)} | results.identities
    )


def comparisons_of(stored: Sequence[Results], options: Options) -> list[Comparison]:
    name, labels = stored[0].name, list(dict.fromkeys(label for results in stored for label in results.labels))
    with blaming(f"{name}: --algorithms"):
        labels = listed_labels(options.algorithms, labels)
    functions = {}
    if options.functions is not None:
        with blaming(f"{name}: --functions"):
            functions = parse_functions(options.functions, (results.suite for results in stored))
            if not any(functions[results.suite].intersection(results.functions) for results in stored):
                held = dict.fromkeys(format_functions(results.functions, results.suite) for results in stored)
                raise InputError(f"the experiment has none of these. It has {'; '.join(held)}.")
    selected = (with_precisions(results).only(labels, functions.get(results.suite)) for results in stored)
    chosen = [results for results in selected if results.functions and results.labels]
    if not chosen:
        raise InputError(f"{name}: these algorithms have no runs on these functions. Choose others.")
    reach = Counter(label for results in chosen for label in results.labels)
    # The config's control, or else the first of those that are in most settings.
    usual = next((results.setting.control for results in chosen if results.setting.control in reach), None)
    with blaming(f"{name}: --control"):
        control = choose_label(options.control or usual or max(labels, key=reach.__getitem__), list(reach))
    rules = control, options.alpha, options.zero_below, options.exact
    kinds = (ValueComparison if isinstance(results.suite, ValueSuite) else Comparison for results in chosen)
    return [kind(_with_control(results, control, chosen), *rules) for kind, results in zip(kinds, chosen, strict=True)]
