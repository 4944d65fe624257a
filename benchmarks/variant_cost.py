"""What the variants cost beside plain DE, in whole runs."""

from functools import partial

from common import microseconds, our_run, show, start

from ibeta_bench import Problem
from ibeta_bench.problems.cec.catalog import CEC2013, CEC2017

VARIANTS = {
    "DE": ("de-rand-1-bin", "none"),
    "iBetaCOBL": ("de-rand-1-bin", "ibetacobl"),
    "EDEV": ("edev", "none"),
}


def spent(problem: Problem, names: tuple[str, str]) -> int:
    return our_run(problem, *names, 10_000 * problem.dimension).spent


def main() -> None:
    start("Variants beside plain DE; times in microseconds an evaluation")
    for suite, dimension in ((CEC2017, 10), (CEC2017, 30), (CEC2017, 50), (CEC2013, 50)):
        rows = {}
        for function in suite.functions:
            problem = Problem(suite.name, function, dimension)
            rows[f"F{function}"] = {
                label: microseconds(partial(spent, problem, names), 0.03) for label, names in VARIANTS.items()
            }
        show(suite.at(dimension), rows)
        totals = {label: sum(row[label] for row in rows.values()) for label in VARIANTS}
        print(
            "Over the suite, DE = 1:",
            ", ".join(f"{label} {total / totals['DE']:.2f}" for label, total in totals.items()),
        )


if __name__ == "__main__":
    main()
