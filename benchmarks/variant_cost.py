"""What iBetaCOBL, EDEV and LSHADE-RSP cost beside plain DE, in whole runs at 50-D."""

from functools import partial

from common import microseconds, our_run, show, start

from ibeta_bench import Problem
from ibeta_bench.suites.catalog import SUITES

VARIANTS = {
    "DE": ("de-rand-1-bin", "none"),
    "iBetaCOBL": ("de-rand-1-bin", "ibetacobl"),
    "EDEV": ("edev", "none"),
    "LSHADE-RSP": ("lshade-rsp", "none"),
}


def spent(problem: Problem, names: tuple[str, str]) -> int:
    return our_run(problem, *names, 500_000).spent


def main() -> None:
    start("Variants beside plain DE; times in microseconds an evaluation")
    for suite in SUITES.values():
        rows = {}
        for function in suite.functions:
            problem = Problem(suite.name, function, 50)
            rows[f"F{function}"] = {
                label: microseconds(partial(spent, problem, names)) for label, names in VARIANTS.items()
            }
        show(suite.at(50), rows)
        totals = {label: sum(row[label] for row in rows.values()) for label in VARIANTS}
        print(
            "Over the suite, DE = 1:",
            ", ".join(f"{label} {total / totals['DE']:.2f}" for label, total in totals.items()),
        )


if __name__ == "__main__":
    main()
