"""Each claim and each published mean, beside what the runs show."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.paper import rules
from ibeta_bench.paper.claims import CLAIMS, SECOND_READINGS
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.suite import RUNS

_MEAN_COLUMNS = [
    "experiment",
    "suite",
    "function",
    "algorithm",
    "paper",
    "found",
    "z",
    "verdict",
    "provisional",
    "has_power",
]
VERDICTS = rules.HOLDS, rules.CLOSE, rules.FAILS, rules.NOT_RUN
KINDS = rules.STATED, rules.INFERRED, rules.COST, rules.BY_GROUP, rules.ESCAPES
READINGS = "Counts in brackets are with EDEV as the paper words it (edev-textbook), and not as its authors coded it."


def _fewest_runs(comparison: Comparison) -> int:
    """On any function of the suite, for any algorithm."""
    return int(comparison.counts.reindex(comparison.results.suite.functions, fill_value=0).to_numpy().min())


def _is_timed(comparison: Comparison) -> bool:
    return len(comparison.complexity) == len(comparison.results.labels)


def gaps(comparisons: Mapping[str, Comparison]) -> Iterator[str]:
    """Why experiments that were begun still have claims that are not run."""
    for name, comparison in comparisons.items():
        if not _fewest_runs(comparison):
            yield f"{name} lacks runs on some functions. `ibeta-bench run` adds them."
        if any(claim.group == rules.COST for claim in CLAIMS[name]) and not _is_timed(comparison):
            yield f"{name} lacks the times for its claims on cost. `ibeta-bench complexity` measures them."


def judge_claims(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    rows = []
    for name, claims in CLAIMS.items():
        comparison = comparisons.get(name)
        runs = _fewest_runs(comparison) if comparison else 0
        for claim in claims:
            timed = claim.group == rules.COST
            if comparison and (_is_timed(comparison) if timed else runs):
                outcome = *claim.judge(comparison), not timed and runs < RUNS
            else:
                outcome = "", rules.NOT_RUN, False
            rows.append((name, claim.text, *outcome, claim.group, claim.evidence))
    return pd.DataFrame(rows, columns=["experiment", "claim", "found", "verdict", "provisional", "group", "evidence"])


def by_reading(claims: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The paper's claims once each, with either reading of EDEV."""
    others = {"edev": SECOND_READINGS.values(), "edev-textbook": SECOND_READINGS.keys()}
    return {reading: claims[~claims["experiment"].isin(names)] for reading, names in others.items()}


def published_means() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("betacobl-d30.csv"))


def judge_means(comparisons: Mapping[str, Comparison]) -> pd.DataFrame:
    """BetaCOBL is in two experiments of each suite; the one with more runs speaks."""
    found = {
        (name, row.function, row.algorithm): row
        for name, comparison in comparisons.items()
        for row in comparison.fev.itertuples()
    }
    rows = []
    for paper in published_means().itertuples():
        name = f"cec{find_suite(paper.suite).name[-2:]}_d{paper.dimension}"
        places = ((experiment, paper.function, paper.opposition) for experiment in (f"diversity_{name}", name))
        place = max(filter(found.__contains__, places), key=lambda place: found[place].runs, default=None)
        ours = found[place] if place else None
        claim = place[0] if place else name, paper.suite, paper.function, paper.opposition, paper.mean
        if ours is None or ours.runs < 2:
            rows.append((*claim, float("nan"), float("nan"), rules.NOT_RUN, False, False))
        else:
            z, verdict = rules.agreement(ours.mean, ours.std, ours.runs, paper.mean, paper.std)
            power = rules.has_power(rules.mean_spread(ours.std, ours.runs, paper.mean, paper.std), paper.mean)
            rows.append((*claim, ours.mean, z, verdict, ours.runs < RUNS, power))
    return pd.DataFrame(rows, columns=_MEAN_COLUMNS)


def count(table: pd.DataFrame) -> list[int]:
    return [int((table["verdict"] == verdict).sum()) for verdict in VERDICTS]


def totals(claims: pd.DataFrame, means: pd.DataFrame) -> list[list[str]]:
    """The summary, with its headings. The counts with the second reading of EDEV follow in brackets, if they differ."""
    kinds = {kind: [each[each["group"] == kind] for each in by_reading(claims).values()] for kind in KINDS}
    rows = [["Claims", "All", "Hold", "Close", "Do not hold", "Not run"]]
    for kind, tables in (kinds | {"published means": [means, means]}).items():
        first, second = map(count, tables)
        cells = (f"{a} ({b})" if first != second else str(a) for a, b in zip(first, second, strict=True))
        rows.append([kind.capitalize(), str(len(tables[0])), *cells])
    return rows if rules.NOT_RUN in {*claims["verdict"], *means["verdict"]} else [row[:-1] for row in rows]
