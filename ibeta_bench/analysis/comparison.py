"""One setting's results with all the tables that follow from them."""

from collections.abc import Iterable
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from ibeta_bench.analysis import caveats, centre_bias, complexity, friedman, opposition, runtimes, wilcoxon
from ibeta_bench.analysis.opposition import Verdict
from ibeta_bench.analysis.resolution import at_coarsest, decimal_mean, on_grid, zeroed
from ibeta_bench.analysis.settings import settings_table
from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.problems.centre_bias.catalog import CENTRE_BIAS
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.store.precision import Precision
from ibeta_bench.store.results import Results

ALPHA = 0.05
SOLUTION_COLUMNS = ["problem", "algorithm", "value", "violation", "x"]


class Comparison:
    shows_values = False

    def __init__(
        self,
        results: Results,
        control: str | None = None,
        alpha: float = ALPHA,
        zero_below: float | None = None,
        exact: bool = False,
    ) -> None:
        self.results, self.alpha, self.exact = results, alpha, exact
        self.zero_below: float = results.setting.zero_below if zero_below is None else zero_below
        if self.shows_values:
            self.zero_below = 0.0
        self.step = 0.0 if exact else self.zero_below
        """Tests and ranks see errors as multiples of this."""
        self.control: str = control or results.setting.control or results.labels[0]
        self.rivals = [label for label in results.labels if label != self.control]

    @cached_property
    def rows(self) -> dict[tuple[int, str], Indices]:
        """Where in the results each function and algorithm has its runs, in the order of the tables."""
        found = self.results.runs.groupby(["function", "algorithm"]).indices
        return {place: found[place] for place in product(self.results.functions, self.results.labels) if place in found}

    @cached_property
    def _stored(self) -> wilcoxon.Samples:
        errors = self.results.runs["fev"].to_numpy()
        if self.results.suite.has_feterm:
            # The mark of a solved run, which version 0.2.0 stored as it is from a table.
            errors = np.where(errors == ZERO_BELOW, 0.0, errors)
        return {place: errors[rows] for place, rows in self.rows.items()}

    @cached_property
    def samples(self) -> wilcoxon.Samples:
        """As they are printed."""
        return {place: zeroed(errors, self.zero_below) for place, errors in self._stored.items()}

    @cached_property
    def precisions(self) -> dict[int, dict[str, Precision]]:
        """By function: those of the imported algorithms whose numbers were rounded."""
        found: dict[int, dict[str, Precision]] = {function: {} for function in self.results.functions}
        for function, label in () if self.exact else self.rows:
            if stored := self.results.identities[label].precisions.get(str(function)):
                found[function][label] = Precision(*stored)
        return found

    def compared(self, function: int, labels: Iterable[str], floor: float = 0.0) -> dict[str, Vector]:
        """The errors of those that have runs, at the resolution of the coarsest. Those up to `floor` count as 0."""

        def solved_as_zero(errors: Vector, floor: float) -> Vector:
            return np.where(errors <= floor, 0.0, zeroed(errors, self.zero_below))

        samples = {a: solved_as_zero(self._stored[function, a], floor) for a in labels if (function, a) in self._stored}
        rounded = at_coarsest(samples, self.precisions[function])
        # A source may have rounded a solved run up to the threshold.
        floor = max(floor, self.zero_below) if samples.keys() & self.precisions[function].keys() else floor
        return {label: on_grid(solved_as_zero(errors, floor), self.step) for label, errors in rounded.items()}

    @cached_property
    def pairs(self) -> dict[tuple[int, str], tuple[Vector, Vector]]:
        """A rival's errors and the control's, as the tests see them."""
        both = {place: self.compared(place[0], (place[1], self.control)) for place in self.rows}
        return {place: (pair[place[1]], pair[self.control]) for place, pair in both.items() if len(pair) == 2}

    @cached_property
    def fev(self) -> pd.DataFrame:
        tests = {place: wilcoxon.rank_sum(*pair, self.alpha) for place, pair in self.pairs.items()}
        table = wilcoxon.fev_table(self.samples, tests, {place: len(rows) for place, rows in self.rows.items()})
        sizes = [wilcoxon.a12(*self.pairs[place]) if place in self.pairs else np.nan for place in self.samples]
        return table.assign(a12=np.array(sizes))

    @cached_property
    def signs(self) -> dict[tuple[int, str], str]:
        """The significant ones."""
        return {(row.function, row.algorithm): row.sign for row in self.fev.itertuples() if row.sign in ("+", "-")}

    @cached_property
    def signs_on_tiny_differences(self) -> int:
        """How many of them would not stand at the resolution of the CEC rule."""
        if self.step >= ZERO_BELOW:
            return 0
        coarse = ([on_grid(zeroed(each, ZERO_BELOW), ZERO_BELOW) for each in self.pairs[place]] for place in self.signs)
        again = (wilcoxon.rank_sum(rival, control, self.alpha)[1] for rival, control in coarse)
        return sum(sign != other for sign, other in zip(self.signs.values(), again, strict=True))

    @cached_property
    def leads(self) -> dict[str, list[float]]:
        """By rival: its mean error less the control's, on each function that both have."""
        leads: dict[str, list[float]] = {rival: [] for rival in self.rivals}
        for (_, rival), (errors, controls) in self.pairs.items():
            leads[rival].append(float(decimal_mean(errors, self.step) - decimal_mean(controls, self.step)))
        return leads

    @cached_property
    def signed_rank(self) -> pd.DataFrame:
        return wilcoxon.signed_rank(self.leads)

    def means_at(self, floor: float) -> pd.DataFrame:
        """The means that ranks see, with a row for each function and a column for each algorithm."""
        labels, functions = self.results.labels, self.results.functions
        compared = (self.compared(function, labels, floor) for function in functions)
        rows = [{label: float(decimal_mean(errors, self.step)) for label, errors in each.items()} for each in compared]
        return pd.DataFrame(rows, index=functions, columns=labels, dtype=float)

    @cached_property
    def counts(self) -> pd.DataFrame:
        """The number of runs, with a row for each function and a column for each algorithm."""
        labels, functions = self.results.labels, self.results.functions
        counts = [[len(self.rows.get((function, label), ())) for label in labels] for function in functions]
        return pd.DataFrame(counts, index=functions, columns=labels, dtype=int)

    @cached_property
    def means(self) -> pd.DataFrame:
        return self.means_at(0.0)

    @cached_property
    def ranked_functions(self) -> list[int]:
        """Those that every algorithm has."""
        return list(self.means.dropna().index)

    @cached_property
    def wilcoxon(self) -> pd.DataFrame:
        return wilcoxon.tally(self.fev, self.rivals)

    @cached_property
    def groups(self) -> pd.DataFrame:
        return wilcoxon.tally_by_group(self.fev, self.rivals, self.results.suite.groups)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        return friedman.friedman(self.means.dropna(), self.control, self.alpha)

    @cached_property
    def hosts(self) -> dict[str, str]:
        """The label of each algorithm's host. Values have no differences that could be ranked, so they have none."""
        return {} if self.shows_values else opposition.hosts_of(self.results.identities)

    @cached_property
    def _run_numbers(self) -> dict[tuple[int, str], Indices]:
        numbers = self.results.runs["run"].to_numpy()
        return {place: numbers[rows] for place, rows in self.rows.items()}

    @cached_property
    def opposition(self) -> pd.DataFrame:
        return opposition.opposition_table(self.samples, self._run_numbers, self.hosts, self.step, self.alpha)

    @cached_property
    def opposition_signs_on_tiny_differences(self) -> int:
        """How many signs + and - of `opposition` would not stand at the resolution of the CEC rule."""
        if self.step >= ZERO_BELOW:
            return 0
        samples = {place: zeroed(errors, ZERO_BELOW) for place, errors in self.samples.items()}
        coarse = opposition.opposition_table(samples, self._run_numbers, self.hosts, ZERO_BELOW, self.alpha)
        signs = self.opposition["sign"]
        return int(((signs != "=") & (signs != coarse["sign"])).sum())

    @cached_property
    def opposition_verdicts(self) -> list[Verdict]:
        return opposition.verdicts(self.opposition, self.alpha)

    @cached_property
    def pair_counts(self) -> dict[str, list[int]]:
        """For each algorithm that has a host, the number of pairs of runs on each function."""
        return {
            label: [len(own) for _, own, _ in opposition.paired_errors(self.samples, self._run_numbers, label, host)]
            for label, host in self.hosts.items()
        }

    @cached_property
    def centre_bias(self) -> pd.DataFrame:
        functions = set(self.ranked_functions) if self.results.suite is CENTRE_BIAS else set()
        return centre_bias.centre_bias_table(self.fev, self.results.labels, functions, self.least_mean)

    @property
    def least_mean(self) -> float:
        """In a figure of centre bias, a lower mean counts as this. Errors that were set to 0 tell no more."""
        return max(ZERO_BELOW, self.zero_below)

    @cached_property
    def complexity(self) -> pd.DataFrame:
        return complexity.complexity_table(self.results.timings)

    @cached_property
    def solutions(self) -> pd.DataFrame:
        return pd.DataFrame(columns=SOLUTION_COLUMNS)

    @cached_property
    def ert(self) -> pd.DataFrame:
        return runtimes.ert_table(self.results, self.rows)

    @cached_property
    def settings(self) -> pd.DataFrame:
        return settings_table(self.results)

    @cached_property
    def early_ends(self) -> dict[str, float]:
        """The optimisers that returned before the budget was spent, with the least share of it that a run used."""
        results, found = self.results, dict[str, float]()
        for (label, function), least in (
            results.runs.groupby(["algorithm", "function"])["evaluations"].min().dropna().items()
        ):
            name, obl = results.identities[label].part_names
            if name and not obl and least < (budget := results.budget_of(label, function) or 0):
                found[label] = min(least / budget, found.get(label, 1.0))
        return found

    @cached_property
    def caveats(self) -> list[str]:
        return [
            *caveats.unfinished(self.results, self.counts),
            *caveats.coverage(self.counts, self.ranked_functions, self.results.suite),
            *caveats.power(self.counts, len(self.ranked_functions), self.control, self.alpha),
            *caveats.budgets(self.results),
            *caveats.centre_bias_groups(self.results.suite, self.ranked_functions),
            *caveats.beaten_optima(self.results),
            *caveats.departures(caveats.built_in_des(self.results)),
        ]

    @cached_property
    def unfinished(self) -> bool:
        return any(caveats.unfinished(self.results, self.counts))
