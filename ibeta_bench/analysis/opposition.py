"""Does opposition help? Each algorithm is set against its host, which is the same DE without opposition."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm, rankdata

from ibeta_bench.analysis.friedman import holm
from ibeta_bench.analysis.wilcoxon import Samples, exact_signed_rank_p
from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.store.records import Identity

OPPOSITION_COLUMNS = ["algorithm", "host", "function", "p", "p_holm", "sign"]
MOST_EXACT_PAIRS = 200
"""The work of the exact test grows with the cube of the number of pairs."""


class Tally(NamedTuple):
    """On how many functions opposition helps, makes no significant difference, and harms."""

    helps: int
    no_difference: int
    harms: int

    def __str__(self) -> str:
        return f"{self.helps}/{self.no_difference}/{self.harms}"


class Verdict(NamedTuple):
    """How one algorithm does against its host."""

    algorithm: str
    host: str
    before_correction: Tally
    after_correction: Tally


def _has_opposition(identity: Identity) -> bool:
    # A user's OBL has a source, and may have any name.
    return identity["obl"]["name"] != "none" or "source" in identity["obl"]


def hosts_of(identities: Mapping[str, Identity]) -> dict[str, str]:
    """Return the label of each algorithm's host, for the algorithms whose host is among these."""
    ours = {label: identity for label, identity in identities.items() if identity.kind == "de"}
    plain = {label: identity for label, identity in ours.items() if not _has_opposition(identity)}
    hosts: dict[str, str] = {}
    for label, identity in ours.items():
        for host, candidate in plain.items():
            if label not in plain and identity.changed(obl=None) == candidate.changed(obl=None):
                hosts.setdefault(label, host)
    return hosts


def paired_test(errors: Vector, hosts_errors: Vector, resolution: float) -> tuple[float, bool]:
    """Return the two-sided p of Wilcoxon's signed-rank test, and whether the ranks favour `errors`.

    Differences below the resolution are dropped, and the others are rounded to multiples of it.
    """
    gains = hosts_errors - errors
    gains = gains[(gains != 0) & (np.abs(gains) >= resolution)]
    if resolution:
        with np.errstate(over="ignore"):
            gains = np.rint(gains / resolution)
    ranks = rankdata(np.abs(gains))
    lead = float(ranks @ np.sign(gains))
    if len(gains) <= MOST_EXACT_PAIRS:
        return exact_signed_rank_p(gains, ranks), lead > 0
    # Under the null hypothesis each sign is a coin's, so this is the deviation of the lead, also with tied ranks.
    deviation = math.sqrt(ranks @ ranks)
    return float(2 * norm.sf(abs(lead) / deviation)), lead > 0


def paired_errors(
    samples: Samples, runs: Mapping[tuple[int, str], Indices], label: str, host: str
) -> Iterator[tuple[int, Vector, Vector]]:
    """Yield each function with the errors of the algorithm and of its host, in the runs whose numbers both have."""
    for function in sorted(function for function, each in samples if each == label and (function, host) in samples):
        _, own, hosts = np.intersect1d(runs[function, label], runs[function, host], return_indices=True)
        if len(own):
            yield function, samples[function, label][own], samples[function, host][hosts]


def opposition_table(
    samples: Samples, runs: Mapping[tuple[int, str], Indices], hosts: Mapping[str, str], resolution: float, alpha: float
) -> pd.DataFrame:
    """Return a row for each algorithm and function. `runs` has the run number of each error in `samples`."""
    rows = []
    for label, host in hosts.items():
        pairs = paired_errors(samples, runs, label, host)
        tests = {function: paired_test(own, hosts_errors, resolution) for function, own, hosts_errors in pairs}
        adjusted = holm(np.array([p for p, _ in tests.values()]))
        for (function, (p, helps)), p_holm in zip(tests.items(), adjusted, strict=True):
            direction = "+" if helps else "-"
            rows.append((label, host, function, p, float(p_holm), direction if p < alpha else "="))
    return pd.DataFrame(rows, columns=OPPOSITION_COLUMNS)


def _tally(signs: "pd.Series[str]") -> Tally:
    return Tally(*(int((signs == sign).sum()) for sign in "+=-"))


def verdicts(table: pd.DataFrame, alpha: float) -> list[Verdict]:
    """Count the signs of `opposition_table` for each algorithm, before and after Holm's correction."""
    found = []
    for (label, host), rows in table.groupby(["algorithm", "host"], sort=False):
        corrected = rows["sign"].where(rows["p_holm"] < alpha, "=")
        found.append(Verdict(label, host, _tally(rows["sign"]), _tally(corrected)))
    return found


def least_p(pairs: int) -> float:
    """Return the p of so many pairs that all point the same way."""
    return min(1.0, 2.0 ** (1 - pairs))
