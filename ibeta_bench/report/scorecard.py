"""The scorecard of the paper's claims, for the terminal."""

import pandas as pd

from ibeta_bench.analysis.paper.rules import CLOSE, FAILS, HOLDS, NOT_RUN
from ibeta_bench.report.terminal import columns
from ibeta_bench.suites.catalog import RUNS, find_suite


def _verdict(verdict: str, provisional: bool) -> str:
    return f"{verdict} (provisional)" if provisional else verdict


def _total(name: str, table: pd.DataFrame) -> list[str]:
    counts = [(table["verdict"] == verdict).sum() for verdict in (HOLDS, CLOSE, FAILS, NOT_RUN)]
    return [name, *map(str, counts), str(table["provisional"].sum())]


def scorecard(claims: pd.DataFrame, means: pd.DataFrame) -> str:
    parts = []
    for (suite, algorithm), table in means.groupby(["suite", "algorithm"]):
        rows = [
            [
                f"  F{row.function}",
                f"{row.paper:.2E}",
                *(("", "") if row.verdict == NOT_RUN else (f"{row.found:.2E}", f"{row.z:.1f}")),
                _verdict(row.verdict, row.provisional),
            ]
            for row in table.itertuples()
        ]
        heading = f"Mean errors of {algorithm} on {find_suite(suite).title} at 30-D"
        parts.append(f"{heading}\n{columns([['', 'Paper', 'Runs', 'z', 'Verdict'], *rows], right=(1, 2, 3))}")
    for name, table in claims.groupby("experiment", sort=False):
        rows = [[f"  {row.claim}", row.found, _verdict(row.verdict, row.provisional)] for row in table.itertuples()]
        parts.append(columns([[f"{name}: the paper says", "The runs show", "Verdict"], *rows]))
    totals = [
        ["", HOLDS, CLOSE, FAILS, NOT_RUN, "provisional"],
        *(_total(name, table) for name, table in claims.groupby("experiment", sort=False)),
        _total("All claims", claims),
        *(_total(f"Means of {name}", table) for name, table in means.groupby("algorithm")),
    ]
    note = f"Wins/losses are iBetaCOBL's. A verdict from fewer than {RUNS} runs is provisional."
    return "\n\n".join([*parts, columns(totals, right=range(1, 6)), note])
