"""Each claim and each published mean, beside what the runs show."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from ibeta_bench.analysis.paper import rules
from ibeta_bench.analysis.paper.claims import CLAIMS
from ibeta_bench.analysis.study import Study
from ibeta_bench.suites.catalog import RUNS, find_suite

_MEAN_COLUMNS = ["suite", "function", "algorithm", "paper", "found", "z", "verdict", "provisional"]


def _fewest_runs(study: Study) -> int:
    """On any function of the suite, for any algorithm."""
    return int(study.counts.reindex(study.results.suite.functions, fill_value=0).to_numpy().min())


def _is_timed(study: Study) -> bool:
    return len(study.complexity) == len(study.results.labels)


def gaps(studies: Mapping[str, Study]) -> Iterator[str]:
    """Why experiments that were begun still have claims that are not run."""
    for name, study in studies.items():
        if not _fewest_runs(study):
            yield f"{name} lacks runs on some functions. `ibeta-bench run` adds them."
        if any(claim.timed for claim in CLAIMS[name]) and not _is_timed(study):
            yield f"{name} lacks the times for its claims on cost. `ibeta-bench complexity` measures them."


def judge_claims(studies: Mapping[str, Study]) -> pd.DataFrame:
    rows = []
    for name, claims in CLAIMS.items():
        study = studies.get(name)
        runs = _fewest_runs(study) if study else 0
        for claim in claims:
            if study and (_is_timed(study) if claim.timed else runs):
                rows.append((name, claim.text, *claim.judge(study), not claim.timed and runs < RUNS))
            else:
                rows.append((name, claim.text, "", rules.NOT_RUN, False))
    return pd.DataFrame(rows, columns=["experiment", "claim", "found", "verdict", "provisional"])


def published_means() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("betacobl-d30.csv"))


def judge_means(studies: Mapping[str, Study]) -> pd.DataFrame:
    """BetaCOBL is in two experiments of each suite; the one with more runs speaks."""
    found = {
        (name, row.function, row.algorithm): row for name, study in studies.items() for row in study.fev.itertuples()
    }
    rows = []
    for paper in published_means().itertuples():
        name = f"cec{find_suite(paper.suite).year % 100}_d{paper.dimension}"
        places = ((experiment, paper.function, paper.opposition) for experiment in (f"diversity_{name}", name))
        ours = max((found[place] for place in places if place in found), key=lambda row: row.runs, default=None)
        claim = paper.suite, paper.function, paper.opposition, paper.mean
        if ours is None or ours.runs < 2:
            rows.append((*claim, float("nan"), float("nan"), rules.NOT_RUN, False))
        else:
            z, verdict = rules.agreement(ours.mean, ours.std, ours.runs, paper.mean, paper.std)
            rows.append((*claim, ours.mean, z, verdict, ours.runs < RUNS))
    return pd.DataFrame(rows, columns=_MEAN_COLUMNS)
