"""What a user's variant costs beside the built-in one that it changes, in whole runs with the full budget."""

import runpy
from functools import partial
from pathlib import Path

from common import microseconds, our_run, show, start
from scipy.stats import gmean

from ibeta_bench import Problem, de, override
from ibeta_bench.arrays import Matrix
from ibeta_bench.problems.cec.catalog import CEC2017
from ibeta_bench.search.state import Search

EXAMPLES = Path(__file__).parent.parent / "examples"
PAIRS = {
    "pass-through": "jso",
    "lshade-rsp": "jso",
    "distance_jso.py:DistanceJSO": "jso",
    "ordered_lshade.py:OrderedLSHADE": "l-shade",
    "newest_archive.py:NewestArchive": "l-shade",
    "jde.py:JDE": "de-rand-1-bin",
}


class PassThrough(de.JSO):
    @override
    def trials(self, search: Search) -> Matrix:
        return super().trials(search)


def spent(problem: Problem, name: str) -> int:
    return our_run(problem, name, "none", 10_000 * problem.dimension).spent


def ratios(problem: Problem) -> dict[str, float]:
    """The least of two turns each."""
    names = [*dict.fromkeys([*PAIRS.values(), *PAIRS])]
    turns = [{name: microseconds(partial(spent, problem, name)) for name in names} for _ in range(2)]
    least = {name: min(turn[name] for turn in turns) for name in names}
    return {name.rpartition(":")[2]: least[name] / least[parent] for name, parent in PAIRS.items()}


def main() -> None:
    de.VARIANTS["pass-through"] = PassThrough
    for name in PAIRS.keys() - de.VARIANTS.keys():
        file, _, member = name.partition(":")
        de.VARIANTS[name] = runpy.run_path(str(EXAMPLES / file))[member]
    start("Variants beside their parents; ratios of times")
    for dimension in (10, 30):
        found = {function: ratios(Problem("cec2017", function, dimension)) for function in CEC2017.functions}
        rows = {
            group: {name: gmean([found[function][name] for function in functions]) for name in found[1]}
            for group, functions in CEC2017.groups.items()
        }
        show(CEC2017.at(dimension), rows)
        print("All functions:", *(f"{gmean([row[name] for row in found.values()]):.2f}" for name in found[1]))


if __name__ == "__main__":
    main()
