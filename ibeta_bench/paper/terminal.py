"""The scorecard of the paper's claims, for the terminal."""

import pandas as pd

from ibeta_bench.paper.claims import SECOND_READINGS
from ibeta_bench.paper.rules import CLOSE, COST, FAILS, HOLDS, INFERRED, NOT_RUN, STATED
from ibeta_bench.paper.scorecard import by_reading
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.suite import RUNS
from ibeta_bench.report.terminal import columns, paragraph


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
                _verdict(row.verdict, row.provisional)
                + ("" if row.has_power or row.verdict == NOT_RUN else ", weak test"),
            ]
            for row in table.itertuples()
        ]
        heading = f"Mean errors of {algorithm} on {find_suite(suite).title} at 30-D"
        parts.append(f"{heading}\n{columns([['', 'Paper', 'Runs', 'z', 'Verdict'], *rows], right=(1, 2, 3))}")
    tables = dict(iter(claims.groupby("experiment", sort=False)))
    for name in (name for name in tables if name not in SECOND_READINGS.values()):
        sides = {"The runs show": name}
        if name in SECOND_READINGS:
            sides = {"With edev": name, "With edev-textbook": SECOND_READINGS[name]}
        rows = [
            [f"{name}: the paper says"],
            *([f"  {row.claim}{' (inferred)' * (row.group == INFERRED)}"] for row in tables[name].itertuples()),
        ]
        for heading, side in sides.items():
            found = ([row.found, _verdict(row.verdict, row.provisional)] for row in tables[side].itertuples())
            rows = [row + more for row, more in zip(rows, [[heading, "Verdict"], *found], strict=True)]
        parts.append(columns(rows))
    readings = by_reading(claims)
    totals = [
        ["", HOLDS, CLOSE, FAILS, NOT_RUN, "provisional"],
        *(_total(name, table) for name, table in tables.items()),
        _total("All claims", readings["edev"]),
        *(_total(f"Means of {name}", table) for name, table in means.groupby("algorithm")),
        *(
            _total(f"{group.capitalize()}, with {reading}", table[table["group"] == group])
            for group in (COST, INFERRED, STATED)
            for reading, table in readings.items()
        ),
    ]
    note = (
        f"Wins/losses are iBetaCOBL's. A verdict from fewer than {RUNS} runs is provisional. All claims are counted "
        f"with edev. The test of a mean would notice an error of half its size on {means['has_power'].sum()} of "
        f"{(means['verdict'] != NOT_RUN).sum()} means; the others are marked as weak."
    )
    return "\n\n".join([*parts, columns(totals, right=range(1, 6)), paragraph(note)])
